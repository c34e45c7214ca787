#include "io/matches/locations.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static bool has_drive(const char *path)
{
    return strspn(path, LETTERS) == 1 && path[1] == ':' && (path[2] == '\\' || path[2] == '/');
}

static bool is_url(const char *text)
{
    size_t scheme = strspn(text, LETTERS);
    return scheme > 1 && strncmp(text + scheme, "://", strlen("://")) == 0;
}

static bool is_escape(const char *text)
{
    return *text == '%' && strspn(text + 1, "0123456789abcdefABCDEF") >= 2;
}

/* `kept` is what needs no escape beside letters and digits. */
static void append_escaped(pk_buffer *out, const char *text, const char *kept, bool from_windows)
{
    for (; *text; text++)
        if (*text == '\\' && from_windows)
            pk_buffer_char(out, '/');
        else if (strchr(LETTERS "0123456789/._-~", *text) ||
                 (strchr(kept, *text) && (*text != '%' || is_escape(text))))
            pk_buffer_char(out, *text);
        else
            pk_buffer_printf(out, "%%%02X", (unsigned char)*text);
}

void pk_buffer_uri(pk_buffer *out, const char *path)
{
    bool is_share = strncmp(path, "\\\\", 2) == 0;
    pk_buffer_text(out, has_drive(path) ? "file:///" : is_share ? "file:" : "");
    append_escaped(out, path,
                   is_url(path)      ? ":%?=@+"
                   : has_drive(path) ? ":"
                                     : "",
                   has_drive(path) || is_share);
}

void pk_buffer_url(pk_buffer *out, const char *path)
{
    char folder[PATH_MAX];
    if (!*path || strcmp(path, "-") == 0) {
        pk_buffer_text(out, "null");
        return;
    }
    if (*path == '/') {
        pk_buffer_text(out, "file://");
    } else if (*path != '\\' && !has_drive(path) && !is_url(path)) {
        pk_buffer_text(out, "file://");
        append_escaped(out, getcwd(folder, sizeof folder) && folder[1] ? folder : "", "", false);
        pk_buffer_char(out, '/');
        path += strncmp(path, "./", 2) == 0 ? 2 : 0;
    }
    pk_buffer_uri(out, path);
}

void pk_buffer_path_of(pk_buffer *out, const char *uri)
{
    if (strncasecmp(uri, "file:", strlen("file:")) == 0) {
        uri += strlen("file:");
        size_t slashes = strspn(uri, "/");
        uri += has_drive(uri + slashes) ? slashes : slashes > 2 ? slashes - 1 : 0;
    } else if (is_url(uri)) {
        pk_buffer_text(out, uri);
        return;
    }
    for (; *uri; uri++) {
        char decoded = (char)(is_escape(uri) ? strtol((char[]){uri[1], uri[2], '\0'}, NULL, 16) : 0);
        pk_buffer_char(out, (char)(decoded ? decoded : *uri));
        uri += decoded ? 2 : 0;
    }
}
