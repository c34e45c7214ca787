#include "ini_syntax.h"

#include "io/stream/source.h"

#include <ctype.h>
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define VERSION_LINE "; peakline settings, format "
#define BLANKS " \t"
#define NO_BREAK_SPACE "\xc2\xa0"

/* A line may list a file for each of thousands of runs. */
enum { INI_VERSION = 1, LONGEST_LINE = 1 << 20, LONGEST_NAME = 64 };

typedef struct ini_walk {
    pk_source *source;
    ini_visitor *visit;
    void *context;
    bool after_heading;
    pk_buffer value;
    pk_status status;
    pk_error *error;
} ini_walk;

static bool is_only_comment(const char *text)
{
    text += strspn(text, BLANKS);
    return !*text || *text == ';' || *text == '#';
}

/* Catches what inih would pass over. */
static pk_status check_line(const char *line, pk_error *error)
{
    size_t prefix = strlen(VERSION_LINE);
    if (strncmp(line, VERSION_LINE, prefix) == 0 && strtol(line + prefix, NULL, 10) != INI_VERSION)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "the file has version %.20s, and this peakline reads version %d; use a newer peakline",
                       line + prefix, INI_VERSION);
    if (strlen(line) >= LONGEST_LINE - 2)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the line is longer than the limit of %d bytes",
                       LONGEST_LINE);
    if (*line == '<')
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "this is XML, as OpenMS writes; --write-ini shows peakline's form");
    const char *bracket = strchr(line, ']');
    bool sound = *line == '['
                     ? bracket && is_only_comment(bracket + 1)
                     : is_only_comment(line) || (*line != '=' && *line != ':' && strpbrk(line, "=:"));
    return sound ? PK_OK : PK_FAIL(error, PK_ERROR_ARGUMENT, "expected [SECTION] or KEY = VALUE");
}

/* Text that was copied from a web page has no-break spaces. Quotes keep them. */
static void mend_spaces(char *line)
{
    char *to = line;
    for (bool quoted = false; *line; line++) {
        quoted |= *line == '"' || *line == '\'';
        bool is_space = !quoted && strncmp(line, NO_BREAK_SPACE, 2) == 0;
        line += is_space;
        *to++ = (char)(is_space ? ' ' : *line);
    }
    *to = '\0';
}

static void record_status(ini_walk *walk, pk_status status)
{
    walk->status = status;
    if (status != PK_OK)
        pk_error_prefix(walk->error, "%s: line %zu", walk->source->name, walk->source->line);
}

static char *next_line(char *room, int size, void *context)
{
    ini_walk *walk = context;
    /* inih reports keys only, so each heading is followed by one without a name. */
    char *line = "=";
    if (!walk->after_heading && walk->status == PK_OK) {
        walk->status = pk_source_line(walk->source, &line, NULL, walk->error);
        if (walk->status != PK_OK)
            return NULL;
        mend_spaces(line);
        line += strspn(line, BLANKS);
        record_status(walk, check_line(line, walk->error));
    }
    walk->after_heading = *line == '[';
    snprintf(room, (size_t)size, "%s", line);
    return walk->status == PK_OK ? room : NULL;
}

static void copy_name(char name[LONGEST_NAME], const char *text)
{
    size_t length = 0;
    for (text += strspn(text, BLANKS); *text && length < LONGEST_NAME - 1; text++)
        name[length++] = (char)tolower((unsigned char)*text);
    while (length && strchr(BLANKS, name[length - 1]))
        length--;
    name[length] = '\0';
}

/* The length of a value without quotes: a comment starts at a ; or # after a blank. */
static size_t plain_length(const char *text)
{
    size_t length = 0;
    while (text[length] && !((!length || strchr(BLANKS, text[length - 1])) && is_only_comment(text + length)))
        length++;
    while (length && strchr(BLANKS, text[length - 1]))
        length--;
    return length;
}

static pk_status unquote(const char *text, pk_buffer *value, pk_error *error)
{
    pk_buffer_clear(value);
    char quote = *text;
    if (quote != '"' && quote != '\'') {
        pk_buffer_append(value, text, plain_length(text));
        return pk_buffer_status(value, error);
    }
    for (text++; *text && (*text != quote || text[1] == quote); text += 1 + (*text == quote))
        pk_buffer_char(value, *text);
    if (!*text || !is_only_comment(text + 1))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "a value that starts with a quote must end with it");
    return pk_buffer_status(value, error);
}

static int on_key(void *context, const char *section_text, const char *key_text, const char *value)
{
    ini_walk *walk = context;
    char section[LONGEST_NAME], key[LONGEST_NAME];
    copy_name(section, section_text);
    copy_name(key, key_text);
    pk_status status = unquote(value, &walk->value, walk->error);
    if (status == PK_OK)
        status = walk->visit(walk->context, section, *key ? key : NULL, pk_buffer_string(&walk->value),
                             walk->error);
    record_status(walk, status);
    return status == PK_OK;
}

pk_status visit_ini_file(const char *path, ini_visitor *visit, void *context, pk_error *error)
{
    ini_walk walk = {.visit = visit, .context = context, .error = error};
    PK_TRY(pk_source_open(path, &walk.source, error));
    ini_use_stack = ini_allow_multiline = ini_allow_inline_comments = false;
    ini_max_line = ini_initial_alloc = LONGEST_LINE;
    /* check_line has left inih no other way to fail. */
    if (ini_parse_stream(next_line, &walk, on_key, &walk) < 0)
        walk.status = PK_FAIL_MEMORY(error);
    pk_buffer_free(&walk.value);
    pk_source_close(walk.source);
    return walk.status == PK_END ? PK_OK : walk.status;
}

void append_ini_version(pk_buffer *text)
{
    pk_buffer_printf(text, VERSION_LINE "%d\n", INI_VERSION);
}

void append_ini_value(pk_buffer *text, const char *key, const char *value)
{
    if (!*value || (!strchr("\"'" BLANKS, *value) && plain_length(value) == strlen(value) &&
                    !strstr(value, NO_BREAK_SPACE) && !strpbrk(value, "\v\f"))) {
        pk_buffer_printf(text, "%s =%s%s\n", key, *value ? " " : "", value);
        return;
    }
    pk_buffer_printf(text, "%s = \"", key);
    for (; *value; value++)
        pk_buffer_printf(text, "%s%c", *value == '"' ? "\"" : "", *value);
    pk_buffer_text(text, "\"\n");
}
