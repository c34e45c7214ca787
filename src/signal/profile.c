#include "signal/profile.h"

#include "signal/grid/repair.h"
#include "signal/noise/single_ions.h"
#include "signal/shape/shape_estimate.h"

#include <math.h>

/* The cubic through the points misses a Gaussian's top by about 0.6 (step / FWHM)^4 of its height. */
static double sampling_error(pk_points points, const pk_shape_trend *trend)
{
    enum { PLACES = 3 };
    double coarsest = 0;
    for (size_t place = 0; place < PLACES; place++) {
        size_t index = (2 * place + 1) * points.count / PLACES / 2;
        coarsest = pk_max(coarsest, pk_sampling_step(points, index) / pk_trend_fwhm(trend, points.mz[index]));
    }
    return pk_min(0.6 * pow(coarsest, 4), 0.15);
}

static void impose_width(pk_profile *profile, pk_tolerance fwhm)
{
    /* The tail of fewer peaks may be their own asymmetry. */
    enum { FEWEST_PEAKS = 3 };
    pk_shape_trend given = pk_trend_from_width(fwhm);
    given.tail[0] = profile->trend.peak_count >= FEWEST_PEAKS ? profile->trend.tail[0] : 0;
    given.is_fourier = profile->trend.is_fourier;
    given.counting_gain = profile->trend.counting_gain;
    given.least_noise = pk_noise_of_single_ions(pk_find_single_ions(profile->points), &given);
    profile->trend = given;
}

pk_status pk_measure_profile(pk_points points, pk_tolerance fwhm, pk_arena *arena, pk_profile *profile,
                             pk_error *error)
{
    PK_TRY(pk_repair_points(&points, arena, error));
    *profile = (pk_profile){.points = points, .trend = pk_estimate_shape_briefly(points)};
    if (fwhm.value > 0)
        impose_width(profile, fwhm);
    profile->sampling_error = sampling_error(points, &profile->trend);
    profile->trend.log_fwhm[0] += profile->sampling_error / 2; /* interpolation widens the peaks */
    return PK_OK;
}

pk_status pk_resample_profile(pk_profile *profile, bool may_pack, pk_arena *arena, pk_error *error)
{
    PK_TRY(pk_packed_grid_from_profile(profile->points, &profile->trend, arena, &profile->grid, error));
    if (!may_pack)
        pk_unpack_grid(&profile->grid);
    return pk_remove_background(&profile->grid, profile->trend.least_noise, arena, &profile->background,
                                error);
}
