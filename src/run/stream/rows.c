#include "run/stream/rows.h"

#include "io/table/dimensions.h"

void pk_put_origin(const pk_stream_item *item)
{
    pk_put_text(item->rows, pk_buffer_string(&item->spectrum->id));
    pk_put_text(item->rows, item->spot);
}

static pk_dimension_columns columns_of(const pk_run *run)
{
    return run ? (pk_dimension_columns){run->pixel_dimensions, run->has_mobility} : (pk_dimension_columns){0};
}

void pk_add_run_headings(pk_table_writer *table, const pk_run *run)
{
    pk_add_dimension_headings(table, columns_of(run));
}

static pk_status end_row(const pk_stream_item *item, pk_mobility mobility, pk_error *error)
{
    pk_put_dimensions(item->rows, columns_of(item->run), item->spectrum->pixel, mobility);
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
