#include "run/signal/shape_summary.h"

#include "core/number.h"

#include <math.h>

pk_shape_summary pk_summarise_shape(const pk_peak_shape *shape, double mz)
{
    pk_shape_summary summary = {
        .resolving_power = {mz / shape->fwhm, mz / shape->fwhm}, .last = *shape, .last_mz = mz};
    summary.spectra[shape->source] = 1;
    summary.tailed = shape->source == PK_SHAPE_MEASURED && shape->tail > 0;
    return summary;
}

void pk_merge_shape_summaries(pk_shape_summary *all, const pk_shape_summary *more)
{
    pk_range *power = &all->resolving_power, added = more->resolving_power;
    if (more->spectra[PK_SHAPE_MEASURED])
        *power = all->spectra[PK_SHAPE_MEASURED]
                     ? (pk_range){pk_min(power->low, added.low), pk_max(power->high, added.high)}
                     : added;
    for (size_t source = 0; source <= PK_SHAPE_CENTROIDS; source++)
        all->spectra[source] += more->spectra[source];
    all->tailed += more->tailed;
    if (more->last_mz) {
        all->last = more->last;
        all->last_mz = more->last_mz;
    }
}

/* To three digits, which is all that the estimate holds. */
static void append_rounded(pk_buffer *line, double value)
{
    double unit = pow(10, floor(log10(pk_max(value, 100))) - 2);
    pk_buffer_significant(line, round(value / unit) * unit, 3);
}

static void describe_one(const pk_peak_shape *shape, double mz, pk_buffer *line)
{
    if (shape->source == PK_SHAPE_ASSUMED)
        pk_buffer_text(line, "; no clean peak to measure, so assumed");
    else
        pk_buffer_char(line, ';');
    pk_buffer_text(line, shape->tail > 0 ? " tailing (EMG) peaks " : " Gaussian peaks ");
    pk_buffer_significant(line, shape->fwhm, 3);
    pk_buffer_printf(line, " wide at m/z %ld, resolving power ", lround(mz));
    append_rounded(line, mz / shape->fwhm);
    if (shape->source == PK_SHAPE_MEASURED)
        pk_buffer_printf(line, ", from %zu peak%s", shape->peak_count, shape->peak_count == 1 ? "" : "s");
}

void pk_describe_shapes(const pk_shape_summary *summary, pk_buffer *line)
{
    size_t measured = summary->spectra[PK_SHAPE_MEASURED], assumed = summary->spectra[PK_SHAPE_ASSUMED];
    if (measured + assumed + summary->spectra[PK_SHAPE_GIVEN] == 1 && !summary->spectra[PK_SHAPE_CENTROIDS]) {
        describe_one(&summary->last, summary->last_mz, line);
        return;
    }
    if (measured) {
        pk_buffer_printf(line, "; %s peaks, resolving power ",
                         !summary->tailed              ? "Gaussian"
                         : summary->tailed == measured ? "tailing (EMG)"
                                                       : "Gaussian and tailing (EMG)");
        append_rounded(line, summary->resolving_power.low);
        pk_buffer_text(line, " to ");
        append_rounded(line, summary->resolving_power.high);
    }
    if (assumed)
        pk_buffer_printf(line, "; %zu without a clean peak, so their width is assumed from the sampling",
                         assumed);
}
