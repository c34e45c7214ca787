#include "simulate/simulate.h"
#include "io/fasta.h"
#include "io/spectra/writer.h"
#include "messages.h"
#include "options.h"
#include "simulate/sequences.h"
#include "simulate_run.h"
#include "simulate_tandem.h"
#include "stream.h"
#include "table_file.h"

#include <math.h>

typedef struct options {
    int instrument, seed, spectra, ions, protein, polarity, replicates, bad_replicates;
    const char *truth, *peaks, *fasta;
    double resolution, noise, baseline, deamidated, threshold, mz_scatter, background, wings;
    pk_range mz, charge, height;
    bool artefacts, centroided, tandem;
    run_options run;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"instrument", PK_PARAM_CHOICE, FIELD(instrument), .fallback = "maldi", .choices = PK_INSTRUMENT_CHOICES,
     .help = "The kind of instrument. It decides --ions, --resolution, --mz, --charge, --height, --baseline, "
             "--threshold and --deamidated, unless they are given."},
    {"seed", PK_PARAM_INTEGER, FIELD(seed), .fallback = "1", .help = "The same seed gives the same spectra."},
    {"spectra", PK_PARAM_INTEGER, FIELD(spectra), .fallback = "1", .min = 1, .max = 1e7,
     .help = "How many spectra to make, each of another sample."},
    {"ions", PK_PARAM_INTEGER, FIELD(ions), .max = 1e5,
     .help = "How many ions a spectrum has. A digest may have fewer."},
    {"truth", PK_PARAM_OUTPUT_FILE, FIELD(truth), .help = "Also write the true ions to this table."},
    {"peaks", PK_PARAM_OUTPUT_FILE, FIELD(peaks), .help = "Also write the true isotope peaks to this table."},
    {"protein", PK_PARAM_CHOICE, FIELD(protein), .choices = "bsa",
     .help = "Show the tryptic digest of this protein. Without it or --fasta, the peptides are random."},
    {"fasta", PK_PARAM_INPUT_FILE, FIELD(fasta),
     .help = "Show the digests of these proteins, one in each spectrum."},
    {"resolution", PK_PARAM_REAL, FIELD(resolution), .min = 50, .max = 1e7,
     .help = "The ratio of m/z to the width at half height, at m/z 2000 for maldi, 1000 for trap, 400 for "
             "orbitrap and "
             "fticr, and 10000 for seldi."},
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
         "--mz-scatter, --background and --wings of the instrument. The truth does not list their peaks."},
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
     .help = "Make this many spectra of one sample, in place of --spectra. They are a little misaligned and "
             "their abundances vary."},
    {"bad-replicates", PK_PARAM_INTEGER, FIELD(bad_replicates), .max = 1e7,
     .help = "How many of the replicates do not show the sample. Without it, it is one in ten."},
    {"tandem", PK_PARAM_FLAG, FIELD(tandem),
     .help = "Make centroided MS2 spectra of the proteins' tryptic peptides, and of foreign ones. Fragments "
             "are accurate for orbitrap and fticr, and else as in a trap. Of the options above, it takes "
             "the proteins, --instrument, --seed, --spectra, --truth and --noise."},
    RUN_PARAMS(offsetof(options, run)),
    {0},
};

typedef struct simulator {
    pk_simulation simulation;
    pk_fasta fasta;
    pk_writer_options writing;
    pk_writer *writer;
    table_file ions, peaks;
    pk_spectrum spectrum;
    pk_truth truth;
    pk_buffer formula, bad;
    size_t spectra, ion_count;
} simulator;

static bool is_given(const invocation *call, const char *name)
{
    return find_setting(call, name)->text;
}

static void override_real(double *value, double given)
{
    *value = isnan(given) ? *value : given;
}

/* An end that is left open keeps its value, unless the other end has passed it. */
static void override_range(pk_range *range, pk_range given)
{
    pk_range usual = *range;
    range->low = isfinite(given.low) ? given.low : pk_min(usual.low, given.high);
    range->high = isfinite(given.high) ? given.high : pk_max(usual.high, given.low);
}

static pk_simulation settings_from(const invocation *call)
{
    const options *wanted = call->options;
    pk_simulation simulation = pk_typical_simulation((pk_instrument_kind)wanted->instrument);
    simulation.seed = (uint64_t)wanted->seed;
    simulation.ions = is_given(call, "ions") ? wanted->ions : simulation.ions;
    simulation.polarity = wanted->polarity ? PK_NEGATIVE : PK_POSITIVE;
    simulation.replicates = wanted->replicates;
    simulation.bad_replicates =
        is_given(call, "bad-replicates") ? wanted->bad_replicates : wanted->replicates / 10;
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
    override_range(&simulation.instrument.mz, wanted->mz);
    override_range(&simulation.charge, wanted->charge);
    override_range(&simulation.height, wanted->height);
    return simulation;
}

static pk_status choose_proteins(invocation *call, simulator *job, pk_error *error)
{
    const options *wanted = call->options;
    if (wanted->fasta)
        PK_TRY(pk_fasta_read(wanted->fasta, &job->fasta, error));
    job->simulation.protein_count = wanted->fasta ? job->fasta.count : wanted->protein >= 0;
    const char **sequences = PK_TAKE(&call->arena, const char *, job->simulation.protein_count);
    if (!sequences)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < job->simulation.protein_count; i++)
        sequences[i] = wanted->fasta ? job->fasta.proteins[i].sequence : PK_BSA;
    job->simulation.proteins = sequences;
    return PK_OK;
}

static pk_status write_ion(simulator *job, const pk_true_ion *ion, pk_error *error)
{
    pk_buffer_clear(&job->formula);
    pk_formula_format(&ion->formula, &job->formula);
    PK_TRY(pk_buffer_status(&job->formula, error));
    table_integer(&job->ions, (int64_t)job->spectrum.index);
    table_fixed(&job->ions, ion->mz, 6);
    table_integer(&job->ions, ion->charge);
    table_significant(&job->ions, ion->height, 6);
    table_fixed(&job->ions, ion->mass, 6);
    table_fixed(&job->ions, ion->average_mz, 4);
    table_significant(&job->ions, ion->intensity, 6);
    table_text(&job->ions, job->formula.data);
    table_text(&job->ions, job->truth.sequences.data + ion->sequence);
    return table_end_row(&job->ions, error);
}

static pk_status write_truth(simulator *job, pk_error *error)
{
    job->ion_count += job->truth.ion_count;
    for (const pk_true_ion *ion = job->truth.ions; ion < job->truth.ions + job->truth.ion_count; ion++) {
        if (job->ions.output)
            PK_TRY(write_ion(job, ion, error));
        for (size_t k = ion->first_peak; job->peaks.output && k < ion->first_peak + ion->peak_count; k++) {
            table_integer(&job->peaks, (int64_t)job->spectrum.index);
            table_fixed(&job->peaks, job->truth.peaks[k].mz, 6);
            table_significant(&job->peaks, job->truth.peaks[k].height, 6);
            PK_TRY(table_end_row(&job->peaks, error));
        }
    }
    return PK_OK;
}

static pk_status open_outputs(invocation *call, simulator *job, pk_error *error)
{
    const options *wanted = call->options;
    const pk_write_format *format;
    PK_TRY(pk_choose_format(call->shared.output, call->shared.to, &format, error));
    PK_TRY(make_writer_options(call, format, &job->writing, error));
    PK_TRY(pk_writer_open(call->shared.output, &job->writing, &job->writer, error));
    if (wanted->truth && isnan(wanted->run.duration))
        PK_TRY(table_open(&job->ions, wanted->truth, NULL,
                          wanted->tandem
                              ? TANDEM_TRUTH_COLUMNS
                              : "spectrum mz charge height mass average_mz summed_height formula peptide",
                          error));
    return wanted->peaks ? table_open(&job->peaks, wanted->peaks, NULL, "spectrum mz height", error) : PK_OK;
}

static pk_status write_spectra(simulator *job, progress *bar, pk_error *error)
{
    for (size_t index = 0; index < job->spectra; index++) {
        PK_TRY(pk_simulate(&job->simulation, index, &job->spectrum, &job->truth, error));
        PK_TRY(pk_writer_put(job->writer, &job->spectrum, error));
        if (index == 0 || job->simulation.replicates == 0)
            PK_TRY(write_truth(job, error));
        if (job->truth.bad_replicate)
            pk_buffer_printf(&job->bad, "%s%zu", job->bad.size ? ", " : "; bad replicates: ", index);
        progress_update(bar, (double)(index + 1) / job->spectra, index + 1);
    }
    return pk_buffer_status(&job->bad, error);
}

static pk_status write_tandem_spectra(const options *wanted, simulator *job, progress *bar, pk_error *error)
{
    const pk_simulation *base = &job->simulation;
    bool is_trap = wanted->instrument != PK_ORBITRAP && wanted->instrument != PK_FTICR;
    pk_tandem_simulation tandem = {base->seed, base->proteins, base->protein_count,
                                   is_trap,    wanted->noise,  job->spectra};
    job->ion_count = job->spectra;
    pk_status status = write_tandem_run(&tandem, job->writer, &job->ions, bar, error);
    if (status == PK_ERROR_DATA && wanted->fasta)
        pk_error_prefix(error, "%s", wanted->fasta);
    return status;
}

static pk_status simulate_all(invocation *call, simulator *job, progress *bar, pk_error *error)
{
    PK_TRY(choose_proteins(call, job, error));
    PK_TRY(open_outputs(call, job, error));
    const options *wanted = call->options;
    if (!isnan(wanted->run.duration))
        return simulate_run(call, &wanted->run, &job->simulation, job->writer, wanted->truth, &job->spectra,
                            &job->ion_count, error);
    PK_TRY(wanted->tandem ? write_tandem_spectra(wanted, job, bar, error) : write_spectra(job, bar, error));
    PK_TRY(table_commit(&job->ions, error));
    PK_TRY(table_commit(&job->peaks, error));
    return pk_writer_finish(job->writer, error);
}

/* What is wrong with the options as a whole, or NULL. */
static const char *find_conflict(const options *wanted)
{
    bool is_run = !isnan(wanted->run.duration);
    if (wanted->fasta && wanted->protein >= 0)
        return "give --protein or --fasta, not both";
    if (wanted->tandem && !wanted->fasta && wanted->protein < 0)
        return "--tandem needs proteins; give --protein or --fasta";
    if (wanted->tandem && (wanted->peaks || wanted->replicates))
        return "--tandem takes no --peaks or --replicates";
    if (wanted->replicates && wanted->spectra > 1)
        return "give --spectra or --replicates, not both";
    if (wanted->bad_replicates > 0 && wanted->bad_replicates >= wanted->replicates)
        return "--bad-replicates must be below --replicates";
    if (is_run && (wanted->replicates || wanted->spectra > 1 || wanted->peaks || wanted->tandem))
        return "--duration makes one run, and takes no --spectra, --replicates, --peaks or --tandem";
    return !is_run && (wanted->run.spikes || wanted->run.number) ? "--run and --spike need --duration" : NULL;
}

static void warn_if_changed(const invocation *call, const char *const *names, const char *when)
{
    for (; *names; names++)
        if (is_changed(find_setting(call, *names)))
            report_warning(call, "--%s has no effect %s", *names, when);
}

static void warn_of_idle_options(const invocation *call)
{
    static const char *const OF_RUNS[] = {"cycle", "rt-width", "drift", NULL};
    static const char *const OF_SURVEYS[] = {"ions",     "resolution", "mz",         "charge", "height",
                                             "baseline", "polarity",   "deamidated", NULL};
    const options *wanted = call->options;
    if (isnan(wanted->run.duration))
        warn_if_changed(call, OF_RUNS, "without --duration");
    if (wanted->tandem)
        warn_if_changed(call, OF_SURVEYS, "with --tandem");
}

static int run(invocation *call)
{
    const options *wanted = call->options;
    const char *conflict = find_conflict(wanted);
    if (conflict)
        return report_usage(call, "%s", conflict);
    warn_of_idle_options(call);
    simulator job = {.simulation = settings_from(call),
                     .spectra = (size_t)(wanted->replicates ? wanted->replicates : wanted->spectra)};
    progress bar = progress_start(call, "simulating");
    pk_error error;
    pk_status status = simulate_all(call, &job, &bar, &error);
    progress_finish(&bar);
    if (status == PK_OK) {
        add_tally(call, "spectra", job.spectra);
        add_tally(call, "ions", job.ion_count);
        report_note(call, "wrote %zu %s with %zu ion%s%s", job.spectra,
                    job.spectra == 1 ? "spectrum" : "spectra", job.ion_count, plural(job.ion_count),
                    pk_buffer_string(&job.bad));
    }
    pk_writer_free(job.writer);
    table_free(&job.ions);
    table_free(&job.peaks);
    pk_fasta_free(&job.fasta);
    pk_spectrum_free(&job.spectrum);
    pk_truth_free(&job.truth);
    pk_buffer_free(&job.formula);
    pk_buffer_free(&job.bad);
    return status == PK_OK ? EXIT_DONE : report_error(call, &error);
}

const command SIMULATE_COMMAND = {
    .name = "simulate",
    .summary = "make spectra whose content is known",
    .operands = "",
    .description = "Draws peptides, each with its own composition, and records them as the instrument would: "
                   "with its sampling, peak shape, baseline and noise. The tables of --truth and --peaks say "
                   "what is in the spectra.",
    .example = "peakline simulate --instrument orbitrap --spectra 5 -o run.mzML --truth truth.tsv\npeakline "
               "simulate --protein bsa -o bsa.mzML",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT | TAKES_COMPRESSION,
    .run = run,
};
