/* The data behind the viewer's page, for any server to deliver. Add the inputs, start the view, and pass on
 * each request for api/ROUTE. Runs are read by threads of the view, and can be shown meanwhile. */
#ifndef PEAKLINE_VIEW_H
#define PEAKLINE_VIEW_H

#include "peakline/base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct pk_view_options {
    const char *database;            /* an SQLite file or a postgresql:// URL; NULL for none */
    pk_tolerance fragment_tolerance; /* for naming fragments; 0: that of the search, or else 0.5 Da */
    int threads;                     /* for reading one run; 0: one for each CPU */
    uint64_t reserved[4];
} pk_view_options;

/* Later releases may add fields at the end. */
typedef struct pk_view_body {
    const char *media_type;
    const void *bytes;
    size_t size;
} pk_view_body;

/* The value of one of a request's parameters, or NULL. */
typedef const char *pk_view_lookup(void *context, const char *name);

typedef struct pk_view pk_view;

PK_API void pk_view_options_init(pk_view_options *options);

/* Free it with pk_view_free. A view copies all that it is given. */
PK_API pk_status pk_view_new(const pk_view_options *options, pk_view **view, pk_error *error);
PK_API void pk_view_free(pk_view *view);

/* A file of spectra, features or matches; if there is no such file, the id or name of an entry of the
 * database. NULL is its only entry. After a failure the view goes on without this input. */
PK_API pk_status pk_view_add(pk_view *view, const char *input, pk_error *error);
/* After the last input: lays features and matches over their runs, and begins to read. */
PK_API pk_status pk_view_start(pk_view *view, pk_error *error);
/* After the start: sentences on results whose run is in doubt, counted from 0; NULL past the last. */
PK_API const char *pk_view_warning(const pk_view *view, size_t index);

/* `route` is such as "spectrum"; PK_END if there is none of that name. `lookup` may be NULL. The body belongs
 * to the view, and lasts until the next answer. */
PK_API pk_status pk_view_answer(pk_view *view, const char *route, pk_view_lookup *lookup, void *context,
                                const pk_view_body **body, pk_error *error);

/* Ends the reading of an input, counted among those that were added, and fails if it has proved damaged.
 * PK_END past the last. */
PK_API pk_status pk_view_stop(pk_view *view, size_t index, pk_error *error);

#ifdef __cplusplus
}
#endif

#endif
