#include "simulate/instrument.h"

#include "chem/peptides/mass_rule.h"
#include "numeric/order.h"
#include "simulate/peak_shape.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In standard deviations of the noise: the detection limit of an instrument that has no threshold. */
static const double USUAL_THRESHOLD = 4;
/* What is above a threshold is stored with a neighbour and then so many zeros on each side. */
enum { FLANKING_ZEROS = 2 };

/* The baseline falls by 1/e over this share of the m/z range, towards a floor. */
static const double BASELINE_DECAY = 0.2, BASELINE_FLOOR = 0.1;

/* Flight time goes as the root of m/z, an Orbitrap's frequency as its inverse root, and the cyclotron
 * frequency as its inverse; each is sampled evenly. */
static const pk_instrument TYPICAL[] = {
    [PK_MALDI] = {.mz = {800, 3500},
                  .reference_mz = 2000,
                  .resolution = 14000,
                  .points_per_width = 5.5,
                  .width_power = 0.8,
                  .step_power = 0.5,
                  .tail = 1,
                  .baseline = 100,
                  .ripple = 0.1,
                  .electronic_noise = 3,
                  .ion_signal = 1},
    [PK_ION_TRAP] = {.mz = {400, 1500},
                     .reference_mz = 1000,
                     .resolution = 3500,
                     .points_per_width = 4.5,
                     .baseline = 5,
                     .electronic_noise = 4,
                     .ion_signal = 2},
    [PK_ORBITRAP] = {.mz = {350, 1500},
                     .reference_mz = 400,
                     .resolution = 60000,
                     .points_per_width = 3.5,
                     .width_power = 1.5,
                     .step_power = 1.5,
                     .electronic_noise = 150,
                     .ion_signal = 40,
                     .threshold = 4,
                     .fourier = true},
    [PK_FTICR] = {.mz = {600, 1800},
                  .reference_mz = 400,
                  .resolution = 200000,
                  .points_per_width = 3.5,
                  .width_power = 2,
                  .step_power = 2,
                  .electronic_noise = 150,
                  .ion_signal = 40,
                  .threshold = 4,
                  .fourier = true},
    [PK_SELDI] = {.mz = {2000, 50000},
                  .reference_mz = 10000,
                  .resolution = 500,
                  .points_per_width = 12,
                  .width_power = 1.1,
                  .step_power = 0.5,
                  .tail = 1,
                  .baseline = 400,
                  .electronic_noise = 4,
                  .ion_signal = 0.5},
    [PK_TOF] = {.mz = {400, 2000},
                .reference_mz = 1000,
                .resolution = 20000,
                .points_per_width = 4,
                .width_power = 0.9,
                .step_power = 0.5,
                .tail = 0.8,
                .baseline = 8,
                .electronic_noise = 2,
                .ion_signal = 2},
    [PK_QUADRUPOLE] = {.mz = {400, 2000},
                       .reference_mz = 1000,
                       .resolution = 1600,
                       .points_per_width = 10,
                       .baseline = 10,
                       .electronic_noise = 2,
                       .ion_signal = 4},
};

struct pk_detector {
    pk_instrument instrument;
    pk_simulated_shape shape;
    size_t count;
    double *mz, *baseline, *signal;
};

pk_instrument pk_typical_instrument(pk_instrument_kind kind)
{
    pk_instrument instrument = TYPICAL[kind];
    instrument.noise = 1;
    return instrument;
}

/* The sizes are those of real Orbitrap survey scans and of reflectron MALDI. */
void pk_add_artefacts(pk_instrument *instrument)
{
    instrument->wings = 0.1;
    if (!instrument->fourier)
        return;
    instrument->ion_signal *= 2;
    instrument->mz_scatter = 0.1;
    instrument->background = 1;
}

double pk_instrument_width(const pk_instrument *instrument, double mz)
{
    return instrument->reference_mz / instrument->resolution *
           pow(mz / instrument->reference_mz, instrument->width_power);
}

/* Where an m/z lies on the axis, counted in points from an arbitrary origin. */
static double axis_position(const pk_instrument *instrument, double mz)
{
    double power = 1 - instrument->step_power;
    return instrument->resolution * instrument->points_per_width * pow(mz / instrument->reference_mz, power) /
           power;
}

static void fill_axis(pk_detector *detector)
{
    const pk_instrument *instrument = &detector->instrument;
    double power = 1 - instrument->step_power, origin = axis_position(instrument, instrument->mz.low);
    double decay = BASELINE_DECAY * (instrument->mz.high - instrument->mz.low);
    for (size_t i = 0; i < detector->count; i++) {
        double mz = instrument->mz.low * pow(1 + i / origin, 1 / power);
        double level = BASELINE_FLOOR + (1 - BASELINE_FLOOR) * exp((instrument->mz.low - mz) / decay);
        double ripple =
            instrument->ripple > 0 ? instrument->ripple * cos(2 * M_PI * mz / PK_PEPTIDE_SPACING) : 0;
        detector->mz[i] = mz;
        detector->baseline[i] = instrument->baseline * level * (1 + ripple);
    }
}

pk_status pk_detector_new(const pk_instrument *instrument, pk_detector **detector, pk_error *error)
{
    pk_range range = instrument->mz;
    if (!(range.low > 0 && range.high > range.low && isfinite(range.high)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the m/z range is empty; give `mz` a low and a higher end");
    double points = axis_position(instrument, range.high) - axis_position(instrument, range.low) + 1;
    if (!(points <= PK_MAX_POINTS))
        return PK_FAIL(
            error, PK_ERROR_ARGUMENT,
            "this m/z range and resolution need more than %d points; narrow `mz` or lower `resolution`",
            PK_MAX_POINTS);
    size_t count = (size_t)points;
    pk_detector *made = malloc(sizeof *made);
    double *arrays = malloc(3 * count * sizeof *arrays);
    if (!made || !arrays) {
        free(made);
        free(arrays);
        return PK_FAIL_MEMORY(error);
    }
    *made = (pk_detector){.instrument = *instrument,
                          .count = count,
                          .mz = arrays,
                          .baseline = arrays + count,
                          .signal = arrays + 2 * count};
    pk_simulated_shape_init(&made->shape, instrument->tail);
    fill_axis(made);
    *detector = made;
    return PK_OK;
}

void pk_detector_free(pk_detector *detector)
{
    if (detector)
        free(detector->mz);
    free(detector);
}

double pk_detector_signal(const pk_detector *detector, const pk_true_peak *peaks, size_t count, double mz)
{
    double sum = 0, width = pk_instrument_width(&detector->instrument, mz);
    for (size_t i = 0; i < count; i++)
        sum += peaks[i].height * pk_simulated_shape_at(&detector->shape, (mz - peaks[i].mz) / width);
    return sum;
}

/* The signal of a Poisson number of ions whose expected signal is `mean`. */
static double counted(const pk_instrument *instrument, double mean, pk_random *random)
{
    enum { NORMAL_FROM = 20 }; /* ions */
    double unit = instrument->ion_signal * instrument->noise * instrument->noise;
    if (unit == 0)
        return mean;
    if (mean > NORMAL_FROM * unit)
        return pk_max(0, mean + sqrt(mean * unit) * pk_random_normal(random));
    int ions = 0;
    double limit = exp(-mean / unit), product = 1;
    while ((product *= pk_random_uniform(random, 0, 1)) > limit)
        ions++;
    return ions * unit;
}

/* The standard deviation of the noise where there is no peak, and the height at which one is detected. */
static double noise_at(const pk_detector *detector, size_t point)
{
    const pk_instrument *instrument = &detector->instrument;
    return instrument->noise *
           sqrt(pow(instrument->electronic_noise, 2) + instrument->ion_signal * detector->baseline[point]);
}

static double limit_sigmas(const pk_instrument *instrument)
{
    return instrument->threshold > 0 ? instrument->threshold : USUAL_THRESHOLD;
}

static double limit_at(const pk_detector *detector, size_t point)
{
    return limit_sigmas(&detector->instrument) * noise_at(detector, point);
}

static size_t point_near(const pk_detector *detector, double mz)
{
    return pk_lower_bound(detector->mz, detector->count - 1, mz);
}

/* What the wings add to the peak's own shape, out to where they vanish in the noise. */
static void draw_wings(pk_detector *detector, pk_true_peak peak, double width)
{
    /* In widths. */
    static const double LOBE_SPACING = 1.5, FURTHEST = 40;
    const pk_instrument *instrument = &detector->instrument;
    double noise = noise_at(detector, point_near(detector, peak.mz)),
           height = instrument->wings * peak.height;
    if (!(noise > 0 && height > noise))
        return;
    double reach = pk_min(sqrt(height / noise), FURTHEST) * width;
    for (size_t i = point_near(detector, peak.mz - reach);
         i < detector->count && detector->mz[i] < peak.mz + reach; i++) {
        double distance = (detector->mz[i] - peak.mz) / width, wing = height / (1 + 4 * distance * distance);
        wing *= instrument->fourier ? pow(sin(M_PI * distance / LOBE_SPACING), 2) : 1;
        detector->signal[i] +=
            pk_max(wing - peak.height * pk_simulated_shape_at(&detector->shape, distance), 0);
    }
}

static void draw_peak(pk_detector *detector, pk_true_peak peak)
{
    double width = pk_instrument_width(&detector->instrument, peak.mz);
    size_t i = pk_lower_bound(detector->mz, detector->count, peak.mz + detector->shape.reach.low * width);
    for (; i < detector->count && detector->mz[i] < peak.mz + detector->shape.reach.high * width; i++)
        detector->signal[i] +=
            peak.height * pk_simulated_shape_at(&detector->shape, (detector->mz[i] - peak.mz) / width);
    draw_wings(detector, peak, width);
}

/* A trapped cloud of few ions has a count and a frequency of its own. The errors have the long tails of
 * Student's t with four degrees of freedom, and a floor that the strongest peaks do not get below. */
static pk_true_peak as_measured(const pk_detector *detector, pk_true_peak peak, pk_random *random)
{
    static const double FLOOR = 0.04, FURTHEST = 0.5;
    const pk_instrument *instrument = &detector->instrument;
    if (instrument->fourier)
        peak.height = counted(instrument, peak.height, random);
    double limit = instrument->mz_scatter > 0 ? limit_at(detector, point_near(detector, peak.mz)) : 0;
    if (limit == 0 || peak.height == 0)
        return peak;
    double first = 1 - pk_random_uniform(random, 0, 1), second = 1 - pk_random_uniform(random, 0, 1);
    double error = pk_random_normal(random) / sqrt(-log(first * second) / 2 + 1e-9);
    error *= instrument->mz_scatter * sqrt(FLOOR + pk_min(limit / peak.height, 1));
    peak.mz += pk_clamp(error, -FURTHEST, FURTHEST) * pk_instrument_width(instrument, peak.mz);
    return peak;
}

/* Noise that is as smooth as the peaks crosses the threshold anywhere, and barely. Chemical background
 * reaches higher, and lies where singly or doubly charged molecules do. */
static void draw_background(pk_detector *detector, pk_random *random)
{
    /* The means of the logarithms of the heights over the limit. */
    static const double NOISE_EXCESS = 0.15, CHEMICAL_EXCESS = 0.7;
    const pk_instrument *instrument = &detector->instrument;
    size_t count = instrument->noise > 0
                       ? (size_t)(instrument->background * (instrument->mz.high - instrument->mz.low))
                       : 0;
    for (size_t i = 0; i < count; i++) {
        double mz = pk_random_uniform(random, instrument->mz.low, instrument->mz.high), excess = NOISE_EXCESS;
        if (i % 2) {
            double charge = i % 4 == 1 ? 1 : 2, mass = mz * charge;
            mz += (pk_rule_spread(mass) * pk_random_normal(random) - pk_rule_distance(mass)) / charge;
            excess = CHEMICAL_EXCESS;
        }
        double height =
            limit_at(detector, point_near(detector, mz)) * pow(1 - pk_random_uniform(random, 0, 1), -excess);
        draw_peak(detector, (pk_true_peak){mz, height});
    }
}

static void add_noise(pk_detector *detector, pk_random *random)
{
    const pk_instrument *instrument = &detector->instrument;
    double sigma = instrument->electronic_noise * instrument->noise;
    for (size_t i = 0; i < detector->count; i++) {
        double mean = detector->signal[i] + detector->baseline[i], real = sigma * pk_random_normal(random);
        if (instrument->fourier)
            detector->signal[i] = hypot(mean + real, sigma * pk_random_normal(random));
        else
            detector->signal[i] = pk_max(0, counted(instrument, mean, random) + real);
    }
}

static void store(pk_spectrum *spectrum, double mz, double intensity)
{
    /* The error of a centroid must not take it past its neighbour. */
    spectrum->mz[spectrum->count] = spectrum->count ? pk_max(mz, spectrum->mz[spectrum->count - 1]) : mz;
    spectrum->intensity[spectrum->count++] = (float)intensity; /* as files keep it */
}

static void store_above_noise(const pk_detector *detector, pk_spectrum *spectrum)
{
    const pk_instrument *instrument = &detector->instrument;
    size_t reach = 1 + FLANKING_ZEROS;
    for (size_t i = 0; i < detector->count; i++) {
        /* A Fourier-transform instrument knows of no baseline. */
        double floor = instrument->fourier ? 0 : detector->baseline[i];
        double threshold = instrument->fourier
                               ? instrument->threshold * instrument->electronic_noise * instrument->noise
                               : floor + limit_at(detector, i);
        size_t nearest = reach + 1; /* distance to a point above the threshold */
        for (size_t j = i > reach ? i - reach : 0; j <= i + reach && j < detector->count; j++)
            if (detector->signal[j] > threshold && (j > i ? j - i : i - j) < nearest)
                nearest = j > i ? j - i : i - j;
        if (nearest <= reach)
            store(spectrum, detector->mz[i], nearest <= 1 ? pk_max(detector->signal[i] - floor, 0) : 0);
    }
}

/* The maxima of the noise-free profile, so that overlapping peaks merge, each with the errors that the noise
 * would give it; and the false peaks that noise leaves above the threshold. */
static void store_centroids(const pk_detector *detector, pk_random *random, pk_spectrum *spectrum)
{
    const pk_instrument *instrument = &detector->instrument;
    const double *y = detector->signal, *mz = detector->mz;
    double sigmas = limit_sigmas(instrument), false_rate = exp(-sigmas * sigmas / 2);
    for (size_t i = 1; i + 1 < detector->count; i++) {
        double electronic = instrument->electronic_noise * instrument->electronic_noise;
        double floor_variance = electronic + instrument->ion_signal * detector->baseline[i];
        double threshold = limit_at(detector, i);
        if (y[i] == 0 && threshold > 0 && pk_random_uniform(random, 0, 1) < false_rate)
            store(spectrum, mz[i], threshold * (1 + fabs(pk_random_normal(random)) / sigmas));
        if (!(y[i] > y[i - 1] && y[i] >= y[i + 1] && y[i - 1] > 0 && y[i + 1] > 0))
            continue;
        double left = log(y[i - 1] / y[i]), right = log(y[i + 1] / y[i]), step = (mz[i + 1] - mz[i - 1]) / 2;
        double shift = (left - right) / (2 * (left + right)), height = y[i] * exp((right - left) * shift / 4);
        double points = pk_instrument_width(instrument, mz[i]) / step;
        double counting = instrument->fourier ? 0 : instrument->ion_signal * height;
        double sigma = instrument->noise * sqrt((floor_variance + counting) / points);
        height += sigma * pk_random_normal(random);
        if (height <= threshold)
            continue;
        double centre = mz[i] + step * (shift + points * sigma / (2 * height) * pk_random_normal(random));
        store(spectrum, centre, height);
    }
}

pk_status pk_detector_record(pk_detector *detector, const pk_true_peak *peaks, size_t count,
                             pk_random *random, pk_spectrum *spectrum, pk_error *error)
{
    const pk_instrument *instrument = &detector->instrument;
    PK_TRY(pk_spectrum_resize(spectrum, detector->count, error));
    spectrum->count = 0;
    spectrum->representation = instrument->centroided ? PK_CENTROID : PK_PROFILE;
    memset(detector->signal, 0, detector->count * sizeof *detector->signal);
    for (size_t i = 0; i < count; i++)
        draw_peak(detector, as_measured(detector, peaks[i], random));
    draw_background(detector, random);
    if (instrument->centroided) {
        store_centroids(detector, random, spectrum);
        return PK_OK;
    }
    add_noise(detector, random);
    if (instrument->threshold > 0)
        store_above_noise(detector, spectrum);
    else
        for (size_t i = 0; i < detector->count; i++)
            store(spectrum, detector->mz[i], detector->signal[i]);
    return PK_OK;
}
