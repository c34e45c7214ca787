#include "signal/replicates/centroids.h"

#include <math.h>

/* In samples. Two widths from its top a Gaussian is down to 0.002%. Samples come in whole blocks, so that no
 * gap is short enough to pass for a step. */
enum { PER_FWHM = 4, REACH = 2 * PER_FWHM, BLOCK = 4 };
static const double SIGMA = PER_FWHM / PK_FWHM_PER_SIGMA;

typedef struct lattice {
    bool logarithmic;
    double step;
} lattice;

static lattice lattice_of(const pk_shape_trend *width)
{
    double fwhm = pk_trend_fwhm(width, width->centre);
    bool in_ppm = width->outer_exponent > 0.5;
    return (lattice){in_ppm, (in_ppm ? fwhm / width->centre : fwhm) / PER_FWHM};
}

static double sample_at(lattice grid, double mz)
{
    return (grid.logarithmic ? log(mz) : mz) / grid.step;
}

static double mz_at(lattice grid, double sample)
{
    return grid.logarithmic ? exp(sample * grid.step) : sample * grid.step;
}

pk_status pk_draw_centroids(pk_points centroids, const pk_shape_trend *width, pk_spectrum *profile,
                            pk_error *error)
{
    pk_points points = pk_points_of_ions(centroids);
    lattice grid = lattice_of(width);
    double end = -INFINITY; /* the sample after the last one drawn */
    profile->count = 0;
    for (size_t i = 0; i < points.count; i++) {
        if (points.intensity[i] <= 0)
            continue;
        double top = sample_at(grid, points.mz[i]), nearest = round(top);
        if (top > 1e15)
            return PK_FAIL(error, PK_ERROR_DATA,
                           "a centroid has m/z %g, which is beyond any instrument's range", points.mz[i]);
        double from = pk_max(end, BLOCK * floor((nearest - REACH - 1) / BLOCK));
        end = BLOCK * ceil((nearest + REACH + 2) / BLOCK);
        size_t drawn = profile->count;
        PK_TRY(pk_spectrum_resize(profile, drawn + (size_t)(end - from), error));
        for (size_t at = drawn; at < profile->count; at++) {
            profile->mz[at] = mz_at(grid, from + (double)(at - drawn));
            profile->intensity[at] = 0;
        }
        double *middle = profile->intensity + profile->count - (size_t)(end - nearest);
        for (int offset = -REACH; offset <= REACH; offset++)
            middle[offset] += points.intensity[i] * pk_gaussian((nearest + offset - top) / SIGMA);
    }
    return PK_OK;
}

/* Where the peak that starts at `first` ends: after its valley, or at a gap. */
static size_t peak_end(const pk_spectrum *sum, lattice grid, size_t first)
{
    bool falling = false;
    size_t i = first + 1;
    for (; i < sum->count && sample_at(grid, sum->mz[i]) - sample_at(grid, sum->mz[i - 1]) < BLOCK; i++) {
        if (falling && sum->intensity[i] > sum->intensity[i - 1])
            break;
        falling |= sum->intensity[i] < sum->intensity[i - 1];
    }
    return i;
}

void pk_gather_centroids(pk_spectrum *sum, const pk_shape_trend *width)
{
    lattice grid = lattice_of(width);
    size_t count = 0;
    for (size_t first = 0, end; first < sum->count; first = end) {
        end = peak_end(sum, grid, first);
        double area = 0, moment = 0;
        for (size_t i = first; i < end; i++) {
            area += sum->intensity[i];
            moment += sum->intensity[i] * sum->mz[i];
        }
        if (area > 0) {
            sum->mz[count] = moment / area;
            sum->intensity[count++] = area / (SIGMA * sqrt(2 * M_PI));
        }
    }
    sum->count = count;
    sum->representation = PK_CENTROID;
}
