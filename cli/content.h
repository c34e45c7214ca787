/* An input of the file commands, which may hold spectra, a feature map or identifications. */
#ifndef CLI_CONTENT_H
#define CLI_CONTENT_H

#include "command.h"
#include "core/model/feature.h"
#include "core/model/match.h"
#include "io/spectra/reader.h"

typedef enum content_kind { CONTENT_SPECTRA, CONTENT_FEATURES, CONTENT_MATCHES } content_kind;

/* Spectra are still to be read; the other kinds are in memory. A zeroed struct may be freed. */
typedef struct content {
    content_kind kind;
    const char *name, *format;
    pk_reader *reader;
    pk_feature_map map;
    pk_match_set matches;
} content;

/* By a look at its start. What is no plain file, or cannot be read, counts as spectra. Fails only for want of
 * memory. */
pk_status peek_content(const char *path, content_kind *kind, pk_error *error);

/* The caller frees the content even after a failure. For `checking`, see pk_reader_adopt. */
pk_status open_content(const char *path, bool checking, content *opened, pk_error *error);
void free_content(content *opened);

#endif
