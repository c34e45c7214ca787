#include "peakline/deconvolve.h"
#include "deconvolve/deconvolve.h"
#include "deisotope/estimates.h"
#include "deisotope/request.h"
#include "run/chemistry_options.h"
#include "run/messages.h"
#include "run/signal/replicates.h"

typedef struct deconvolve_settings {
    pk_range mass, charge, ms_level, rt;
    pk_chemistry_choice chemistry;
    double q_value;
    pk_tolerance width;
    int polarity;
    const char *mass_spectrum;

    pk_chemistry parsed;
    pk_table_writer spectrum_table; /* for the mass spectrum */
} deconvolve_settings;

#define FIELD(name) .offset = offsetof(deconvolve_settings, name)
static const pk_param PARAMS[] = {
    {"mass", PK_PARAM_RANGE, FIELD(mass), .unit = "Da", .min = 0, .max = 1e9,
     .help = "List only molecules of these masses. Others are still fitted, so that their peaks do not pass "
             "for these."},
    {"charge", PK_PARAM_INTEGER_RANGE, FIELD(charge), .min = 1, .max = PK_MAX_SERIES_CHARGE,
     .help = "List only molecules that have one of these charges. With a single one, unresolved peaks in no "
             "series are taken "
             "to have it, unless the spectrum shows electrospray."},
    PK_CHEMISTRY_PARAMS(offsetof(deconvolve_settings, chemistry)),
    {"q-value", PK_PARAM_REAL, FIELD(q_value), .fallback = "0.05", .min = 1e-9, .max = 1, .is_local = true,
     .help = "The share of false molecules to allow in each spectrum's list."},
    {"ms-level", PK_PARAM_INTEGER_RANGE, FIELD(ms_level), .min = 1, .max = 100,
     .help = "Deconvolve only these MS levels. Without it, all are deconvolved; a time range takes level 1."},
    {"rt", PK_PARAM_RANGE, FIELD(rt), .unit = "s",
     .help = "Add up the spectra within these times, and deconvolve their sum as spectrum 0. Without it, "
             "each spectrum stands alone."},
    {"width", PK_PARAM_TOLERANCE, FIELD(width),
     .help = "The full width at half height of the narrowest peaks. Without it, it is estimated from each "
             "spectrum, along m/z."},
    {"polarity", PK_PARAM_CHOICE, FIELD(polarity), .fallback = "auto", .choices = "auto|positive|negative",
     .help = "The sign of the ions; auto takes the file's word, or else positive."},
    {"mass-spectrum", PK_PARAM_OUTPUT_FILE, FIELD(mass_spectrum), .is_table = true,
     .help = "Also write the zero-charge spectrum, as a table of spectrum, mass and intensity."},
    {0},
};

static const pk_heading COLUMNS[] = {PK_INTEGER_COLUMN("spectrum"),
                                     PK_FIXED_COLUMN("mass", 5),
                                     PK_FIXED_COLUMN("average_mass", 4),
                                     PK_ROUNDED_COLUMN("intensity", 6),
                                     PK_TEXT_COLUMN("charges"),
                                     PK_INTEGER_COLUMN("resolved"),
                                     PK_FIXED_COLUMN("q_value", 5),
                                     PK_FIXED_COLUMN("isotope_error", 3),
                                     PK_TEXT_COLUMN("form"),
                                     PK_FIXED_COLUMN("base_mass", 5),
                                     PK_FIXED_COLUMN("top_mz", 5),
                                     PK_INTEGER_COLUMN("top_charge"),
                                     PK_FIXED_COLUMN("snr", 2),
                                     PK_ORIGIN_COLUMNS,
                                     {0}};

static const pk_heading SPECTRUM_COLUMNS[] = {
    PK_INTEGER_COLUMN("spectrum"), PK_FIXED_COLUMN("mass", 5), PK_ROUNDED_COLUMN("intensity", 6), {0}};

typedef struct findings {
    size_t spectra, molecules, resolved, peaks, doubtful, outside;
    size_t by_source[PK_SOURCE_ELECTROSPRAY + 1]; /* spectra with unresolved molecules */
    pk_carrier_votes carriers;
    pk_strong_patterns strongest;
    size_t negative;
} findings;

typedef struct worker {
    pk_deconvolver *deconvolver;
    pk_buffer charges;
} worker;

static bool selects(const void *context, const pk_spectrum *spectrum)
{
    return pk_range_contains(((const deconvolve_settings *)context)->ms_level, spectrum->ms_level);
}

static pk_status put_molecule(const pk_molecule *molecule, const pk_stream_item *item, pk_buffer *charges,
                              pk_error *error)
{
    pk_table_writer *rows = item->rows;
    pk_buffer_clear(charges);
    for (size_t i = 0; i < molecule->state_count; i++)
        pk_buffer_printf(charges, i ? ";%d" : "%d", molecule->states[i].charge);
    PK_TRY(pk_buffer_status(charges, error));
    pk_put_integer(rows, (int64_t)item->spectrum->index);
    pk_put_real(rows, molecule->mass);
    pk_put_real(rows, molecule->average_mass);
    pk_put_real(rows, molecule->intensity);
    pk_put_text(rows, pk_buffer_string(charges));
    pk_put_integer(rows, molecule->resolved);
    pk_put_real(rows, molecule->q_value);
    pk_put_real(rows, molecule->resolved ? 1 - molecule->isotope_probability[1] : NAN);
    pk_put_text(rows, molecule->form);
    pk_put_real(rows, molecule->base_mass);
    pk_put_real(rows, pk_strongest_state(molecule)->mz);
    pk_put_integer(rows, pk_strongest_state(molecule)->charge);
    pk_put_real(rows, molecule->snr);
    pk_put_origin(item);
    return pk_end_row(rows, error);
}

static pk_status replace_points(pk_deconvolver *deconvolver, pk_spectrum *spectrum, pk_error *error)
{
    pk_points points;
    PK_TRY(pk_deconvolved_spectrum(deconvolver, &points, error));
    PK_TRY(pk_spectrum_resize(spectrum, points.count, error));
    for (size_t i = 0; i < points.count; i++) {
        spectrum->mz[i] = points.mz[i];
        spectrum->intensity[i] = points.intensity[i];
    }
    spectrum->has_charges = false;
    spectrum->representation = PK_PROFILE;
    return PK_OK;
}

static findings count_findings(const pk_deconvolution *result)
{
    findings found = {.spectra = 1,
                      .molecules = result->molecules.count,
                      .peaks = result->peaks,
                      .doubtful = result->doubtful,
                      .outside = result->outside,
                      .carriers = result->carriers};
    for (size_t i = 0; i < found.molecules; i++) {
        found.resolved += result->molecules.items[i].resolved;
        found.by_source[result->source] |= result->molecules.items[i].series != NULL;
    }
    return found;
}

static pk_status process(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
{
    const deconvolve_settings *settings = context;
    worker *self = scratch;
    pk_spectrum *spectrum = item->spectrum;
    if (!self->deconvolver) {
        pk_deconvolve_options options = {pk_deisotope_options_of(PK_DEISOTOPE_NNLS, settings->charge, NAN,
                                                                 settings->q_value, settings->width),
                                         settings->mass};
        pk_choose_chemistry(&options.ions, settings->chemistry);
        PK_TRY(pk_deconvolver_new(&options, &self->deconvolver, error));
    }
    if (settings->polarity != PK_POLARITY_UNKNOWN)
        spectrum->polarity = (pk_polarity)settings->polarity;
    pk_deisotope_input input = pk_deisotope_input_of(spectrum);
    const pk_deconvolution *result;
    PK_TRY(pk_deconvolve(self->deconvolver, &input, &result, error));
    findings *found = item->result;
    *found = count_findings(result);
    found->negative = spectrum->polarity == PK_NEGATIVE;
    if (pk_is_sampled_for_misfit(spectrum))
        pk_find_strong_patterns(pk_deisotoper_peaks(pk_deconvolver_deisotoper(self->deconvolver)),
                                spectrum->polarity, &found->strongest);
    for (size_t i = 0; item->rows && i < result->molecules.count; i++)
        PK_TRY(put_molecule(&result->molecules.items[i], item, &self->charges, error));
    return item->rows && !settings->mass_spectrum ? PK_OK
                                                  : replace_points(self->deconvolver, spectrum, error);
}

static pk_status put_mass_spectrum(void *context, const pk_spectrum *spectrum, pk_error *error)
{
    pk_table_writer *table = &((deconvolve_settings *)context)->spectrum_table;
    for (size_t i = 0; i < spectrum->count; i++) {
        pk_put_integer(table, (int64_t)spectrum->index);
        pk_put_real(table, spectrum->mz[i]);
        pk_put_real(table, spectrum->intensity[i]);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

static void free_scratch(void *scratch)
{
    worker *self = scratch;
    pk_deconvolver_free(self->deconvolver);
    pk_buffer_free(&self->charges);
}

static void collect(void *totals, const void *result)
{
    findings *all = totals;
    const findings *one = result;
    all->spectra += one->spectra;
    all->molecules += one->molecules;
    all->resolved += one->resolved;
    all->peaks += one->peaks;
    all->doubtful += one->doubtful;
    all->outside += one->outside;
    all->negative += one->negative;
    pk_merge_strong_patterns(&all->strongest, &one->strongest);
    pk_add_carrier_votes(&all->carriers, &one->carriers);
    for (size_t i = 0; i < PK_COUNT(all->by_source); i++)
        all->by_source[i] += one->by_source[i];
}

static void explain_lack_of_molecules(const findings *all, pk_buffer *line)
{
    if (all->outside)
        pk_buffer_printf(line, ": the %zu found %s outside `mass` or `charge`", all->outside,
                         all->outside == 1 ? "is" : "are");
    else if (all->peaks)
        pk_buffer_printf(line,
                         ": no isotope pattern or charge series among %zu peak%s is surer than chance (%zu "
                         "doubtful, above `q-value`); if their charge is known, give `charge`",
                         all->peaks, pk_plural(all->peaks), all->doubtful);
    else
        pk_buffer_text(line, ": no peak stands above the noise");
}

static void summarise(pk_job *job, const void *totals, pk_buffer *line)
{
    const findings *all = totals;
    const deconvolve_settings *settings = job->options;
    pk_warn_of_misfit(job, &settings->parsed, &all->strongest);
    if (all->negative)
        pk_warn_of_idle_adduct(job, settings->chemistry);
    if (pk_better_carrier(&all->carriers))
        pk_job_warn(job,
                    "the masses of the strongest ions change with their charge, so that a molecule is listed "
                    "once for each; %s would join them",
                    pk_better_carrier(&all->carriers));
    pk_add_tally(job, "molecules", all->molecules);
    pk_buffer_printf(line, "; %zu molecule%s", all->molecules, pk_plural(all->molecules));
    if (all->molecules)
        pk_buffer_printf(line, ", %zu with resolved isotopes", all->resolved);
    else if (all->spectra)
        explain_lack_of_molecules(all, line);
    if (all->by_source[PK_SOURCE_ELECTROSPRAY])
        pk_buffer_text(line, "; unresolved peaks have their charges from electrospray series");
    if (all->by_source[PK_SOURCE_MALDI])
        pk_buffer_printf(
            line,
            "; in %zu %s no electrospray series shows, so unresolved peaks are taken to have the "
            "lowest charge, as in MALDI",
            all->by_source[PK_SOURCE_MALDI], all->by_source[PK_SOURCE_MALDI] == 1 ? "spectrum" : "spectra");
}

static pk_status run_task(pk_job *job, deconvolve_settings *settings, pk_error *error)
{
    pk_stream_task task = {.context = settings,
                           .step_accession = "MS:1000034",
                           .step_name = "charge deconvolution",
                           .columns = COLUMNS,
                           .selects = selects,
                           .process = process,
                           .scratch_size = sizeof(worker),
                           .free_scratch = free_scratch,
                           .collect = collect,
                           .result_size = sizeof(findings),
                           .totals_size = sizeof(findings),
                           .follow = settings->mass_spectrum ? put_mass_spectrum : NULL,
                           .summarise = summarise};
    if (settings->mass_spectrum)
        PK_TRY(pk_open_table(&settings->spectrum_table, pk_destination_of(job, settings->mass_spectrum), NULL,
                             SPECTRUM_COLUMNS, error));
    if (pk_find_setting(job, "rt")->text)
        PK_TRY(pk_run_on_time_range(job, &task, settings->rt, settings->ms_level, error));
    else
        PK_TRY(pk_run_stream(job, &task, error));
    return pk_commit_table(&settings->spectrum_table, error);
}

static pk_status run(pk_job *job, pk_error *error)
{
    deconvolve_settings *settings = job->options;
    PK_TRY(pk_chemistry_parse(settings->chemistry, &settings->parsed, error));
    if (settings->mass_spectrum && job->input_count > 1)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`mass-spectrum` takes one input; for several, write the spectra with `to` mzML");
    pk_status status = run_task(job, settings, error);
    pk_free_table(&settings->spectrum_table);
    return status;
}

const pk_stage *pk_deconvolve_stage(void)
{
    static const pk_stage STAGE = {
        .name = "deconvolve",
        .summary = "find the neutral masses of whole molecules from their charge states",
        .params = PARAMS,
        .options_size = sizeof(deconvolve_settings),
        .takes = PK_TAKES_STREAM_OPTIONS | PK_GIVES_TABLE | PK_TAKES_ARRAYS,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
