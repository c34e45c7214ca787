#include "io/spectra/exports/dimensions.h"

#include "io/spectra/record.h"

#include <string.h>

static pk_mobility_kind kind_of_heading(const char *heading)
{
    if (strstr(heading, "(ms)") || strstr(heading, "[ms]"))
        return PK_DRIFT_TIME;
    return strcasestr(heading, "k0") || strcasestr(heading, "inverse") || strcasestr(heading, "vs/cm")
               ? PK_INVERSE_MOBILITY
               : PK_UNSTATED_MOBILITY;
}

pk_dimensions pk_find_dimensions(const pk_table *table, size_t mz, size_t intensity)
{
    pk_dimensions found = {
        .pixel = {pk_table_find(table, "x"), pk_table_find(table, "y"), pk_table_find(table, "z")},
        .mobility = pk_table_find(
            table, "mobility|ionmobility|drifttime|inversemobility|inversereducedionmobility|ook0|1/k0"),
        .unit = pk_table_find(table, "mobilityunit")};
    pk_pixel first = {0};
    while (found.axes < 3 && found.pixel[found.axes] != SIZE_MAX && found.pixel[found.axes] != mz &&
           found.pixel[found.axes] != intensity &&
           pk_read_coordinate(pk_table_cell(table, found.pixel[found.axes]), found.axes, &first, NULL) ==
               PK_OK)
        found.axes++;
    found.axes = found.axes > 1 ? found.axes : 0;
    found.has_mobility = found.mobility != SIZE_MAX && found.mobility != mz && found.mobility != intensity;
    if (found.has_mobility && found.unit == SIZE_MAX)
        found.kind = kind_of_heading(pk_table_heading(table, found.mobility));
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

pk_status pk_read_row_mobility(const pk_dimensions *columns, pk_table *table, pk_buffer *gathered,
                               pk_error *error)
{
    if (!columns->has_mobility || pk_is_missing(pk_table_cell(table, columns->mobility)))
        return PK_OK;
    pk_mobility mobility = {.kind = columns->kind ? columns->kind
                                                  : pk_mobility_of_unit(pk_table_cell(table, columns->unit))};
    PK_TRY(pk_table_cell_real(table, columns->mobility, &mobility.value, error));
    pk_buffer_append(gathered, &mobility, sizeof mobility);
    return pk_buffer_status(gathered, error);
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
