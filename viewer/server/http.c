#include "server/http.h"

#include <dlfcn.h>
#include <errno.h>
#include <microhttpd.h>
#include <netinet/in.h>
#include <nettle/base16.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// clang-format off
#define FUNCTIONS(X)                                                                                         \
    X(MHD_get_version) X(MHD_start_daemon) X(MHD_stop_daemon) X(MHD_lookup_connection_value)                 \
    X(MHD_create_response_from_buffer) X(MHD_add_response_header) X(MHD_queue_response) X(MHD_destroy_response)
// clang-format on
#define FIELD(name) __typeof__(name) *(name);
#define NAME(name) #name,

enum { IDLE_SECONDS = 120 };

/* The first whose callbacks return an MHD_Result. */
#define OLDEST_MICROHTTPD "0.9.71"

/* The page runs only its own script, talks only to this server, and passes the token to nobody. */
static const char *const HEADERS[][2] = {
    {"Content-Security-Policy",
     "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; "
     "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "no-referrer"},
    {"X-Content-Type-Options", "nosniff"},
    {"Cache-Control", "no-store"},
    {"Allow", "GET, HEAD"},
};

struct view_server {
    struct {
        FUNCTIONS(FIELD)
    } call;
    struct MHD_Daemon *daemon;
    view_site *site;
    char address[sizeof "http://127.0.0.1:65535//" + VIEW_TOKEN_LENGTH];
};

typedef struct exchange {
    const view_server *server;
    struct MHD_Connection *connection;
} exchange;

static const char *parameter(void *context, const char *name)
{
    const exchange *own = context;
    return own->server->call.MHD_lookup_connection_value(own->connection, MHD_GET_ARGUMENT_KIND, name);
}

static enum MHD_Result handle(void *context, struct MHD_Connection *connection, const char *url,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **seen)
{
    (void)version, (void)upload;
    const view_server *server = context;
    /* A reply to the first call, which comes before any body, would close the connection. */
    if (!*seen || *upload_size) {
        *seen = context;
        *upload_size = 0;
        return MHD_YES;
    }
    const char *host = server->call.MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Host");
    view_reply reply = view_respond(
        server->site, &(view_message){method, url, host, parameter, &(exchange){server, connection}});
    struct MHD_Response *response =
        server->call.MHD_create_response_from_buffer(reply.size, (void *)reply.body, MHD_RESPMEM_MUST_COPY);
    if (!response)
        return MHD_NO;
    bool is_whole = server->call.MHD_add_response_header(response, "Content-Type", reply.type);
    for (size_t i = 0; is_whole && i < sizeof HEADERS / sizeof *HEADERS; i++)
        is_whole = server->call.MHD_add_response_header(response, HEADERS[i][0], HEADERS[i][1]);
    enum MHD_Result result =
        is_whole ? server->call.MHD_queue_response(connection, reply.status, response) : MHD_NO;
    server->call.MHD_destroy_response(response);
    return result;
}

static pk_status listen_on_loopback(view_site *site, int *listener, pk_error *error)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons((uint16_t)site->port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    *listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (*listener < 0 || setsockopt(*listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(*listener, (struct sockaddr *)&address, size) != 0 || listen(*listener, SOMAXCONN) != 0 ||
        getsockname(*listener, (struct sockaddr *)&address, &size) != 0) {
        pk_error_set(error, PK_ERROR_IO,
                     "cannot listen on port %d of 127.0.0.1: %s; choose another --port, or leave it out",
                     site->port, strerror(errno));
        if (*listener >= 0)
            close(*listener);
        return PK_ERROR_IO;
    }
    site->port = ntohs(address.sin_port);
    return PK_OK;
}

static pk_status fail(pk_error *error, const char *step, const char *cause)
{
    pk_error_set(error, PK_ERROR_IO, "cannot %s: %s", step, cause);
    return PK_ERROR_IO;
}

/* Linking it would load a TLS library at the start of every command. */
static pk_status load_microhttpd(view_server *server, pk_error *error)
{
    static const char *const NAMES[] = {FUNCTIONS(NAME)};
    void *functions[sizeof NAMES / sizeof *NAMES];
    void *library = dlopen("libmicrohttpd.so.12", RTLD_LAZY | RTLD_LOCAL);
    for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++) {
        if (!library || !(functions[i] = dlsym(library, NAMES[i]))) {
            const char *cause = dlerror();
            pk_error_set(
                error, PK_ERROR_IO,
                "cannot load libmicrohttpd, of the package libmicrohttpd12 on Debian, or libmicrohttpd "
                "from conda-forge: %s",
                cause ? cause : "out of memory");
            return PK_ERROR_IO;
        }
    }
    memcpy(&server->call, functions, sizeof functions);
    if (strverscmp(server->call.MHD_get_version(), OLDEST_MICROHTTPD) < 0)
        return fail(error, "use this libmicrohttpd", "version " OLDEST_MICROHTTPD " or later is needed");
    return PK_OK;
}

static pk_status start(view_server *server, pk_error *error)
{
    uint8_t secret[VIEW_TOKEN_LENGTH / 2];
    if (getentropy(secret, sizeof secret) != 0)
        return fail(error, "draw a random token", strerror(errno));
    base16_encode_update(server->site->token, sizeof secret, secret);
    int listener;
    if (load_microhttpd(server, error) != PK_OK ||
        listen_on_loopback(server->site, &listener, error) != PK_OK)
        return PK_ERROR_IO;
    snprintf(server->address, sizeof server->address, "http://127.0.0.1:%d/%s/", (uint16_t)server->site->port,
             server->site->token);
    server->daemon = server->call.MHD_start_daemon(
        MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_ITC, 0, NULL, NULL, handle, server, MHD_OPTION_LISTEN_SOCKET,
        listener, MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS, MHD_OPTION_END);
    return server->daemon ? PK_OK : fail(error, "start the server's thread", strerror(errno));
}

pk_status view_server_start(view_site *site, int port, view_server **server, pk_error *error)
{
    if (!(*server = calloc(1, sizeof **server))) {
        pk_error_set(error, PK_ERROR_MEMORY, "out of memory");
        return PK_ERROR_MEMORY;
    }
    (*server)->site = site;
    site->port = port;
    pk_status status = start(*server, error);
    if (status != PK_OK) {
        free(*server);
        *server = NULL;
    }
    return status;
}

const char *view_server_address(const view_server *server)
{
    return server->address;
}

void view_server_stop(view_server *server)
{
    if (server)
        server->call.MHD_stop_daemon(server->daemon);
    free(server);
}
