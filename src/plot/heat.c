#include "plot/heat.h"

#include "numeric/order.h"
#include "plot/draw/panel.h"
#include "plot/draw/reduce.h"

#include <stdlib.h>
#include <string.h>

/* Finer than any instrument resolves. */
static const double NARROWEST_BIN = 1e-5;

static float larger(float a, float b)
{
    return a > b ? a : b;
}

static void merge_rows(pk_heat *heat)
{
    for (size_t row = 0; row < PK_HEAT_ROWS / 2; row++) {
        const float *pair = heat->cells + 2 * row * PK_HEAT_BINS;
        for (size_t bin = 0; bin < PK_HEAT_BINS; bin++)
            heat->cells[row * PK_HEAT_BINS + bin] = larger(pair[bin], pair[PK_HEAT_BINS + bin]);
        heat->row_time[row] = heat->row_time[2 * row];
    }
    heat->rows /= 2;
    heat->scans_per_row *= 2;
}

/* Doubles the span of the bins, with what was seen so far in the middle. */
static void merge_bins(pk_heat *heat)
{
    size_t first = (size_t)((heat->mz.low - heat->origin) / heat->bin_width);
    size_t last = (size_t)pk_min((heat->mz.high - heat->origin) / heat->bin_width, PK_HEAT_BINS - 1);
    size_t shift = (2 * (size_t)PK_HEAT_BINS - first - last - 1) / 2;
    for (size_t row = 0; row < heat->rows; row++) {
        float merged[PK_HEAT_BINS] = {0}, *cells = heat->cells + row * PK_HEAT_BINS;
        for (size_t bin = 0; bin < PK_HEAT_BINS; bin++)
            if ((bin + shift) / 2 < PK_HEAT_BINS)
                merged[(bin + shift) / 2] = larger(merged[(bin + shift) / 2], cells[bin]);
        memcpy(cells, merged, sizeof merged);
    }
    heat->origin -= (double)shift * heat->bin_width;
    heat->bin_width *= 2;
}

static void make_room_for(pk_heat *heat, pk_range mz)
{
    /* Later scans mostly reach a little further than the first. */
    static const double SPARE = 0.15;
    if (heat->bin_width == 0) {
        heat->bin_width = pk_max((mz.high - mz.low) * (1 + 2 * SPARE) / PK_HEAT_BINS, NARROWEST_BIN);
        heat->origin = (mz.low + mz.high - PK_HEAT_BINS * heat->bin_width) / 2;
        heat->mz = mz;
    }
    while (mz.low < heat->origin || mz.high > heat->origin + PK_HEAT_BINS * heat->bin_width)
        merge_bins(heat);
    pk_range_include(&heat->mz, mz.low);
    pk_range_include(&heat->mz, mz.high);
}

pk_status pk_heat_add(pk_heat *heat, double time, pk_points points, pk_error *error)
{
    /* Beyond any ion, and far from where doubling would overflow. */
    static const pk_range POSSIBLE = {0, 1e9};
    if (!heat->cells) {
        if (!(heat->cells = malloc(sizeof(float) * PK_HEAT_ROWS * PK_HEAT_BINS)))
            return PK_FAIL_MEMORY(error);
        heat->scans_per_row = 1;
        heat->mz = heat->time = PK_EMPTY_RANGE;
    }
    if (heat->time.high > heat->time_window.high)
        return PK_OK;
    pk_range_include(&heat->time, time);
    if (heat->time.high < heat->time_window.low)
        heat->rows = heat->scans = 0;
    if (heat->scans == heat->scans_per_row * PK_HEAT_ROWS)
        merge_rows(heat);
    if (heat->scans++ % heat->scans_per_row == 0) {
        memset(heat->cells + heat->rows * PK_HEAT_BINS, 0, PK_HEAT_BINS * sizeof(float));
        heat->row_time[heat->rows++] = heat->time.high;
    }
    points = pk_points_within(pk_points_within(points, POSSIBLE, 0), heat->mz_window, 0);
    if (points.count)
        make_room_for(heat, (pk_range){points.mz[0], points.mz[points.count - 1]});
    float *cells = heat->cells + (heat->rows - 1) * PK_HEAT_BINS;
    for (size_t i = 0; i < points.count; i++) {
        size_t bin = (size_t)pk_clamp((points.mz[i] - heat->origin) / heat->bin_width, 0, PK_HEAT_BINS - 1);
        cells[bin] = larger(cells[bin], (float)points.intensity[i]);
    }
    return PK_OK;
}

/* A bin goes to the pixel that holds its middle; a pixel that holds none takes the bin under its own. */
static void sample_row(const pk_heat *heat, size_t row, pk_range mz, size_t rows, float *column,
                       size_t stride)
{
    double bins_per_pixel = (mz.high - mz.low) / (double)rows / heat->bin_width;
    double lowest = (mz.low - heat->origin) / heat->bin_width;
    for (size_t pixel = 0; pixel < rows; pixel++) {
        double low = lowest + (double)pixel * bins_per_pixel;
        double first = round(low), end = round(low + bins_per_pixel);
        if (first == end) {
            first = floor(low + bins_per_pixel / 2);
            end = first + 1;
        }
        float *value = &column[(rows - 1 - pixel) * stride];
        for (size_t bin = (size_t)pk_clamp(first, 0, PK_HEAT_BINS); (double)bin < pk_min(end, PK_HEAT_BINS);
             bin++)
            *value = larger(*value, heat->cells[row * PK_HEAT_BINS + bin]);
    }
}

void pk_heat_sample(const pk_heat *heat, pk_range time, pk_range mz, size_t columns, size_t rows,
                    float *picture)
{
    memset(picture, 0, columns * rows * sizeof *picture);
    double step = (time.high - time.low) / (double)columns;
    for (size_t column = 0; heat->bin_width > 0 && column < columns; column++) {
        double start = time.low + (double)column * step, middle = start + step / 2;
        size_t first = pk_lower_bound(heat->row_time, heat->rows, start);
        size_t end =
            pk_lower_bound(heat->row_time, heat->rows, start + (column + 1 < columns ? step : 1.001 * step));
        if (first == end && pk_range_contains(heat->time, middle)) {
            first -= first == heat->rows ||
                     (first && middle - heat->row_time[first - 1] < heat->row_time[first] - middle);
            end = first + 1;
        }
        for (size_t row = first; row < end; row++)
            sample_row(heat, row, mz, rows, picture + column, columns);
    }
}

void pk_heat_free(pk_heat *heat)
{
    free(heat->cells);
    heat->cells = NULL;
}
