/* The search engines behind `search`. All get the same settings and spectra, and give scored matches. */
#ifndef CLI_ENGINES_ENGINE_H
#define CLI_ENGINES_ENGINE_H

#include "command.h"
#include "identify/tandem/search.h"

typedef struct mascot_options {
    const char *url, *database, *user, *email, *password_file, *taxonomy, *instrument, *query_file;
    double timeout;
    bool fingerprint;
} mascot_options;

/* The search of one input. */
typedef struct search_job {
    invocation *call;
    const pk_search_settings *settings;
    const pk_sequence_db *database; /* empty for Mascot */
    const char *program;            /* NULL for the engine's usual name */
    const mascot_options *mascot;
    const char *input;
    pk_queries queries;
    pk_match_set set;
    pk_search_result result;
} search_job;

typedef struct engine {
    /* Whether it can run these settings here; asked before any file is read. May be NULL. */
    pk_status (*check)(const search_job *job, pk_error *error);
    /* Fills the set, sorted by spectrum, with expectation values. PK_END if only its input was wanted. */
    pk_status (*search)(search_job *job, pk_error *error);
} engine;

extern const engine BUILTIN_ENGINE, COMET_ENGINE, XTANDEM_ENGINE, MASCOT_ENGINE;

/* Which spectra become queries, and how. */
typedef struct query_rules {
    pk_range charge; /* where the file gives none */
    int series;      /* 0 to go by each spectrum's activation; else 1 + a pk_ion_series */
    bool reduce;     /* for the built-in engine */
    bool peak_lists; /* take spectra of any MS level, with no precursor */
} query_rules;

typedef struct query_counts {
    size_t spectra, picked, without_precursor, too_few_peaks, too_highly_charged;
} query_counts;

/* Reads the tandem spectra of the job's input, and picks those in profile. */
pk_status read_queries(search_job *job, const query_rules *rules, query_counts *counts, pk_error *error);

#endif
