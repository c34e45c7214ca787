/* The spectra of one input, read once in the background. What has been read can be shown at once. */
#ifndef PK_RUN_VIEW_RUN_H
#define PK_RUN_VIEW_RUN_H

#include "io/db/database.h"
#include "run/view/pyramid.h"
#include "signal/points.h"

#include <pthread.h>
#include <stdatomic.h>

/* A spectrum, or a stored chromatogram. All that it points to lasts as long as the run. */
typedef struct pk_view_scan {
    const char *id, *title;
    int ms_level;
    int channel; /* -1 for all but survey scans with a time */
    double rt, total, base_peak, base_mz;
    double faims_voltage; /* 0 for none */
    pk_precursor precursor;
    pk_polarity polarity;
    pk_representation representation;
    pk_activation activation;
    pk_pixel pixel;
    pk_view_pyramid pyramid;

    /* The arrays are NULL where the file can give them again, from this place. A pixel keeps its own. */
    pk_points points;
    uint64_t offset;
    size_t lines_before;
} pk_view_scan;

typedef struct pk_view_scans {
    pk_view_scan *items;
    size_t count, capacity;
} pk_view_scans;

typedef struct pk_view_run {
    const char *path;
    pk_reader *reader, *second_reader; /* the first is the background thread's */
    pk_database *database;
    bool can_return, started;
    int threads;
    pthread_t thread;
    atomic_bool stopping;
    pk_view_spill spill;
    pk_points last_pixel; /* whose m/z the next one may share */

    /* Hold the lock to read what follows. */
    pthread_mutex_t lock;
    pk_view_scans scans, chromatograms;
    pk_channel *channels;
    size_t channel_count, channel_capacity;
    pk_range mz;          /* of the survey scans; empty at first */
    double pixel_size[2]; /* in micrometres; 0 if unknown */
    double progress;
    bool finished;
    pk_error problem; /* why reading ended early; or, with PK_OK, the reader's warning */
} pk_view_run;

/* Takes over the reader and the database, which may be NULL, even if it fails. `path` is borrowed. */
pk_status pk_view_run_new(const char *path, pk_reader *reader, pk_database *database, int threads,
                          pk_view_run **run, pk_error *error);
/* Does nothing the second time, or after the stop. */
pk_status pk_view_run_start(pk_view_run *run, pk_error *error);
void pk_view_run_stop(pk_view_run *run);
/* NULL is fine. */
void pk_view_run_free(pk_view_run *run);

/* A copy of the scan, with its points; these last until the next call. Takes the lock itself. */
pk_status pk_view_run_load(pk_view_run *run, size_t index, pk_view_scan *scan, pk_error *error);

#endif
