/* The molecules of a spectrum, and their signal along the mass. */
#include "plot/molecules/fitted_molecules.h"
#include "run/view/answers.h"

#include <math.h>

/* On either side of a molecule that is shown by itself, as a share of its extent. */
static const double MARGIN = 0.25;
/* At first, the strongest families are shown that have this share of the intensity. */
static const double FIRST_SHOWN = 0.9;

static json_t *state_row(const pk_molecule *molecule, const pk_charge_state *state, pk_polarity polarity)
{
    pk_range mass = pk_mass_extent(molecule);
    pk_range span = {state->mz + (mass.low - molecule->average_mass) / state->charge,
                     state->mz + (mass.high - molecule->average_mass) / state->charge};
    // clang-format off
    return json_pack("{si so so so so}",
                     "charge", polarity == PK_NEGATIVE ? -state->charge : state->charge,
                     "mz", pk_view_json_real(state->mz),
                     "intensity", pk_view_json_real(state->intensity),
                     "height", pk_view_json_real(state->height),
                     "span", pk_view_json_range(span));
    // clang-format on
}

static json_t *molecule_row(const void *context, size_t number)
{
    const pk_molecule_view *view = context;
    const pk_molecule *molecule = &view->molecules[number];
    json_t *states = json_array();
    for (size_t i = 0; i < molecule->state_count; i++)
        pk_view_json_append(&states, state_row(molecule, &molecule->states[i], view->polarity));
    /* Its tallest isotope, or else its average mass, stands for it in the mass spectrum.
     */
    double apex = molecule->average_mass, height = 0;
    for (int i = 0; i < molecule->isotopes.count; i++) {
        apex = molecule->isotopes.height[i] > height ? molecule->isotopes.mass[i] : apex;
        height = pk_max(height, molecule->isotopes.height[i]);
    }
    // clang-format off
    return json_pack("{so so sb ss so so so so so so so so so}",
                     "mass", pk_view_json_real(molecule->mass),
                     "average", pk_view_json_real(molecule->average_mass),
                     "resolved", molecule->resolved,
                     "label", pk_say_mass(molecule).text,
                     "apex", pk_view_json_real(apex),
                     "span", pk_view_json_range(pk_range_padded(pk_mass_extent(molecule), MARGIN)),
                     "intensity", pk_view_json_real(molecule->intensity),
                     "q", pk_view_json_real(molecule->q_value),
                     "isotopeError", pk_view_json_real(molecule->resolved ? 1 - molecule->isotope_probability[1] : NAN),
                     "form", pk_view_json_text(molecule->form),
                     "base", pk_view_json_real(molecule->base_mass),
                     "snr", pk_view_json_real(molecule->snr),
                     "states", states);
    // clang-format on
}

static pk_status deconvolve(pk_view_request *request, pk_error *error)
{
    request->query.fit.kind = PK_FIT_MOLECULES;
    return pk_view_analysis_fit(request->analysis, &request->query.fit, error);
}

pk_status pk_view_answer_molecules(pk_view_request *request, pk_error *error)
{
    PK_TRY(deconvolve(request, error));
    const pk_fitted_molecules *found = request->analysis->molecules;
    pk_family_list families;
    PK_TRY(pk_find_families(&found->view, request->arena, &families, error));
    pk_range strong = PK_EMPTY_RANGE;
    double shown = 0;
    for (size_t i = 0; i < families.count && shown < FIRST_SHOWN * families.intensity; i++) {
        shown += families.items[i].intensity;
        pk_range_include(&strong, families.items[i].mass.low);
        pk_range_include(&strong, families.items[i].mass.high);
    }
    pk_buffer_char(request->json, '{');
    pk_view_json_write_members(request->json, json_pack("{so sI}", "strong", pk_view_json_range(strong),
                                                        "doubtful", (json_int_t)found->result->doubtful));
    pk_buffer_text(request->json, ",\"rows\":");
    pk_view_json_write_list(request->json, 0, found->view.count, molecule_row, &found->view);
    pk_buffer_char(request->json, '}');
    return PK_OK;
}

/* The request's `mz` is the range of masses. */
pk_status pk_view_answer_mass_spectrum(pk_view_request *request, pk_error *error)
{
    PK_TRY(deconvolve(request, error));
    pk_points points = request->analysis->molecules->view.mass_spectrum;
    pk_view_json_write(
        request->json,
        pk_view_reduced_curve(request, points, pk_view_closed_range(request->query.mz, points), false));
    return PK_OK;
}
