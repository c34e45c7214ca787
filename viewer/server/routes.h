/* From a request to its reply. Knows nothing of sockets. */
#ifndef VIEW_ROUTES_H
#define VIEW_ROUTES_H

#include "peakline/view.h"

enum { VIEW_TOKEN_LENGTH = 32 };

/* Serves one request at a time. */
typedef struct view_site {
    pk_view *view;
    int port;
    char token[VIEW_TOKEN_LENGTH + 1];
    pk_error problem;
} view_site;

/* The body lasts until the next request. */
typedef struct view_reply {
    unsigned status;
    const char *type;
    const void *body;
    size_t size;
} view_reply;

typedef struct view_message {
    const char *method;
    const char *url;  /* "/TOKEN/PATH", decoded and without the query */
    const char *host; /* the Host header, or NULL */
    pk_view_lookup *lookup;
    void *context;
} view_message;

/* Checks the host, the token and the method, and then routes the request. */
view_reply view_respond(view_site *site, const view_message *message);

#endif
