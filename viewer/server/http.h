/* The HTTP server. It listens on the loopback interface only, and answers only those who know its token. */
#ifndef VIEW_HTTP_H
#define VIEW_HTTP_H

#include "server/routes.h"

typedef struct view_server view_server;

/* Serves from a thread of its own until it is stopped. Port 0 means any free one. Sets the port and the token
 * of the site. */
pk_status view_server_start(view_site *site, int port, view_server **server, pk_error *error);
/* Of the page, with the token. */
const char *view_server_address(const view_server *server);
/* NULL is fine. */
void view_server_stop(view_server *server);

#endif
