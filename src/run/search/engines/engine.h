/* The search engines behind `search`. All get the same settings and spectra, and give scored matches. */
#ifndef PK_RUN_SEARCH_ENGINES_ENGINE_H
#define PK_RUN_SEARCH_ENGINES_ENGINE_H

#include "identify/accuracy/first_pass.h"
#include "io/spectra/reader.h"
#include "run/job.h"

typedef struct pk_mascot_options {
    const char *url, *database, *user, *email, *password_file, *taxonomy, *instrument, *query_file;
    double timeout;
    bool fingerprint;
} pk_mascot_options;

/* The search of one input. */
typedef struct pk_search_run {
    pk_job *job;
    const pk_search_settings *settings;
    const pk_sequence_db *database; /* empty for Mascot */
    const char *program;            /* NULL for the engine's usual name */
    const pk_mascot_options *mascot;
    const char *input;
    pk_queries queries;
    pk_run_accuracy accuracy;
    pk_match_set set;
    pk_search_result result;
} pk_search_run;

typedef struct pk_engine {
    /* Whether it can run these settings here; asked before any file is read. May be NULL. */
    pk_status (*check)(const pk_search_run *run, pk_error *error);
    /* Fills the set, sorted by spectrum, with expectation values. PK_END if only its input was wanted. */
    pk_status (*search)(pk_search_run *run, pk_error *error);
} pk_engine;

extern const pk_engine PK_BUILTIN_ENGINE, PK_COMET_ENGINE, PK_XTANDEM_ENGINE, PK_MASCOT_ENGINE;

/* Which spectra become queries, and how. */
typedef struct pk_query_rules {
    pk_range charge; /* where the file gives none */
    int series;      /* 0 to go by each spectrum's activation; else 1 + a pk_ion_series */
    bool reduce;     /* for the built-in engine */
    bool peak_lists; /* take spectra of any MS level, with no precursor */
    bool survey;     /* look for the precursors in the survey scans */
    bool check_acquisition;
    /* For a look at some spectra before the file is read again, so its warnings are left for then. Called in
     * any thread, on a query without peaks. May be NULL. */
    bool (*wants)(const void *context, const pk_query *query);
    const void *context;
} pk_query_rules;

typedef struct pk_query_counts {
    size_t spectra, tandem, picked, without_precursor, too_few_peaks, too_highly_charged;
    size_t surveyed, corrected; /* precursors that the survey scans show, and show otherwise than the file */
} pk_query_counts;

pk_analyser pk_analyser_of_record(const pk_run *file, const pk_record *record);

/* Reads the tandem spectra of the job's input, and picks those in profile. A data-independent run is an
 * error. */
pk_status pk_read_queries(pk_search_run *run, const pk_query_rules *rules, pk_query_counts *counts,
                          pk_error *error);

#endif
