/* What the text formats share. A record of a peak list is a block of lines, cut serially and parsed in a
 * worker. */
#ifndef PK_IO_SPECTRA_TEXT_LINES_H
#define PK_IO_SPECTRA_TEXT_LINES_H

#include "io/spectra/read_format.h"
#include "io/table/table.h"

/* The next line, without outer white space. `record` starts there, unless it already holds lines. */
pk_status pk_next_line(pk_source *source, pk_record *record, char **line, pk_error *error);
pk_status pk_keep_line(const pk_source *source, pk_record *record, const char *line, pk_error *error);
pk_status pk_seek_lines(pk_reader *reader, uint64_t offset, size_t lines_before, pk_error *error);

/* Hands each line that is not empty to `parse`, and puts file and line before its errors. */
typedef pk_status pk_line_parser(pk_record *record, char *line, void *context, pk_error *error);
pk_status pk_parse_lines(const pk_reader *reader, pk_record *record, pk_line_parser *parse, void *context,
                         pk_error *error);

/* The lines that are at hand, one by one, without consuming them. Start with `next` at the first. */
enum { PK_LINE_AHEAD_BYTES = 200 };
typedef struct pk_line_ahead {
    const char *next;
    char text[PK_LINE_AHEAD_BYTES]; /* its start, without outer white space */
} pk_line_ahead;
/* False after the last. */
bool pk_look_at_line(pk_line_ahead *line);
size_t pk_count_words(const char *text);

/* The scan number that the text starts with, or 0. */
int64_t pk_read_scan_number(const char *text);
/* Appends the key and the record's title, or else its id, as one line without its end. */
void pk_write_title(pk_record *record, const char *key);

/* Reads a number that ends at white space or the end, and moves past both. */
bool pk_take_number(char **text, double *value);
/* A line of m/z, intensity and, if `with_charge`, perhaps a charge. */
pk_status pk_parse_peak(pk_record *record, char *line, bool with_charge, pk_error *error);

/* For the formats that are tables, which are parsed as they are cut. */
pk_status pk_reader_add_point(const pk_reader *reader, pk_record *record, double mz, double intensity,
                              int charge, pk_error *error);

#endif
