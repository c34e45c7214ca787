#include "server/routes.h"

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

static const struct {
    const char *path, *type;
    const view_asset *asset;
} ASSETS[] = {{"", "text/html; charset=utf-8", &VIEW_INDEX_HTML},
              {"style.css", "text/css; charset=utf-8", &VIEW_STYLE_CSS},
              {"page.js", "text/javascript; charset=utf-8", &VIEW_PAGE_JS}};

static view_reply refusal(unsigned status, const char *message)
{
    return (view_reply){status, "text/plain; charset=utf-8", message, strlen(message)};
}

/* `path` is what follows the token and its slash. */
static view_reply find_route(view_site *site, const char *path, pk_view_lookup *lookup, void *context)
{
    for (size_t i = 0; i < sizeof ASSETS / sizeof *ASSETS; i++)
        if (strcmp(path, ASSETS[i].path) == 0)
            return (view_reply){OK, ASSETS[i].type, ASSETS[i].asset->bytes, ASSETS[i].asset->size};
    static const char API[] = "api/";
    const pk_view_body *body;
    pk_status status = PK_END;
    if (strncmp(path, API, strlen(API)) == 0)
        status = pk_view_answer(site->view, path + strlen(API), lookup, context, &body, &site->problem);
    if (status == PK_END)
        return refusal(NOT_FOUND, "there is no such page");
    if (status != PK_OK)
        return refusal(status == PK_ERROR_ARGUMENT ? BAD_REQUEST : SERVER_ERROR, site->problem.message);
    return (view_reply){OK, body->media_type, body->bytes, body->size};
}

/* A page elsewhere can point a name of its own at 127.0.0.1; its requests then carry that name. */
static bool is_own_host(const view_site *site, const char *host)
{
    static const char *const NAMES[] = {"127.0.0.1", "localhost"};
    for (size_t i = 0; host && i < sizeof NAMES / sizeof *NAMES; i++) {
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
