/* A session with one web server, through libcurl, which is loaded only now. Cookies are kept. */
#ifndef PK_RUN_SEARCH_ENGINES_HTTP_H
#define PK_RUN_SEARCH_ENGINES_HTTP_H

#include "run/job.h"

typedef struct pk_http_session pk_http_session;

/* `base` is an http or https address without a final slash, and must outlive the session. `timeout` is the
 * most seconds that one request may take. */
pk_status pk_http_open(const pk_job *job, const char *base, double timeout, pk_http_session **session,
                       pk_error *error);
/* NULL is fine. */
void pk_http_close(pk_http_session *session);

/* Gets `path` below the base, or posts `form` to it if that is not NULL. Redirections are followed
 * while they stay below the base; any other could carry a password or data to another server, and is an error
 * like every answer but success. */
pk_status pk_http_request(pk_http_session *session, const char *path, const pk_buffer *form, pk_buffer *reply,
                          pk_error *error);
/* Appends the path below the base that a link on the last page leads to. False if it leads elsewhere. */
bool pk_http_resolve(const pk_http_session *session, const char *link, pk_buffer *path);

/* Building a multipart form. A field's value is appended after form_field; form_end follows the last. */
void pk_form_field(pk_buffer *form, const char *name, const char *file_name);
void pk_form_text(pk_buffer *form, const char *name, const char *value);
void pk_form_end(pk_buffer *form);

#endif
