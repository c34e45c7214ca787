#include "run/quantify/steps/ion_places.h"

#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>

/* In seconds, for an experiment that has no feature to tell. */
static const double USUAL_FWHM = 10;
/* Two apexes within this share of the wider peak's width at half height are one. */
static const double SAME_APEX = 0.75;

/* Over a sample of the features; 0 if memory runs out. */
static double typical_fwhm(const pk_quantitation *study, pk_arena *arena)
{
    enum { PER_RUN = 256 };
    double *widths = PK_TAKE(arena, double, study->run_count *PER_RUN);
    size_t count = 0;
    if (!widths)
        return 0;
    for (const pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++)
        for (size_t i = 0; i < run->map.count; i += run->map.count / PER_RUN + 1)
            if (run->map.features[i].fwhm > 0)
                widths[count++] = run->map.features[i].fwhm;
    return count ? pk_median(widths, count) : USUAL_FWHM;
}

/* False if no value of this origin has a feature. `work` has room for four values of each run. */
static bool place_by(const pk_quantitation *study, size_t ion, pk_value_origin origin, double *work,
                     pk_ion_place *place)
{
    double *mz = work, *rt = mz + study->run_count, *intensity = rt + study->run_count,
           *fwhm = intensity + study->run_count;
    size_t count = 0;
    for (const pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++) {
        if (run->alignment != study->ions[ion].alignment)
            continue;
        const pk_ion_value *value = pk_value_in_run(study, ion, run);
        if (value->origin != origin || value->feature == PK_NO_FEATURE)
            continue;
        const pk_feature *feature = &run->map.features[value->feature];
        mz[count] = feature->mz;
        rt[count] = feature->rt;
        intensity[count] = feature->intensity;
        fwhm[count++] = feature->fwhm > 0 ? feature->fwhm : place->fwhm;
    }
    if (count)
        *place = (pk_ion_place){pk_median(mz, count), pk_median(rt, count), pk_median(intensity, count),
                                (float)pk_median(fwhm, count)};
    return count > 0;
}

pk_ion_place *pk_place_ions(const pk_quantitation *study, pk_arena *arena)
{
    pk_ion_place *places = PK_TAKE(arena, pk_ion_place, study->ion_count);
    double *work = PK_TAKE(arena, double, 4 * study->run_count), typical = typical_fwhm(study, arena);
    if (!places || !work || typical <= 0)
        return NULL;
    for (size_t ion = 0; ion < study->ion_count; ion++) {
        places[ion] = (pk_ion_place){study->ions[ion].mz, study->ions[ion].rt, NAN, (float)typical};
        if (!place_by(study, ion, PK_VALUE_IDENTIFIED, work, &places[ion]))
            place_by(study, ion, PK_VALUE_LINKED, work, &places[ion]);
        /* Of a weak feature only the top is seen, so it seems narrower than it is. */
        places[ion].fwhm = (float)pk_max(places[ion].fwhm, typical / 2);
    }
    return places;
}

size_t pk_count_features(const pk_quantitation *study, size_t ion)
{
    size_t count = 0;
    for (size_t i = 0; i < study->sample_count; i++)
        count += pk_values_of_ion(study, ion)[i].feature != PK_NO_FEATURE;
    return count;
}

bool pk_is_part_of_ion(const pk_quantitation *study, size_t part, size_t ion)
{
    if (study->ions[part].match)
        return false;
    for (size_t i = 0; i < study->sample_count; i++)
        if (pk_values_of_ion(study, part)[i].feature != PK_NO_FEATURE &&
            pk_values_of_ion(study, ion)[i].feature != PK_NO_FEATURE)
            return false;
    return study->ions[ion].match || pk_count_features(study, part) <= pk_count_features(study, ion);
}

static double mz_as_measured(const pk_feature *feature)
{
    return isnan(feature->mz_original) ? feature->mz : feature->mz_original;
}

bool pk_is_peak_of(const pk_measurement *peak, const pk_feature *feature, pk_tolerance tolerance)
{
    double rt = isnan(feature->rt_original) ? feature->rt : feature->rt_original;
    return fabs(peak->mz - mz_as_measured(feature)) <= pk_tolerance_at(tolerance, peak->mz) &&
           fabs(peak->rt - rt) <= SAME_APEX * fmaxf(peak->fwhm, feature->fwhm);
}

static int by_mz(const void *left, const void *right)
{
    const pk_held_place *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz) : (a->ion > b->ion) - (a->ion < b->ion);
}

bool pk_list_held_places(const pk_quantitation *study, const pk_quantified_run *run, pk_arena *arena,
                         pk_held_places *held)
{
    *held = (pk_held_places){PK_TAKE(arena, pk_held_place, run->map.count), 0};
    if (!held->places)
        return false;
    for (size_t ion = 0; ion < study->ion_count && held->count < run->map.count; ion++) {
        uint32_t number = pk_value_in_run(study, ion, run)->feature;
        if (study->ions[ion].alignment != run->alignment || number == PK_NO_FEATURE)
            continue;
        const pk_feature *feature = &run->map.features[number];
        held->places[held->count++] = (pk_held_place){mz_as_measured(feature), feature, ion};
    }
    qsort(held->places, held->count, sizeof *held->places, by_mz);
    return true;
}

const pk_held_place *pk_holder_of(const pk_held_places *held, const pk_target *target,
                                  const pk_measurement *peak, pk_tolerance tolerance)
{
    pk_feature sought = pk_feature_at(target->mz, target->rt, NAN);
    sought.charge = target->charge;
    sought.faims = target->faims;
    double reach = pk_tolerance_at(tolerance, peak->mz);
    for (size_t i = pk_lower_bound_in(held->places, held->count, sizeof *held->places, peak->mz - reach);
         i < held->count && held->places[i].mz <= peak->mz + reach; i++)
        if (pk_features_compatible(&sought, held->places[i].feature) &&
            pk_is_peak_of(peak, held->places[i].feature, tolerance))
            return &held->places[i];
    return NULL;
}
