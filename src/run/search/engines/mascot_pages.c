#include "run/search/engines/mascot_pages.h"

#include <string.h>
#include <strings.h>

static bool starts_with(const char *at, const char *end, const char *text)
{
    size_t length = strlen(text);
    return (size_t)(end - at) >= length && strncasecmp(at, text, length) == 0;
}

/* Where the text first ends, in any case of letters; NULL if it is not there, or `at` is NULL. */
static const char *past(const char *at, const char *end, const char *text)
{
    for (; at && at < end; at++)
        if (starts_with(at, end, text))
            return at + strlen(text);
    return NULL;
}

bool pk_mascot_page_confirms_login(const char *page, size_t size)
{
    return past(page, page + size, "Logged in success");
}

bool pk_mascot_page_is_export(const char *page, size_t size)
{
    return past(page, page + size, "<mascot_search_results");
}

static bool belongs_in_file_name(char byte)
{
    return (byte >= 'A' && byte <= 'Z') || (byte >= 'a' && byte <= 'z') ||
           (byte && strchr("0123456789./_%-", byte));
}

bool pk_mascot_page_result_file(const char *page, size_t size, pk_buffer *file)
{
    const char *end = page + size, *name = past(page, end, ".pl?file="), *at = name;
    while (at && at < end && belongs_in_file_name(*at))
        at++;
    if (at == name)
        return false;
    pk_buffer_append(file, name, (size_t)(at - name));
    return true;
}

bool pk_mascot_page_continuation(const char *page, size_t size, pk_buffer *link)
{
    const char *end = page + size, *mark = past(page, end, "\"continuation-link\"");
    mark = mark ? mark : past(page, end, "'continuation-link'");
    const char *tag = mark ? memrchr(page, '<', (size_t)(mark - page)) : NULL;
    const char *at = past(tag, end, "href=");
    if (!at || at == end || (*at != '"' && *at != '\''))
        return false;
    for (char quote = *at++; at < end && *at != quote;
         at += starts_with(at, end, "&amp;") ? strlen("&amp;") : 1) {
        unsigned char byte = (unsigned char)*at;
        if (byte > ' ' && byte <= '~')
            pk_buffer_char(link, *at);
        else
            pk_buffer_printf(link, "%%%02X", byte);
    }
    return true;
}

bool pk_mascot_link_script(const char *link, pk_buffer *path)
{
    const char *end = link + strcspn(link, "?#"), *name = end;
    while (name > link && belongs_in_file_name(name[-1]) && !strchr("/%", name[-1]))
        name--;
    if (end - name <= (int)strlen(".pl") || !starts_with(end - strlen(".pl"), end, ".pl"))
        return false;
    pk_buffer_printf(path, "/cgi/%s", name);
    return true;
}

/* The start of the line that holds a code such as [M00048], or else the word "error", or else of the page. Of
 * a line too long to quote, only what follows the tag before them. */
static const char *start_of_complaint(const char *page, const char *end)
{
    const char *mark = past(page, end, "[M0");
    mark = mark ? mark : past(page, end, "error");
    if (!mark)
        return page;
    const char *before = memrchr(page, '\n', (size_t)(mark - page));
    if (mark - (before ? before : page) > PK_MASCOT_COMPLAINT_BYTES - (int)sizeof "0048]")
        before = memrchr(page, '>', (size_t)(mark - page));
    return before ? before + 1 : page;
}

void pk_mascot_page_complaint(const char *page, size_t size, pk_buffer *words)
{
    const char *end = page + size;
    size_t length = 0;
    bool in_tag = false, gap = false;
    for (const char *at = start_of_complaint(page, end); at < end && length + gap < PK_MASCOT_COMPLAINT_BYTES;
         at++) {
        unsigned char byte = (unsigned char)*at;
        bool blank = in_tag || byte == '<' || byte <= ' ';
        in_tag = byte == '<' || (in_tag && byte != '>');
        /* The page's encoding is not known, so only ASCII is passed on. */
        if (!blank) {
            pk_buffer_printf(words, "%s%c", gap ? " " : "", byte <= '~' ? byte : '?');
            length += 1 + gap;
        }
        gap = blank && length > 0;
    }
}
