#include "simulate/simulate.h"

#include "simulate/cohort.h"
#include "simulate/sample.h"

#include <math.h>
#include <stdlib.h>

/* Standard deviations between replicates: the shift in peak widths at the reference m/z, and the logarithms
 * of the whole spectrum's scale and of each ion's abundance. */
static const double MISALIGNMENT = 0.15, SCALE_SPREAD = 0.3, ABUNDANCE_SPREAD = 0.3;
/* A bad replicate has this share of the ions, at no more than this many times the lowest height. */
static const double BAD_IONS = 0.2, BAD_HEIGHT = 5;

/* The lowest ions stand about five standard deviations above the noise. */
static const pk_simulation TYPICAL[] = {
    [PK_MALDI] = {.ions = 80, .charge = {1, 1}, .height = {40, 20000}, .deamidated = 0.1},
    [PK_ION_TRAP] = {.ions = 35, .charge = {1, 3}, .height = {40, 6000}},
    [PK_ORBITRAP] = {.ions = 250, .charge = {1, 5}, .height = {2000, 2e6}, .deamidated = 0.05},
    [PK_FTICR] = {.ions = 120, .charge = {2, 15}, .height = {2000, 2e5}},
    [PK_SELDI] = {.ions = 30, .charge = {1, 1}, .height = {40, 4000}},
    [PK_TOF] = {.ions = 150, .charge = {1, 4}, .height = {40, 20000}},
    [PK_QUADRUPOLE] = {.ions = 30, .charge = {1, 3}, .height = {40, 6000}},
};

pk_simulation pk_typical_simulation(pk_instrument_kind kind)
{
    pk_simulation simulation = TYPICAL[kind];
    simulation.instrument = pk_typical_instrument(kind);
    simulation.seed = 1;
    simulation.polarity = PK_POSITIVE;
    return simulation;
}

void pk_set_simulated_chemistry(pk_simulation *simulation, const pk_chemistry *chemistry)
{
    simulation->chemistry = *chemistry;
    if (chemistry->molecules != PK_PEPTIDES)
        simulation->deamidated = 0;
    if (chemistry->molecules == PK_ORGANICS) {
        simulation->charge = (pk_range){1, 1};
        simulation->instrument.mz = (pk_range){120, 1000};
    }
}

pk_range pk_range_overridden(pk_range usual, pk_range given)
{
    return (pk_range){isfinite(given.low) ? given.low : pk_min(usual.low, given.high),
                      isfinite(given.high) ? given.high : pk_max(usual.high, given.low)};
}

void pk_truth_free(pk_truth *truth)
{
    free(truth->ions);
    free(truth->peaks);
    pk_buffer_free(&truth->sequences);
    *truth = (pk_truth){0};
}

void pk_start_simulated_spectrum(const pk_simulation *simulation, size_t index, pk_spectrum *spectrum)
{
    pk_spectrum_clear(spectrum);
    spectrum->index = index;
    spectrum->polarity = simulation->polarity;
    pk_buffer_printf(&spectrum->id, "scan=%zu", index + 1);
}

/* The bad replicates are spread evenly among the good ones. */
static bool is_bad(const pk_simulation *simulation, size_t index)
{
    size_t bad = (size_t)simulation->bad_replicates, all = (size_t)simulation->replicates;
    return (index + 1) * bad / all > index * bad / all;
}

static pk_status record_replicate(const pk_simulation *simulation, pk_detector *detector, pk_random *random,
                                  pk_spectrum *spectrum, const pk_truth *truth, pk_error *error)
{
    pk_true_peak *peaks = calloc(truth->peak_count + 1, sizeof *peaks);
    if (!peaks)
        return PK_FAIL_MEMORY(error);
    double stretch = 1 + MISALIGNMENT / simulation->instrument.resolution * pk_random_normal(random);
    double scale = exp(SCALE_SPREAD * pk_random_normal(random));
    for (size_t i = 0; i < truth->ion_count; i++) {
        const pk_true_ion *ion = &truth->ions[i];
        double abundance = scale * exp(ABUNDANCE_SPREAD * pk_random_normal(random));
        for (size_t k = ion->first_peak; k < ion->first_peak + ion->peak_count; k++)
            peaks[k] = (pk_true_peak){truth->peaks[k].mz * stretch, truth->peaks[k].height * abundance};
    }
    pk_status status = pk_detector_record(detector, peaks, truth->peak_count, random, spectrum, error);
    free(peaks);
    return status;
}

static pk_status record_bad_replicate(pk_simulation other, pk_detector *detector, pk_random *random,
                                      pk_spectrum *spectrum, pk_error *error)
{
    pk_truth unrelated = {0};
    other.ions = (int)(BAD_IONS * other.ions);
    other.height.high = BAD_HEIGHT * other.height.low;
    pk_status status = pk_draw_sample(&other, detector, NULL, random, &unrelated, error);
    if (status == PK_OK)
        status = pk_detector_record(detector, unrelated.peaks, unrelated.peak_count, random, spectrum, error);
    pk_truth_free(&unrelated);
    return status;
}

pk_status pk_simulate(const pk_simulation *simulation, size_t index, pk_spectrum *spectrum, pk_truth *truth,
                      pk_error *error)
{
    bool replicated = simulation->replicates > 0;
    size_t sample = replicated || pk_is_cohort(simulation) ? 0 : index;
    pk_random ions = pk_simulation_stream(simulation->seed, sample, false),
              noise = pk_simulation_stream(simulation->seed, index, true);
    const char *protein =
        simulation->protein_count ? simulation->proteins[sample % simulation->protein_count] : NULL;
    pk_detector *detector = NULL;
    PK_TRY(pk_detector_new(&simulation->instrument, &detector, error));

    pk_start_simulated_spectrum(simulation, index, spectrum);
    truth->bad_replicate = replicated && is_bad(simulation, index);
    pk_status status = pk_draw_sample(simulation, detector, protein, &ions, truth, error);
    if (status != PK_OK)
        goto done;
    if (truth->bad_replicate)
        status = record_bad_replicate(*simulation, detector, &noise, spectrum, error);
    else if (replicated)
        status = record_replicate(simulation, detector, &noise, spectrum, truth, error);
    else if (pk_is_cohort(simulation))
        status = pk_record_member(simulation, detector, &noise, spectrum, truth, error);
    else
        status = pk_detector_record(detector, truth->peaks, truth->peak_count, &noise, spectrum, error);
done:
    pk_detector_free(detector);
    return status == PK_OK ? pk_buffer_status(&spectrum->id, error) : status;
}
