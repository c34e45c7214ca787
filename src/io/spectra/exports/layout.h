/* How a table of points holds its spectra: in columns side by side, in rows that a key tells apart, or both.
 */
#ifndef PK_IO_SPECTRA_EXPORTS_LAYOUT_H
#define PK_IO_SPECTRA_EXPORTS_LAYOUT_H

#include "core/memory.h"
#include "io/table/table.h"

enum {
    PK_TEXT_MZ,
    PK_TEXT_INTENSITY,
    PK_TEXT_CHARGE,
    PK_TEXT_SPECTRUM,
    PK_TEXT_SPOT,
    PK_TEXT_TIME,
    PK_TEXT_COLUMNS
};
extern const pk_column pk_text_columns[PK_TEXT_COLUMNS];

#define PK_NO_PLACE SIZE_MAX
enum { PK_MAX_SAMPLE_COLUMNS = 4 };

/* The places of one spectrum's cells in a row. */
typedef struct pk_series {
    size_t mz, intensity, charge;
    const char *name; /* "" if the file gives none */
} pk_series;

/* A zeroed struct is empty. */
typedef struct pk_layout {
    pk_series *series;
    size_t series_count;
    size_t samples[PK_MAX_SAMPLE_COLUMNS], sample_count; /* the columns that together name a row's sample */
    const char *warning;                                 /* of what stays in doubt; may be NULL */
    pk_arena arena;
} pk_layout;

/* Whether the cells head several spectra, as "mz,A,B" and "mz_1,int_1,mz_2,int_2" do. */
bool pk_heads_spectra(const pk_table *table);
/* Finds the series, of which there is at least one. The table is at its first row. */
pk_status pk_find_series(pk_layout *layout, const pk_table *table, pk_error *error);
/* After that, the columns of samples. */
pk_status pk_find_samples(pk_layout *layout, const pk_table *table, pk_error *error);

/* With either decimal sign, as far as a preview needs it. */
bool pk_preview_number(const pk_table *row, size_t place, double *value);

#endif
