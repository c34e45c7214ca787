#include "engines/http.h"

#include "core/loader.h"
#include "core/model/range.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

/* The header wraps these two in macros, and here they are fields. */
#undef curl_easy_setopt
#undef curl_easy_getinfo

#define BOUNDARY "peakline-form-7c1d4e9a52b8f036"

static const double CONNECT_SECONDS = 30;
/* Above the export of any one search. */
static const size_t MAX_REPLY_BYTES = (size_t)4 << 30;

#define CURL_FUNCTIONS(X)                                                                                    \
    X(curl_easy_init)                                                                                        \
    X(curl_easy_setopt)                                                                                      \
    X(curl_easy_getinfo) X(curl_easy_perform) X(curl_easy_cleanup) X(curl_slist_append) X(curl_slist_free_all)

struct http_session {
    const char *base;
    double timeout;
    CURL *handle;
    struct curl_slist *headers;
    char cause[CURL_ERROR_SIZE];
    struct {
        CURL_FUNCTIONS(PK_FUNCTION_FIELD)
    } api;
};

static size_t receive(char *bytes, size_t size, size_t count, void *context)
{
    pk_buffer *reply = context;
    if (reply->size > MAX_REPLY_BYTES)
        return 0;
    pk_buffer_append(reply, bytes, size * count);
    return reply->failed ? 0 : size * count;
}

pk_status http_open(const char *base, double timeout, http_session **session, pk_error *error)
{
    http_session *self = *session = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    self->base = base;
    self->timeout = timeout;
    PK_TRY(pk_load_functions("libcurl.so.4 libcurl-gnutls.so.4 ", "libcurl4",
                             CURL_FUNCTIONS(PK_FUNCTION_NAME), &self->api, error));
    if (!(self->handle = self->api.curl_easy_init()) ||
        !(self->headers =
              self->api.curl_slist_append(NULL, "Content-Type: multipart/form-data; boundary=" BOUNDARY)) ||
        !self->api.curl_slist_append(self->headers, "Expect:") ||
        self->api.curl_easy_setopt(self->handle, CURLOPT_COOKIEFILE, "") ||
        self->api.curl_easy_setopt(self->handle, CURLOPT_USERAGENT, "peakline"))
        return PK_FAIL_MEMORY(error);
    self->api.curl_easy_setopt(self->handle, CURLOPT_NOSIGNAL, 1L);
    self->api.curl_easy_setopt(self->handle, CURLOPT_TCP_KEEPALIVE, 1L);
    self->api.curl_easy_setopt(self->handle, CURLOPT_ERRORBUFFER, self->cause);
    self->api.curl_easy_setopt(self->handle, CURLOPT_WRITEFUNCTION, receive);
    self->api.curl_easy_setopt(self->handle, CURLOPT_TIMEOUT_MS, (long)(1000 * timeout));
    self->api.curl_easy_setopt(self->handle, CURLOPT_CONNECTTIMEOUT_MS,
                               (long)(1000 * pk_min(timeout, CONNECT_SECONDS)));
    /* A laboratory's server often has a certificate of its own; the curl program reads this variable too. */
    if (getenv("CURL_CA_BUNDLE"))
        self->api.curl_easy_setopt(self->handle, CURLOPT_CAINFO, getenv("CURL_CA_BUNDLE"));
    return PK_OK;
}

void http_close(http_session *session)
{
    if (session && session->handle) {
        session->api.curl_easy_cleanup(session->handle);
        session->api.curl_slist_free_all(session->headers);
    }
    free(session);
}

static pk_status judge(http_session *session, const char *path, CURLcode outcome, pk_error *error)
{
    long code = 0;
    char *elsewhere = NULL;
    session->api.curl_easy_getinfo(session->handle, CURLINFO_RESPONSE_CODE, &code);
    session->api.curl_easy_getinfo(session->handle, CURLINFO_REDIRECT_URL, &elsewhere);
    if (outcome == CURLE_OK && code / 100 == 2)
        return PK_OK;
    if (outcome == CURLE_OPERATION_TIMEDOUT)
        pk_error_set(error, PK_ERROR_IO,
                     "timed out after at most %ld s; check the address, or raise --mascot-timeout",
                     (long)session->timeout);
    else if (outcome != CURLE_OK)
        pk_error_set(error, PK_ERROR_IO, "%s", *session->cause ? session->cause : "the connection broke off");
    else if (elsewhere)
        pk_error_set(error, PK_ERROR_IO,
                     "the server redirects to '%.200s'; log in, or give that server's address", elsewhere);
    else
        pk_error_set(error, PK_ERROR_IO, "the server answered with HTTP status %ld", code);
    pk_error_prefix(error, "%s%.*s", session->base, (int)strcspn(path, "?"), path);
    return PK_ERROR_IO;
}

pk_status http_request(http_session *session, const char *path, const pk_buffer *form, pk_buffer *reply,
                       pk_error *error)
{
    pk_buffer address = {0};
    pk_buffer_printf(&address, "%s%s", session->base, path);
    bool failed = address.failed || (form && form->failed) ||
                  session->api.curl_easy_setopt(session->handle, CURLOPT_URL, address.data);
    pk_buffer_free(&address);
    if (failed)
        return PK_FAIL_MEMORY(error);
    pk_buffer_clear(reply);
    session->api.curl_easy_setopt(session->handle, CURLOPT_WRITEDATA, reply);
    session->api.curl_easy_setopt(session->handle, CURLOPT_HTTPHEADER, form ? session->headers : NULL);
    session->api.curl_easy_setopt(session->handle, CURLOPT_HTTPGET, 1L);
    if (form) {
        session->api.curl_easy_setopt(session->handle, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)form->size);
        session->api.curl_easy_setopt(session->handle, CURLOPT_POSTFIELDS, form->data);
    }
    return judge(session, path, session->api.curl_easy_perform(session->handle), error);
}

void form_field(pk_buffer *form, const char *name, const char *file_name)
{
    pk_buffer_printf(form, "%s--" BOUNDARY "\r\nContent-Disposition: form-data; name=\"%s\"",
                     form->size ? "\r\n" : "", name);
    if (file_name)
        pk_buffer_printf(form, "; filename=\"%s\"", file_name);
    pk_buffer_text(form, "\r\n\r\n");
}

void form_text(pk_buffer *form, const char *name, const char *value)
{
    form_field(form, name, NULL);
    pk_buffer_text(form, value);
}

void form_end(pk_buffer *form)
{
    pk_buffer_text(form, "\r\n--" BOUNDARY "--\r\n");
}
