#include "ini_syntax.h"

#include "peakline/frontend.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define VERSION_LINE "; peakline settings, format "
#define BLANKS " \t"
#define WHITE_SPACE BLANKS "\v\f"
#define NO_BREAK_SPACE "\xc2\xa0"

/* A line may list a file for each of thousands of runs. */
enum { INI_VERSION = 1, LONGEST_LINE = 1 << 20, LONGEST_NAME = 64 };

typedef struct ini_walk {
    ini_visitor *visit;
    void *context;
    char section[LONGEST_NAME];
    text_buffer value;
} ini_walk;

static bool is_only_comment(const char *text)
{
    text += strspn(text, BLANKS);
    return !*text || *text == ';' || *text == '#';
}

static pk_status check_line(const char *line, pk_error *error)
{
    size_t prefix = strlen(VERSION_LINE);
    if (strncmp(line, VERSION_LINE, prefix) == 0 && strtol(line + prefix, NULL, 10) != INI_VERSION)
        return FAIL(error, PK_ERROR_ARGUMENT,
                    "the file has version %.20s, and this peakline reads version %d; use a newer peakline",
                    line + prefix, INI_VERSION);
    if (strlen(line) >= LONGEST_LINE - 2)
        return FAIL(error, PK_ERROR_ARGUMENT, "the line is longer than the limit of %d bytes", LONGEST_LINE);
    if (*line == '<')
        return FAIL(error, PK_ERROR_ARGUMENT,
                    "this is XML, as OpenMS writes; --write-ini shows peakline's form");
    return PK_OK;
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

static void copy_name(char name[LONGEST_NAME], const char *text, const char *end)
{
    size_t length = 0;
    for (text += strspn(text, BLANKS); text < end && length < LONGEST_NAME - 1; text++)
        name[length++] = (char)tolower((unsigned char)*text);
    while (length && isspace((unsigned char)name[length - 1]))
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

static pk_status unquote(const char *text, text_buffer *value, pk_error *error)
{
    free_text(value);
    char quote = *text;
    if (quote != '"' && quote != '\'') {
        append_bytes(value, text, plain_length(text));
        return value->failed ? FAIL_MEMORY(error) : PK_OK;
    }
    for (text++; *text && (*text != quote || text[1] == quote); text += 1 + (*text == quote))
        append_char(value, *text);
    if (!*text || !is_only_comment(text + 1))
        return FAIL(error, PK_ERROR_ARGUMENT, "a value that starts with a quote must end with it");
    return value->failed ? FAIL_MEMORY(error) : PK_OK;
}

static char *trim(char *text)
{
    text += strspn(text, WHITE_SPACE);
    size_t length = strlen(text);
    while (length && strchr(WHITE_SPACE, text[length - 1]))
        text[--length] = '\0';
    return text;
}

static pk_status visit_line(void *context, char *line, pk_error *error)
{
    ini_walk *walk = context;
    mend_spaces(line);
    line = trim(line);
    TRY(check_line(line, error));
    if (is_only_comment(line))
        return PK_OK;
    char *end = strpbrk(line, *line == '[' ? "]" : "=:");
    if (!end || end == line || (*line == '[' && !is_only_comment(end + 1)))
        return FAIL(error, PK_ERROR_ARGUMENT, "expected [SECTION] or KEY = VALUE");
    if (*line == '[') {
        copy_name(walk->section, line + 1, end);
        return walk->visit(walk->context, walk->section, NULL, "", error);
    }
    char key[LONGEST_NAME];
    copy_name(key, line, end);
    TRY(unquote(trim(end + 1), &walk->value, error));
    return walk->visit(walk->context, walk->section, key, string_of(&walk->value), error);
}

pk_status visit_ini_file(const char *path, ini_visitor *visit, void *context, pk_error *error)
{
    ini_walk walk = {.visit = visit, .context = context};
    pk_status status = pk_read_lines(path, visit_line, &walk, error);
    free_text(&walk.value);
    return status;
}

void append_ini_version(text_buffer *text)
{
    append_format(text, VERSION_LINE "%d\n", INI_VERSION);
}

void append_ini_value(text_buffer *text, const char *key, const char *value)
{
    if (!*value || (!strchr("\"'" BLANKS, *value) && plain_length(value) == strlen(value) &&
                    !strstr(value, NO_BREAK_SPACE) && !strpbrk(value, "\v\f"))) {
        append_format(text, "%s =%s%s\n", key, *value ? " " : "", value);
        return;
    }
    append_format(text, "%s = \"", key);
    for (; *value; value++)
        append_format(text, "%s%c", *value == '"' ? "\"" : "", *value);
    append_text(text, "\"\n");
}
