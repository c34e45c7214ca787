#include "deconvolve/peak_shares.h"

#include "numeric/order.h"

/* An isotope's peaks are within so many widths, and this share of the way to the next. An average of scans
 * can have two. */
static const double TOLERANCE = 0.7, MOST_OF_SPACING = 0.25;

typedef struct peak_run {
    size_t first, end;
} peak_run;

static peak_run peaks_at(const pk_peak_shares *shares, double mz, int charge)
{
    const pk_peak_list *list = shares->list;
    double reach =
        pk_min(TOLERANCE * pk_trend_fwhm(&shares->search->trend, pk_max(mz, 1)), MOST_OF_SPACING / charge);
    peak_run run = {pk_lower_bound(list->mz, list->count, mz - reach), 0};
    for (run.end = run.first; run.end < list->count && list->mz[run.end] < mz + reach;)
        run.end++;
    return run;
}

bool pk_has_isotope_peaks(const pk_peak_shares *shares, const pk_ion *ion)
{
    return shares->list->count && ion->resolved &&
           pk_trend_fwhm(&shares->search->trend, pk_max(ion->mz, 1)) <= shares->widest;
}

void pk_explain_peaks(const pk_peak_shares *shares, const pk_ion *ion, int sign)
{
    if (!ion->charge || !pk_has_isotope_peaks(shares, ion) || pk_is_harmonic(shares, ion))
        return;
    const pk_model_envelope *envelope =
        pk_envelope_of_ion(shares->search->isotopes, ion, shares->search->polarity);
    double height = sign * (1 - ion->q_value) * ion->intensity / (shares->list->scale * envelope->height_sum);
    for (const pk_model_isotope *isotope = envelope->peak; isotope < envelope->peak + envelope->count;
         isotope++) {
        peak_run run = peaks_at(shares, ion->mz + isotope->offset / ion->charge, ion->charge);
        if (run.end > run.first)
            shares->explained[run.first] += (float)(height * isotope->height);
    }
}

pk_status pk_share_out_peaks(const pk_ion_finder *finder, pk_peak_shares *shares, pk_error *error)
{
    const pk_peak_list *list = &finder->peaks.list;
    *shares = (pk_peak_shares){&finder->search, list,
                               finder->profile.points.count ? finder->search.widest_resolved : INFINITY,
                               PK_TAKE_ZEROED(finder->search.scratch, float, list->count)};
    if (!shares->explained)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < finder->ions->count; i++)
        pk_explain_peaks(shares, &finder->ions->items[i], 1);
    return PK_OK;
}

pk_peak_share pk_peak_share_at(const pk_peak_shares *shares, double mz, int charge)
{
    const pk_peak_list *list = shares->list;
    peak_run run = peaks_at(shares, mz, charge);
    pk_peak_share share = {.limit = list->peaks[run.first < list->count ? run.first : list->count - 1].limit};
    for (size_t i = run.first; i < run.end; i++) {
        share.height += list->peaks[i].height;
        share.mz += list->peaks[i].height * list->mz[i];
        share.explained += shares->explained[i];
    }
    share.mz = share.height ? share.mz / share.height : mz;
    return share;
}

/* Isotopes above this share of the tallest tell whose the peaks are. */
static const double TALL = 0.4;

/* The heights at one of the `parts` places from each tall isotope to the next, over the isotopes' own. It
 * is 0 if the isotopes stand above those by most of the ion's height, as a monomer's do on its dimer's. */
static double share_between(const pk_peak_shares *shares, const pk_ion *ion, int part, int parts)
{
    const pk_model_envelope *envelope =
        pk_envelope_of_ion(shares->search->isotopes, ion, shares->search->polarity);
    double own = 0, between = 0, fitted = 0;
    for (const pk_model_isotope *isotope = envelope->peak; isotope + 1 < envelope->peak + envelope->count;
         isotope++) {
        if (pk_min(isotope[0].height, isotope[1].height) < TALL)
            continue;
        double mz = ion->mz + isotope->offset / ion->charge,
               step = (isotope[1].offset - isotope->offset) / ion->charge;
        double height = (pk_peak_share_at(shares, mz, ion->charge * parts).height +
                         pk_peak_share_at(shares, mz + step, ion->charge * parts).height) /
                        2;
        own += height;
        fitted += ion->intensity / (shares->list->scale * envelope->height_sum) *
                  (isotope[0].height + isotope[1].height) / 2;
        between +=
            pk_min(pk_peak_share_at(shares, mz + step * part / parts, ion->charge * parts).height, height);
    }
    return own && own - between < 0.6 * fitted ? between / own : 0;
}

bool pk_is_harmonic(const pk_peak_shares *shares, const pk_ion *ion)
{
    /* With fewer charges, ions lie between each other's isotopes by chance too often. */
    enum { LEAST_CHARGE = 4, MOST_MULTIPLE = 4 };
    static const double LEAST_SHARE = 0.5;
    if (ion->charge < LEAST_CHARGE || !pk_has_isotope_peaks(shares, ion))
        return false;
    int most = pk_most_charges_at(shares->search, ion->mz);
    for (int multiple = 2; multiple <= MOST_MULTIPLE && multiple * ion->charge <= most; multiple++) {
        int part = 1;
        while (part < multiple && share_between(shares, ion, part, multiple) > LEAST_SHARE)
            part++;
        if (part == multiple)
            return true;
    }
    return false;
}

double pk_own_share(const pk_peak_shares *shares, const pk_ion *ion)
{
    if (!pk_has_isotope_peaks(shares, ion))
        return 1;
    const pk_model_envelope *envelope =
        pk_envelope_of_ion(shares->search->isotopes, ion, shares->search->polarity);
    double height = ion->intensity / (shares->list->scale * envelope->height_sum), own = 0, weights = 0;
    for (const pk_model_isotope *isotope = envelope->peak; isotope < envelope->peak + envelope->count;
         isotope++) {
        double seen = pk_peak_share_at(shares, ion->mz + isotope->offset / ion->charge, ion->charge).height;
        own += seen ? isotope->height * pk_min(height * isotope->height / seen, 1) : 0;
        weights += isotope->height;
    }
    return own / weights;
}

double pk_share_of_stretch(const pk_peak_shares *shares, const pk_ion *ion)
{
    const pk_peak_list *list = shares->list;
    const pk_model_envelope *envelope =
        pk_envelope_of_ion(shares->search->isotopes, ion, shares->search->polarity);
    int first = envelope->tallest, last = first;
    while (first > 0 && envelope->peak[first - 1].height > TALL)
        first--;
    while (last + 1 < envelope->count && envelope->peak[last + 1].height > TALL)
        last++;
    double low = ion->mz + (envelope->peak[first].offset - 0.5) / ion->charge,
           high = ion->mz + (envelope->peak[last].offset + 1.5) / ion->charge, sum = 0;
    for (size_t i = pk_lower_bound(list->mz, list->count, low); i < list->count && list->mz[i] < high; i++)
        sum += list->peaks[i].height * list->scale;
    return sum > ion->intensity ? ion->intensity / sum : 1;
}
