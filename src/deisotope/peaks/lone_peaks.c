#include "deisotope/peaks/lone_peaks.h"

#include "chem/mass.h"
#include "numeric/order.h"

/* Real isotopes reach up to this multiple of their expected height. */
static const float MOST_EXCESS = 2.5F;

static void explain_peaks(const pk_ion_search *search, const pk_peak_list *list, const pk_ion *ion,
                          float *explained)
{
    const pk_model_envelope *envelope = pk_envelope_of_ion(search->isotopes, ion, search->polarity);
    float height = (float)(ion->intensity / list->scale) / envelope->height_sum;
    size_t first = pk_lower_bound(list->mz, list->count, ion->mz + pk_min(envelope->first, 0) - 1);
    for (int k = 0; k < envelope->count; k++) {
        double mz = ion->mz + envelope->peak[k].offset / ion->charge;
        while (first < list->count && list->mz[first] + list->peaks[first].width < mz)
            first++;
        for (size_t i = first; i < list->count && list->mz[i] - list->peaks[i].width < mz; i++)
            explained[i] += height * envelope->peak[k].height;
    }
}

const bool *pk_find_explained_peaks(const pk_ion_search *search, const pk_peak_list *list,
                                    const pk_ion_list *ions, double max_q_value)
{
    float *heights = PK_TAKE_ZEROED(search->scratch, float, list->count);
    bool *explained = heights ? PK_TAKE(search->scratch, bool, list->count) : NULL;
    for (size_t i = 0; explained && i < ions->count; i++)
        if (ions->items[i].charge && ions->items[i].q_value <= max_q_value)
            explain_peaks(search, list, &ions->items[i], heights);
    for (size_t i = 0; explained && i < list->count; i++)
        explained[i] = list->peaks[i].height < MOST_EXCESS * heights[i];
    return explained;
}

pk_status pk_add_unexplained_peaks(const pk_ion_search *search, const pk_peak_list *list, double least_snr,
                                   double max_q_value, pk_ion_list *ions, pk_error *error)
{
    const bool *explained = pk_find_explained_peaks(search, list, ions, max_q_value);
    if (!explained)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < list->count; i++) {
        const pk_listed_peak *peak = &list->peaks[i];
        double snr = peak->height / peak->noise, mass = pk_mass_at(search, list->mz[i], 1);
        if (explained[i] || snr < least_snr || peak->width * PK_LEAST_ISOTOPE_SPACING > 1)
            continue;
        PK_TRY(pk_ion_list_add(ions,
                               (pk_ion){.mz = list->mz[i],
                                        .mass = mass,
                                        .average_mass = mass,
                                        .intensity = peak->height * list->scale,
                                        .snr = snr,
                                        .fit = 1,
                                        .resolved = true,
                                        .q_value = pk_noise_probability(snr)},
                               error));
    }
    return PK_OK;
}
