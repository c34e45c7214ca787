/* An input of the file stages, which may hold spectra, a feature map or identifications. */
#ifndef PK_RUN_CONTENT_H
#define PK_RUN_CONTENT_H

#include "core/model/feature.h"
#include "core/model/match.h"
#include "io/spectra/reader.h"
#include "run/job.h"

typedef enum pk_content_kind { PK_CONTENT_SPECTRA, PK_CONTENT_FEATURES, PK_CONTENT_MATCHES } pk_content_kind;

/* Spectra are still to be read; the other kinds are in memory. A zeroed struct may be freed. */
typedef struct pk_content {
    pk_content_kind kind;
    const char *name, *format;
    pk_reader *reader;
    pk_feature_map map;
    pk_match_set matches;
} pk_content;

/* By a look at its start. What is no plain file, or cannot be read, counts as spectra. Fails only for want of
 * memory. */
pk_status pk_peek_content(const char *path, pk_content_kind *kind, pk_error *error);

/* The caller frees the content even after a failure. For `checking`, see pk_reader_adopt. */
pk_status pk_open_content(const char *path, bool checking, pk_content *opened, pk_error *error);
void pk_free_content(pk_content *opened);

#endif
