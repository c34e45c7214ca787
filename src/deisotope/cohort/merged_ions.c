#include "deisotope/cohort/merged_ions.h"

#include "deisotope/search.h"
#include "numeric/order.h"

#include <stdlib.h>
#include <string.h>

/* In widths. Closer peaks are one: a fit could not share out their signal. An envelope of the whole sum may
 * be a blend of two that the groups show apart, and that of a single spectrum a shoulder, so those keep
 * further off. */
static const double SAME_PEAK = 0.6, OWN_PEAK = 0.9;
/* An isotope below this share of the tallest explains no peak. */
static const double FAINTEST_ISOTOPE = 0.005;
/* A pattern with this q-value stands even on the peaks of another. */
static const double SURE = 1e-3;

pk_footprint pk_footprint_of(const pk_ion_model *model, const pk_ion *ion)
{
    double width = pk_trend_fwhm(&model->trend, pk_max(ion->mz, 1)), charge = ion->charge;
    if (!charge)
        return (pk_footprint){ion->mz, width, {ion->mz, ion->mz}, 0};
    pk_envelope envelope;
    pk_mean_envelope(model->isotopes, ion->mass, pk_form_of_ion(model->isotopes, ion, model->polarity),
                     &envelope);
    double total = 0, squares = 0;
    pk_range peaks = {INFINITY, -INFINITY};
    for (int i = 0; i < envelope.count; i++) {
        double mz = ion->mz + envelope.offset[i] / charge;
        total += envelope.height[i];
        squares += envelope.height[i] * pow((envelope.offset[i] - envelope.average_offset) / charge, 2);
        if (envelope.height[i] >= FAINTEST_ISOTOPE)
            peaks = (pk_range){pk_min(peaks.low, mz), mz};
    }
    int last = envelope.count - 1;
    double spacing = last ? (envelope.offset[last] - envelope.offset[0]) / last : 1;
    if (!pk_hides_isotopes(width * charge))
        return (pk_footprint){ion->mz + envelope.offset[envelope.tallest] / charge, width, peaks,
                              spacing / charge};
    double top = ion->mz + envelope.average_offset * pk_max(ion->mass / PK_AVERAGINE_MAX_MASS, 1) / charge;
    return (pk_footprint){top, pk_max(width, PK_FWHM_PER_SIGMA * sqrt(squares / total)), {top, top}, 0};
}

static bool covers(const pk_footprint *print, double mz, double widths)
{
    double reach = widths * print->width;
    return mz > print->peaks.low - reach && mz < print->peaks.high + reach &&
           (!print->spacing || fabs(remainder(mz - print->top, print->spacing)) < reach);
}

static size_t first_from(const pk_merged_ions *merged, double top)
{
    return pk_lower_bound_in(merged->items, merged->count, sizeof *merged->items, top);
}

/* The listed ions that may have a peak within a width of this m/z. */
static const pk_merged_ion *ions_near(const pk_merged_ions *merged, double mz, size_t *count)
{
    size_t first = first_from(merged, mz - merged->reach);
    *count = first_from(merged, mz + merged->reach) - first;
    return *count ? merged->items + first : NULL;
}

bool pk_is_explained(const pk_merged_ions *merged, double mz)
{
    size_t count;
    const pk_merged_ion *near = ions_near(merged, mz, &count);
    for (size_t i = 0; i < count; i++)
        if (covers(&near[i].print, mz, near[i].print.spacing ? SAME_PEAK : OWN_PEAK))
            return true;
    return false;
}

bool pk_is_shoulder(const pk_merged_ions *merged, double mz)
{
    static const double FLANK = 1.6; /* widths */
    size_t above = first_from(merged, mz);
    for (size_t i = above ? above - 1 : 0; i <= above && i < merged->count; i++)
        if (!merged->items[i].print.spacing && covers(&merged->items[i].print, mz, FLANK))
            return true;
    return false;
}

/* From the best for a new ion to the worst. */
typedef enum relation { APART, OVERLAPPING, SAME } relation;

/* Envelopes are one ion by their tops, whatever charges they were given. */
static relation relation_to_list(const pk_merged_ions *merged, const pk_merged_ion *new,
                                 double envelope_widths)
{
    size_t count;
    const pk_merged_ion *near = ions_near(merged, new->print.top, &count);
    relation found = APART;
    for (size_t i = 0; i < count; i++) {
        const pk_merged_ion *old = &near[i];
        bool are_envelopes = !old->print.spacing && !new->print.spacing;
        if (are_envelopes ? covers(&old->print, new->print.top, envelope_widths)
                          : old->ion.charge == new->ion.charge &&
                                fabs(old->ion.mz - new->ion.mz) < SAME_PEAK * old->print.width)
            return SAME;
        if (covers(&old->print, new->print.top, SAME_PEAK) || covers(&new->print, old->print.top, SAME_PEAK))
            found = OVERLAPPING;
    }
    return found;
}

static pk_merged_ion with_footprint(const pk_merged_ions *merged, const pk_ion *ion)
{
    return (pk_merged_ion){pk_footprint_of(&merged->model, ion), *ion};
}

static pk_status insert(pk_merged_ions *merged, const pk_merged_ion *new, pk_error *error)
{
    if (!PK_RESERVE(merged->items, merged->capacity, merged->count + 1))
        return PK_FAIL_MEMORY(error);
    size_t place = first_from(merged, new->print.top);
    memmove(merged->items + place + 1, merged->items + place, (merged->count++ - place) * sizeof *new);
    merged->items[place] = *new;
    merged->reach = pk_max(merged->reach, new->print.peaks.high - new->print.peaks.low + new->print.width);
    return PK_OK;
}

double pk_beyond_noise(size_t spectra)
{
    /* Places for a peak in a spectrum, over the false ions to allow in a cohort. */
    static const double TRIALS = 1e6;
    return sqrt(2 * log(TRIALS * (double)spectra));
}

/* The q-value of an envelope is mostly doubt about its charge, which makes no column false. */
static bool is_sure(const pk_merged_ions *merged, const pk_merged_ion *new, size_t lists)
{
    return new->ion.q_value <= merged->q_value / (double)(lists + 1) ||
           (!new->print.spacing &&new->ion.snr >= pk_beyond_noise(lists + 1));
}

static int by_falling_snr(const void *left, const void *right)
{
    const pk_ion *a = left, *b = right;
    return a->snr != b->snr ? (a->snr < b->snr) - (a->snr > b->snr) : (a->mz > b->mz) - (a->mz < b->mz);
}

static pk_status merge_groups(pk_merged_ions *merged, pk_ion_list *all, const pk_ion_list *lists,
                              size_t count, pk_error *error)
{
    for (size_t list = 0; list < count; list++)
        for (size_t i = 0; i < lists[list].count; i++)
            PK_TRY(pk_ion_list_add(all, lists[list].items[i], error));
    if (all->count)
        qsort(all->items, all->count, sizeof *all->items, by_falling_snr);
    for (size_t i = 0; i < all->count; i++) {
        pk_merged_ion new = with_footprint(merged, &all->items[i]);
        relation found = relation_to_list(merged, &new, SAME_PEAK);
        if (is_sure(merged, &new, count) &&
            (found == APART || (found == OVERLAPPING && new.ion.q_value <= SURE)))
            PK_TRY(insert(merged, &new, error));
    }
    return PK_OK;
}

/* Takes the patterns or the envelopes. They are compared with the list as it was, since the sum has told its
 * own ions apart. */
static pk_status merge_sum(pk_merged_ions *merged, const pk_ion_list *ions, bool patterns, pk_ion_list *taken,
                           pk_error *error)
{
    taken->count = 0;
    for (size_t i = 0; i < ions->count; i++) {
        pk_merged_ion new = with_footprint(merged, &ions->items[i]);
        if ((new.print.spacing > 0) == patterns && relation_to_list(merged, &new, OWN_PEAK) != SAME)
            PK_TRY(pk_ion_list_add(taken, new.ion, error));
    }
    for (size_t i = 0; i < taken->count; i++) {
        pk_merged_ion new = with_footprint(merged, &taken->items[i]);
        PK_TRY(insert(merged, &new, error));
    }
    return PK_OK;
}

/* The whole sum knows an isotope pattern best, and a group an envelope. */
pk_status pk_merge_sums(pk_merged_ions *merged, const pk_ion_list *of_all, const pk_ion_list *of_groups,
                        size_t group_count, pk_error *error)
{
    pk_ion_list work = {0};
    pk_status status = merge_sum(merged, of_all, true, &work, error);
    work.count = 0;
    if (status == PK_OK)
        status = merge_groups(merged, &work, of_groups, group_count, error);
    if (status == PK_OK)
        status = merge_sum(merged, of_all, false, &work, error);
    free(work.items);
    return status;
}

pk_status pk_merge_ion(pk_merged_ions *merged, const pk_ion *ion, size_t lists, pk_error *error)
{
    pk_merged_ion new = with_footprint(merged, ion);
    if (!is_sure(merged, &new, lists) || pk_is_explained(merged, new.print.top) ||
        relation_to_list(merged, &new, OWN_PEAK) == SAME)
        return PK_OK;
    return insert(merged, &new, error);
}
