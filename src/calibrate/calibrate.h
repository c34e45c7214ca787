/* Calibrating the peak lists of a MALDI plate: Wolski et al., BMC Bioinformatics 6 (2005) 203.
 *
 * Each spot's masses get a line, and all spots share one curve. By default the peptide mass rule gives a
 * first line (rule.c), which a thin-plate spline smooths over the plate (surface.c). Lists that share masses
 * are aligned along a spanning tree (tree.c) and fitted to their consensus (consensus.c). Known masses, such
 * as trypsin's autolysis peaks, then set the absolute scale (internal.c). plate.h declares these steps. */
#ifndef PK_CALIBRATE_CALIBRATE_H
#define PK_CALIBRATE_CALIBRATE_H

#include "calibrate/match.h"

typedef struct pk_spot {
    pk_masses peaks; /* singly charged */
    int row, column; /* from 0; -1 if its place is unknown */
} pk_spot;

/* The largest plates have 32 rows and 48 columns. */
enum { PK_PLATE_ROWS = 32, PK_PLATE_COLUMNS = 48 };

/* Sets the place from the last word of a name that reads like A1 or p24, as in "0_A1" or "gel3_a01".
 * With `skip_last`, from the one before it, if there is one. */
void pk_place_spot(const char *name, bool skip_last, pk_spot *spot);

#define PK_CALIBRATION_CHOICES "auto|rule|internal|external|mst|tps|tps-internal|tps-mst"
typedef enum pk_calibration_method {
    PK_CALIBRATE_AUTO,
    PK_CALIBRATE_RULE,
    PK_CALIBRATE_INTERNAL,
    PK_CALIBRATE_EXTERNAL,
    PK_CALIBRATE_MST,
    PK_CALIBRATE_TPS,
    PK_CALIBRATE_TPS_INTERNAL,
    PK_CALIBRATE_TPS_MST
} pk_calibration_method;

bool pk_uses_anchors(pk_calibration_method method);

/* A zeroed struct holds the defaults. */
typedef struct pk_calibration_settings {
    pk_calibration_method method;
    pk_polarity polarity;
    pk_masses anchors;        /* masses known to be in the lists; with none, those of trypsin's autolysis */
    bool anchors_only;        /* internal calibration does without the plate's ubiquitous masses */
    bool relative;            /* internal calibration models the error in ppm, not in Da */
    pk_tolerance window;      /* for matching uncalibrated peaks; by default the paper's for each method */
    pk_tolerance narrow;      /* for matching those that have had a first calibration; the same */
    double precision;         /* how far, in Da, a peak may stay from its mass after calibration; 0.06 */
    pk_masses ignored;        /* peaks near these take no part */
    const pk_spot *externals; /* spots that hold only calibrants */
    size_t external_count;
    pk_masses external_masses;
} pk_calibration_settings;

/* What a spot's correction last rested on. */
typedef enum pk_basis {
    PK_UNCALIBRATED,
    PK_KEPT, /* the mass rule's correction cannot be told from none */
    PK_BY_RULE,
    PK_BY_CALIBRANTS,
    PK_BY_EXTERNAL,
    PK_BY_TREE,
    PK_BY_SPLINE,
    PK_BY_CONSENSUS
} pk_basis;
const char *pk_basis_name(pk_basis basis);

typedef struct pk_spot_model {
    pk_basis basis;
    pk_correction correction; /* after the curve; an uncalibrated spot gets neither */
    size_t matched;
    double residual_ppm; /* NAN without matches */
    double uncertainty;  /* standard error in Da */
    size_t tree;         /* from 1; 0 if it is in none */
    double similarity;   /* of the weakest link on the way to its tree's root */
    size_t parent;       /* the next spot on that way, from 1; 0 for none. Set only in the result. */
} pk_spot_model;

/* The chance that the correction is right to 0.05 Da, going by its uncertainty. */
double pk_model_confidence(const pk_spot_model *model);

typedef struct pk_calibration {
    pk_spot_model *models; /* the caller's, one for each spot */
    pk_mass_curve curve;
    size_t anchored;     /* spots whose absolute scale rests on known masses, not on the mass rule */
    size_t unscaled;     /* those that rest on neither, and are only aligned to each other */
    size_t not_peptides; /* lists that the mass rule does not fit */
    double rule_ppm;     /* how far off the rule may leave most spots that rest on it: two standard errors */
} pk_calibration;

/* Given anchors are sought up to this far off, if enough of them agree. */
#define PK_WIDEST_WINDOW_PPM 2000.0

/* Fails with PK_ERROR_DATA if the method uses given anchors and no list holds them. */
pk_status pk_calibrate(const pk_spot *spots, size_t count, const pk_calibration_settings *settings,
                       pk_calibration *result, pk_error *error);

#endif
