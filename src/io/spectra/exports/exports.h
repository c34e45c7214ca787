/* The rows of a text file that holds one export of spectra, or several joined one below the other.
 *
 * layout.h finds which columns hold which spectrum. Spectra that follow one another are streamed (points.c),
 * and those that lie side by side or are interleaved are gathered first (gather.h). */
#ifndef PK_IO_SPECTRA_EXPORTS_EXPORTS_H
#define PK_IO_SPECTRA_EXPORTS_EXPORTS_H

#include "core/dictionary.h"
#include "io/spectra/exports/description.h"
#include "io/spectra/exports/spool.h"

typedef enum pk_row_state { PK_ROW_OF_EXPORT, PK_ROW_OF_NEXT_EXPORT, PK_NO_ROW } pk_row_state;

typedef struct pk_exports {
    pk_table *table;
    pk_row_state row; /* what the table is at */
    size_t number;    /* of the present export, from 1 */
    pk_layout layout;
    pk_buffer title, next_title;
    pk_description description; /* by the title */
    bool is_described;
    size_t page_line; /* the first row after a header that was taken for a page's; 0 if there was none */
    pk_dictionary ids;
    size_t earlier_ids; /* how many of them are of the exports before */
} pk_exports;

/* Goes to the first row. Close it even if this fails. */
pk_status pk_exports_open(pk_exports *exports, pk_source *source, pk_error *error);
void pk_exports_close(pk_exports *exports);
/* At the first row of the next export: makes it the present one. */
pk_status pk_exports_enter(pk_exports *exports, pk_error *error);
/* Goes to the next row. The m/z values that came last tell a new export from a new page. */
pk_status pk_exports_next(pk_exports *exports, const double *mz, size_t count, pk_error *error);

pk_status pk_exports_point(const pk_exports *exports, const pk_series *series, pk_point *point,
                           pk_error *error);

/* What the title and the present row say of the row's spectrum. Warnings go to the record. */
pk_status pk_exports_describe(pk_exports *exports, pk_description *description, pk_record *record,
                              pk_error *error);

/* Gives the record its id and spot. Any name may be "". */
typedef struct pk_spectrum_names {
    const char *spot, *sample, *spectrum;
} pk_spectrum_names;
pk_status pk_exports_name(pk_exports *exports, pk_spectrum_names names, pk_record *record, pk_error *error);
/* Once a spectrum is whole, and has no name: names it after a title or comment, if the file holds others. */
pk_status pk_exports_name_by_title(pk_exports *exports, const char *title, pk_record *record,
                                   pk_error *error);

#endif
