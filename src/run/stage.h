/* This folder takes each stage from files to results: it opens the inputs, hands arrays to the algorithms,
 * writes the tables and says what was found. A stage is one file, with its parameters, its `run` and this
 * declaration; stages.c lists them. */
#ifndef PK_RUN_STAGE_H
#define PK_RUN_STAGE_H

#include "core/params.h"
#include "peakline/job.h"

/* The parameters that several stages share; stage.c declares them. */
typedef struct pk_shared_options {
    const char *output, *to, *out_dir;
    int compression;    /* as pk_compression */
    int representation; /* as pk_representation */
    int threads;
} pk_shared_options;

/* Which of them a stage takes, beside `threads`. */
enum {
    PK_TAKES_OUTPUT = 1, /* `output` and `to` */
    PK_TAKES_OUT_DIR = 2,
    PK_TAKES_COMPRESSION = 4,
    PK_TAKES_REPRESENTATION = 8,
    PK_TAKES_STREAM_OPTIONS = 15, /* all of these */
    PK_GIVES_TABLE = 16,          /* its `output` can be kept in memory */
    PK_TAKES_ARRAYS = 32,         /* it opens its inputs with pk_open_spectra */
};

struct pk_stage {
    const char *name, *summary;
    const pk_param *params; /* its own; may be NULL */
    size_t options_size;    /* of the struct that they fill */
    unsigned takes;
    size_t min_inputs, max_inputs;
    const char *result_format;                      /* see pk_stage_result_format */
    pk_status (*run)(pk_job *job, pk_error *error); /* `error` is never NULL */
    /* Whether it reads tables of peaks in place of spectra, with the job's settings; NULL if it never does.
     */
    bool (*reads_peak_lists)(const pk_job *job);
};

#endif
