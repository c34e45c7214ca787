#include "io/features/sample_sheet.h"

#include "core/number.h"
#include "io/table/table.h"

#include <math.h>
#include <string.h>

enum { FILE_NAME, SAMPLE, CONDITION, REPLICATE, FRACTION, CHANNEL, COLUMN_COUNT };

static const pk_column COLUMNS[COLUMN_COUNT] = {
    {"file|filename|rawfile|path|run", .required = true},
    {.names = "sample|samplename|experiment"},
    {.names = "condition|conditions|group|treatment"},
    {.names = "replicate|replicates|bioreplicate|biologicalreplicate|rep"},
    {.names = "fraction|fractions"},
    {.names = "channel|label"},
};

/* The Latin-1 letter that a letter and the combining mark U+0300 + `mark` make; 0 if there is none. */
static int composed(char letter, int mark)
{
    static const char LETTERS[] = "AAAAAA CEEEEIIII NOOOOO  UUUUY  aaaaaa ceeeeiiii nooooo  uuuuy y";
    static const char MARKS[32] = {0, 1, 2, 3, 8, 10, 0, 39, 0, 1, 2, 8, 0, 1, 2, 8,
                                   0, 3, 0, 1, 2, 3,  8, 0,  0, 0, 1, 2, 8, 1, 0, 8};
    for (int i = 0; letter != ' ' && LETTERS[i]; i++)
        if (LETTERS[i] == letter && MARKS[i % 32] == mark)
            return 0xC0 + i;
    return 0;
}

const char *pk_keep_plain_name(pk_arena *arena, const char *name)
{
    char *kept = pk_arena_keep(arena, name), *out = kept;
    for (const char *at = name; kept && *at; at++) {
        int letter = at[1] == '\xcc' ? composed(*at, (unsigned char)at[2] - 0x80) : 0;
        if (letter) {
            *out++ = '\xc3';
            *out++ = (char)(letter - 0x40);
            at += 2;
        } else if (at[0] == '\xc2' && at[1] == '\xa0') {
            *out++ = ' ';
            at++;
        } else {
            *out++ = *at;
        }
    }
    if (kept)
        *out = '\0';
    return kept;
}

/* A spreadsheet may save the number 2 as 2.0, 2,00 or 2.00E+00. */
static const char *keep_number(const char *text, pk_arena *arena)
{
    const char *end = text + strlen(text);
    double value;
    if (!strpbrk(text, ".,") || pk_scan_real(text, end, strchr(text, ',') ? ',' : '.', &value) != end ||
        value != floor(value) || fabs(value) > 1e9)
        return pk_keep_plain_name(arena, text);
    pk_buffer digits = {0};
    pk_buffer_integer(&digits, (int64_t)value);
    const char *kept = digits.failed ? NULL : pk_arena_keep(arena, digits.data);
    pk_buffer_free(&digits);
    return kept;
}

static pk_status read_row(const pk_table *table, bool is_first, bool *is_filled, pk_arena *arena,
                          pk_sheet_row *row, pk_error *error)
{
    const char *cells[COLUMN_COUNT];
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        const char *text = pk_table_text(table, i);
        is_filled[i] = is_first ? *text || i == FILE_NAME : is_filled[i];
        if (is_filled[i] != (*text != '\0'))
            return PK_FAIL_AT_LINE(pk_table_source(table), error, "%s %.*s%s",
                                   *text ? "this row has a" : "this row has no",
                                   (int)strcspn(COLUMNS[i].names, "|"), COLUMNS[i].names,
                                   *text ? ", and those above have none" : "");
        if (!(cells[i] = i >= REPLICATE ? keep_number(text, arena) : pk_keep_plain_name(arena, text)))
            return PK_FAIL_MEMORY(error);
    }
    *row = (pk_sheet_row){cells[FILE_NAME], cells[SAMPLE],   cells[CONDITION],
                          cells[REPLICATE], cells[FRACTION], cells[CHANNEL]};
    return PK_OK;
}

static pk_status read_rows(pk_table *table, pk_arena *arena, pk_sample_sheet *sheet, pk_error *error)
{
    bool is_filled[COLUMN_COUNT] = {0};
    size_t capacity = 0;
    pk_status status;
    while ((status = pk_table_next(table, error)) == PK_OK) {
        if (sheet->count == capacity &&
            !(sheet->rows = pk_arena_enlarge(arena, sheet->rows, sheet->count, capacity = 2 * capacity + 16,
                                             sizeof *sheet->rows)))
            return PK_FAIL_MEMORY(error);
        PK_TRY(read_row(table, sheet->count == 0, is_filled, arena, &sheet->rows[sheet->count], error));
        sheet->count++;
    }
    return status == PK_END ? PK_OK : status;
}

pk_status pk_sample_sheet_read_source(pk_source *source, pk_arena *arena, pk_sample_sheet *sheet,
                                      pk_error *error)
{
    *sheet = (pk_sample_sheet){0};
    pk_table *table = NULL;
    pk_status status = pk_table_attach(source, COLUMNS, COLUMN_COUNT, &table, error);
    if (status == PK_OK)
        status = read_rows(table, arena, sheet, error);
    pk_table_close(table);
    return status;
}

pk_status pk_sample_sheet_read(const char *path, pk_arena *arena, pk_sample_sheet *sheet, pk_error *error)
{
    pk_source *source = NULL;
    pk_status status = pk_source_open(path, &source, error);
    if (status == PK_OK)
        status = pk_sample_sheet_read_source(source, arena, sheet, error);
    pk_source_close(source);
    return status;
}
