#include "io/spectra/look_ahead.h"

#include "core/cpu.h"

#include <string.h>

/* What is kept from one piece to the next holds any name or key that is looked for. */
enum { PIECE = 32 << 10, OVERLAP = 256 };

static const char *find_element(const pk_source *source, const char *name)
{
    const char *end = source->data + source->size;
    size_t length = strlen(name);
    for (const char *at = memchr(source->data, '<', source->size);
         at && (at = memmem(at, (size_t)(end - at), name, length)); at++)
        if (strchr("</:", at[-1]) && strchr(" \t\r\n/>", at[length]))
            return at;
    return NULL;
}

uint64_t pk_bytes_ahead(const pk_source *source, const char *element, uint64_t enough)
{
    pk_source *ahead;
    if (pk_source_fork(source, &ahead, NULL) != PK_OK || !ahead)
        return 0;
    pk_source_skip(ahead, ahead->size > 0, 0);
    while (ahead->offset - source->offset <= enough && pk_source_fill(ahead, PIECE, NULL) == PK_OK) {
        const char *found = element ? find_element(ahead, element) : NULL;
        if (found || ahead->ended) {
            pk_source_skip(ahead, found ? (size_t)(found - ahead->data) : ahead->size, 0);
            break;
        }
        pk_source_skip(ahead, ahead->size - OVERLAP, 0);
    }
    uint64_t bytes = ahead->offset - source->offset;
    pk_source_close(ahead);
    return bytes;
}

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static bool is_row(const char *line, const pk_row_key *key)
{
    if (!key)
        return is_digit(*line);
    const char ends[] = {'\n', '\r', key->delimiter, key->delimiter == ' ' ? '\t' : '\0', '\0'};
    const char *blanks = key->delimiter == '\t' ? " \"" : " \t\"";
    for (size_t place = 0; place < key->place; place++) {
        line += strspn(line, blanks);
        line += strcspn(line, ends);
        if (strchr("\r\n", *line++))
            return false;
    }
    line += strspn(line, blanks);
    size_t length = strlen(key->text);
    if (strncmp(line, key->text, length) != 0)
        return false;
    line += length + (line[length] == '"');
    return strchr(ends, *line) || strchr(ends, line[strspn(line, blanks)]);
}

/* Counts the lines that start after an `end` in the text; 0 unless each starts within `span` of `lowest`. */
PK_KERNEL_BODY void count_starts(const uint8_t *text, size_t size, uint8_t end, uint8_t lowest, uint8_t span,
                                 size_t *starts)
{
    uint32_t count = 0;
    uint8_t others = 0;
    for (size_t i = 0; i < size; i++) {
        count += text[i] == end;
        others |= (text[i] == end) & ((uint8_t)(text[i + 1] - lowest) > span);
    }
    *starts = others ? 0 : count;
}
PK_KERNEL(count_starts,
          (const uint8_t *text, size_t size, uint8_t end, uint8_t lowest, uint8_t span, size_t *starts),
          (text, size, end, lowest, span, starts))

/* Passes the whole lines at hand if all start alike, and the last is a row: rows of one key lie together. */
static size_t pass_rows(pk_source *source, const pk_row_key *key, pk_cpu_level level)
{
    char end = memchr(source->data, '\n', source->size) ? '\n' : '\r';
    const char *last = source->size > OVERLAP ? memrchr(source->data, end, source->size - OVERLAP) : NULL;
    if (!last || !is_row(last + 1, key))
        return 0;
    size_t size = (size_t)(last + 1 - source->data), rows;
    bool numeric = is_digit(last[1]);
    PK_DISPATCH(level, count_starts)
    ((const uint8_t *)source->data, size, (uint8_t)end, numeric ? '0' : (uint8_t)last[1], numeric ? 9 : 0,
     &rows);
    pk_source_skip(source, rows ? size : 0, 0);
    return rows;
}

uint64_t pk_rows_ahead(const pk_source *source, const pk_row_key *key, uint64_t enough)
{
    pk_source *ahead;
    if (pk_source_fork(source, &ahead, NULL) != PK_OK || !ahead)
        return 0;
    pk_cpu_level level = pk_cpu_detect();
    uint64_t rows = 0;
    for (size_t passed = 1; passed && rows <= enough; rows += passed)
        passed = pk_source_fill(ahead, PIECE, NULL) == PK_OK && is_row(ahead->data, key)
                     ? pass_rows(ahead, key, level)
                     : 0;
    for (char *line;
         rows <= enough && pk_source_line(ahead, &line, NULL, NULL) == PK_OK && is_row(line, key);)
        rows++;
    pk_source_close(ahead);
    return rows;
}
