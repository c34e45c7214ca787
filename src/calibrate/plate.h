/* A calibration in progress, and its steps. A step that returns false ran out of memory. */
#ifndef PK_CALIBRATE_PLATE_H
#define PK_CALIBRATE_PLATE_H

#include "calibrate/calibrate.h"
#include "calibrate/clusters.h"
#include "core/error.h"

/* What masses are of, as far as their fit to the mass rule shows. */
typedef enum pk_makeup {
    PK_UNTOLD, /* they are too few, or show no period */
    PK_NOT_PEPTIDES,
    PK_UNUSUAL_PROTEIN,
    PK_USUAL_PROTEIN,
    PK_MANY_PROTEINS,
    PK_MAKEUPS
} pk_makeup;

typedef struct pk_plate_spot {
    double *raw, *mz; /* after the curve, and after the model too */
    size_t count;
    int row, column;
    pk_spot_model model;
    bool anchored;
    pk_makeup own, scale; /* of its list, and of the masses whose fit to the rule gave it its scale */
    double withheld;      /* the size of a correction that was taken back, in Da */
    size_t parent;        /* in the first round's tree, from 1 */
} pk_plate_spot;

typedef struct pk_plate {
    pk_plate_spot *spots;
    size_t count, peak_count;
    pk_calibration_settings settings;
    pk_mass_curve curve;
    size_t trees;
    bool doubts_rule;   /* most lists are not of peptides */
    bool holds_anchors; /* many lists hold the given anchors */
    bool used_anchors;
    pk_mass_match *matches; /* room for those of any one spot */
    pk_arena arena;
} pk_plate;

/* Copies the peaks that take part. `plate` has its settings and its curve. */
bool pk_load_plate(pk_plate *plate, const pk_spot *spots, size_t count);

static inline pk_masses pk_spot_masses(const pk_plate_spot *spot)
{
    return (pk_masses){spot->mz, spot->count};
}

/* The window that the settings give for a spot, or else the paper's. */
pk_tolerance pk_window_for(const pk_plate *plate, bool calibrated, bool between_lists);

void pk_set_model(pk_plate_spot *spot, pk_spot_model model);
/* Adds a correction to the model. */
void pk_shift_spot(pk_plate_spot *spot, pk_correction correction);
/* The same, for one that the model now rests on. */
void pk_adopt_fit(pk_plate_spot *spot, pk_basis basis, const pk_line_fit *fit);

/* Some of a plate's spots. */
typedef struct pk_spot_group {
    pk_plate_spot **spots;
    size_t count;
} pk_spot_group;

/* These take their result from the plate's arena. */
bool pk_spots_by_basis(pk_plate *plate, pk_basis basis, pk_spot_group *group);
bool pk_calibrated_spots(pk_plate *plate, pk_spot_group *group);
bool pk_pool_masses(pk_plate *plate, pk_spot_group group, pk_masses *pooled);

/* rule.c. `matches` has room for the masses, and is left with those that obey the rule. */
pk_line_fit pk_fit_mass_rule(pk_masses masses, pk_polarity polarity, pk_mass_match *matches);
void pk_rule_step(pk_plate *plate);

/* composition.c. Where `is_doubted`, masses count as peptides only if they clearly are. */
pk_makeup pk_judge_composition(const pk_line_fit *rule, bool is_doubted);
/* How far a correction by the mass rule is off however many peaks it has, in Da. It is least for a plate of
 * many proteins, which are not of average composition either. */
double pk_rule_error_of(pk_makeup composition);
#define PK_RULE_ERROR 0.02
/* Finds out whether the spots that share a scale hold many proteins. */
bool pk_weigh_composition(pk_plate *plate);
pk_makeup pk_commonest_scale(pk_spot_group group);

/* anchors.c. No fit unless the given anchors agree on it beyond chance. `matches` has room for twice the
 * masses. */
typedef struct pk_anchor_search {
    pk_tolerance window;
    size_t spots;       /* that the masses come from */
    bool is_calibrated; /* then an offset beyond the window is unlikely */
} pk_anchor_search;
pk_line_fit pk_fit_anchors(const pk_plate *plate, pk_masses masses, pk_anchor_search search,
                           pk_mass_match *matches);
/* Sets `holds_anchors`, from the uncalibrated lists. */
void pk_survey_anchors(pk_plate *plate);

/* surface.c. Smooths the models that rest on `source` over the plate, for all other spots too. */
typedef enum pk_smoothing {
    PK_REPLACE_MODELS,
    PK_BLEND_MODELS, /* a source keeps as much of its own model as the plate is rough */
    PK_KEEP_MODELS,  /* sources keep theirs, and so does any spot whose own is more certain */
} pk_smoothing;
bool pk_spline_step(pk_plate *plate, pk_basis source, pk_smoothing smoothing);

/* internal.c. */
bool pk_internal_step(pk_plate *plate);
/* Puts a spot that agrees with no other on the anchors, if it holds them. */
bool pk_anchor_lone_spot(pk_plate *plate, pk_plate_spot *spot);
/* Moves aligned spots together onto the absolute scale: by anchors if they hold them, else by the mass rule.
 */
bool pk_anchor_group(pk_plate *plate, pk_spot_group group);

/* tree.c. Aligns the spots along a spanning forest, and anchors each tree. */
bool pk_tree_step(pk_plate *plate);

/* consensus.c. Fits each spot to the masses that the others agree on. One that has too few of them goes back
 * to its `earlier` model. */
bool pk_consensus_step(pk_plate *plate, const pk_spot_model *earlier);
/* Where the mass rule cannot bear them out, takes back the models that rest on very few shared masses. */
bool pk_drop_unchecked_models(pk_plate *plate);

/* significance.c. Gives aligned spots one correction if theirs differ by no more than their uncertainties. */
bool pk_unite_alike_models(pk_plate *plate, pk_spot_group group);
/* Takes back the correction that all spots share, if nothing gives them a scale, or if the composition of
 * their protein can explain it. */
bool pk_keep_measured_scale(pk_plate *plate);
/* Takes back the corrections that rest on the mass rule, if they cannot be told from none. */
bool pk_keep_accurate_lists(pk_plate *plate);

/* curve.c. The first sets the plate's curve before it is loaded; `mean` is the calibrant spots' mean model,
 * and *used their number. The second finds the curve from the mass rule, on a plate that has none. */
bool pk_external_curve(pk_plate *plate, pk_spot_model *mean, size_t *used);
bool pk_rule_curve_step(pk_plate *plate, pk_spot_group group);

/* The masses of aligned spots, with each that they share taken once. */
bool pk_distinct_masses(pk_plate *plate, pk_spot_group group, pk_masses *distinct, pk_clusters *shared);

#endif
