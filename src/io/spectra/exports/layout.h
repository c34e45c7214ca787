/* How a table of points holds its spectra: in columns side by side, in rows that a key tells apart, or both.
 */
#ifndef PK_IO_SPECTRA_EXPORTS_LAYOUT_H
#define PK_IO_SPECTRA_EXPORTS_LAYOUT_H

#include "core/memory.h"
#include "io/table/dimensions.h"
#include "io/table/row_groups.h"

enum {
    PK_TEXT_MZ,
    PK_TEXT_INTENSITY,
    PK_TEXT_CHARGE,
    PK_TEXT_SPECTRUM,
    PK_TEXT_SPOT,
    PK_TEXT_TIME,
    PK_TEXT_PRECURSOR,
    PK_TEXT_PRECURSOR_CHARGE,
    PK_TEXT_LEVEL,
    PK_TEXT_POLARITY,
    PK_TEXT_SCAN,
    PK_TEXT_COLUMNS
};
extern const pk_column pk_text_columns[PK_TEXT_COLUMNS];

#define PK_NO_PLACE SIZE_MAX

/* The places of one spectrum's cells in a row. */
typedef struct pk_series {
    size_t mz, intensity, charge;
    const char *name; /* "" if the file gives none */
} pk_series;

/* A zeroed struct is empty. */
typedef struct pk_layout {
    pk_series *series;
    size_t series_count;
    pk_row_groups samples;
    bool parts_rows[PK_TEXT_COLUMNS]; /* the keys: a new value in one starts a new spectrum */
    pk_dimensions dimensions;         /* a pixel is a key too */
    size_t key_count;
    const char *warning; /* of what stays in doubt; may be NULL */
    pk_arena arena;
} pk_layout;

/* Whether the cells head several spectra, as "mz,A,B" and "mz_1,int_1,mz_2,int_2" do. */
bool pk_heads_spectra(const pk_table *table);
/* Finds the series, of which there is at least one. The table is at its first row. */
pk_status pk_find_series(pk_layout *layout, const pk_table *table, pk_error *error);
/* After that, the keys and the columns of samples. Refuses a table of features, matches or neutral masses. */
pk_status pk_find_keys(pk_layout *layout, const pk_table *table, pk_error *error);
/* Appends the row's keys, a line each. */
void pk_append_row_key(const pk_layout *layout, const pk_table *table, pk_buffer *key);
/* Whether the row has those keys. An empty cell repeats the one above. */
bool pk_row_has_key(const pk_layout *layout, const pk_table *table, const char *key);

#endif
