#include "run/search/engines/http.h"

#include "core/loader.h"
#include "core/model/range.h"
#include "peakline/frontend.h"
#include "run/messages.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The header wraps these two in macros, and here they are fields. */
#undef curl_easy_setopt
#undef curl_easy_getinfo

#define BOUNDARY "peakline-form-7c1d4e9a52b8f036"

static const double CONNECT_SECONDS = 30;
/* Above the export of any one search. */
static const size_t MAX_REPLY_BYTES = (size_t)4 << 30;

/* A page that builds the server's cache may send the client on again and again. */
enum { MAX_REDIRECTS = 50 };

/* clang-format off */
#define CURL_FUNCTIONS(X)                                                                                    \
    X(curl_easy_init) X(curl_easy_setopt) X(curl_easy_getinfo) X(curl_easy_perform) X(curl_easy_cleanup)     \
    X(curl_slist_append) X(curl_slist_free_all)                                                              \
    X(curl_url) X(curl_url_set) X(curl_url_get) X(curl_url_cleanup) X(curl_free)
/* clang-format on */

struct pk_http_session {
    const char *base;
    double timeout;
    pk_buffer address; /* of the last request */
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

static int is_cancelled(void *job, curl_off_t to_get, curl_off_t got, curl_off_t to_send, curl_off_t sent)
{
    (void)to_get, (void)got, (void)to_send, (void)sent;
    return pk_check_cancelled(job, NULL) != PK_OK;
}

pk_status pk_http_open(const pk_job *job, const char *base, double timeout, pk_http_session **session,
                       pk_error *error)
{
    pk_http_session *self = *session = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    self->base = base;
    self->timeout = timeout;
    PK_TRY(pk_load_functions(PK_CURL, CURL_FUNCTIONS(PK_FUNCTION_NAME), &self->api, error));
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
    self->api.curl_easy_setopt(self->handle, CURLOPT_XFERINFOFUNCTION, is_cancelled);
    self->api.curl_easy_setopt(self->handle, CURLOPT_XFERINFODATA, job);
    self->api.curl_easy_setopt(self->handle, CURLOPT_NOPROGRESS, 0L);
    self->api.curl_easy_setopt(self->handle, CURLOPT_TIMEOUT_MS, (long)(1000 * timeout));
    self->api.curl_easy_setopt(self->handle, CURLOPT_CONNECTTIMEOUT_MS,
                               (long)(1000 * pk_min(timeout, CONNECT_SECONDS)));
    /* A laboratory's server often has a certificate of its own; the curl program reads this variable too. */
    if (getenv("CURL_CA_BUNDLE"))
        self->api.curl_easy_setopt(self->handle, CURLOPT_CAINFO, getenv("CURL_CA_BUNDLE"));
    return PK_OK;
}

void pk_http_close(pk_http_session *session)
{
    if (session && session->handle) {
        session->api.curl_easy_cleanup(session->handle);
        session->api.curl_slist_free_all(session->headers);
    }
    if (session)
        pk_buffer_free(&session->address);
    free(session);
}

enum { SCHEME, HOST, PORT, PATH, QUERY, PART_COUNT };

/* Resolves the link against an address, and takes it apart. The caller frees the parts, which are NULL if it
 * is no valid address. False if memory runs out. */
static bool take_apart(const pk_http_session *session, const char *address, const char *link,
                       char *parts[PART_COUNT])
{
    static const CURLUPart WHICH[] = {CURLUPART_SCHEME, CURLUPART_HOST, CURLUPART_PORT, CURLUPART_PATH,
                                      CURLUPART_QUERY};
    CURLU *url = session->api.curl_url();
    CURLUcode code = url ? session->api.curl_url_set(url, CURLUPART_URL, address, 0) : CURLUE_OUT_OF_MEMORY;
    if (!code && link)
        code = session->api.curl_url_set(url, CURLUPART_URL, link, 0);
    for (size_t i = 0; i < PART_COUNT && !code; i++)
        code = session->api.curl_url_get(url, WHICH[i], &parts[i], CURLU_DEFAULT_PORT);
    session->api.curl_url_cleanup(url);
    return code != CURLUE_OUT_OF_MEMORY;
}

/* The rest of the target's path, or NULL if it is not below the base. libcurl has resolved plain dot
 * segments; those that only a server would see are refused. */
static const char *below(char *const base[PART_COUNT], char *const target[PART_COUNT])
{
    static const char *const WAYS_UP[] = {"/..", "%2e", "%2f", "%5c", "\\"};
    if (!base[PATH] || !target[PATH])
        return NULL;
    for (size_t i = SCHEME; i <= PORT; i++)
        if (strcasecmp(base[i], target[i]) != 0)
            return NULL;
    size_t length = strlen(base[PATH]);
    length -= length && base[PATH][length - 1] == '/';
    if (strncmp(base[PATH], target[PATH], length) != 0 || target[PATH][length] != '/')
        return NULL;
    for (size_t i = 0; i < PK_COUNT(WAYS_UP); i++)
        if (strcasestr(target[PATH] + length, WAYS_UP[i]))
            return NULL;
    return target[PATH] + length;
}

bool pk_http_resolve(const pk_http_session *session, const char *link, pk_buffer *path)
{
    char *base[PART_COUNT] = {0}, *target[PART_COUNT] = {0};
    path->failed |= !take_apart(session, session->base, NULL, base) ||
                    !take_apart(session, pk_buffer_string(&session->address), link, target);
    const char *rest = below(base, target);
    if (rest)
        pk_buffer_printf(path, "%s%s%s", rest, target[QUERY] ? "?" : "", target[QUERY] ? target[QUERY] : "");
    for (size_t i = 0; i < PART_COUNT; i++) {
        session->api.curl_free(base[i]);
        session->api.curl_free(target[i]);
    }
    return rest;
}

typedef struct answer {
    CURLcode outcome;
    long code;
    char *elsewhere; /* where it redirects to, if it does; lasts until the next request */
} answer;

static pk_status exchange(pk_http_session *session, const char *path, const pk_buffer *form, pk_buffer *reply,
                          answer *given, pk_error *error)
{
    pk_buffer_clear(&session->address);
    pk_buffer_printf(&session->address, "%s%s", session->base, path);
    if (session->address.failed || (form && form->failed) ||
        session->api.curl_easy_setopt(session->handle, CURLOPT_URL, session->address.data))
        return PK_FAIL_MEMORY(error);
    pk_buffer_clear(reply);
    session->api.curl_easy_setopt(session->handle, CURLOPT_WRITEDATA, reply);
    session->api.curl_easy_setopt(session->handle, CURLOPT_HTTPHEADER, form ? session->headers : NULL);
    session->api.curl_easy_setopt(session->handle, CURLOPT_HTTPGET, 1L);
    if (form) {
        session->api.curl_easy_setopt(session->handle, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)form->size);
        session->api.curl_easy_setopt(session->handle, CURLOPT_POSTFIELDS, form->data);
    }
    *given = (answer){.outcome = session->api.curl_easy_perform(session->handle)};
    session->api.curl_easy_getinfo(session->handle, CURLINFO_RESPONSE_CODE, &given->code);
    if (given->outcome == CURLE_OK)
        session->api.curl_easy_getinfo(session->handle, CURLINFO_REDIRECT_URL, &given->elsewhere);
    return PK_OK;
}

static pk_status judge(pk_http_session *session, const answer *given, bool goes_on, pk_error *error)
{
    if (given->outcome == CURLE_OK && given->code / 100 == 2)
        return PK_OK;
    if (given->outcome == CURLE_ABORTED_BY_CALLBACK)
        return PK_FAIL_CANCELLED(error);
    /* A relative redirect takes over the password of the address. */
    pk_buffer elsewhere = {0};
    pk_buffer_text(&elsewhere, given->elsewhere ? given->elsewhere : "");
    if (elsewhere.size)
        pk_hide_password(elsewhere.data);
    pk_hide_password(session->address.data);
    if (given->outcome == CURLE_OPERATION_TIMEDOUT)
        pk_error_set(error, PK_ERROR_IO,
                     "timed out after at most %ld s; check the address, or raise `mascot-timeout`",
                     (long)session->timeout);
    else if (given->outcome != CURLE_OK)
        pk_error_set(error, PK_ERROR_IO, "%s", *session->cause ? session->cause : "the connection broke off");
    else if (goes_on)
        pk_error_set(error, PK_ERROR_IO, "the server redirects more than %d times", MAX_REDIRECTS);
    else if (given->elsewhere)
        pk_error_set(error, PK_ERROR_IO,
                     "the server redirects to '%.200s', which is not under `mascot-url`; log in, or give "
                     "that server's address",
                     pk_buffer_string(&elsewhere));
    else
        pk_error_set(error, PK_ERROR_IO, "the server answered with HTTP status %ld", given->code);
    pk_buffer_free(&elsewhere);
    pk_error_prefix(error, "%s", session->address.data);
    return PK_ERROR_IO;
}

pk_status pk_http_request(pk_http_session *session, const char *path, const pk_buffer *form, pk_buffer *reply,
                          pk_error *error)
{
    enum { TEMPORARY_REDIRECT = 307, PERMANENT_REDIRECT = 308 };
    pk_buffer next = {0};
    answer given;
    pk_status status;
    bool goes_on = false;
    for (int redirects = 0; (status = exchange(session, path, form, reply, &given, error)) == PK_OK;
         redirects++) {
        pk_buffer_clear(&next);
        goes_on = given.elsewhere && pk_http_resolve(session, given.elsewhere, &next);
        if ((status = pk_buffer_status(&next, error)) != PK_OK || !goes_on || redirects == MAX_REDIRECTS)
            break;
        path = next.data;
        /* Only these two ask for the form again (RFC 9110, 15.4). */
        form = given.code == TEMPORARY_REDIRECT || given.code == PERMANENT_REDIRECT ? form : NULL;
    }
    pk_buffer_free(&next);
    return status == PK_OK ? judge(session, &given, goes_on, error) : status;
}

void pk_form_field(pk_buffer *form, const char *name, const char *file_name)
{
    pk_buffer_printf(form, "%s--" BOUNDARY "\r\nContent-Disposition: form-data; name=\"%s\"",
                     form->size ? "\r\n" : "", name);
    if (file_name)
        pk_buffer_printf(form, "; filename=\"%s\"", file_name);
    pk_buffer_text(form, "\r\n\r\n");
}

void pk_form_text(pk_buffer *form, const char *name, const char *value)
{
    pk_form_field(form, name, NULL);
    pk_buffer_text(form, value);
}

void pk_form_end(pk_buffer *form)
{
    pk_buffer_text(form, "\r\n--" BOUNDARY "--\r\n");
}
