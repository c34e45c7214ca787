#include "deisotope/templates/peak_table.h"

#include "signal/grid/grid.h"

#include <math.h>
#include <stdlib.h>

/* Neighbouring levels differ by 8% in their tail, which is less than it can be measured to. */
static const double TAIL_STEP = 0.08;
static const double NEGLIGIBLE = 4e-3, NEGLIGIBLE_BESIDE_WINDOW = 0.012;

static void fill_table(pk_peak_table *table, double tail)
{
    pk_emg_metrics outline = pk_emg_metrics_of(tail);
    double own_sigma = PK_CELLS_PER_FWHM / outline.fwhm,
           sigma = sqrt(own_sigma * own_sigma + PK_CELL_VARIANCE);
    double shrink = own_sigma / sigma, apex = outline.apex * own_sigma;
    table->first = table->end = PK_PEAK_LEAD;
    table->fits_window = true;
    for (size_t phase = 0; phase < PK_PEAK_PHASES; phase++) {
        for (size_t cell = 0; cell < PK_LONGEST_PEAK; cell++) {
            double offset = (double)cell - PK_PEAK_LEAD - (double)phase / PK_PEAK_PHASES;
            pk_emg_point point = pk_emg((offset + apex) / sigma, tail * shrink);
            double value = point.value * shrink / outline.height;
            if (value < NEGLIGIBLE && offset > 0)
                break;
            if (value < NEGLIGIBLE)
                continue;
            table->value[phase][PK_LANES + cell] = (float)value;
            table->slope[phase][PK_LANES + cell] =
                (float)(-point.by_position * shrink / outline.height / sigma);
            table->energy += (float)(value * value / PK_PEAK_PHASES);
            if (cell + PK_WINDOW_LEAD < PK_PEAK_LEAD || cell + PK_WINDOW_LEAD >= PK_PEAK_LEAD + PK_LANES)
                table->fits_window &= value < NEGLIGIBLE_BESIDE_WINDOW;
            table->first = cell < table->first ? cell : table->first;
            table->end = cell >= table->end ? cell + 1 : table->end;
        }
    }
}

const pk_peak_table *pk_peak_table_for(pk_peak_tables *tables, double tail)
{
    double steps = tail < PK_LEAST_TAIL ? 0 : 1 + round(log(tail / PK_LEAST_TAIL) / TAIL_STEP);
    size_t level = (size_t)pk_min(steps, PK_TAIL_LEVELS - 1);
    if (!tables->level[level]) {
        tables->level[level] = calloc(1, sizeof(pk_peak_table));
        if (tables->level[level])
            fill_table(tables->level[level],
                       level ? PK_LEAST_TAIL * exp(((double)level - 1) * TAIL_STEP) : 0);
    }
    return tables->level[level];
}

void pk_peak_tables_free(pk_peak_tables *tables)
{
    for (size_t level = 0; level < PK_TAIL_LEVELS; level++)
        free(tables->level[level]);
    *tables = (pk_peak_tables){0};
}
