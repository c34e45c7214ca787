#include "quantify/remeasure/remeasure.h"

#include "chem/isotopes/isotope_model.h"
#include "quantify/features/frames.h"
#include "quantify/remeasure/sampling.h"

#include <math.h>
#include <stdlib.h>

/* In volts: feature maps keep the voltage as a float. */
static const double SAME_VOLTAGE = 0.01;

typedef struct arrival {
    double time;
    size_t target;
} arrival;

typedef struct eluting {
    size_t target;
    pk_chromatograms traces;
} eluting;

/* The scans of one channel and acquisition function. */
typedef struct series {
    pk_channel channel;
    int function;
    pk_open_frame frame;
    double time;
    size_t arrived;
    eluting *open;
    size_t open_count, open_capacity;
} series;

struct pk_remeasurer {
    const pk_target *targets;
    pk_measurement *found;
    pk_target_tolerance within;
    bool keeps_all;
    arrival *arrivals; /* by time */
    size_t arrival_count;
    int *functions; /* that each target's peak was found in */
    series *series;
    size_t series_count, series_capacity;
    pk_isotope_model *model;
    pk_arena scratch;
};

static double reach_of(const pk_remeasurer *self, const pk_target *target)
{
    return self->within.rt + PK_PEAK_REACH * target->fwhm;
}

static int by_time(const void *left, const void *right)
{
    const arrival *a = left, *b = right;
    return a->time != b->time ? (a->time > b->time) - (a->time < b->time)
                              : (a->target > b->target) - (a->target < b->target);
}

pk_status pk_remeasurer_new(const pk_target *targets, size_t count, pk_target_tolerance within,
                            const pk_chemistry *chemistry, bool keeps_all, pk_measurement *found,
                            pk_remeasurer **remeasurer, pk_error *error)
{
    pk_remeasurer *self = *remeasurer = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    *self = (pk_remeasurer){targets,
                            found,
                            within,
                            keeps_all,
                            calloc(count + 1, sizeof(arrival)),
                            .model = pk_isotope_model_new(chemistry)};
    self->functions = calloc(count + 1, sizeof *self->functions);
    if (!self->arrivals || !self->functions || !self->model)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        double start = targets[i].rt - reach_of(self, &targets[i]);
        found[i] = (pk_measurement){.intensity = NAN};
        if (targets[i].charge && targets[i].fwhm > 0 && isfinite(start) && isfinite(targets[i].mz))
            self->arrivals[self->arrival_count++] = (arrival){start, i};
    }
    qsort(self->arrivals, self->arrival_count, sizeof *self->arrivals, by_time);
    return PK_OK;
}

/* Traces the isotopes around the tallest. */
static pk_chromatograms expect_pattern(pk_isotope_model *model, const pk_target *target)
{
    int charge = abs(target->charge);
    const pk_model_envelope *envelope = pk_envelope_at(model, target->mz * charge);
    int first = envelope->tallest > 2 ? envelope->tallest - 2 : 0;
    float top = envelope->peak[envelope->tallest].height;
    pk_chromatograms traces = {
        .mz = {target->mz + (envelope->peak[first].offset - model->traits.spacing) / charge},
        .expected = {first > 0 ? envelope->peak[first - 1].height / top : 0},
        .pattern_sum = envelope->height_sum / top,
        .isotopes = 1,
        .tallest = 1 + envelope->tallest - first};
    for (int k = first; k < envelope->count && traces.isotopes < PK_TRACED_ISOTOPES; k++) {
        traces.mz[traces.isotopes] = target->mz + envelope->peak[k].offset / (double)charge;
        traces.expected[traces.isotopes++] = envelope->peak[k].height / top;
    }
    return traces;
}

static bool is_in_channel(const pk_target *target, pk_channel channel)
{
    return (target->charge < 0) == (channel.polarity == PK_NEGATIVE) &&
           (isnan(target->faims) || target->faims == 0 ||
            fabs(target->faims - channel.faims_voltage) < SAME_VOLTAGE);
}

static series *series_of(pk_remeasurer *self, const pk_spectrum *scan)
{
    pk_channel channel = pk_channel_of(scan);
    channel.polarity = channel.polarity == PK_NEGATIVE ? PK_NEGATIVE : PK_POSITIVE;
    for (size_t i = 0; i < self->series_count; i++)
        if (pk_same_channel(self->series[i].channel, channel) && self->series[i].function == scan->function)
            return &self->series[i];
    if (!PK_RESERVE(self->series, self->series_capacity, self->series_count + 1))
        return NULL;
    self->series[self->series_count] = (series){channel, scan->function, .time = -INFINITY};
    return &self->series[self->series_count++];
}

static bool open_targets(pk_remeasurer *self, series *scans)
{
    for (; scans->arrived < self->arrival_count && self->arrivals[scans->arrived].time <= scans->time;
         scans->arrived++) {
        size_t number = self->arrivals[scans->arrived].target;
        if (!is_in_channel(&self->targets[number], scans->channel))
            continue;
        if (!PK_RESERVE(scans->open, scans->open_capacity, scans->open_count + 1))
            return false;
        scans->open[scans->open_count++] =
            (eluting){number, expect_pattern(self->model, &self->targets[number])};
    }
    return true;
}

static int by_sample_time(const void *left, const void *right)
{
    const pk_isotope_sample *a = left, *b = right;
    return (a->rt > b->rt) - (a->rt < b->rt);
}

/* A target that several channels hold keeps its best peak. As for features, the first function counts,
 * since later ones show what survives a collision. */
static bool measure(pk_remeasurer *self, int function, eluting *ion)
{
    pk_measurement peak, *best = &self->found[ion->target];
    if (self->keeps_all && ion->traces.count)
        qsort(ion->traces.samples, ion->traces.count, sizeof *ion->traces.samples, by_sample_time);
    pk_arena_reset(&self->scratch);
    if (!pk_measure_chromatograms(&ion->traces, &self->targets[ion->target], self->within, &self->scratch,
                                  &peak))
        return false;
    int *first = &self->functions[ion->target];
    if (peak.points &&
        (!best->points || (function != *first ? function < *first : peak.score > best->score))) {
        *best = peak;
        *first = function;
    }
    return true;
}

static bool close_targets(pk_remeasurer *self, series *scans, double time)
{
    for (size_t i = scans->open_count; i-- > 0;) {
        const pk_target *target = &self->targets[scans->open[i].target];
        if (target->rt + reach_of(self, target) >= time)
            continue;
        if (!measure(self, scans->function, &scans->open[i]))
            return false;
        free(scans->open[i].traces.samples);
        scans->open[i] = scans->open[--scans->open_count];
    }
    return true;
}

static pk_status add_to_series(pk_remeasurer *self, series *scans, const pk_spectrum *scan, pk_error *error)
{
    if (scan->rt < scans->time && !self->keeps_all)
        return PK_END;
    scans->time = pk_max(scans->time, scan->rt);
    if (!open_targets(self, scans) || (!self->keeps_all && !close_targets(self, scans, scan->rt)))
        return PK_FAIL_MEMORY(error);
    if (!scans->open_count)
        return PK_OK;
    pk_sampled_scan sampled;
    pk_arena_reset(&self->scratch);
    if (!pk_prepare_sampling(scan, self->within.mz, &self->scratch, &sampled))
        return PK_FAIL_MEMORY(error);
    for (eluting *ion = scans->open; ion < scans->open + scans->open_count; ion++) {
        const pk_target *target = &self->targets[ion->target];
        if (fabs(scan->rt - target->rt) <= reach_of(self, target) &&
            !pk_sample_isotopes(&sampled, &ion->traces))
            return PK_FAIL_MEMORY(error);
    }
    return PK_OK;
}

static pk_status flush_frame(pk_remeasurer *self, series *scans, pk_error *error)
{
    if (!scans->frame.scans)
        return PK_OK;
    PK_TRY(pk_close_frame(&scans->frame, error));
    return add_to_series(self, scans, &scans->frame.sum, error);
}

pk_status pk_remeasurer_add(pk_remeasurer *self, const pk_spectrum *scan, pk_error *error)
{
    if (!isfinite(scan->rt))
        return PK_OK;
    series *scans = series_of(self, scan);
    if (!scans)
        return PK_FAIL_MEMORY(error);
    if (!scans->frame.scans || !pk_frame_goes_on(&scans->frame, scan))
        PK_TRY(flush_frame(self, scans, error));
    return scan->mobility.kind ? pk_extend_frame(&scans->frame, scan, error)
                               : add_to_series(self, scans, scan, error);
}

pk_status pk_remeasurer_finish(pk_remeasurer *self, pk_error *error)
{
    for (size_t i = 0; i < self->series_count; i++) {
        PK_TRY(flush_frame(self, &self->series[i], error));
        if (!close_targets(self, &self->series[i], INFINITY))
            return PK_FAIL_MEMORY(error);
    }
    return PK_OK;
}

void pk_remeasurer_free(pk_remeasurer *self)
{
    if (!self)
        return;
    for (series *scans = self->series; scans < self->series + self->series_count; scans++) {
        for (size_t i = 0; i < scans->open_count; i++)
            free(scans->open[i].traces.samples);
        free(scans->open);
        pk_open_frame_free(&scans->frame);
    }
    free(self->series);
    free(self->arrivals);
    free(self->functions);
    pk_isotope_model_free(self->model);
    pk_arena_free(&self->scratch);
    free(self);
}
