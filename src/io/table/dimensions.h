/* The columns of a table that place its rows in an image and in ion mobility. */
#ifndef PK_IO_TABLE_DIMENSIONS_H
#define PK_IO_TABLE_DIMENSIONS_H

#include "core/model/spectrum.h"
#include "io/table/table.h"

struct pk_table_writer;

/* Which of the columns a table that is written ends with. A zeroed struct is none. */
typedef struct pk_dimension_columns {
    int axes;
    bool has_mobility;
} pk_dimension_columns;

/* Widens the columns to hold these. */
void pk_include_dimensions(pk_dimension_columns *columns, pk_pixel pixel, pk_mobility mobility);
void pk_add_dimension_headings(struct pk_table_writer *table, pk_dimension_columns columns);
void pk_put_dimensions(struct pk_table_writer *table, pk_dimension_columns columns, pk_pixel pixel,
                       pk_mobility mobility);

/* Places in a row that is read. A zeroed struct has none. */
typedef struct pk_dimensions {
    int axes;
    size_t pixel[3];
    bool has_mobility;
    size_t mobility, unit;
    pk_mobility_kind kind; /* by the heading; PK_NO_MOBILITY if there is a column of units */
} pk_dimensions;

pk_dimensions pk_find_dimension_headings(const pk_table *table);
/* For a table of points, at its first row: x and y are a pixel only if they are whole numbers, and not m/z
 * and intensity, at these places. */
pk_dimensions pk_find_dimensions(const pk_table *table, size_t mz, size_t intensity);
bool pk_is_dimension(const pk_dimensions *columns, size_t place);
pk_status pk_read_row_pixel(const pk_dimensions *columns, const pk_table *table, pk_pixel *pixel,
                            pk_error *error);
/* Of the kind PK_NO_MOBILITY if the row has none. */
pk_status pk_read_row_mobility(const pk_dimensions *columns, pk_table *table, pk_mobility *mobility,
                               pk_error *error);

/* Gives a pk_mobility each to the points, or to the spectrum if all are the same. PK_END unless all points
 * have one of a kind. */
pk_status pk_apply_mobilities(const pk_buffer *gathered, pk_spectrum *spectrum, pk_error *error);

#endif
