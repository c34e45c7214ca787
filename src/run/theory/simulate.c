#include "simulate/simulate.h"
#include "io/fasta.h"
#include "io/spectra/writer.h"
#include "io/table/table_writer.h"
#include "peakline/simulate.h"
#include "run/chemistry_options.h"
#include "run/job.h"
#include "run/messages.h"
#include "run/stream.h"
#include "run/theory/simulate_experiment.h"
#include "run/theory/simulate_intact.h"
#include "run/theory/simulate_run.h"
#include "run/theory/simulate_tandem.h"
#include "simulate/sequences.h"

#include <math.h>

typedef struct options {
    int classes, image_width;
    double mass_error;
    int instrument, seed, spectra, ions, protein, polarity, replicates, bad_replicates;
    const char *truth, *peaks, *fasta;
    double resolution, noise, baseline, deamidated, threshold, mz_scatter, background, wings, mass_offset,
        mass_drift;
    pk_range mz, charge, height;
    bool artefacts, centroided, tandem, survey_scans;
    double phosphorylated;
    pk_chemistry_choice chemistry;
    pk_lcms_options run;
    pk_intact_options intact;
    pk_experiment_plan experiment;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"instrument", PK_PARAM_CHOICE, FIELD(instrument), .fallback = "maldi", .choices = PK_INSTRUMENT_CHOICES,
     .help = "The kind of instrument. It decides `ions`, `resolution`, `mz`, `charge`, `height`, `baseline`, "
             "`threshold` and `deamidated`, unless they are given."},
    {"seed", PK_PARAM_INTEGER, FIELD(seed), .fallback = "1", .help = "The same seed gives the same spectra."},
    {"spectra", PK_PARAM_INTEGER, FIELD(spectra), .fallback = "1", .min = 1, .max = 1e7,
     .help = "How many spectra to make, each of another sample."},
    {"ions", PK_PARAM_INTEGER, FIELD(ions), .max = 1e5,
     .help = "How many ions a spectrum has. A digest may have fewer."},
    {"truth", PK_PARAM_OUTPUT_FILE, FIELD(truth), .is_table = true,
     .help = "Also write the true ions to this table."},
    {"peaks", PK_PARAM_OUTPUT_FILE, FIELD(peaks), .is_table = true,
     .help = "Also write the true isotope peaks to this table."},
    {"protein", PK_PARAM_CHOICE, FIELD(protein), .choices = "bsa",
     .help = "Show the tryptic digest of this protein. Without it or `fasta`, the peptides are random."},
    {"fasta", PK_PARAM_INPUT_FILE, FIELD(fasta), .is_list = true,
     .help = "Show the digests of these proteins, one in each spectrum."},
    PK_CHEMISTRY_PARAMS(offsetof(options, chemistry)),
    {"resolution", PK_PARAM_REAL, FIELD(resolution), .min = 50, .max = 1e7,
     .help = "The ratio of m/z to the width at half height, at m/z 2000 for maldi, 400 for orbitrap and "
             "fticr, 10000 for seldi, and else 1000."},
    {"mz", PK_PARAM_RANGE, FIELD(mz), .min = 100, .max = 5e5, .help = "The m/z range."},
    {"charge", PK_PARAM_INTEGER_RANGE, FIELD(charge), .min = 1, .max = 100, .help = "The ions' charges."},
    {"height", PK_PARAM_RANGE, FIELD(height), .min = 1e-3, .max = 1e12, .help = "The heights of the ions."},
    {"noise", PK_PARAM_REAL, FIELD(noise), .fallback = "1", .max = 1000,
     .help = "A factor on the noise; 0 gives none."},
    {"baseline", PK_PARAM_REAL, FIELD(baseline), .max = 1e9,
     .help = "The baseline's height at the lowest m/z."},
    {"threshold", PK_PARAM_REAL, FIELD(threshold), .max = 100,
     .help = "Store only what stands so many standard deviations above the baseline; 0 keeps all."},
    {"artefacts", PK_PARAM_FLAG, FIELD(artefacts),
     .help =
         "Add what real spectra have beside their noise, and what misleads a method most: the usual "
         "`mz-scatter`, `background` and `wings` of the instrument. The truth does not list their peaks."},
    {"mz-scatter", PK_PARAM_REAL, FIELD(mz_scatter), .max = 0.5,
     .help =
         "The error in the m/z of a peak at the detection limit, in peak widths. Higher peaks have less."},
    {"background", PK_PARAM_REAL, FIELD(background), .max = 100,
     .help = "How many faint peaks of noise and chemical background there are for each unit of m/z."},
    {"wings", PK_PARAM_REAL, FIELD(wings), .max = 1,
     .help = "The wings or side lobes of every peak, as a share of a Lorentzian's."},
    {"polarity", PK_PARAM_CHOICE, FIELD(polarity), .fallback = "positive", .choices = "positive|negative",
     .help = "Whether the ions have gained or lost protons."},
    {"centroided", PK_PARAM_FLAG, FIELD(centroided), .help = "Write one point for each peak, not a profile."},
    {"deamidated", PK_PARAM_REAL, FIELD(deamidated), .max = 0.5,
     .help = "The share of the ions that are the deamidated form of another one, and overlap it."},
    {"replicates", PK_PARAM_INTEGER, FIELD(replicates), .min = 1, .max = 1e7,
     .help = "Make this many spectra of one sample, in place of `spectra`. They are a little misaligned and "
             "their abundances vary."},
    {"bad-replicates", PK_PARAM_INTEGER, FIELD(bad_replicates), .max = 1e7,
     .help = "How many of the replicates do not show the sample. Without it, it is one in ten."},
    {"classes", PK_PARAM_INTEGER, FIELD(classes), .min = 1, .max = 1000,
     .help = "Make the `spectra` a cohort of this many classes, in turn. Half of the ions are in all "
             "classes, and each of the others in one."},
    {"image-width", PK_PARAM_INTEGER, FIELD(image_width), .min = 1, .max = 1e6,
     .help = "Make the `spectra` the pixels of an image of this width, in which each ion has its own map."},
    {"mass-error", PK_PARAM_REAL, FIELD(mass_error), .fallback = "0", .max = 5000, .unit = "ppm",
     .help = "The standard deviation of the mass errors between the spectra of a cohort or an image."},
    {"tandem", PK_PARAM_FLAG, FIELD(tandem),
     .help =
         "Make centroided MS2 spectra of the proteins' tryptic peptides, and of foreign ones. Fragments "
         "are accurate for orbitrap, fticr and tof, and else as in a trap. Of the options above, it takes "
         "the proteins, `instrument`, `seed`, `spectra`, `truth` and `noise`."},
    {"mass-offset", PK_PARAM_REAL, FIELD(mass_offset), .fallback = "0", .min = -1000, .max = 1000,
     .unit = "ppm", .help = "With `tandem` or `experiment`, an error of all m/z."},
    {"mass-drift", PK_PARAM_REAL, FIELD(mass_drift), .fallback = "0", .min = -1000, .max = 1000,
     .unit = "ppm", .help = "By how much that error rises from the first spectrum to the last."},
    {"phosphorylated", PK_PARAM_REAL, FIELD(phosphorylated), .fallback = "0", .min = 0, .max = 1,
     .help = "With `tandem`, the share of the peptides with S, T or Y that carry one phosphate or two."},
    {"survey-scans", PK_PARAM_FLAG, FIELD(survey_scans),
     .help = "With `tandem`, put a survey scan before each spectrum. Second peptides are then from the "
             "proteins, and lie in the isolation window."},
    PK_RUN_PARAMS(offsetof(options, run)),
    PK_INTACT_PARAMS(offsetof(options, intact)),
    PK_EXPERIMENT_PLAN_PARAMS(offsetof(options, experiment)),
    {0},
};

typedef struct simulator {
    pk_simulation simulation;
    pk_fasta fasta;
    pk_writer_options writing;
    pk_writer *writer;
    pk_table_writer ions, peaks;
    pk_spectrum spectrum;
    pk_truth truth;
    pk_buffer formula, bad;
    size_t spectra, ion_count;
} simulator;

static bool is_given(const pk_job *job, const char *name)
{
    return pk_find_setting(job, name)->text;
}

static void override_real(double *value, double given)
{
    *value = isnan(given) ? *value : given;
}

static pk_simulation settings_from(const pk_job *job, const pk_chemistry *chemistry)
{
    const options *wanted = job->options;
    pk_instrument_kind kind = (pk_instrument_kind)wanted->instrument;
    pk_simulation simulation = is_given(job, "molecules")
                                   ? pk_intact_simulation_of(kind, &wanted->intact).common
                                   : pk_typical_simulation(kind);
    pk_set_simulated_chemistry(&simulation, chemistry);
    simulation.seed = (uint64_t)wanted->seed;
    simulation.ions = is_given(job, "ions") ? wanted->ions : simulation.ions;
    simulation.polarity = wanted->polarity ? PK_NEGATIVE : PK_POSITIVE;
    simulation.replicates = wanted->replicates;
    simulation.bad_replicates =
        is_given(job, "bad-replicates") ? wanted->bad_replicates : wanted->replicates / 10;
    simulation.classes = wanted->classes;
    simulation.image_width = wanted->image_width;
    simulation.image_height = wanted->image_width ? (wanted->spectra - 1) / wanted->image_width + 1 : 0;
    simulation.mass_error = wanted->mass_error;
    simulation.instrument.noise = wanted->noise;
    simulation.instrument.centroided = wanted->centroided;
    if (wanted->artefacts)
        pk_add_artefacts(&simulation.instrument);
    override_real(&simulation.instrument.resolution, wanted->resolution);
    override_real(&simulation.instrument.baseline, wanted->baseline);
    override_real(&simulation.instrument.threshold, wanted->threshold);
    override_real(&simulation.instrument.mz_scatter, wanted->mz_scatter);
    override_real(&simulation.instrument.background, wanted->background);
    override_real(&simulation.instrument.wings, wanted->wings);
    override_real(&simulation.deamidated, wanted->deamidated);
    simulation.instrument.mz = pk_range_overridden(simulation.instrument.mz, wanted->mz);
    simulation.charge = pk_range_overridden(simulation.charge, wanted->charge);
    simulation.height = pk_range_overridden(simulation.height, wanted->height);
    return simulation;
}

static pk_status choose_proteins(pk_job *job, simulator *self, pk_error *error)
{
    const options *wanted = job->options;
    if (wanted->fasta)
        PK_TRY(pk_fasta_read(pk_listed_files(job, "fasta"), &self->fasta, error));
    self->simulation.protein_count = wanted->fasta ? self->fasta.count : wanted->protein >= 0;
    const char **sequences = PK_TAKE(&job->arena, const char *, self->simulation.protein_count);
    if (!sequences)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < self->simulation.protein_count; i++)
        sequences[i] = wanted->fasta ? self->fasta.proteins[i].sequence : PK_BSA;
    self->simulation.proteins = sequences;
    return PK_OK;
}

static const pk_heading ION_COLUMNS[] = {PK_INTEGER_COLUMN("spectrum"),
                                         PK_FIXED_COLUMN("mz", 6),
                                         PK_INTEGER_COLUMN("charge"),
                                         PK_ROUNDED_COLUMN("height", 6),
                                         PK_FIXED_COLUMN("mass", 6),
                                         PK_FIXED_COLUMN("average_mz", 4),
                                         PK_ROUNDED_COLUMN("summed_height", 6),
                                         PK_TEXT_COLUMN("formula"),
                                         PK_TEXT_COLUMN("peptide"),
                                         {0}};
static const pk_heading PEAK_COLUMNS[] = {
    PK_INTEGER_COLUMN("spectrum"), PK_FIXED_COLUMN("mz", 6), PK_ROUNDED_COLUMN("height", 6), {0}};

static pk_status write_ion(simulator *self, const pk_true_ion *ion, pk_error *error)
{
    pk_buffer_clear(&self->formula);
    pk_formula_format(&ion->formula, &self->formula);
    PK_TRY(pk_buffer_status(&self->formula, error));
    pk_put_integer(&self->ions, (int64_t)self->spectrum.index);
    pk_put_real(&self->ions, ion->mz);
    pk_put_integer(&self->ions, ion->charge);
    pk_put_real(&self->ions, ion->height);
    pk_put_real(&self->ions, ion->mass);
    pk_put_real(&self->ions, ion->average_mz);
    pk_put_real(&self->ions, ion->intensity);
    pk_put_text(&self->ions, self->formula.data);
    pk_put_text(&self->ions, self->truth.sequences.data + ion->sequence);
    return pk_end_row(&self->ions, error);
}

static pk_status write_truth(simulator *self, pk_error *error)
{
    self->ion_count += self->truth.ion_count;
    for (const pk_true_ion *ion = self->truth.ions; ion < self->truth.ions + self->truth.ion_count; ion++) {
        if (self->ions.is_open)
            PK_TRY(write_ion(self, ion, error));
        for (size_t k = ion->first_peak; self->peaks.is_open && k < ion->first_peak + ion->peak_count; k++) {
            pk_put_integer(&self->peaks, (int64_t)self->spectrum.index);
            pk_put_real(&self->peaks, self->truth.peaks[k].mz);
            pk_put_real(&self->peaks, self->truth.peaks[k].height);
            PK_TRY(pk_end_row(&self->peaks, error));
        }
    }
    return PK_OK;
}

static pk_status open_outputs(pk_job *job, simulator *self, pk_error *error)
{
    const options *wanted = job->options;
    const pk_write_format *format;
    PK_TRY(pk_choose_format(job->shared.output, job->shared.to, &format, error));
    PK_TRY(pk_make_writer_options(job, format, &self->writing, error));
    PK_TRY(pk_writer_open_with(job->shared.output, &self->writing, &self->writer, error));
    if (wanted->truth && isnan(wanted->run.duration))
        PK_TRY(pk_open_table(&self->ions, pk_destination_of(job, wanted->truth), NULL,
                             is_given(job, "molecules") ? PK_INTACT_TRUTH_COLUMNS
                             : wanted->tandem           ? PK_TANDEM_TRUTH_COLUMNS
                                                        : ION_COLUMNS,
                             error));
    return wanted->peaks
               ? pk_open_table(&self->peaks, pk_destination_of(job, wanted->peaks), NULL, PEAK_COLUMNS, error)
               : PK_OK;
}

static pk_status write_spectra(simulator *self, pk_progress *bar, pk_error *error)
{
    for (size_t index = 0; index < self->spectra; index++) {
        PK_TRY(pk_simulate(&self->simulation, index, &self->spectrum, &self->truth, error));
        PK_TRY(pk_writer_put(self->writer, &self->spectrum, error));
        if (index == 0 || self->simulation.replicates == 0)
            PK_TRY(write_truth(self, error));
        if (self->truth.bad_replicate)
            pk_buffer_printf(&self->bad, "%s%zu", self->bad.size ? ", " : "; bad replicates: ", index);
        PK_TRY(pk_progress_update(bar, (double)(index + 1) / self->spectra, index + 1, error));
    }
    return pk_buffer_status(&self->bad, error);
}

static bool has_trap(const options *wanted)
{
    return wanted->instrument != PK_ORBITRAP && wanted->instrument != PK_FTICR &&
           wanted->instrument != PK_TOF;
}

static pk_status write_tandem_spectra(const options *wanted, simulator *self, pk_progress *bar,
                                      pk_error *error)
{
    const pk_simulation *base = &self->simulation;
    pk_tandem_simulation tandem = {
        base->seed,           base->proteins,        base->protein_count, has_trap(wanted),
        wanted->noise,        self->spectra,         wanted->mass_offset, wanted->mass_drift,
        wanted->survey_scans, wanted->phosphorylated};
    self->ion_count = self->spectra;
    self->spectra *= 1 + wanted->survey_scans;
    pk_status status = pk_write_tandem_run(&tandem, self->writer, &self->ions, bar, error);
    if (status == PK_ERROR_DATA && wanted->fasta)
        pk_error_prefix(error, "%s", wanted->fasta);
    return status;
}

static pk_status write_intact_spectra(const pk_job *job, simulator *self, pk_progress *bar, pk_error *error)
{
    const options *wanted = job->options;
    pk_intact_simulation intact =
        pk_intact_simulation_of((pk_instrument_kind)wanted->instrument, &wanted->intact);
    intact.common = self->simulation;
    PK_TRY(pk_write_intact_spectra(&intact, self->spectra, self->writer, &self->ions, bar, &self->ion_count,
                                   error));
    if (intact.proteins && !self->ion_count)
        pk_job_warn(job, "no molecule has an ion within `mz`");
    return PK_OK;
}

static pk_status simulate_all(pk_job *job, simulator *self, pk_progress *bar, pk_error *error)
{
    const options *wanted = job->options;
    PK_TRY(choose_proteins(job, self, error));
    if (wanted->experiment.folder) {
        pk_experiment_request request = {&wanted->experiment, &wanted->run,       &self->simulation,
                                         &self->fasta,        wanted->truth,      wanted->replicates,
                                         wanted->mass_offset, wanted->mass_drift, has_trap(wanted)};
        return pk_write_simulated_experiment(job, &request, bar, &self->spectra, &self->ion_count, error);
    }
    PK_TRY(open_outputs(job, self, error));
    if (!isnan(wanted->run.duration))
        return pk_write_lcms_run(job, &wanted->run, &self->simulation, self->writer, wanted->truth,
                                 &self->spectra, &self->ion_count, error);
    if (is_given(job, "molecules"))
        PK_TRY(write_intact_spectra(job, self, bar, error));
    else
        PK_TRY(wanted->tandem ? write_tandem_spectra(wanted, self, bar, error)
                              : write_spectra(self, bar, error));
    PK_TRY(pk_commit_table(&self->ions, error));
    PK_TRY(pk_commit_table(&self->peaks, error));
    return pk_writer_finish(self->writer, error);
}

/* What is wrong with the options as a whole, or NULL. */
static const char *find_conflict(const options *wanted, const pk_chemistry *chemistry)
{
    bool is_run = !isnan(wanted->run.duration);
    if (chemistry->molecules != PK_PEPTIDES &&
        (wanted->fasta || wanted->protein >= 0 || wanted->deamidated > 0))
        return "`protein`, `fasta` and `deamidated` are for the `model` peptide";
    if (chemistry->adduct != PK_ADDUCT_H && (wanted->tandem || wanted->run.spikes))
        return "`tandem` and `spike` are for the `adduct` H";
    if (wanted->fasta && wanted->protein >= 0)
        return "give `protein` or `fasta`, not both";
    if (wanted->tandem && !wanted->fasta && wanted->protein < 0)
        return "`tandem` needs proteins; give `protein` or `fasta`";
    if (wanted->tandem && (wanted->peaks || wanted->replicates))
        return "`tandem` takes no `peaks` or `replicates`";
    if (wanted->classes && wanted->image_width)
        return "give `classes` or `image-width`, not both";
    if ((wanted->classes || wanted->image_width) && (is_run || wanted->tandem || wanted->replicates))
        return "a cohort or an image takes no `duration`, `tandem` or `replicates`";
    if (wanted->mass_error > 0 && !wanted->classes && !wanted->image_width)
        return "`mass-error` needs `classes` or `image-width`";
    if (wanted->replicates && wanted->spectra > 1)
        return "give `spectra` or `replicates`, not both";
    if (wanted->bad_replicates > 0 && wanted->bad_replicates >= wanted->replicates)
        return "`bad-replicates` must be below `replicates`";
    if (is_run && (wanted->replicates || wanted->spectra > 1 || wanted->peaks || wanted->tandem))
        return "`duration` makes one run, and takes no `spectra`, `replicates`, `peaks` or `tandem`";
    return !is_run && (wanted->run.spikes || wanted->run.number) ? "`run` and `spike` need `duration`" : NULL;
}

static const char *find_intact_conflict(const options *wanted, const pk_chemistry *chemistry)
{
    if (wanted->fasta || wanted->protein >= 0 || wanted->tandem || wanted->replicates || wanted->peaks ||
        !isnan(wanted->run.duration))
        return "`molecules` takes no `protein`, `fasta`, `tandem`, `replicates`, `peaks` or `duration`";
    if (wanted->classes || wanted->image_width)
        return "`molecules` takes no `classes` or `image-width`";
    if (chemistry->molecules != PK_PEPTIDES || chemistry->adduct != PK_ADDUCT_H)
        return "`molecules` are protonated proteins, and take no other `model` or `adduct`";
    if ((wanted->intact.native || wanted->intact.analyte == PK_NANODISC) &&
        (wanted->instrument == PK_MALDI || wanted->instrument == PK_SELDI))
        return "native ions come from electrospray; give `instrument` tof or orbitrap";
    if (wanted->intact.analyte != PK_PLAIN_PROTEIN &&
        pk_range_overridden((pk_range){INFINITY, INFINITY}, wanted->intact.mass).low < 10000)
        return "an antibody or a nanodisc needs a `mass` of at least 10000";
    return find_conflict(wanted, chemistry);
}

static void warn_if_changed(const pk_job *job, const char *const *names, const char *when)
{
    for (; *names; names++)
        if (pk_is_changed(pk_find_setting(job, *names)))
            pk_job_warn(job, "`%s` has no effect %s", *names, when);
}

static void warn_of_idle_options(const pk_job *job)
{
    static const char *const OF_RUNS[] = {"cycle", "rt-width", "drift", NULL};
    static const char *const OF_SURVEYS[] = {"ions",     "resolution", "mz",         "charge", "height",
                                             "baseline", "polarity",   "deamidated", NULL};
    static const char *const OF_TANDEM[] = {"mass-offset", "mass-drift", "survey-scans", "phosphorylated",
                                            NULL};
    static const char *const OF_PEPTIDES[] = {"ions", "charge", "deamidated", NULL};
    static const char *const OF_PROTEINS[] = {"analyte", "mass", "native", "solvent", "pure", NULL};
    static const char *const OF_EXPERIMENTS[] = {"protein-count", "ratios", "absent", "top-n", NULL};
    const options *wanted = job->options;
    if (wanted->experiment.folder)
        return;
    warn_if_changed(job, OF_EXPERIMENTS, "without `experiment`");
    if (is_given(job, "molecules"))
        warn_if_changed(job, OF_PEPTIDES, "with `molecules`");
    else
        warn_if_changed(job, OF_PROTEINS, "without `molecules`");
    if (isnan(wanted->run.duration))
        warn_if_changed(job, OF_RUNS, "without `duration`");
    if (wanted->tandem)
        warn_if_changed(job, OF_SURVEYS, "with `tandem`");
    else
        warn_if_changed(job, OF_TANDEM, "without `tandem`");
}

static pk_status run(pk_job *job, pk_error *error)
{
    options *wanted = job->options;
    job->current_input = wanted->experiment.folder;
    if (wanted->experiment.folder && !pk_is_changed(pk_find_setting(job, "instrument")))
        wanted->instrument = PK_ORBITRAP;
    pk_chemistry chemistry;
    PK_TRY(pk_chemistry_parse(wanted->chemistry, &chemistry, error));
    bool is_intact = is_given(job, "molecules");
    const char *conflict = wanted->experiment.folder
                               ? pk_experiment_conflict(job)
                               : (is_intact ? find_intact_conflict : find_conflict)(wanted, &chemistry);
    if (conflict)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s", conflict);
    warn_of_idle_options(job);
    simulator self = {.simulation = settings_from(job, &chemistry),
                      .spectra = (size_t)(wanted->replicates ? wanted->replicates : wanted->spectra)};
    pk_progress bar = pk_progress_start(job, "simulating");
    pk_status status = simulate_all(job, &self, &bar, error);
    pk_progress_finish(&bar);
    if (status == PK_OK) {
        pk_add_tally(job, "spectra", self.spectra);
        pk_add_tally(job, is_intact ? "molecules" : "ions", self.ion_count);
        pk_job_note(job, "wrote %zu %s with %zu %s%s%s", self.spectra,
                    self.spectra == 1 ? "spectrum" : "spectra", self.ion_count,
                    is_intact ? "molecule" : "ion", pk_plural(self.ion_count), pk_buffer_string(&self.bad));
    }
    pk_writer_free(self.writer);
    pk_free_table(&self.ions);
    pk_free_table(&self.peaks);
    pk_fasta_free(&self.fasta);
    pk_spectrum_free(&self.spectrum);
    pk_truth_free(&self.truth);
    pk_buffer_free(&self.formula);
    pk_buffer_free(&self.bad);
    return status;
}

const pk_stage *pk_simulate_stage(void)
{
    static const pk_stage STAGE = {
        .name = "simulate",
        .summary = "make spectra whose content is known",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_COMPRESSION,
        .run = run,
    };
    return &STAGE;
}
