/* A session with one web server, through libcurl, which is loaded only now. Cookies are kept. */
#ifndef CLI_ENGINES_HTTP_H
#define CLI_ENGINES_HTTP_H

#include "core/buffer.h"

typedef struct http_session http_session;

/* `base` is an http or https address without a final slash, and must outlive the session. `timeout` is the
 * most seconds that one request may take. */
pk_status http_open(const char *base, double timeout, http_session **session, pk_error *error);
/* NULL is fine. */
void http_close(http_session *session);

/* Gets `path` below the base, or posts `form` to it if that is not NULL. Any answer but success is an error;
 * so is a redirection, since it could carry a password or data to another server. */
pk_status http_request(http_session *session, const char *path, const pk_buffer *form, pk_buffer *reply,
                       pk_error *error);

/* Building a multipart form. A field's value is appended after form_field; form_end follows the last. */
void form_field(pk_buffer *form, const char *name, const char *file_name);
void form_text(pk_buffer *form, const char *name, const char *value);
void form_end(pk_buffer *form);

#endif
