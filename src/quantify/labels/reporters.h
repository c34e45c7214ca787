/* Reporter ions: where they lie in the spectra of one run, and how intense they are in each. */
#ifndef PK_QUANTIFY_LABELS_REPORTERS_H
#define PK_QUANTIFY_LABELS_REPORTERS_H

#include "chem/labels/isobaric.h"
#include "core/error.h"

typedef struct pk_reporter_peak {
    float mz, height;
} pk_reporter_peak;

/* The centroids of a spectrum within pk_reporter_region. */
typedef struct pk_reporter_scan {
    const pk_reporter_peak *peaks;
    size_t count;
    bool is_fine; /* as in purity.h */
} pk_reporter_scan;

typedef struct pk_reporter_calibration {
    double offset, tolerance; /* Da: measured less true, and how far a peak may be from there */
    bool is_merged;           /* the kit's N and C channels make one peak */
    bool is_resolved;         /* an impurity with carbon-13 stands apart from a channel with nitrogen-15 */
} pk_reporter_calibration;

/* It holds the reporters of all kits of the same chemistry. */
pk_range pk_reporter_region(const pk_reporter_kit *kit);

pk_status pk_calibrate_reporters(const pk_reporter_kit *kit, const pk_reporter_scan *scans, size_t count,
                                 pk_reporter_calibration *calibration, pk_error *error);

/* The height of the strongest peak at a reporter's true m/z; 0 if there is none. */
double pk_reporter_height(const pk_reporter_scan *scan, const pk_reporter_calibration *calibration,
                          double mz);

#endif
