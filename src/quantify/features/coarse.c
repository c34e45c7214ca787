#include "quantify/features/coarse.h"

#include "core/pipeline.h"
#include "deisotope/amounts.h"
#include "deisotope/estimates.h"
#include "deisotope/request.h"
#include "numeric/order.h"
#include "peakline/deisotope.h"

#include "quantify/features/reduce.h"
#include "signal/shape/shape_estimate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_WIDTHS = 5 };

/* In a scan that holds no ion, spikes of noise pass for peaks, under this many sampling steps wide. */
static const double SPIKE_STEPS = 2;
/* An unresolved envelope may pass for one wide peak, but nothing else passes for a narrow one. */
static const double WIDTH_QUANTILE = 0.35;
/* Isotopes that are closer than this many peak widths leave too little trace of their spacing. */
static const double LEAST_SPACING = 0.95;

typedef struct deisotoping {
    pk_coarse_scans *batch;
    pk_sweep *sweep;
    pk_deisotope_options options;
    size_t next;
} deisotoping;

typedef struct item {
    pk_spectrum *scan;
    pk_shape_trend trend;
} item;

static pk_status next_scan(void *context, void *slot, pk_error *error)
{
    (void)error;
    deisotoping *job = context;
    if (job->next == job->batch->count)
        return PK_END;
    ((item *)slot)->scan = &job->batch->scans[job->next++];
    return PK_OK;
}

static pk_status measure_shape(void *context, void *slot, void *scratch, pk_error *error)
{
    (void)context, (void)scratch, (void)error;
    item *own = slot;
    own->trend = pk_estimate_shape(
        pk_points_of_ions((pk_points){own->scan->mz, own->scan->intensity, own->scan->count}));
    return PK_OK;
}

static pk_status remember_width(void *context, void *slot, pk_error *error)
{
    (void)error;
    pk_coarse_scans *batch = ((deisotoping *)context)->batch;
    const pk_shape_trend *trend = &((item *)slot)->trend;
    double width = pk_trend_fwhm(trend, trend->centre);
    if (trend->source == PK_SHAPE_MEASURED && trend->peak_count > 1 &&
        width >= SPIKE_STEPS * pk_scan_step(((item *)slot)->scan)) {
        size_t place = batch->measurements++ % PK_REMEMBERED_WIDTHS;
        batch->mz[place] = trend->centre;
        batch->width[place] = width;
    }
    return PK_OK;
}

/* In Da or in ppm, whichever the measurements agree on better; 0 if there are too few. */
static pk_tolerance pooled_width(const pk_coarse_scans *batch)
{
    size_t count = batch->measurements < PK_REMEMBERED_WIDTHS ? batch->measurements : PK_REMEMBERED_WIDTHS;
    double values[PK_REMEMBERED_WIDTHS], least_spread = INFINITY;
    pk_tolerance best = {0};
    for (pk_unit unit = PK_DALTON; unit <= PK_PPM && count >= FEWEST_WIDTHS; unit++) {
        for (size_t i = 0; i < count; i++)
            values[i] = unit == PK_PPM ? 1e6 * batch->width[i] / batch->mz[i] : batch->width[i];
        /* Traps have a constant width, so the other unit must do clearly better. */
        double spread = log(pk_quantile(values, count, 0.6) / pk_quantile(values, count, 0.1));
        if (spread < least_spread / 2) {
            least_spread = spread;
            best = (pk_tolerance){pk_quantile(values, count, WIDTH_QUANTILE), unit};
        }
    }
    return best;
}

typedef struct worker {
    pk_deisotoper *deisotoper;
    pk_arena ions, work;
} worker;

/* The fit that finds the ions trusts a cell the less, the more it counted. That takes a few counts off every
 * peak, which is a tenth of a weak ion. So the amounts are fitted again, without weights. */
static pk_status measure_ions(worker *own, const pk_spectrum *scan, double **amounts, pk_error *error)
{
    size_t count = pk_deisotoper_count(own->deisotoper);
    pk_arena_reset(&own->ions);
    pk_ion *ions = PK_TAKE(&own->ions, pk_ion, count);
    *amounts = PK_TAKE(&own->ions, double, count);
    if (!ions || !*amounts)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        ions[i] = *pk_deisotoper_ion(own->deisotoper, i);
    pk_ion_panel panel = {ions, count, *pk_deisotoper_trend(own->deisotoper),
                          pk_deisotoper_isotopes(own->deisotoper), .polarity = scan->polarity};
    pk_points profile = {scan->mz, scan->intensity, scan->count};
    return count ? pk_measure_amounts(&panel, profile, &own->work, *amounts, NULL, error) : PK_OK;
}

/* Replaces the profile by its ions. */
static pk_status deisotope_scan(void *context, void *slot, void *scratch, pk_error *error)
{
    worker *own = scratch;
    pk_spectrum *scan = ((item *)slot)->scan;
    if (!own->deisotoper)
        PK_TRY(pk_deisotoper_new(&((deisotoping *)context)->options, &own->deisotoper, error));
    pk_deisotope_input input = {scan->mz, scan->intensity, scan->count, PK_PROFILE,
                                .polarity = scan->polarity};
    double *amounts;
    PK_TRY(pk_deisotope(own->deisotoper, &input, error));
    PK_TRY(measure_ions(own, scan, &amounts, error));
    scan->has_charges = true;
    PK_TRY(pk_spectrum_resize(scan, pk_deisotoper_count(own->deisotoper), error));
    for (size_t i = 0; i < scan->count; i++) {
        const pk_ion *ion = pk_deisotoper_ion(own->deisotoper, i);
        scan->mz[i] = ion->mz;
        scan->intensity[i] = amounts[i] > 0 ? amounts[i] : ion->intensity;
        scan->charge[i] = ion->charge;
    }
    return PK_OK;
}

static pk_status pass_on(void *context, void *slot, pk_error *error)
{
    const pk_spectrum *scan = ((item *)slot)->scan;
    return pk_sweep_add(((deisotoping *)context)->sweep, scan, scan->charge, error);
}

static void free_worker(void *context, void *scratch)
{
    (void)context;
    worker *own = scratch;
    pk_deisotoper_free(own->deisotoper);
    pk_arena_free(&own->ions);
    pk_arena_free(&own->work);
}

pk_status pk_coarse_flush(pk_coarse_scans *batch, pk_sweep *sweep, pk_error *error)
{
    if (!batch->count)
        return PK_OK;
    const pk_feature_options *wanted = &sweep->options;
    deisotoping job = {batch, sweep, .next = 0};
    pk_pipeline steps = {&job,        wanted->threads, sizeof(item),  sizeof(worker), NULL,
                         free_worker, next_scan,       measure_shape, remember_width};
    PK_TRY(pk_pipeline_run(&steps, error));

    pk_deisotope_options_init(&job.options);
    pk_choose_chemistry(&job.options, wanted->chemistry);
    /* The other scans decide on an ion that is doubtful in one. */
    job.options.max_q_value = 0.9;
    job.options.fwhm = pooled_width(batch);
    const pk_spectrum *first = batch->scans;
    double width = job.options.fwhm.value > 0 ? pk_tolerance_at(job.options.fwhm, first->mz[first->count / 2])
                                              : 4 * pk_scan_step(first);
    job.options.min_charge = wanted->min_charge;
    /* Charge 3 is too common to leave out; its envelope is still narrower than that of charge 2. */
    job.options.max_charge =
        (int)pk_clamp(pk_max(1 / (LEAST_SPACING * width), 3), wanted->min_charge, wanted->max_charge);
    job.next = 0;
    steps.work = deisotope_scan;
    steps.write = pass_on;
    PK_TRY(pk_pipeline_run(&steps, error));
    batch->count = 0;
    return PK_OK;
}

pk_status pk_coarse_add(pk_coarse_scans *batch, const pk_spectrum *profile, pk_sweep *sweep, pk_error *error)
{
    if (!batch->scans)
        batch->scans = calloc(PK_COARSE_BATCH, sizeof *batch->scans);
    if (!batch->scans)
        return PK_FAIL_MEMORY(error);
    pk_spectrum *copy = &batch->scans[batch->count];
    pk_spectrum_clear(copy);
    PK_TRY(pk_spectrum_resize(copy, profile->count, error));
    memcpy(copy->mz, profile->mz, profile->count * sizeof *copy->mz);
    memcpy(copy->intensity, profile->intensity, profile->count * sizeof *copy->intensity);
    copy->index = profile->index;
    copy->rt = profile->rt;
    copy->polarity = profile->polarity;
    return ++batch->count == PK_COARSE_BATCH ? pk_coarse_flush(batch, sweep, error) : PK_OK;
}

void pk_coarse_free(pk_coarse_scans *batch)
{
    for (size_t i = 0; batch->scans && i < PK_COARSE_BATCH; i++)
        pk_spectrum_free(&batch->scans[i]);
    free(batch->scans);
}
