/* The peaks of a tandem spectrum that a peptide's fragments explain. */
#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"
#include "chem/peptides/fragments.h"
#include "chem/peptides/proforma.h"
#include "run/view/answers.h"

#include <stdlib.h>
#include <string.h>

/* As for `search`. */
static const pk_tolerance USUAL_TOLERANCE = {0.5, PK_DALTON};

/* Of the tallest peak. At an ion trap's tolerance, lower ones match by chance too often. */
static const double LEAST_SHARE = 0.005;

typedef enum ion_form {
    INTACT,
    LESS_PHOSPHORIC_ACID,
    HYDROGEN_MOVED,
    LESS_WATER,
    LESS_AMMONIA,
    ION_FORMS
} ion_form;

typedef struct annotation {
    const pk_view_scan *scan;
    pk_ladder ladder;
    pk_ion_series series;
    pk_polarity polarity;
    pk_tolerance tolerance;
    bool *taken; /* for each point */
    json_t *rows;
} annotation;

static pk_status build_ladder(const pk_sequence *sequence, pk_ladder *ladder, pk_error *error)
{
    if (sequence->length > PK_MAX_PEPTIDE)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "the peptide has %zu residues, and fragments are shown for up to %d", sequence->length,
                       PK_MAX_PEPTIDE);
    pk_ladder_of_sequence(sequence, ladder);
    return PK_OK;
}

/* The tallest peak within the tolerance that has no name yet; SIZE_MAX if there is none. */
static size_t find_peak(const annotation *state, double mz)
{
    pk_points all = state->scan->points;
    double reach = pk_tolerance_at(state->tolerance, mz), tallest = LEAST_SHARE * state->scan->base_peak;
    pk_points near = pk_points_within(all, (pk_range){mz - reach, mz + reach}, 0);
    const double *y = all.intensity;
    size_t found = SIZE_MAX;
    for (size_t i = (size_t)(near.mz - all.mz), end = i + near.count; i < end; i++) {
        bool is_flank = state->scan->representation == PK_PROFILE &&
                        ((i && y[i - 1] >= y[i]) || (i + 1 < all.count && y[i + 1] > y[i]));
        if (!is_flank && !state->taken[i] && y[i] > tallest)
            tallest = y[found = i];
    }
    return found;
}

static bool holds_any(const char *residues, int count, const char *wanted)
{
    return strcspn(residues, wanted) < (size_t)count;
}

typedef struct ion_change {
    const char *loss, *gain; /* the loss is NULL if the fragment has no such form */
    double mass;
} ion_change;

static ion_change change_of(const annotation *state, pk_ion_series pair, bool is_front, int bond,
                            ion_form form)
{
    const pk_ladder *ladder = &state->ladder;
    const char *residues = ladder->residues + (is_front ? 0 : bond);
    int count = is_front ? bond : ladder->length - bond;
    if (pair == PK_CZ_IONS && ladder->residues[bond] == 'P')
        return (ion_change){0};
    if (form == INTACT)
        return (ion_change){"", NULL, 0};
    if (pair == PK_CZ_IONS)
        return form == HYDROGEN_MOVED
                   ? (ion_change){is_front ? "H" : "", is_front ? NULL : "H", pk_hydrogen_transfer(is_front)}
                   : (ion_change){0};
    if (form == LESS_PHOSPHORIC_ACID && state->series == PK_BY_IONS &&
        pk_fragment_is_labile(ladder, bond, is_front))
        return (ion_change){"H₃PO₄", NULL, -PK_PHOSPHORIC_ACID};
    if (form == LESS_WATER && holds_any(residues, count, "STED"))
        return (ion_change){"H₂O", NULL, -PK_WATER};
    if (form == LESS_AMMONIA && holds_any(residues, count, "RKNQ"))
        return (ion_change){"NH₃", NULL, -PK_AMMONIA};
    return (ion_change){0};
}

/* Whether a taller peak lies at this m/z, of which the given one would be an isotope peak. */
static bool is_isotope_of(const annotation *state, size_t peak, double mz)
{
    double reach = pk_tolerance_at(state->tolerance, mz);
    pk_points near = pk_points_within(state->scan->points, (pk_range){mz - reach, mz + reach}, 0);
    bool taller = false;
    for (size_t i = 0; i < near.count; i++)
        taller |= near.intensity[i] > state->scan->points.intensity[peak];
    return taller;
}

static void match_series(annotation *state, pk_ion_series pair, bool is_front, int charge, ion_form form)
{
    const pk_ladder *ladder = &state->ladder;
    const char *name = pair == PK_BY_IONS ? (is_front ? "b" : "y") : (is_front ? "c" : "z");
    for (int number = 1; number < ladder->length; number++) {
        int bond = is_front ? number : ladder->length - number;
        ion_change change = change_of(state, pair, is_front, bond, form);
        double mass = pk_fragment_mass(ladder, bond, is_front, pair);
        double mz = pk_ion_mz(mass + change.mass, charge, state->polarity);
        size_t peak = change.loss ? find_peak(state, mz) : SIZE_MAX;
        if (peak == SIZE_MAX ||
            (change.gain && is_isotope_of(state, peak, pk_ion_mz(mass, charge, state->polarity))))
            continue;
        state->taken[peak] = true;
        // clang-format off
        pk_view_json_append(&state->rows, json_pack("{ss si si ss ss* sf sf sf}",
                         "series", name,
                         "number", number,
                         "charge", state->polarity == PK_NEGATIVE ? -charge : charge,
                         "loss", change.loss,
                         "gain", change.gain,
                         "expected", mz,
                         "mz", state->scan->points.mz[peak],
                         "intensity", state->scan->points.intensity[peak]));
        // clang-format on
    }
}

/* The likelier ions have the first choice: intact before losses, and low charges before high. */
static void match_all(annotation *state, int precursor_charge)
{
    int highest = (int)pk_clamp(precursor_charge, 1, PK_MAX_CHARGE);
    for (ion_form form = INTACT; form < ION_FORMS; form++)
        for (int charge = 1; charge <= (form >= LESS_WATER ? 1 : highest); charge++)
            for (pk_ion_series pair = PK_BY_IONS; pair <= PK_CZ_IONS; pair++)
                if (state->series == pair || state->series == PK_BCYZ_IONS) {
                    match_series(state, pair, false, charge, form);
                    match_series(state, pair, true, charge, form);
                }
}

static json_t *modified_residues(const pk_sequence *sequence)
{
    json_t *positions = json_array();
    for (size_t i = 0; i < sequence->mod_count; i++) {
        double site = pk_clamp((double)sequence->mods[i].site, 1, (double)sequence->length);
        pk_view_json_append(&positions, json_integer((json_int_t)site - 1));
    }
    return positions;
}

pk_status pk_view_answer_fragments(pk_view_request *request, pk_error *error)
{
    const pk_view_input *input = request->file->matches;
    if (!input || (size_t)request->query.match >= input->matches.count)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no match %d", request->query.match);
    const pk_match *match = &input->matches.matches[request->query.match];
    const pk_view_scan *scan = &request->analysis->scan;
    pk_tolerance given = request->fragment_tolerance, searched = input->matches.search.fragment_tolerance;
    annotation state = {.scan = scan,
                        .series = pk_series_after(scan->activation),
                        .polarity = match->charge < 0 ? PK_NEGATIVE : scan->polarity,
                        .tolerance = given.value > 0      ? given
                                     : searched.value > 0 ? searched
                                                          : USUAL_TOLERANCE,
                        .taken = PK_TAKE_ZEROED(request->arena, bool, scan->points.count)};
    if (!state.taken)
        return PK_FAIL_MEMORY(error);
    pk_sequence sequence;
    PK_TRY(pk_proforma_parse(match->peptide, request->arena, &sequence, error));
    PK_TRY(build_ladder(&sequence, &state.ladder, error));
    state.rows = json_array();
    if (scan->points.count)
        match_all(&state, match->charge ? abs(match->charge) : scan->precursor.charge);
    pk_view_json_write(request->json,
                       json_pack("{ss so sf ss so}", "residues", sequence.residues, "modified",
                                 modified_residues(&sequence), "tolerance", state.tolerance.value, "unit",
                                 state.tolerance.unit == PK_PPM ? "ppm" : "Da", "fragments", state.rows));
    return PK_OK;
}
