#include "deisotope/ion_list.h"

#include "deisotope/search.h"

#include <stdlib.h>

pk_status pk_ion_list_add(pk_ion_list *list, pk_ion ion, pk_error *error)
{
    if (!PK_RESERVE(list->items, list->capacity, list->count + 1))
        return PK_FAIL_MEMORY(error);
    list->items[list->count++] = ion;
    return PK_OK;
}

pk_ion_form pk_form_of_ion(const pk_isotope_model *model, const pk_ion *ion, pk_polarity polarity)
{
    int variant = pk_find_variant(model, ion->chlorine, ion->bromine, ion->sulphur);
    return (pk_ion_form){variant < 0 ? 0 : variant, pk_potassium_of(model, ion->charge, polarity)};
}

static int compare_ions(const void *left, const void *right)
{
    const pk_ion *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz) : a->charge - b->charge;
}

void pk_ion_list_sort(pk_ion_list *list)
{
    size_t sorted = 1;
    while (sorted < list->count && compare_ions(&list->items[sorted - 1], &list->items[sorted]) <= 0)
        sorted++;
    if (sorted < list->count)
        qsort(list->items, list->count, sizeof *list->items, compare_ions);
}

static void absorb(pk_ion *ion, const pk_ion *twin)
{
    double share = twin->intensity / (ion->intensity + twin->intensity), move = share * (twin->mz - ion->mz);
    pk_ion both = share > 0.5 ? *twin : *ion;
    both.mz = ion->mz + move;
    both.mass = ion->mass + move * ion->charge;
    both.average_mass = ion->average_mass + move * ion->charge;
    both.intensity = ion->intensity + twin->intensity;
    both.q_value = pk_min(ion->q_value, twin->q_value);
    *ion = both;
}

void pk_merge_twins(pk_ion_list *list, const pk_shape_trend *trend)
{
    pk_ion_list_sort(list);
    size_t kept = 0;
    pk_ion *last[PK_MAX_CHARGE + 1] = {0};
    for (size_t i = 0; i < list->count; i++) {
        const pk_ion *ion = &list->items[i];
        pk_ion *before = ion->charge && ion->resolved ? last[ion->charge] : NULL;
        double gap = before ? ion->mz - before->mz : INFINITY;
        if (before && gap * ion->charge < 0.5 &&
            gap < PK_LEAST_ISOTOPE_SPACING * pk_trend_fwhm(trend, pk_max(ion->mz, 1))) {
            absorb(before, ion);
            continue;
        }
        list->items[kept] = *ion;
        last[ion->charge] = ion->resolved ? &list->items[kept] : NULL;
        kept++;
    }
    list->count = kept;
}

void pk_set_error_probabilities(pk_ion *ion, const pk_model_envelope *envelope, double other_ion,
                                double other_isotope)
{
    ion->q_value =
        (other_ion + (pk_shows_its_start(envelope) ? other_isotope : 0)) / (1 + other_ion + other_isotope);
    ion->isotope_error = other_isotope / (1 + other_isotope);
}
