/* Running a stage of the analysis, from files to results. All stages are run in the same way:
 *
 *     pk_job_new(pk_features_stage(), &job, &error);
 *     pk_job_add_input(job, "run.mzML", &error);
 *     pk_job_set(job, "charge", "1:4", &error);
 *     pk_job_keep(job, "output", &error);
 *     pk_job_run(job, &error);
 *     pk_results *features = pk_job_take(job, "output");
 *     pk_job_free(job);
 *
 * A stage is a command of the program, with the same name, parameters, defaults and results; the command
 * reference describes them all. Each has a header that says what it takes and gives. */
#ifndef PEAKLINE_JOB_H
#define PEAKLINE_JOB_H

#include "peakline/params.h"
#include "peakline/results.h"
#include "peakline/spectrum.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_stage pk_stage;

/* Stages and all that they point to are static. NULL past the last, and for an unknown name. */
PK_API const pk_stage *pk_stage_at(size_t index);
PK_API const pk_stage *pk_stage_named(const char *name);

PK_API const char *pk_stage_name(const pk_stage *stage);
/* One line, such as "turn profile spectra into peak lists". */
PK_API const char *pk_stage_summary(const pk_stage *stage);
/* How many inputs it takes; `most` is SIZE_MAX for any number. */
PK_API void pk_stage_inputs(const pk_stage *stage, size_t *least, size_t *most);
/* The extension of its main result where that is no table, such as "mzML" or "svg"; "" for a folder. NULL if
 * it always gives a table. */
PK_API const char *pk_stage_result_format(const pk_stage *stage);
/* Its own parameters, then the shared ones; NULL past the last. Without a stage, those that all have. */
PK_API const pk_param *pk_stage_param(const pk_stage *stage, size_t index);

/* Zero the struct first; any function may be NULL. They are called one at a time, but from any of the job's
 * threads, and what they are given lasts only for the call. */
typedef struct pk_callbacks {
    void *context; /* handed to each */

    /* What was found, such as the closing line of each input. */
    void (*note)(void *context, const char *message);
    void (*warning)(void *context, const char *message);
    /* One of several inputs has failed. The job goes on, and ends with PK_SOME_FAILED. */
    void (*input_failed)(void *context, const pk_error *cause);

    /* `task` is a file, or a word such as "searching"; NULL once that task is over. `share` runs from 0 to 1,
     * and is negative if the end is unknown. `done` counts spectra, spots or maps. */
    void (*progress)(void *context, const char *task, double share, size_t done);
    /* Asked at each such step, and while another search engine runs. True ends the job with PK_CANCELLED; an
     * output that was not complete is not written. */
    bool (*is_cancelled)(void *context);
    uint64_t reserved[4];
} pk_callbacks;

typedef struct pk_job pk_job;

/* Free it with pk_job_free. A job copies all that it is given. With NULL for the stage, it stands for work of
 * the caller's own, and serves only to check that work's files. */
PK_API pk_status pk_job_new(const pk_stage *stage, pk_job **job, pk_error *error);
PK_API void pk_job_free(pk_job *job);
PK_API void pk_job_set_callbacks(pk_job *job, const pk_callbacks *callbacks);

/* A path, unless the stage says otherwise; "-" is standard input. */
PK_API pk_status pk_job_add_input(pk_job *job, const char *input, pk_error *error);
/* All spectra that are added form one input, in the place of the first. The stages that take them are
 * deisotope, deconvolve, pick, smooth, baseline, average, matrix, features and search; after
 * pk_job_keep_result, all that read spectra. */
PK_API pk_status pk_job_add_spectrum(pk_job *job, const pk_spectrum_input *spectrum, pk_error *error);
/* The value is text, as a user would write it: "true", "2:4", "10ppm". NULL restores the default.
 * A further value adds to a list; otherwise it replaces the one before, and the job warns when it runs. */
PK_API pk_status pk_job_set(pk_job *job, const char *name, const char *value, pk_error *error);
/* The same for a value from a file of settings, which is no error if this job has no use for it. What
 * pk_job_set gives afterwards replaces it, lists too, without a warning. */
PK_API pk_status pk_job_preset(pk_job *job, const char *name, const char *value, pk_error *error);
/* Has the table of an output parameter, such as "output", kept for pk_job_take in place of a file. A main
 * result that is neither kept nor given a file goes to standard output. */
PK_API pk_status pk_job_keep(pk_job *job, const char *name, pk_error *error);

/* For a caller that names no files; call it first. Unless `output` or `out-dir` is set, the main result is
 * kept whatever it is: a table as "output", and else in a temporary file. Where each of several inputs gives
 * a table, they are "output/" and the name of each. `quantify` keeps its tables too. */
PK_API void pk_job_keep_result(pk_job *job);
/* A new path with this name, for an input that the caller has in memory. It lies under TMPDIR, and is deleted
 * with the job. */
PK_API pk_status pk_job_temporary_path(pk_job *job, const char *name, const char **path, pk_error *error);
/* Takes over the tables that an earlier job has built, if its stage and settings are the same; it may be
 * NULL. Results do not change, but jobs of one spectrum each become as fast as one job of all. */
PK_API void pk_job_follow(pk_job *job, pk_job *earlier);

/* Names a file that the caller reads or writes itself, such as a log, so that the job's files keep clear of
 * it. `name` is for messages. */
PK_API pk_status pk_job_guard(pk_job *job, const char *name, const char *path, bool is_output,
                              pk_error *error);
/* Fails if an output would replace an input or another output. Running starts with this check. */
PK_API pk_status pk_job_check(const pk_job *job, pk_error *error);

/* A job runs once. */
PK_API pk_status pk_job_run(pk_job *job, pk_error *error);

/* As if `is_cancelled` said so from now on. Any thread may call it, also while the job runs. */
PK_API void pk_job_cancel(pk_job *job);

/* The temporary file or folder of a kept result, which is deleted with the job; NULL if there is none. */
PK_API const char *pk_job_result_path(const pk_job *job);
/* The name of a table that is still to be taken; NULL if none is left. */
PK_API const char *pk_job_next_table(const pk_job *job);
/* Hands over a table that was kept; free it with pk_results_free. NULL if the job has not made it. */
PK_API pk_results *pk_job_take(pk_job *job, const char *name);
typedef enum pk_message_kind { PK_NOTES, PK_WARNINGS, PK_FAILED_INPUTS } pk_message_kind;

/* After pk_job_keep_result, the job keeps its messages too, for a language that cannot be called from other
 * threads. Each ends with a line feed. They last as long as the job. */
PK_API const char *pk_job_messages(const pk_job *job, pk_message_kind kind);
/* What the job has counted, such as "spectra": sets `count` and returns its name, or NULL past the last. */
PK_API const char *pk_job_count(const pk_job *job, size_t index, uint64_t *count);

#ifdef __cplusplus
}
#endif

#endif
