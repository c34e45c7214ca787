#include "quantify/labels/multiplets.h"

#include "chem/mass.h"
#include "numeric/order.h"
#include "numeric/q_values.h"

#include <stdlib.h>

/* In Da, between the forms of a decoy. Seven times the spacing of peptide masses keeps a partner where other
 * peptides are, and no common modification or adduct is that far. */
static const double DECOY_SHIFT = 7 * 1.000495;
/* Each further site is rarer in a digest, which decides between readings that fit alike. */
static const double SITE_PENALTY = 0.3;
/* Overlapping patterns can mislead a feature about its monoisotopic peak, but seldom do. */
static const double ISOTOPE_PENALTY = 0.5;
/* The side lobes of a Fourier transform follow their peak in time, so they pair as it does. The nearest are
 * within this share of its m/z and below this share of its height, and those farther out fall with the
 * square. */
static const double NEAR_LOBES = 100e-6, LOBE_HEIGHT = 0.05, LOBE_REACH = 300e-6;
/* Of all chance readings, about this share fit as well as any true pair. Counting them, up to one, keeps the
 * few that happen to outscore every decoy from passing in a run without labels. */
static const double PERFECT_BY_CHANCE = 0.01;
enum { CLAIMED_ISOTOPES = 3 };

typedef struct pk_site_choice {
    pk_labelled_forms forms;
    int sites;
} site_choice;

static pk_status add_choice(pk_multiplet_finder *finder, const int *sites, int total, pk_error *error)
{
    site_choice choice = {.sites = total};
    if (!pk_forms_of_sites(finder->labels, sites, &choice.forms))
        return PK_OK;
    if (!PK_RESERVE(finder->choices, finder->choice_capacity, finder->choice_count + 1))
        return PK_FAIL_MEMORY(error);
    finder->choices[finder->choice_count++] = choice;
    return PK_OK;
}

/* Counts through all numbers of sites of each kind, like an odometer. */
pk_status pk_multiplet_finder_start(pk_multiplet_finder *finder, pk_error *error)
{
    int sites[PK_LABEL_SITES] = {[PK_CARBOXYL_SITE] = pk_is_labelled_site(finder->labels, PK_CARBOXYL_SITE)};
    for (int site = 0, total = sites[PK_CARBOXYL_SITE]; site < PK_CARBOXYL_SITE;) {
        PK_TRY(add_choice(finder, sites, total, error));
        for (site = 0; site < PK_CARBOXYL_SITE; site++) {
            if (total < finder->most_sites && pk_is_labelled_site(finder->labels, (pk_label_site)site)) {
                sites[site]++;
                total++;
                break;
            }
            total -= sites[site];
            sites[site] = 0;
        }
    }
    if (finder->choice_count == 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "no peptide with up to `max-sites` sites tells all `labels` apart");
    finder->model = pk_peptide_model_new();
    return finder->model ? PK_OK : PK_FAIL_MEMORY(error);
}

static pk_status try_reading(pk_multiplet_finder *finder, const pk_anchor *anchor, const site_choice *choice,
                             int own, bool is_decoy, double penalty, pk_multiplet *best, pk_error *error)
{
    pk_labelled_forms forms = choice->forms;
    const pk_labelled_form *form = forms.forms;
    bool has_signal = false;
    for (int i = 0; is_decoy && i < forms.count; i++)
        forms.forms[i].shift += i * DECOY_SHIFT;
    for (int i = 0; i < forms.count && !has_signal; i++)
        has_signal =
            i != own && !form[i].is_partial && pk_has_signal_at(anchor, form[i].shift - form[own].shift);
    if (!has_signal)
        return PK_OK;
    pk_form_signal signals[PK_MOST_FORMS];
    PK_TRY(pk_unmix_forms(anchor, &forms, own, &finder->arena, signals, error));
    double score = -penalty - SITE_PENALTY * choice->sites;
    /* A doubtful anchor makes its partners no less doubtful. */
    for (int i = 0; i < forms.count; i++)
        score += i != own && !form[i].is_partial ? pk_min(signals[i].evidence, signals[own].evidence) : 0;
    if (score <= best->score)
        return PK_OK;
    PK_TRY(pk_measure_forms(anchor, &forms, own, &finder->arena, signals, error));
    best->mz = anchor->mz - form[own].shift / anchor->charge;
    best->rt = anchor->rt + signals[0].delay;
    best->sites = choice->sites;
    best->forms = forms;
    best->score = score;
    best->is_decoy = is_decoy;
    for (int i = 0; i < forms.count; i++)
        best->signals[i] =
            (pk_form_signal){signals[i].amount, signals[i].delay - signals[0].delay, signals[i].evidence};
    return PK_OK;
}

static pk_status try_readings(pk_multiplet_finder *finder, const pk_anchor *anchor, double penalty,
                              pk_multiplet *best, pk_error *error)
{
    for (const site_choice *choice = finder->choices; choice < finder->choices + finder->choice_count;
         choice++)
        for (int own = 0; own < choice->forms.count; own++)
            for (int is_decoy = 0; is_decoy < 2 && !choice->forms.forms[own].is_partial; is_decoy++)
                PK_TRY(try_reading(finder, anchor, choice, own, is_decoy, penalty, best, error));
    return PK_OK;
}

pk_status pk_try_feature_as_anchor(void *context, size_t feature, const pk_held_scan *scans, size_t count,
                                   pk_error *error)
{
    pk_multiplet_finder *finder = context;
    const pk_feature *seed = &finder->map->features[feature];
    if (!seed->charge)
        return PK_OK;
    pk_arena_reset(&finder->arena);
    pk_anchor anchor;
    PK_TRY(pk_place_anchor(seed, finder->tolerance, scans, count, finder->model, &finder->arena, &anchor,
                           error));
    pk_multiplet best = {
        .fwhm = anchor.fwhm, .tolerance = anchor.tolerance, .faims = seed->faims, .charge = seed->charge};
    for (int isotope = -1; isotope <= 1; isotope++) {
        anchor.mz = seed->mz + isotope * PK_CARBON_13_SHIFT / anchor.charge;
        if (pk_has_signal_at(&anchor, 0))
            PK_TRY(try_readings(finder, &anchor, ISOTOPE_PENALTY * abs(isotope), &best, error));
    }
    if (best.score == 0)
        return PK_OK;
    best.is_cut = fmin(anchor.rt - scans[0].rt, scans[count - 1].rt - anchor.rt) < anchor.fwhm / 2;
    if (!PK_RESERVE(finder->found, finder->capacity, finder->count + 1))
        return PK_FAIL_MEMORY(error);
    finder->found[finder->count++] = best;
    return PK_OK;
}

/* A form that has evidence. */
typedef struct member {
    double mz, rt, amount;
    pk_multiplet *multiplet;
} member;

static int compare_reals(double a, double b)
{
    return (a > b) - (a < b);
}

static int by_time(const void *left, const void *right)
{
    const pk_multiplet *a = left, *b = right;
    return a->rt != b->rt ? compare_reals(a->rt, b->rt) : compare_reals(a->mz, b->mz);
}

static int by_score(const void *left, const void *right)
{
    const pk_multiplet *a = left, *b = right;
    return a->score != b->score ? compare_reals(b->score, a->score) : by_time(a, b);
}

static int by_mz(const void *left, const void *right)
{
    return compare_reals(((const member *)left)->mz, ((const member *)right)->mz);
}

static member member_of(pk_multiplet *multiplet, int form)
{
    return (member){multiplet->mz + multiplet->forms.forms[form].shift / abs(multiplet->charge),
                    multiplet->rt + multiplet->signals[form].delay, multiplet->signals[form].amount,
                    multiplet};
}

/* Beats the worse multiplets that use one of its isotope peaks, and any that uses a side lobe. */
static void claim(member own, const member *members, size_t count)
{
    const pk_multiplet *winner = own.multiplet;
    for (int k = -1; k <= CLAIMED_ISOTOPES; k++) {
        double mz = own.mz + k * PK_CARBON_13_SHIFT / abs(winner->charge);
        double reach = pk_max(LOBE_REACH * mz, winner->tolerance);
        for (size_t i = pk_lower_bound_in(members, count, sizeof *members, mz - reach);
             i < count && members[i].mz <= mz + reach; i++) {
            const member *other = &members[i];
            bool is_same = other->multiplet > winner && fabs(other->mz - mz) <= winner->tolerance;
            double distance = pk_max(fabs(other->mz - mz) / (NEAR_LOBES * mz), 1);
            bool is_lobe =
                other->multiplet != winner && other->amount * distance * distance < LOBE_HEIGHT * own.amount;
            if ((is_same || is_lobe) &&
                fabs(other->rt - own.rt) <= pk_max(winner->fwhm, other->multiplet->fwhm) &&
                !(fabsf(other->multiplet->faims - winner->faims) > 0))
                other->multiplet->is_beaten = true;
        }
    }
}

static pk_status beat_rivals(pk_multiplet_finder *finder, pk_error *error)
{
    pk_multiplet *end = finder->found + finder->count;
    member *members = PK_TAKE(&finder->arena, member, finder->count * PK_MOST_FORMS);
    if (!members)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (pk_multiplet *one = finder->found; one < end; one++)
        for (int form = 0; form < one->forms.count; form++)
            if (one->signals[form].evidence > 0)
                members[count++] = member_of(one, form);
    qsort(members, count, sizeof *members, by_mz);
    for (pk_multiplet *one = finder->found; one < end; one++)
        for (int form = 0; form < one->forms.count && !one->is_beaten; form++)
            if (one->signals[form].evidence > 0)
                claim(member_of(one, form), members, count);
    return PK_OK;
}

pk_status pk_select_multiplets(pk_multiplet_finder *finder, pk_error *error)
{
    if (finder->count == 0)
        return PK_OK;
    qsort(finder->found, finder->count, sizeof *finder->found, by_score);
    PK_TRY(beat_rivals(finder, error));
    double *rates = PK_TAKE(&finder->arena, double, finder->count);
    pk_decoy_hit *decoys = PK_TAKE(&finder->arena, pk_decoy_hit, finder->count + 1);
    if (!rates || !decoys)
        return PK_FAIL_MEMORY(error);
    size_t count = 0, decoy_count = 0;
    for (const pk_multiplet *one = finder->found; one < finder->found + finder->count; one++) {
        if (!one->is_beaten && one->is_decoy) {
            decoys[decoy_count++] = (pk_decoy_hit){one->score, 1};
        } else if (!one->is_beaten) {
            rates[count] = one->score;
            finder->found[count++] = *one;
        }
    }
    finder->count = count;
    decoys[decoy_count] =
        (pk_decoy_hit){count ? rates[0] + 1 : 0, pk_min(PERFECT_BY_CHANCE * (double)decoy_count, 1)};
    PK_TRY(pk_decoy_rates(rates, count, decoys, decoy_count + 1, &finder->arena, error));
    for (size_t i = 0; i < count; i++)
        finder->found[i].q_value = rates[i];
    qsort(finder->found, count, sizeof *finder->found, by_time);
    return PK_OK;
}

void pk_multiplet_finder_free(pk_multiplet_finder *finder)
{
    free(finder->found);
    free(finder->choices);
    pk_isotope_model_free(finder->model);
    pk_arena_free(&finder->arena);
}
