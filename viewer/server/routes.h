/* From a request to its reply. Knows nothing of sockets. */
#ifndef VIEW_ROUTES_H
#define VIEW_ROUTES_H

#include "server/analysis.h"
#include "server/shelf.h"

enum { VIEW_TOKEN_LENGTH = 32 };

/* Serves one request at a time. Zero the fields from `analysis` on. */
typedef struct view_site {
    const view_shelf *shelf;
    pk_tolerance fragment_tolerance;
    int port;
    char token[VIEW_TOKEN_LENGTH + 1];
    view_analysis analysis;
    pk_arena arena;
    pk_buffer text;
    pk_error problem;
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

typedef struct view_message {
    const char *method;
    const char *url;  /* "/TOKEN/PATH", decoded and without the query */
    const char *host; /* the Host header, or NULL */
    view_lookup *lookup;
    void *context;
} view_message;

/* Checks the host, the token and the method, and then routes the request. */
view_reply view_respond(view_site *site, const view_message *message);
void view_site_free(view_site *site);

#endif
