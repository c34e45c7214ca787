/* From the path and the parameters of a request to its reply. Knows nothing of sockets. */
#ifndef VIEW_ROUTES_H
#define VIEW_ROUTES_H

#include "server/analysis.h"
#include "server/shelf.h"

/* Serves one request at a time. Zero all but the first two fields. */
typedef struct view_site {
    const view_shelf *shelf;
    pk_tolerance fragment_tolerance;
    view_analysis analysis;
    pk_arena arena;
    pk_buffer text;
} view_site;

/* The body lasts until the next request. */
typedef struct view_reply {
    unsigned status;
    const char *type;
    const void *body;
    size_t size;
} view_reply;

/* The value of a parameter, or NULL. */
typedef const char *view_lookup(void *context, const char *name);

/* `path` is what follows the token and its slash. */
view_reply view_route(view_site *site, const char *path, view_lookup *lookup, void *context);
view_reply view_refusal(unsigned status, const char *message);
void view_site_free(view_site *site);

#endif
