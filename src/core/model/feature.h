/* An LC-MS feature, which is one ion with all its isotope peaks over its whole elution, and a map of them. */
#ifndef PK_CORE_MODEL_FEATURE_H
#define PK_CORE_MODEL_FEATURE_H

#include "core/buffer.h"
#include "core/model/range.h"

/* What is not known is NAN; only mz, rt and intensity are always known. */
typedef struct pk_feature {
    uint64_t id;
    double mz;        /* monoisotopic */
    double rt;        /* of the apex */
    double intensity; /* summed over isotopes and time */
    double rt_start, rt_end;
    double rt_original, mz_original; /* as measured, once the map has been dewarped */
    float quality;                   /* 0 to 1 */
    float fwhm;                      /* seconds */
    float mz_span;                   /* from the monoisotopic peak to the last one seen */
    float faims;                     /* compensation voltage */
    int charge;                      /* below 0 for a negative ion; 0 if unknown */
    uint32_t notes;                  /* where its cells start in the map's `notes`; 0 for none */
    float mz_precision;              /* the standard deviation of its m/z from scan to scan, in ppm */
    float q_value;
} pk_feature;

/* A zeroed struct is empty. */
typedef struct pk_feature_map {
    pk_feature *features;
    size_t count, capacity;
    /* The columns of a table that mean nothing here, and are only passed on: the headings, then each
     * feature's cells, as strings in which a tab leads each cell. */
    pk_buffer notes;
    pk_buffer source;               /* the path of the run that it was found in; empty if unknown */
    size_t identifications_skipped; /* that the file had attached, and that a map does not hold */
} pk_feature_map;

/* A feature of which nothing else is known. */
pk_feature pk_feature_at(double mz, double rt, double intensity);

/* Whether charge and FAIMS voltage, where both features have them, allow them to be the same ion. */
bool pk_features_compatible(const pk_feature *a, const pk_feature *b);

static inline const char *pk_feature_notes(const pk_feature_map *map, const pk_feature *feature)
{
    return feature->notes && feature->notes < map->notes.size ? map->notes.data + feature->notes : "";
}

pk_status pk_feature_map_add(pk_feature_map *map, const pk_feature *feature, pk_error *error);
void pk_feature_map_free(pk_feature_map *map);

#endif
