#include "run/stream/rows.h"

#include <math.h>

void pk_put_origin(const pk_stream_item *item)
{
    pk_put_text(item->rows, pk_buffer_string(&item->spectrum->id));
    pk_put_text(item->rows, item->spot);
}

/* Coordinates are reals, so that a spectrum without one can have an empty cell. */
void pk_add_run_headings(pk_table_writer *table, const pk_run *run)
{
    static const pk_heading AXES[] = {PK_FIXED_COLUMN("x", 0), PK_FIXED_COLUMN("y", 0),
                                      PK_FIXED_COLUMN("z", 0)};
    static const pk_heading MOBILITY[] = {
        PK_ROUNDED_COLUMN("mobility", 7), PK_TEXT_COLUMN("mobility_unit"), {0}};
    for (int axis = 0; run && axis < run->pixel_dimensions && axis < (int)PK_COUNT(AXES); axis++)
        pk_add_heading(table, AXES[axis]);
    if (run && run->has_mobility)
        pk_add_headings(table, MOBILITY);
}

static pk_status end_row(const pk_stream_item *item, pk_mobility mobility, pk_error *error)
{
    pk_pixel pixel = item->spectrum->pixel;
    for (int axis = 0; item->run && axis < item->run->pixel_dimensions; axis++)
        pk_put_real(item->rows, axis < pixel.dimensions ? (double)pk_coordinate(pixel, axis) : NAN);
    if (item->run && item->run->has_mobility) {
        pk_put_real(item->rows, mobility.kind ? mobility.value : NAN);
        pk_put_text(item->rows, pk_mobility_unit(mobility.kind));
    }
    return pk_end_row(item->rows, error);
}

pk_status pk_end_row_at(const pk_stream_item *item, double mz, int charge, pk_error *error)
{
    const pk_frame *frame = &item->frame;
    return end_row(item,
                   frame->count ? (pk_mobility){frame->kind, pk_frame_mobility_at(frame, mz, charge)}
                                : pk_mobility_of(item->spectrum),
                   error);
}

pk_status pk_end_row_of_point(const pk_stream_item *item, size_t point, pk_error *error)
{
    return end_row(item, pk_mobility_of_point(item->spectrum, point), error);
}
