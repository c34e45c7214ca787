/* Pairs and triplets among features whose peptides are not known.
 *
 * Each feature is tried as each label, with each number of labelled sites, and keeps the reading whose
 * partners have the most evidence in the raw signal. Decoy readings, at distances that no label makes,
 * compete with those, and so give the error rate. */
#ifndef PK_QUANTIFY_LABELS_MULTIPLETS_H
#define PK_QUANTIFY_LABELS_MULTIPLETS_H

#include "quantify/labels/unmix.h"

enum { PK_MOST_SITES = 12 };

typedef struct pk_multiplet {
    double mz, rt; /* of the lightest form */
    double fwhm, tolerance;
    float faims;
    int charge, sites;
    pk_labelled_forms forms;
    pk_form_signal signals[PK_MOST_FORMS]; /* delays count from the lightest form */
    double score, q_value;
    bool is_cut; /* the run starts or ends near its apex */
    bool is_decoy, is_beaten;
} pk_multiplet;

/* Zero it and set the first four fields. */
typedef struct pk_multiplet_finder {
    const pk_feature_map *map;
    const pk_mass_labels *labels;
    int most_sites;
    pk_tolerance tolerance; /* 0: estimated */

    pk_multiplet *found;
    size_t count, capacity;
    struct pk_site_choice *choices;
    size_t choice_count, choice_capacity;
    pk_isotope_model *model;
    pk_arena arena;
} pk_multiplet_finder;

pk_status pk_multiplet_finder_start(pk_multiplet_finder *finder, pk_error *error);
/* A pk_span_visitor, for the spans of the map's features as anchors. */
pk_status pk_try_feature_as_anchor(void *context, size_t feature, const pk_held_scan *scans, size_t count,
                                   pk_error *error);
/* Leaves in `found` the multiplets that share no ion, with their q-values, by time. */
pk_status pk_select_multiplets(pk_multiplet_finder *finder, pk_error *error);
void pk_multiplet_finder_free(pk_multiplet_finder *finder);

#endif
