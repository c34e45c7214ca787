#include "simulate/lcms.h"

#include "chem/isotopes/pattern.h"
#include "chem/mass.h"
#include "core/dictionary.h"
#include "core/memory.h"
#include "simulate/sample.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SCANS = 10 * 1000 * 1000 };

/* The time constant of an elution peak's tail, in sigmas. */
static const double ELUTION_TAIL = 0.8;
/* Standard deviations of logarithms: peak widths among molecules; between runs the injected amount, an ion's
 * abundance and a spike's pipetting; and the spray from scan to scan. */
static const double WIDTH_SPREAD = 0.2, INJECTION_SPREAD = 0.15, ABUNDANCE_SPREAD = 0.15,
                    PIPETTE_SPREAD = 0.01, SPRAY_SPREAD = 0.05;
/* How far an ion deviates from the run's warp, in peak widths. */
static const double TIME_SCATTER = 0.07;
/* Nothing elutes in this share of the run at each end. */
static const double QUIET_ENDS = 0.12;

typedef struct pk_arrival {
    double time;
    size_t ion;
} arrival;

static pk_status append_ion(pk_truth *truth, pk_true_ion ion, const pk_true_peak *peaks, const char *peptide,
                            pk_error *error)
{
    if (!PK_RESERVE(truth->ions, truth->ion_capacity, truth->ion_count + 1) ||
        !PK_RESERVE(truth->peaks, truth->peak_capacity, truth->peak_count + ion.peak_count))
        return PK_FAIL_MEMORY(error);
    ion.first_peak = truth->peak_count;
    ion.sequence = truth->sequences.size;
    memcpy(truth->peaks + ion.first_peak, peaks, ion.peak_count * sizeof *peaks);
    pk_buffer_append(&truth->sequences, peptide, strlen(peptide) + 1);
    truth->peak_count += ion.peak_count;
    truth->ions[truth->ion_count++] = ion;
    return pk_buffer_status(&truth->sequences, error);
}

/* A peptide that several proteins share would be one signal, so it is one ion. `listed` names those so far.
 */
static pk_status append_new_ions(pk_truth *truth, const pk_truth *part, pk_dictionary *listed,
                                 pk_error *error)
{
    pk_buffer name = {0};
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && i < part->ion_count; i++) {
        const pk_true_ion *ion = &part->ions[i];
        const char *peptide = part->sequences.data + ion->sequence;
        pk_buffer_clear(&name);
        pk_buffer_printf(&name, "%s/%d", peptide, ion->charge);
        size_t known = listed->count,
               number = name.failed ? PK_NO_ENTRY : pk_dictionary_add(listed, name.data);
        if (number == PK_NO_ENTRY)
            status = PK_FAIL_MEMORY(error);
        else if (number == known || !*peptide)
            status = append_ion(truth, *ion, part->peaks + ion->first_peak, peptide, error);
    }
    pk_buffer_free(&name);
    return status;
}

static pk_status draw_mixture(pk_simulated_run *run, const pk_simulation *simulation, pk_error *error)
{
    pk_random random = {simulation->seed};
    pk_truth part = {0};
    pk_dictionary listed = {0};
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && (i == 0 || i < simulation->protein_count); i++) {
        const char *protein = simulation->protein_count ? simulation->proteins[i] : NULL;
        status = pk_draw_sample(simulation, run->detector, protein, &random, &part, error);
        if (status == PK_OK)
            status = append_new_ions(&run->truth, &part, &listed, error);
    }
    pk_dictionary_free(&listed);
    pk_truth_free(&part);
    return status;
}

static pk_status add_spike(pk_simulated_run *run, const pk_spike *spike, pk_range recorded, pk_error *error)
{
    pk_pattern pattern;
    PK_TRY(pk_pattern_of(&spike->formula, PK_SIMULATED_CUTOFF, &pattern, error));
    pk_true_peak peaks[PK_COUNT(pattern.mass)];
    double sum = 0, mass = pk_formula_mass(&spike->formula);
    for (int k = 0; k < pattern.count; k++)
        sum += pattern.abundance[k];
    for (int k = 0; k < pattern.count; k++)
        peaks[k] = (pk_true_peak){pk_ion_mz(pattern.mass[k], spike->charge, run->polarity),
                                  spike->height * pattern.abundance[k] / sum};
    pk_true_ion ion = {pk_ion_mz(mass, spike->charge, run->polarity),
                       mass,
                       .charge = spike->charge,
                       .intensity = spike->height,
                       .formula = spike->formula,
                       .peak_count = (size_t)pattern.count};
    if (!pk_range_contains(recorded, ion.mz))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`spike`: '%s/%d' is at m/z %ld, outside the spectra; change its charge or `mz`",
                       spike->peptide, spike->charge, lround(ion.mz));
    return append_ion(&run->truth, ion, peaks, spike->peptide, error);
}

static double elution_area(const pk_simulated_shape *elution)
{
    double area = 0;
    for (size_t i = 0; i < PK_PEAK_TABLE_SIZE; i++)
        area += pk_simulated_shape_at(elution, elution->reach.low + i * elution->step) * elution->step;
    return area;
}

static void place_in_time(pk_simulated_run *run, uint64_t seed)
{
    const pk_gradient *gradient = &run->gradient;
    double varies = gradient->run != 0, area = elution_area(&run->elution), warp[3];
    for (size_t i = 0; i < PK_COUNT(warp); i++)
        warp[i] = varies * gradient->drift * pk_random_uniform(&run->noise, -1, 1);
    double injected = exp(varies * INJECTION_SPREAD * pk_random_normal(&run->noise));
    size_t first_spike = run->truth.ion_count - gradient->spike_count;
    for (size_t i = 0; i < run->truth.ion_count; i++) {
        /* The charge states of a peptide elute together, in every run. */
        const char *peptide = run->truth.sequences.data + run->truth.ions[i].sequence;
        pk_random molecule = {seed * UINT32_MAX + (*peptide ? pk_hash_text(peptide) : i)};
        pk_random this_run = {pk_random_bits(&molecule) + (uint64_t)gradient->run};
        double place = pk_random_uniform(&molecule, QUIET_ENDS, 1 - QUIET_ENDS);
        if (gradient->spikes_are_sample)
            place = QUIET_ENDS + (1 - 2 * QUIET_ENDS) * gradient->spikes[i].rt;
        else if (i >= first_spike)
            place = gradient->spikes[i - first_spike].rt / gradient->duration;
        pk_true_feature *feature = &run->features[i];
        feature->width = gradient->peak_width * exp(WIDTH_SPREAD * pk_random_normal(&molecule));
        feature->rt = place * gradient->duration + 0.6 * warp[0] + warp[1] * (place - 0.5) +
                      0.3 * warp[2] * sin(2 * M_PI * place) +
                      varies * TIME_SCATTER * feature->width * pk_random_normal(&this_run);
        double spread = i >= first_spike && !gradient->spikes_are_sample ? PIPETTE_SPREAD : ABUNDANCE_SPREAD;
        feature->scale = injected * exp(varies * spread * pk_random_normal(&this_run));
        feature->intensity = feature->scale * run->truth.ions[i].intensity * area * feature->width;
    }
}

static int by_time(const void *a, const void *b)
{
    double first = ((const arrival *)a)->time, second = ((const arrival *)b)->time;
    return (first > second) - (first < second);
}

static int by_number(const void *a, const void *b)
{
    size_t first = *(const size_t *)a, second = *(const size_t *)b;
    return (first > second) - (first < second);
}

static void list_arrivals(pk_simulated_run *run)
{
    for (size_t i = 0; i < run->truth.ion_count; i++)
        run->arrivals[i] =
            (arrival){run->features[i].rt + run->elution.reach.low * run->features[i].width, i};
    qsort(run->arrivals, run->truth.ion_count, sizeof *run->arrivals, by_time);
}

/* So that a scan costs what elutes in it, and not what the whole run holds. */
static void update_eluting(pk_simulated_run *run, double time)
{
    size_t count = 0;
    for (size_t i = 0; i < run->eluting_count; i++) {
        const pk_true_feature *feature = &run->features[run->eluting[i]];
        if (time <= feature->rt + run->elution.reach.high * feature->width)
            run->eluting[count++] = run->eluting[i];
    }
    for (; run->arrived < run->truth.ion_count && run->arrivals[run->arrived].time <= time; run->arrived++)
        run->eluting[count++] = run->arrivals[run->arrived].ion;
    qsort(run->eluting, count, sizeof *run->eluting, by_number);
    run->eluting_count = count;
}

pk_status pk_simulated_run_init(pk_simulated_run *run, const pk_simulation *simulation,
                                const pk_gradient *gradient, pk_error *error)
{
    *run = (pk_simulated_run){
        .gradient = *gradient, .polarity = simulation->polarity, .noise = {~simulation->seed}};
    run->noise.state = pk_random_bits(&run->noise) ^ (uint64_t)gradient->run;
    /* 1.2 / 0.1 falls just short of 12. */
    double scans = gradient->duration / gradient->cycle * (1 + 4 * DBL_EPSILON);
    if (!(scans >= 1 && scans <= MOST_SCANS))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "the run would have %ld scans; choose `duration` and `cycle` for 1 to %d", (long)scans,
                       MOST_SCANS);
    run->scan_count = (size_t)scans;
    pk_simulated_shape_init(&run->elution, ELUTION_TAIL);
    PK_TRY(pk_detector_new(&simulation->instrument, &run->detector, error));
    if (!gradient->spikes_are_sample)
        PK_TRY(draw_mixture(run, simulation, error));
    for (size_t i = 0; i < gradient->spike_count; i++)
        PK_TRY(add_spike(run, &gradient->spikes[i], simulation->instrument.mz, error));
    run->features = calloc(run->truth.ion_count + 1, sizeof *run->features);
    run->peaks = calloc(run->truth.peak_count + 1, sizeof *run->peaks);
    run->arrivals = calloc(run->truth.ion_count + 1, sizeof *run->arrivals);
    run->eluting = calloc(run->truth.ion_count + 1, sizeof *run->eluting);
    if (!run->features || !run->peaks || !run->arrivals || !run->eluting)
        return PK_FAIL_MEMORY(error);
    place_in_time(run, simulation->seed);
    list_arrivals(run);
    return PK_OK;
}

pk_status pk_simulated_run_scan(pk_simulated_run *run, size_t index, pk_spectrum *spectrum, pk_error *error)
{
    pk_spectrum_clear(spectrum);
    spectrum->index = index;
    spectrum->rt = (index + 1) * run->gradient.cycle;
    spectrum->polarity = run->polarity;
    pk_buffer_printf(&spectrum->id, "scan=%zu", index + 1);
    PK_TRY(pk_buffer_status(&spectrum->id, error));
    double spray = exp(SPRAY_SPREAD * pk_random_normal(&run->noise));
    size_t count = 0;
    update_eluting(run, spectrum->rt);
    for (size_t i = 0; i < run->eluting_count; i++) {
        const pk_true_feature *feature = &run->features[run->eluting[i]];
        const pk_true_ion *ion = &run->truth.ions[run->eluting[i]];
        double height = pk_simulated_shape_at(&run->elution, (spectrum->rt - feature->rt) / feature->width);
        for (size_t k = ion->first_peak; height > 0 && k < ion->first_peak + ion->peak_count; k++)
            run->peaks[count++] = (pk_true_peak){run->truth.peaks[k].mz, run->truth.peaks[k].height * height *
                                                                             feature->scale * spray};
    }
    return pk_detector_record(run->detector, run->peaks, count, &run->noise, spectrum, error);
}

void pk_simulated_run_free(pk_simulated_run *run)
{
    pk_truth_free(&run->truth);
    pk_detector_free(run->detector);
    free(run->features);
    free(run->peaks);
    free(run->arrivals);
    free(run->eluting);
}
