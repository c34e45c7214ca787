/* What takes a fit of several peaks at once: the paper's third stage, and splitting a peak that is too wide.
 */
#include "signal/pick/sum_fit.h"

#include <math.h>
#include <string.h>

/* A long chain of peaks is fitted in groups that share so many, with the other peaks held. */
enum { GROUP_OVERLAP = 2 };
/* In cells: how near a neighbour must be to move along in a split, and how near any two peaks may end up. */
static const double NEIGHBOURHOOD = 6;
static const double LEAST_GAP = 0.8;
/* A pair must start apart, or the fit could not separate it. */
static const double LEAST_WIDENING = 1.03;
/* The lower of a pair, over the higher; below this it may be an error of the shape. */
static const double LEAST_SHARE = 0.04;
/* How much a pair must lower the misfit: against the peak as measured, and against one of the usual width. */
static const double GAIN_ON_WIDE = 1;
static const double GAIN_ON_USUAL = 9;

static pk_placed_curve usual_peak(const pk_box *box, double position, float height)
{
    const float *share = box->curves[0]->width_share, fwhm = (float)PK_BLURRED_FWHM;
    return (pk_placed_curve){
        box->curves[0], position, height, {fwhm * share[PK_LEFT], fwhm * share[PK_RIGHT]}};
}

/* Half areas are noisy, so the widths start from the spectrum's own, unless the peak has another shape. */
static void fit_group(pk_box *box, pk_box_peak *peaks, size_t count)
{
    pk_sum_signal signal;
    pk_placed_curve curves[PK_SUM_PEAKS];
    pk_sum_take(box, peaks, count, &signal);
    for (size_t p = 0; p < count; p++) {
        const pk_placed_curve *fit = &peaks[p].fit;
        curves[p] = fit->curve == box->curves[0] ? usual_peak(box, fit->position, fit->height) : *fit;
    }
    pk_sum_fit(&signal, curves, count, true);
    for (size_t p = 0; p < count; p++) {
        peaks[p].centroid += (float)(peaks[p].fit.position - curves[p].position);
        peaks[p].fit = curves[p];
        peaks[p].widening = (curves[p].width[PK_LEFT] + curves[p].width[PK_RIGHT]) / (float)PK_BLURRED_FWHM;
    }
    pk_sum_subtract(box, peaks, count);
}

void pk_box_optimize(pk_box *box)
{
    for (size_t first = 0; first < box->count;) {
        size_t end = first + 1;
        while (end < box->count && end - first < PK_SUM_PEAKS && pk_box_gap_before(box, end) < PK_SUM_APART)
            end++;
        fit_group(box, box->peaks + first, end - first);
        first = end - first == PK_SUM_PEAKS && end < box->count ? end - GROUP_OVERLAP : end;
    }
}

/* Two equal peaks about the middle of the wide one, which add up to its width. */
static void start_pair(const pk_box *box, const pk_box_peak *wide, pk_placed_curve pair[2])
{
    double widening = pk_clamp(wide->widening, LEAST_WIDENING, 2),
           middle = wide->fit.position + wide->centroid;
    double reach = PK_BLURRED_FWHM / PK_FWHM_PER_SIGMA * sqrt(widening * widening - 1);
    float height = (float)(wide->fit.height * widening / 2);
    pair[0] = usual_peak(box, middle - reach, height);
    pair[1] = usual_peak(box, middle + reach, height);
}

static bool are_distinct(const pk_box *box, const pk_placed_curve *curves, size_t count)
{
    for (size_t p = 1; p < count; p++) {
        double lower = pk_min(curves[p - 1].height, curves[p].height);
        double higher = pk_max(curves[p - 1].height, curves[p].height);
        if (curves[p].position - curves[p - 1].position < LEAST_GAP || lower < LEAST_SHARE * higher ||
            lower < box->least_snr * box->noise)
            return false;
    }
    return true;
}

bool pk_box_split(pk_box *box, size_t index)
{
    size_t before = pk_box_gap_before(box, index) < NEIGHBOURHOOD, first = index - before;
    size_t count = before + 1 + (pk_box_gap_before(box, index + 1) < NEIGHBOURHOOD);
    pk_box_peak *peaks = box->peaks + first;
    pk_placed_curve measured[3], usual[3], split[4];
    for (size_t p = 0; p < count; p++) {
        measured[p] = peaks[p].fit;
        usual[p] = split[p + (p > before)] = usual_peak(box, measured[p].position, measured[p].height);
    }
    start_pair(box, &peaks[before], split + before);
    pk_sum_signal signal;
    pk_sum_take(box, peaks, count, &signal);
    double misfit = pk_sum_fit(&signal, split, count + 1, false);
    bool better = are_distinct(box, split, count + 1) &&
                  misfit + GAIN_ON_WIDE < pk_sum_misfit(&signal, measured, count) &&
                  misfit + GAIN_ON_USUAL < pk_sum_fit(&signal, usual, count, false);
    if (better) {
        memmove(peaks + 1, peaks, (box->count++ - first) * sizeof *peaks);
        for (size_t p = 0; p <= count; p++)
            peaks[p] = (pk_box_peak){.fit = split[p], .response = split[p].height};
    }
    pk_sum_subtract(box, peaks, count + better);
    return better;
}
