/* The columns of a table of points that place them in an image and in ion mobility, as our own tables have
 * them. */
#ifndef PK_IO_SPECTRA_EXPORTS_DIMENSIONS_H
#define PK_IO_SPECTRA_EXPORTS_DIMENSIONS_H

#include "core/model/spectrum.h"
#include "io/table/table.h"

/* Places in a row. A zeroed struct has none. */
typedef struct pk_dimensions {
    int axes;
    size_t pixel[3];
    bool has_mobility;
    size_t mobility, unit;
    pk_mobility_kind kind; /* by the heading; PK_NO_MOBILITY if there is a column of units */
} pk_dimensions;

/* x and y are coordinates only if m/z and intensity, at these places, have other names. */
pk_dimensions pk_find_dimensions(const pk_table *table, size_t mz, size_t intensity);
bool pk_is_dimension(const pk_dimensions *columns, size_t place);
pk_status pk_read_row_pixel(const pk_dimensions *columns, const pk_table *table, pk_pixel *pixel,
                            pk_error *error);

/* Gathers the mobility of the row, if it has one, as a pk_mobility. */
pk_status pk_read_row_mobility(const pk_dimensions *columns, pk_table *table, pk_buffer *gathered,
                               pk_error *error);
/* Gives them to the points, or to the spectrum if all are the same. PK_END unless all points have one of a
 * kind. */
pk_status pk_apply_mobilities(const pk_buffer *gathered, pk_spectrum *spectrum, pk_error *error);

#endif
