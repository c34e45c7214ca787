/* All spectra of a run share one offset. Each peak votes for its distance from every channel nearby, and the
 * true offset collects the votes of all channels, where one that is wrong by a doublet's gap gets half. */
#include "quantify/labels/reporters.h"

#include "numeric/order.h"

#include <math.h>
#include <stdlib.h>

/* All in Da. The largest offset is 150 ppm, and short of lysine's immonium ion, 0.029 below 129N. */
static const double MOST_OFFSET = 0.02, BIN = 1e-4;
/* A weak reporter beside a strong one is this far off even in an Orbitrap, whose side lobes start at twice
 * it. */
static const double LEAST_TOLERANCE = 0.002;
static const double NOMINAL_REACH = 0.45;
static const double TOLERANCE_IN_SIGMAS = 5;
/* Votes lose this share at the largest offset, which decides where only one channel of each doublet is used.
 */
static const double OFFSET_PRIOR = 0.3;
/* What shows in this share of the spectra, or of the doublets, is no accident. */
static const double COMMON = 0.2;
enum { HALF_BINS = 200, KERNEL_BINS = 15, MOST_SAMPLED = 20000 };

typedef struct run {
    const pk_reporter_kit *kit;
    const pk_reporter_scan *scans;
    size_t count, stride;
    double *errors; /* room for each channel of each sampled scan */
} run;

pk_range pk_reporter_region(const pk_reporter_kit *kit)
{
    pk_reporter_kit all = pk_reporter_kit_at(kit->largest);
    return (pk_range){all.mz[0] - 2 * NOMINAL_REACH, all.mz[all.count - 1] + 2 * NOMINAL_REACH};
}

static pk_reporter_peak strongest_near(const pk_reporter_scan *scan, double mz, double reach)
{
    pk_reporter_peak best = {0};
    for (size_t i = 0; i < scan->count && scan->peaks[i].mz <= mz + reach; i++)
        if (scan->peaks[i].mz >= mz - reach && scan->peaks[i].height > best.height)
            best = scan->peaks[i];
    return best;
}

double pk_reporter_height(const pk_reporter_scan *scan, const pk_reporter_calibration *calibration, double mz)
{
    return strongest_near(scan, mz + calibration->offset, calibration->tolerance).height;
}

static double vote_for_offset(const run *self)
{
    const pk_reporter_kit *kit = self->kit;
    double votes[2 * HALF_BINS + 1] = {0};
    for (size_t s = 0; s < self->count; s += self->stride) {
        const pk_reporter_scan *scan = &self->scans[s];
        double top = strongest_near(scan, 0, INFINITY).height;
        for (size_t i = 0; i < scan->count; i++)
            for (int channel = 0; channel < kit->count; channel++) {
                double error = scan->peaks[i].mz - kit->mz[channel];
                /* 126 has no twin, so it is in its place even where the doublets merge. */
                double weight = kit->has_doublets && channel == 0 ? kit->count : 1;
                if (fabs(error) < MOST_OFFSET)
                    votes[HALF_BINS + lround(error / BIN)] += weight * sqrt(scan->peaks[i].height / top);
            }
    }
    double best = 0, offset = 0;
    for (int bin = -HALF_BINS; bin <= HALF_BINS; bin++) {
        double sum = 0;
        for (int k = -KERNEL_BINS; k <= KERNEL_BINS; k++)
            if (abs(bin + k) <= HALF_BINS)
                sum += votes[HALF_BINS + bin + k] * (KERNEL_BINS + 1 - abs(k));
        sum *= 1 - OFFSET_PRIOR * abs(bin) / HALF_BINS;
        if (sum > best) {
            best = sum;
            offset = bin * BIN;
        }
    }
    return offset;
}

/* Moves the offset to the median error of the strongest peaks within reach, and gives their scatter. */
static double centre(const run *self, double reach, double *offset)
{
    size_t count = 0;
    for (size_t s = 0; s < self->count; s += self->stride)
        for (int channel = 0; channel < self->kit->count; channel++) {
            pk_reporter_peak peak = strongest_near(&self->scans[s], self->kit->mz[channel] + *offset, reach);
            if (peak.height > 0)
                self->errors[count++] = peak.mz - self->kit->mz[channel];
        }
    if (count == 0)
        return 0;
    *offset = pk_median(self->errors, count);
    for (size_t i = 0; i < count; i++)
        self->errors[i] = fabs(self->errors[i] - *offset);
    return PK_MAD_TO_SIGMA * pk_median(self->errors, count);
}

/* Looks at each pair of an N and a C position of which one is a channel. */
static void judge_doublets(const run *self, pk_reporter_calibration *calibration)
{
    const pk_reporter_kit *kit = self->kit;
    double seen = 0, apart = 0, between = 0;
    for (size_t s = 0; s < self->count; s += self->stride)
        for (int channel = 0; channel < kit->count; channel++) {
            const pk_reporter_scan *scan = &self->scans[s];
            double low = kit->mz[channel] + calibration->offset, middle = low + PK_DOUBLET_GAP / 2;
            if (kit->has_doublets && pk_channel_near(kit, kit->mz[channel] + PK_DOUBLET_GAP, BIN) < 0)
                continue;
            pk_reporter_peak top = strongest_near(scan, middle, PK_DOUBLET_GAP);
            bool has_both = strongest_near(scan, low, LEAST_TOLERANCE).height > 0 &&
                            strongest_near(scan, low + PK_DOUBLET_GAP, LEAST_TOLERANCE).height > 0;
            seen += top.height > 0;
            apart += has_both;
            between += !has_both && fabs(top.mz - middle) < PK_DOUBLET_GAP / 3;
        }
    calibration->is_merged = kit->has_doublets && between > COMMON * seen && between > apart;
    calibration->is_resolved = kit->has_doublets || apart > COMMON * seen;
}

pk_status pk_calibrate_reporters(const pk_reporter_kit *kit, const pk_reporter_scan *scans, size_t count,
                                 pk_reporter_calibration *calibration, pk_error *error)
{
    run self = {kit, scans, count, .stride = count / MOST_SAMPLED + 1};
    self.errors = malloc((count / self.stride + 1) * (size_t)kit->count * sizeof *self.errors);
    if (!self.errors)
        return PK_FAIL_MEMORY(error);
    double fine = 0;
    for (size_t s = 0; s < count; s++)
        fine += scans[s].is_fine;

    *calibration = (pk_reporter_calibration){0};
    double scatter = fine > COMMON * (double)count ? 0 : centre(&self, NOMINAL_REACH, &calibration->offset);
    if (scatter > MOST_OFFSET / 2 || fabs(calibration->offset) > MOST_OFFSET) {
        calibration->tolerance = pk_clamp(TOLERANCE_IN_SIGMAS * scatter, MOST_OFFSET, NOMINAL_REACH);
        calibration->is_merged = kit->has_doublets;
    } else {
        calibration->offset = vote_for_offset(&self);
        judge_doublets(&self, calibration);
        double widest = calibration->is_resolved ? PK_DOUBLET_GAP / 2 : MOST_OFFSET;
        scatter = centre(&self, widest, &calibration->offset);
        calibration->tolerance = pk_clamp(TOLERANCE_IN_SIGMAS * scatter, LEAST_TOLERANCE, widest);
    }
    free(self.errors);
    return PK_OK;
}
