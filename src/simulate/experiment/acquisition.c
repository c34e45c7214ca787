#include "simulate/experiment/acquisition.h"

#include "simulate/tandem.h"

#include <math.h>
#include <stdlib.h>

/* In ppm: the calibration from run to run, and the error of a precursor's m/z. */
static const double CALIBRATION_SPREAD = 1.5, PRECURSOR_SCATTER = 1.5;
/* The isolation window on each side, in m/z; and dynamic exclusion, in peak widths. */
static const double ISOLATION = 0.8, EXCLUSION = 2;
/* In units of the instrument's lowest ion: the least height that triggers a spectrum, and that at which
 * fragments are typically at their detection limit. */
static const double TRIGGER = 2, FRAGMENTS_AT_LIMIT = 2;
/* Standard deviations of logarithms: of the height that the instrument goes by, and of the yield of
 * fragments. The ion target caps their height, in detection limits. */
static const double SELECTION_SPREAD = 0.3, YIELD_SPREAD = 0.7, FULL_TRAP = 50;
enum { MOST_ISOLATED = 4 };

pk_status pk_acquisition_init(pk_acquisition *self, const pk_simulation *simulation,
                              const pk_mixture *mixture, const pk_acquisition_method *method, pk_error *error)
{
    *self = (pk_acquisition){.sampled = calloc(mixture->count + 1, sizeof *self->sampled),
                             .simulation = simulation,
                             .mixture = mixture,
                             .method = *method,
                             .sample = calloc(mixture->count + 1, sizeof *self->sample),
                             .random =
                                 pk_simulation_stream(simulation->seed, (size_t)method->gradient.run, true)};
    if (!self->sampled || !self->sample)
        return PK_FAIL_MEMORY(error);
    self->method.offset += CALIBRATION_SPREAD * pk_random_normal(&self->random);
    for (size_t i = 0; i < mixture->count; i++) {
        const pk_mixture_ion *ion = &mixture->ions[i];
        self->sample[i] = (pk_spike){.peptide = ion->peptide,
                                     .charge = ion->charge,
                                     .rt = ion->place,
                                     .height = ion->height[method->condition]};
        pk_peptidoform_formula(&ion->form, &mixture->rules, &self->sample[i].formula);
    }
    pk_gradient gradient = method->gradient;
    gradient.spikes = self->sample;
    gradient.spike_count = mixture->count;
    gradient.spikes_are_sample = true;
    return pk_simulated_run_init(&self->run, simulation, &gradient, error);
}

static double mass_scale(const pk_acquisition *self)
{
    const pk_acquisition_method *method = &self->method;
    return 1 +
           1e-6 * (method->offset + method->drift * (self->survey_time / method->gradient.duration - 0.5));
}

static pk_status survey(pk_acquisition *self, pk_spectrum *spectrum, pk_error *error)
{
    pk_simulated_run *run = &self->run;
    PK_TRY(pk_simulated_run_scan(run, self->surveys++, spectrum, error));
    self->survey_time = spectrum->rt;
    self->tandem_scans = 0;
    for (size_t i = 0; i < run->eluting_count; i++) {
        const pk_true_feature *feature = &run->features[run->eluting[i]];
        const pk_true_ion *ion = &run->truth.ions[run->eluting[i]];
        double tallest = 0;
        for (size_t k = ion->first_peak; k < ion->first_peak + ion->peak_count; k++)
            tallest = pk_max(tallest, run->truth.peaks[k].height);
        self->sampled[run->eluting[i]].height =
            tallest * feature->scale * exp(SELECTION_SPREAD * pk_random_normal(&self->random)) *
            pk_simulated_shape_at(&run->elution, (spectrum->rt - feature->rt) / feature->width);
    }
    return PK_OK;
}

/* SIZE_MAX if there is none. */
static size_t choose_precursor(const pk_acquisition *self)
{
    size_t chosen = SIZE_MAX;
    double height = TRIGGER * self->simulation->height.low;
    for (size_t i = 0; self->tandem_scans < self->method.top_n && i < self->run.eluting_count; i++) {
        const pk_sampled_ion *ion = &self->sampled[self->run.eluting[i]];
        if (ion->height > height && ion->excluded_until <= self->survey_time) {
            chosen = self->run.eluting[i];
            height = ion->height;
        }
    }
    return chosen;
}

/* The precursor comes first. */
static size_t isolate(pk_acquisition *self, size_t precursor, pk_isolated_ion *isolated)
{
    const pk_simulated_run *run = &self->run;
    double unit = FRAGMENTS_AT_LIMIT * self->simulation->height.low;
    unit = pk_max(unit, self->sampled[precursor].height / FULL_TRAP);
    size_t count = 1;
    for (size_t i = 0; i < run->eluting_count; i++) {
        size_t ion = run->eluting[i];
        if (ion != precursor && (count == MOST_ISOLATED || self->sampled[ion].height < unit / 4 ||
                                 fabs(run->truth.ions[ion].mz - run->truth.ions[precursor].mz) > ISOLATION))
            continue;
        isolated[ion == precursor ? 0 : count++] = (pk_isolated_ion){
            &self->mixture->ions[ion].form, run->truth.ions[ion].charge,
            self->sampled[ion].height / unit * exp(YIELD_SPREAD * pk_random_normal(&self->random))};
    }
    return count;
}

static pk_status fragment(pk_acquisition *self, size_t precursor, pk_spectrum *spectrum, pk_error *error)
{
    const pk_gradient *gradient = &self->method.gradient;
    const pk_true_ion *ion = &self->run.truth.ions[precursor];
    self->sampled[precursor].excluded_until = self->survey_time + EXCLUSION * gradient->peak_width;
    self->sampled[precursor].spectra++;
    pk_spectrum_clear(spectrum);
    spectrum->ms_level = 2;
    spectrum->polarity = PK_POSITIVE;
    spectrum->representation = PK_CENTROID;
    spectrum->rt = self->survey_time + gradient->cycle * ++self->tandem_scans / (self->method.top_n + 1);
    double mz = ion->mz * mass_scale(self) * (1 + 1e-6 * PRECURSOR_SCATTER * pk_random_normal(&self->random));
    spectrum->precursor = (pk_precursor){.mz = mz,
                                         .charge = ion->charge,
                                         .isolation_target = mz,
                                         .isolation_below = ISOLATION,
                                         .isolation_above = ISOLATION};
    pk_isolated_ion isolated[MOST_ISOLATED];
    size_t count = isolate(self, precursor, isolated);
    pk_tandem_simulation tandem = {.ion_trap = self->method.ion_trap,
                                   .noise = self->simulation->instrument.noise};
    return pk_simulate_fragments(&tandem, &self->mixture->rules, isolated, count, &self->random, spectrum,
                                 error);
}

pk_status pk_acquire(pk_acquisition *self, pk_spectrum *spectrum, pk_error *error)
{
    size_t precursor = choose_precursor(self);
    if (precursor == SIZE_MAX && self->surveys == self->run.scan_count)
        return PK_END;
    PK_TRY(precursor == SIZE_MAX ? survey(self, spectrum, error)
                                 : fragment(self, precursor, spectrum, error));
    double scale = mass_scale(self);
    for (size_t i = 0; i < spectrum->count; i++)
        spectrum->mz[i] *= scale;
    spectrum->index = self->spectra++;
    pk_buffer_clear(&spectrum->id);
    pk_buffer_printf(&spectrum->id, "scan=%zu", self->spectra);
    return pk_buffer_status(&spectrum->id, error);
}

void pk_acquisition_free(pk_acquisition *self)
{
    pk_simulated_run_free(&self->run);
    free(self->sampled);
    free(self->sample);
}
