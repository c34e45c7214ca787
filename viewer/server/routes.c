#include "server/routes.h"

#include "core/params.h"
#include "server/answers.h"
#include "server/assets.h"

#include <nettle/memops.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum {
    OK = 200,
    BAD_REQUEST = 400,
    FORBIDDEN = 403,
    NOT_FOUND = 404,
    METHOD_NOT_ALLOWED = 405,
    SERVER_ERROR = 500
};

/* A browser leaves this port out of the Host header. */
enum { HTTP_PORT = 80 };

/* Above the size of any screen. */
enum { MOST_COLUMNS = 16384, MOST_ROWS = 4096 };

#define FIELD(name) .offset = offsetof(view_query, name)
static const pk_param PARAMS[] = {
    {"file", PK_PARAM_INTEGER, FIELD(file), .max = INT32_MAX},
    {"scan", PK_PARAM_INTEGER, FIELD(scan), .max = INT32_MAX},
    {"from", PK_PARAM_INTEGER, FIELD(from), .max = INT32_MAX},
    {"match", PK_PARAM_INTEGER, FIELD(match), .max = INT32_MAX},
    {"channel", PK_PARAM_INTEGER, FIELD(channel), .max = INT32_MAX},
    {"mz", PK_PARAM_RANGE, FIELD(mz), .min = -1e12, .max = 1e12},
    {"rt", PK_PARAM_RANGE, FIELD(rt), .min = -1e12, .max = 1e12},
    {"columns", PK_PARAM_INTEGER, FIELD(columns), .fallback = "1000", .max = MOST_COLUMNS},
    {"rows", PK_PARAM_INTEGER, FIELD(rows), .fallback = "500", .min = 1, .max = MOST_ROWS},
    {"trace", PK_PARAM_CHOICE, FIELD(trace), .fallback = "total", .choices = "total|base|extracted|stored"},
    {"stored", PK_PARAM_INTEGER, FIELD(stored), .max = INT32_MAX},
    {"xic", PK_PARAM_REAL, FIELD(xic), .fallback = "0", .max = 1e12},
    {"tolerance", PK_PARAM_TOLERANCE, FIELD(tolerance), .fallback = "10ppm"},
    {"fit", PK_PARAM_CHOICE, FIELD(fit.kind), .fallback = "none", .choices = "deisotope|pick|none"},
    {"method", PK_PARAM_CHOICE, FIELD(fit.method), .fallback = "nnls", .choices = PK_FIT_METHODS},
    {"snr", PK_PARAM_REAL, FIELD(fit.snr), .min = 0.1, .max = 1e9},
    {"charge", PK_PARAM_INTEGER_RANGE, FIELD(fit.charge), .min = 1, .max = PK_MAX_CHARGE},
    {0},
};

static const struct {
    const char *path, *type;
    const view_asset *asset;
} ASSETS[] = {{"", "text/html; charset=utf-8", &VIEW_INDEX_HTML},
              {"style.css", "text/css; charset=utf-8", &VIEW_STYLE_CSS},
              {"page.js", "text/javascript; charset=utf-8", &VIEW_PAGE_JS}};

typedef struct route {
    const char *path;
    view_answer *answer;
    enum { NEEDS_FILE, NEEDS_RUN, NEEDS_SPECTRUM } needs;
} route;

static const route ROUTES[] = {{"api/files", view_answer_files, NEEDS_FILE},
                               {"api/thresholds", view_answer_thresholds, NEEDS_FILE},
                               {"api/run", view_answer_run, NEEDS_FILE},
                               {"api/features", view_answer_features, NEEDS_FILE},
                               {"api/matches", view_answer_matches, NEEDS_FILE},
                               {"api/map", view_answer_map, NEEDS_FILE},
                               {"api/chromatogram", view_answer_chromatogram, NEEDS_RUN},
                               {"api/spectrum", view_answer_spectrum, NEEDS_SPECTRUM},
                               {"api/findings", view_answer_findings, NEEDS_SPECTRUM},
                               {"api/fragments", view_answer_fragments, NEEDS_SPECTRUM}};

static view_reply refusal(unsigned status, const char *message)
{
    return (view_reply){status, "text/plain; charset=utf-8", message, strlen(message)};
}

static pk_status read_query(view_lookup *lookup, void *context, view_query *query, pk_error *error)
{
    for (const pk_param *param = PARAMS; param->name; param++) {
        if (pk_param_assign(param, lookup(context, param->name), query, error) != PK_OK) {
            pk_error_prefix(error, "%s", param->name);
            return PK_ERROR_ARGUMENT;
        }
    }
    return PK_OK;
}

static pk_status answer(const route *wanted, view_request *request, pk_error *error)
{
    const view_query *query = &request->query;
    if ((size_t)query->file >= request->shelf->file_count)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no file %d", query->file);
    request->file = &request->shelf->files[query->file];
    request->run = request->file->spectra ? request->file->spectra->run : NULL;
    if (request->run)
        PK_TRY(view_run_start(request->run, error));
    else if (wanted->needs != NEEDS_FILE)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "file %d holds no spectra", query->file);
    if (wanted->needs == NEEDS_SPECTRUM)
        PK_TRY(view_analysis_open(request->analysis, request->run, (size_t)query->scan, error));
    return wanted->answer(request, error);
}

static view_reply follow(view_site *site, const route *wanted, view_lookup *lookup, void *context)
{
    pk_arena_reset(&site->arena);
    pk_buffer_free(&site->text);
    view_request request = {.shelf = site->shelf,
                            .analysis = &site->analysis,
                            .fragment_tolerance = site->fragment_tolerance,
                            .arena = &site->arena,
                            .json = &site->text};

    pk_status status = read_query(lookup, context, &request.query, &site->problem);
    if (status == PK_OK)
        status = answer(wanted, &request, &site->problem);
    if (status == PK_OK)
        status = pk_buffer_status(&site->text, &site->problem);
    if (status != PK_OK)
        return refusal(status == PK_ERROR_ARGUMENT ? BAD_REQUEST : SERVER_ERROR, site->problem.message);
    return request.bytes ? (view_reply){OK, "application/octet-stream", request.bytes, request.size}
                         : (view_reply){OK, "application/json", site->text.data, site->text.size};
}

/* `path` is what follows the token and its slash. */
static view_reply find_route(view_site *site, const char *path, view_lookup *lookup, void *context)
{
    for (size_t i = 0; i < PK_COUNT(ASSETS); i++)
        if (strcmp(path, ASSETS[i].path) == 0)
            return (view_reply){OK, ASSETS[i].type, ASSETS[i].asset->bytes, ASSETS[i].asset->size};
    for (size_t i = 0; i < PK_COUNT(ROUTES); i++)
        if (strcmp(path, ROUTES[i].path) == 0)
            return follow(site, &ROUTES[i], lookup, context);
    return refusal(NOT_FOUND, "there is no such page");
}

/* A page elsewhere can point a name of its own at 127.0.0.1; its requests then carry that name. */
static bool is_own_host(const view_site *site, const char *host)
{
    static const char *const NAMES[] = {"127.0.0.1", "localhost"};
    for (size_t i = 0; host && i < PK_COUNT(NAMES); i++) {
        char own[sizeof "localhost:-2147483648"];
        snprintf(own, sizeof own, "%s:%d", NAMES[i], site->port);
        if (strcasecmp(host, own) == 0 || (site->port == HTTP_PORT && strcasecmp(host, NAMES[i]) == 0))
            return true;
    }
    return false;
}

/* Compares in constant time. */
static bool has_token(const view_site *site, const char *url)
{
    return strlen(url) >= VIEW_TOKEN_LENGTH + 2 && url[0] == '/' && url[VIEW_TOKEN_LENGTH + 1] == '/' &&
           memeql_sec(url + 1, site->token, VIEW_TOKEN_LENGTH);
}

view_reply view_respond(view_site *site, const view_message *message)
{
    if (!is_own_host(site, message->host) || !has_token(site, message->url))
        return refusal(FORBIDDEN, "open the whole address that peakline view has printed");
    if (strcmp(message->method, "GET") != 0 && strcmp(message->method, "HEAD") != 0)
        return refusal(METHOD_NOT_ALLOWED, "nothing here can be changed");
    return find_route(site, message->url + VIEW_TOKEN_LENGTH + 2, message->lookup, message->context);
}

void view_site_free(view_site *site)
{
    view_analysis_free(&site->analysis);
    pk_arena_free(&site->arena);
    pk_buffer_free(&site->text);
}
