#include "io/table/dimensions.h"

#include "core/model/pixel.h"
#include "io/table/table_writer.h"

#include <math.h>
#include <string.h>

void pk_include_dimensions(pk_dimension_columns *columns, pk_pixel pixel, pk_mobility mobility)
{
    columns->axes = pixel.dimensions > columns->axes ? pixel.dimensions : columns->axes;
    columns->has_mobility |= mobility.kind != PK_NO_MOBILITY;
}

/* Coordinates are reals, so that a row without one can have an empty cell. */
void pk_add_dimension_headings(pk_table_writer *table, pk_dimension_columns columns)
{
    static const pk_heading AXES[] = {PK_FIXED_COLUMN("x", 0), PK_FIXED_COLUMN("y", 0),
                                      PK_FIXED_COLUMN("z", 0)};
    static const pk_heading MOBILITY[] = {
        PK_ROUNDED_COLUMN("mobility", 7), PK_TEXT_COLUMN("mobility_unit"), {0}};
    for (int axis = 0; axis < columns.axes && axis < (int)PK_COUNT(AXES); axis++)
        pk_add_heading(table, AXES[axis]);
    if (columns.has_mobility)
        pk_add_headings(table, MOBILITY);
}

void pk_put_dimensions(pk_table_writer *table, pk_dimension_columns columns, pk_pixel pixel,
                       pk_mobility mobility)
{
    for (int axis = 0; axis < columns.axes; axis++)
        pk_put_real(table, axis < pixel.dimensions ? (double)pk_coordinate(pixel, axis) : NAN);
    if (columns.has_mobility) {
        pk_put_real(table, mobility.kind ? mobility.value : NAN);
        pk_put_text(table, pk_mobility_unit(mobility.kind));
    }
}

static pk_mobility_kind kind_of_heading(const char *heading)
{
    if (strstr(heading, "(ms)") || strstr(heading, "[ms]"))
        return PK_DRIFT_TIME;
    return strcasestr(heading, "k0") || strcasestr(heading, "inverse") || strcasestr(heading, "vs/cm")
               ? PK_INVERSE_MOBILITY
               : PK_UNSTATED_MOBILITY;
}

pk_dimensions pk_find_dimension_headings(const pk_table *table)
{
    pk_dimensions found = {
        .pixel = {pk_table_find(table, "x"), pk_table_find(table, "y"), pk_table_find(table, "z")},
        .mobility = pk_table_find(
            table, "mobility|ionmobility|drifttime|inversemobility|inversereducedionmobility|ook0|1/k0"),
        .unit = pk_table_find(table, "mobilityunit")};
    if (found.pixel[0] != SIZE_MAX && found.pixel[1] != SIZE_MAX)
        found.axes = found.pixel[2] != SIZE_MAX ? 3 : 2;
    found.has_mobility = found.mobility != SIZE_MAX;
    if (found.has_mobility && found.unit == SIZE_MAX)
        found.kind = kind_of_heading(pk_table_heading(table, found.mobility));
    return found;
}

pk_dimensions pk_find_dimensions(const pk_table *table, size_t mz, size_t intensity)
{
    pk_dimensions found = pk_find_dimension_headings(table);
    pk_pixel first = {0};
    for (int axis = 0; axis < found.axes; axis++)
        if (found.pixel[axis] == mz || found.pixel[axis] == intensity ||
            pk_read_coordinate(pk_table_cell(table, found.pixel[axis]), axis, &first, NULL) != PK_OK)
            found.axes = axis > 1 ? axis : 0;
    found.has_mobility &= found.mobility != mz && found.mobility != intensity;
    return found;
}

bool pk_is_dimension(const pk_dimensions *columns, size_t place)
{
    for (int axis = 0; axis < columns->axes; axis++)
        if (columns->pixel[axis] == place)
            return true;
    return columns->has_mobility && (place == columns->mobility || place == columns->unit);
}

pk_status pk_read_row_pixel(const pk_dimensions *columns, const pk_table *table, pk_pixel *pixel,
                            pk_error *error)
{
    for (int axis = 0; axis < columns->axes; axis++) {
        const char *cell = pk_table_cell(table, columns->pixel[axis]);
        if (pk_is_missing(cell))
            break;
        if (pk_read_coordinate(cell, axis, pixel, NULL) != PK_OK)
            return PK_FAIL_AT_LINE(pk_table_source(table), error,
                                   "%c: '%.40s' is not the whole number of a pixel", 'x' + axis, cell);
    }
    return PK_OK;
}

pk_status pk_read_row_mobility(const pk_dimensions *columns, pk_table *table, pk_mobility *mobility,
                               pk_error *error)
{
    *mobility = (pk_mobility){0};
    if (!columns->has_mobility || pk_is_missing(pk_table_cell(table, columns->mobility)))
        return PK_OK;
    mobility->kind = columns->kind ? columns->kind : pk_mobility_of_unit(pk_table_cell(table, columns->unit));
    return pk_table_cell_real(table, columns->mobility, &mobility->value, error);
}

pk_status pk_apply_mobilities(const pk_buffer *gathered, pk_spectrum *spectrum, pk_error *error)
{
    const pk_mobility *rows = (const void *)gathered->data;
    bool varies = false;
    if (gathered->size != spectrum->count * sizeof *rows)
        return PK_END;
    for (size_t i = 0; i < spectrum->count; i++) {
        if (rows[i].kind != rows->kind)
            return PK_END;
        varies |= rows[i].value != rows->value;
    }
    if (!varies) {
        spectrum->mobility = *rows;
        return PK_OK;
    }
    PK_TRY(pk_spectrum_add_mobilities(spectrum, rows->kind, error));
    for (size_t i = 0; i < spectrum->count; i++)
        spectrum->mobilities[i] = rows[i].value;
    return PK_OK;
}
