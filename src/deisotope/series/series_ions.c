#include "deisotope/series/series_ions.h"

#include "numeric/order.h"

/* In widths: a pattern whose tallest isotope is this near to an envelope's top was fitted to it. */
static const double SAME_PEAK = 0.75;
/* A series with this error probability overrules any pattern. */
static const double SURE = 0.01;

/* The series that have a maximum, and its charge there. */
typedef struct owner {
    const pk_charge_series *series;
    int charge;
} owner;

double pk_monoisotopic_mass_of(pk_isotope_model *isotopes, double average_mass)
{
    double mass = average_mass;
    pk_envelope envelope;
    for (int step = 0; step < 2; step++) {
        pk_mean_envelope(isotopes, mass, (pk_ion_form){0}, &envelope);
        mass = average_mass - envelope.average_offset * pk_max(mass / PK_AVERAGINE_MAX_MASS, 1);
    }
    return mass;
}

/* The position of the maximum that the ion was fitted to; the number of maxima if there is none. */
static size_t maximum_under(const pk_ion_search *search, const pk_unresolved_list *peaks, const pk_ion *ion)
{
    const pk_model_envelope *envelope = pk_envelope_of_ion(search->isotopes, ion, search->polarity);
    double mz = ion->mz + (ion->charge ? envelope->peak[envelope->tallest].offset / ion->charge : 0);
    size_t after = pk_lower_bound(peaks->mz, peaks->count, mz);
    for (size_t i = after ? after - 1 : 0; i <= after && i < peaks->count; i++)
        if (fabs(peaks->mz[i] - mz) < SAME_PEAK * peaks->items[i].width)
            return i;
    return peaks->count;
}

/* In MALDI the lowest is assumed. */
static int first_measured_charge(const pk_series_list *list, const pk_charge_series *series)
{
    return series->lowest + (list->source != PK_SOURCE_ELECTROSPRAY);
}

static void set_charge(const pk_ion_search *search, pk_ion *ion, double top_mz, int charge)
{
    ion->charge = charge;
    ion->average_mass = pk_mass_at(search, top_mz, charge ? charge : 1);
    ion->mass = charge ? pk_monoisotopic_mass_of(search->isotopes, ion->average_mass) : ion->average_mass;
    ion->mz = charge ? pk_mz_at(search, ion->mass, charge) : top_mz;
}

static bool is_replaced(const pk_ion_search *search, const pk_series_list *list, const pk_ion *ion, owner by)
{
    bool is_guessed = !ion->resolved && ion->charge > PK_CHARGE_BY_SKEW;
    if (!by.series)
        return is_guessed && !search->charges_are_given;
    /* A blurred profile knows less than the isotopes that it has lost. */
    if (ion->charge == by.charge || (list->peaks.is_blurred && ion->q_value < SURE * SURE))
        return !ion->resolved;
    return is_guessed || by.series->error_probability < pk_max(ion->q_value, SURE);
}

pk_status pk_reconcile_ions(const pk_ion_search *search, const pk_series_list *list, pk_ion_list *ions,
                            pk_error *error)
{
    const pk_unresolved_list *peaks = &list->peaks;
    owner *owners = PK_TAKE_ZEROED(search->scratch, owner, peaks->count + 1);
    if (!owners)
        return PK_FAIL_MEMORY(error);
    for (size_t i = list->count; i-- > 0;) {
        const pk_charge_series *series = &list->items[i];
        for (int charge = series->lowest; charge <= series->highest; charge++)
            if (series->members[charge - series->lowest].peak)
                owners[series->members[charge - series->lowest].peak - peaks->items] =
                    (owner){series, charge};
    }
    size_t kept = 0;
    for (size_t i = 0; i < ions->count; i++) {
        pk_ion *ion = &ions->items[i];
        owner by = owners[peaks->count ? maximum_under(search, peaks, ion) : 0];
        bool is_measured = by.series && by.charge >= first_measured_charge(list, by.series);
        if (!ion->charge && (by.series || list->source != PK_SOURCE_ELECTROSPRAY))
            set_charge(search, ion, ion->mz, by.series ? by.charge : search->min_charge);
        else if (is_replaced(search, list, ion, is_measured ? by : (owner){0}))
            continue;
        ions->items[kept++] = *ion;
    }
    ions->count = kept;
    return PK_OK;
}

static pk_ion ion_of(const pk_ion_search *search, const pk_unresolved *peak, int charge)
{
    pk_ion ion = {
        .intensity = peak->intensity, .snr = peak->snr, .fit = peak->fit, .q_value = peak->noise_probability};
    set_charge(search, &ion, peak->mz, charge);
    return ion;
}

static pk_status add_members(const pk_ion_search *search, const pk_charge_series *series, int lowest,
                             const pk_unresolved *first, const bool *is_listed, pk_ion_list *ions,
                             pk_error *error)
{
    for (int charge = lowest; charge <= series->highest; charge++) {
        const pk_series_member *member = &series->members[charge - series->lowest];
        if (!member->peak || is_listed[member->peak - first] || !(member->intensity > 0))
            continue;
        pk_ion ion = ion_of(search, member->peak, charge <= PK_MAX_CHARGE ? charge : 0);
        ion.intensity = member->intensity;
        ion.q_value = pk_max(series->error_probability, series->decoy_rate) + member->doubt;
        ion.q_value = pk_min(ion.q_value, 1);
        PK_TRY(pk_ion_list_add(ions, ion, error));
    }
    return PK_OK;
}

pk_status pk_add_series_ions(const pk_ion_search *search, const pk_series_list *list,
                             bool with_lone_envelopes, pk_ion_list *ions, pk_error *error)
{
    const pk_unresolved_list *peaks = &list->peaks;
    if (!peaks->count)
        return PK_OK;
    bool *is_listed = PK_TAKE_ZEROED(search->scratch, bool, peaks->count + 1);
    if (!is_listed)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < ions->count; i++)
        is_listed[maximum_under(search, peaks, &ions->items[i])] |= ions->items[i].q_value < 0.5;
    for (const pk_charge_series *series = list->items; series < list->items + list->count; series++)
        PK_TRY(add_members(search, series,
                           with_lone_envelopes ? series->lowest : first_measured_charge(list, series),
                           peaks->items, is_listed, ions, error));
    for (const pk_unresolved *peak = peaks->items; peak < peaks->items + peaks->count; peak++)
        if (with_lone_envelopes && !peaks->centroids && !peak->claimed && !peak->is_shoulder &&
            !is_listed[peak - peaks->items] && peak->noise_probability <= PK_MOST_NOISE_PROBABILITY &&
            pk_hides_isotopes(pk_trend_fwhm(&search->trend, peak->mz)))
            PK_TRY(pk_ion_list_add(ions, ion_of(search, peak, 0), error));
    return PK_OK;
}
