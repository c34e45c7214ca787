#include "simulate/cohort.h"

#include <math.h>
#include <stdlib.h>

/* Standard deviations of the logarithms of a spectrum's strength and of each ion's abundance. */
static const double STRENGTH_SPREAD = 0.3, ABUNDANCE_SPREAD = 0.15;
/* A spot's height on the plate scales all m/z, and a late start adds a term in their root.
 * This is the second, as a share of the first. */
static const double DELAY_SHARE = 0.3;
/* The radius of an ion's patch, as a share of the image's longer side; and the faintest share that is kept.
 */
static const pk_range RADIUS = {0.15, 0.4};
static const double FAINTEST = 1e-3;

/* A round patch with a Gaussian edge. `traits` is the same in every pixel. */
static double share_at(const pk_simulation *simulation, pk_pixel pixel, pk_random *traits)
{
    double x = pk_random_uniform(traits, 1, simulation->image_width);
    double y = pk_random_uniform(traits, 1, simulation->image_height);
    double radius = pk_random_uniform(traits, RADIUS.low, RADIUS.high) *
                    pk_max(simulation->image_width, simulation->image_height);
    return exp(-pow(hypot(pixel.x - x, pixel.y - y) / radius, 2) / 2);
}

static double share_in_class(const pk_simulation *simulation, size_t index, pk_random *traits,
                             pk_random *random)
{
    size_t classes = (size_t)simulation->classes, owner = pk_random_below(traits, 2 * classes);
    return owner >= classes || owner == index % classes ? exp(ABUNDANCE_SPREAD * pk_random_normal(random))
                                                        : 0;
}

/* Returns how many peaks it has put into `peaks`. */
static size_t scale_ions(const pk_simulation *simulation, const pk_spectrum *spectrum, pk_random *random,
                         pk_truth *truth, pk_true_peak *peaks)
{
    pk_random traits = pk_simulation_stream(simulation->seed, 1, false);
    double strength = simulation->classes ? exp(STRENGTH_SPREAD * pk_random_normal(random)) : 1;
    size_t kept = 0, count = 0;
    for (size_t i = 0; i < truth->ion_count; i++) {
        pk_true_ion ion = truth->ions[i];
        double share =
            strength * (simulation->classes ? share_in_class(simulation, spectrum->index, &traits, random)
                                            : share_at(simulation, spectrum->pixel, &traits));
        if (share < FAINTEST)
            continue;
        ion.height *= share;
        ion.intensity *= share;
        for (size_t k = ion.first_peak; k < ion.first_peak + ion.peak_count; k++) {
            truth->peaks[k].height *= share;
            peaks[count++] = truth->peaks[k];
        }
        truth->ions[kept++] = ion;
    }
    truth->ion_count = kept;
    return count;
}

pk_status pk_record_member(const pk_simulation *simulation, pk_detector *detector, pk_random *random,
                           pk_spectrum *spectrum, pk_truth *truth, pk_error *error)
{
    pk_true_peak *peaks = calloc(truth->peak_count + 1, sizeof *peaks);
    if (!peaks)
        return PK_FAIL_MEMORY(error);
    size_t width = (size_t)simulation->image_width;
    if (width)
        spectrum->pixel =
            (pk_pixel){2, (int)(spectrum->index % width) + 1, (int)(spectrum->index / width) + 1, 0};
    size_t count = scale_ions(simulation, spectrum, random, truth, peaks);
    double scale = 1e-6 * simulation->mass_error * pk_random_normal(random);
    double delay = DELAY_SHARE * 1e-6 * simulation->mass_error * pk_random_normal(random);
    double middle = sqrt(simulation->instrument.mz.low * simulation->instrument.mz.high);
    for (size_t i = 0; i < count; i++)
        peaks[i].mz += scale * peaks[i].mz + delay * sqrt(middle * peaks[i].mz);
    pk_status status = pk_detector_record(detector, peaks, count, random, spectrum, error);
    free(peaks);
    return status;
}
