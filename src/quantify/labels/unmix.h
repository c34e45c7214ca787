/* Measures all labelled forms of a peptide in the raw signal, starting from the feature of one, the anchor.
 */
#ifndef PK_QUANTIFY_LABELS_UNMIX_H
#define PK_QUANTIFY_LABELS_UNMIX_H

#include "chem/formula.h"
#include "chem/isotopes/isotope_model.h"
#include "chem/labels/mass_labels.h"
#include "core/model/feature.h"
#include "quantify/labels/survey_window.h"

/* The feature, with the scans that can show it. */
typedef struct pk_anchor {
    double mz, rt, fwhm;
    pk_range extent;
    int charge;       /* above 0 */
    double tolerance; /* in m/z */
    const pk_model_envelope *envelope;
    const pk_held_scan **scans;
    size_t count;
} pk_anchor;

typedef struct pk_form_signal {
    double amount;   /* summed over isotopes and integrated over time */
    double delay;    /* seconds after the anchor; negative if it is earlier */
    double evidence; /* that it is an ion of this pattern and the anchor's elution; 0 if it is not */
} pk_form_signal;

/* NULL when out of memory. */
pk_isotope_model *pk_peptide_model_new(void);

/* The times that its measurement needs. */
pk_range pk_span_of_anchor(const pk_feature *feature);

/* The feature has a charge. A `tolerance` of 0 is estimated from the feature's own centroids. */
pk_status pk_place_anchor(const pk_feature *feature, pk_tolerance tolerance, const pk_held_scan *scans,
                          size_t count, pk_isotope_model *model, pk_arena *arena, pk_anchor *anchor,
                          pk_error *error);

/* Replaces the model's pattern by the exact one, unless that does not start at the monoisotopic peak. Where
 * forms overlap, one sulphur more or less is a large part of the weaker one. */
pk_status pk_give_anchor_formula(const pk_formula *formula, pk_arena *arena, pk_anchor *anchor,
                                 pk_error *error);

/* A quick test of whether anything is at this distance from the anchor, in Da. */
bool pk_has_signal_at(const pk_anchor *anchor, double shift);

/* The anchor is the form at place `own`. Fills a signal for each form, and leaves the arena as it was. */
pk_status pk_unmix_forms(const pk_anchor *anchor, const pk_labelled_forms *forms, int own, pk_arena *arena,
                         pk_form_signal signals[PK_MOST_FORMS], pk_error *error);
/* The same, with the amounts measured against the lightest of the strong forms, so that they do not depend on
 * which form the anchor is. */
pk_status pk_measure_forms(const pk_anchor *anchor, const pk_labelled_forms *forms, int own, pk_arena *arena,
                           pk_form_signal signals[PK_MOST_FORMS], pk_error *error);

void pk_amounts_of_signals(const pk_labelled_forms *forms, const pk_form_signal *signals,
                           double of_labels[PK_MOST_LABELS]);

#endif
