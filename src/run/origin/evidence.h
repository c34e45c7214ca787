/* Whether a run's spectra bear out the features and matches that are shown with it. A sample of each is
 * looked for as the spectra pass by. */
#ifndef PK_RUN_ORIGIN_EVIDENCE_H
#define PK_RUN_ORIGIN_EVIDENCE_H

#include "core/model/feature.h"
#include "core/model/match.h"

enum { PK_PROBES = 100 };

typedef struct pk_feature_probe {
    pk_range mz, apex, around; /* the last two are times */
    double at_apex, highest;
} pk_feature_probe;

/* A zeroed struct looks for nothing. It borrows the matches. */
typedef struct pk_run_evidence {
    pk_feature_probe features[PK_PROBES];
    const pk_match *matches[PK_PROBES];
    bool has_scan[PK_PROBES];
    size_t feature_count, match_count, survey_scans, tandem_scans;
    double last_time;
} pk_run_evidence;

/* `map` may be NULL. */
void pk_choose_probes(pk_run_evidence *evidence, const pk_feature_map *map, const pk_match *matches,
                      size_t count);

/* The highest signal of a survey scan within the range. */
typedef double pk_height_in(const void *scan, pk_range mz);
void pk_probe_survey_scan(pk_run_evidence *evidence, double rt, pk_height_in *height, const void *scan);
void pk_probe_tandem_scan(pk_run_evidence *evidence, size_t index, const char *id, double rt,
                          double precursor);

/* These append a sentence if the result, of this name, does not fit the run. */
void pk_doubt_features(const pk_run_evidence *evidence, const char *name, const char *run,
                       pk_buffer *warning);
void pk_doubt_matches(const pk_run_evidence *evidence, const char *name, const char *run, pk_buffer *warning);

#endif
