#include "peakline/deisotope.h"
#include "deisotope/estimates.h"
#include "deisotope/request.h"
#include "run/chemistry_options.h"
#include "run/messages.h"
#include "run/signal/replicates.h"
#include "run/signal/shape_summary.h"
#include "run/stream.h"

#include <math.h>

enum { LONE_AUTO, LONE_KEEP, LONE_DROP };

typedef struct deisotope_settings {
    int method, polarity, lone_peaks;
    pk_range charge, ms_level;
    double snr, q_value;
    pk_tolerance width, peptide_filter;
    pk_chemistry_choice chemistry;
    pk_chemistry parsed;
    bool are_replicates, checks_misfit;
    pk_replicate_settings replicates;
} deisotope_settings;

#define FIELD(name) .offset = offsetof(deisotope_settings, name)
static const pk_param PARAMS[] = {
    {"method", PK_PARAM_CHOICE, FIELD(method), .fallback = "nnls", .choices = "nnls|lad|subtractive",
     .help = "Fit isotope templates by non-negative least squares, or by least absolute deviation; or "
             "subtract one pattern after another."},
    PK_CHEMISTRY_PARAMS(offsetof(deisotope_settings, chemistry)),
    {"charge", PK_PARAM_INTEGER_RANGE, FIELD(charge), .min = 1, .max = PK_MAX_CHARGE,
     .help = "The charges to list. Without it, all that the resolution tells apart, and any that a series of "
             "charge states shows. A tandem spectrum's precursor caps them."},
    {"q-value", PK_PARAM_REAL, FIELD(q_value), .is_local = true, .fallback = "0.05", .min = 1e-9, .max = 1,
     .help = "The share of false ions to allow in each spectrum's list."},
    {"snr", PK_PARAM_REAL, FIELD(snr), .fallback = "0", .min = 0, .max = 1e9,
     .help = "List only ions whose tallest peak is so many times the noise. It changes no fit."},
    {"ms-level", PK_PARAM_INTEGER_RANGE, FIELD(ms_level), .min = 1, .max = 100,
     .help = "Deisotope only these MS levels. Without it, all are deisotoped."},
    {"width", PK_PARAM_TOLERANCE, FIELD(width),
     .help =
         "The peaks' full width at half height. Without it, it is estimated from each spectrum, along m/z."},
    {"polarity", PK_PARAM_CHOICE, FIELD(polarity), .fallback = "auto", .choices = "auto|positive|negative",
     .help = "The sign of the ions; auto takes the file's word, or else positive."},
    {"peptide-filter", PK_PARAM_TOLERANCE, FIELD(peptide_filter),
     .help = "Keep only masses this close to where peptide masses cluster; 200ppm is usual. Unresolved ions "
             "are kept, and without it, all are."},
    {"lone-peaks", PK_PARAM_CHOICE, FIELD(lone_peaks), .fallback = "auto", .choices = "auto|keep|drop",
     .help =
         "Whether to list peaks without isotopes, with charge 0. auto keeps them in tandem spectra that are "
         "written as spectra, since a search needs them."},
    {"replicates", PK_PARAM_FLAG, FIELD(are_replicates),
     .help = "Take all spectra of the files or folders as replicates of one sample, combine them as average "
             "does, and report their sum as spectrum 0."},
    PK_REPLICATE_PARAMS(deisotope_settings, replicates),
    {0},
};

typedef struct findings {
    size_t spectra, ions, deisotoped_before, negative;
    pk_strong_patterns strongest;
    pk_deisotope_tally tally;
    pk_shape_summary shapes;
} findings;

static bool selects(const void *context, const pk_spectrum *spectrum)
{
    return pk_range_contains(((const deisotope_settings *)context)->ms_level, spectrum->ms_level);
}

/* clang-format off */
#define ION_COLUMNS                                                                                          \
    PK_INTEGER_COLUMN("spectrum"), PK_FIXED_COLUMN("mz", 6), PK_INTEGER_COLUMN("charge"),                    \
    PK_FIXED_COLUMN("mass", 6), PK_ROUNDED_COLUMN("intensity", 6), PK_FIXED_COLUMN("snr", 2),                \
    PK_FIXED_COLUMN("fit", 3), PK_FIXED_COLUMN("average_mass", 4), PK_INTEGER_COLUMN("resolved"),            \
    PK_ORIGIN_COLUMNS, PK_FIXED_COLUMN("q_value", 5), PK_FIXED_COLUMN("isotope_error", 3)
/* clang-format on */
static const pk_heading COLUMNS[] = {ION_COLUMNS, {0}};
static const pk_heading ORGANIC_COLUMNS[] = {ION_COLUMNS, PK_ATOM_COLUMNS, {0}};

static pk_status put_ions(const pk_deisotoper *deisotoper, bool with_atoms, const pk_stream_item *item,
                          pk_error *error)
{
    pk_table_writer *rows = item->rows;
    const pk_ion *ion;
    for (size_t i = 0; (ion = pk_deisotoper_ion(deisotoper, i)); i++) {
        if (!pk_frame_owns(&item->frame, ion->mz, ion->charge))
            continue;
        pk_put_integer(rows, (int64_t)item->spectrum->index);
        pk_put_real(rows, ion->mz);
        pk_put_integer(rows, ion->charge);
        pk_put_real(rows, ion->mass);
        pk_put_real(rows, ion->intensity);
        pk_put_real(rows, ion->snr);
        pk_put_real(rows, ion->fit);
        pk_put_real(rows, ion->average_mass);
        pk_put_integer(rows, ion->resolved);
        pk_put_origin(item);
        pk_put_real(rows, ion->q_value);
        pk_put_real(rows, ion->isotope_error);
        if (with_atoms)
            pk_put_atoms(rows, ion);
        PK_TRY(pk_end_row_at(item, ion->mz, ion->charge, error));
    }
    return PK_OK;
}

static pk_status replace_points(const pk_deisotoper *deisotoper, const pk_stream_item *item, pk_error *error)
{
    pk_spectrum *spectrum = item->spectrum;
    PK_TRY(pk_spectrum_resize(spectrum, pk_deisotoper_count(deisotoper), error));
    spectrum->count = 0;
    const pk_ion *ion;
    for (size_t i = 0; (ion = pk_deisotoper_ion(deisotoper, i)); i++) {
        if (!pk_frame_owns(&item->frame, ion->mz, ion->charge))
            continue;
        spectrum->mz[spectrum->count] = ion->mz;
        spectrum->intensity[spectrum->count] = ion->intensity;
        spectrum->charge[spectrum->count++] = ion->charge;
    }
    spectrum->has_charges = true;
    spectrum->adduct_excess =
        pk_carrier_mass(pk_deisotoper_isotopes(deisotoper)->chemistry.adduct, spectrum->polarity) -
        pk_charge_mass(spectrum->polarity);
    spectrum->representation = PK_CENTROID;
    return PK_OK;
}

/* An instrument's own charge array repeats a charge for each isotope peak. */
static bool seems_deisotoped(const pk_spectrum *spectrum)
{
    size_t charged = 0, followed = 0;
    for (size_t i = 0; spectrum->has_charges && i < spectrum->count; i++) {
        int charge = spectrum->charge[i];
        charged += charge != 0;
        for (size_t j = i + 1; charge && j < spectrum->count && j <= i + 8; j++)
            followed += spectrum->charge[j] == charge &&
                        fabs((spectrum->mz[j] - spectrum->mz[i]) * charge - 1) < 0.05;
    }
    return followed * 4 < charged;
}

static pk_status process(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
{
    const deisotope_settings *settings = context;
    pk_deisotoper **deisotoper = scratch;
    pk_spectrum *spectrum = item->spectrum;
    if (!*deisotoper) {
        pk_deisotope_options options = pk_deisotope_options_of(
            settings->method, settings->charge, settings->snr, settings->q_value, settings->width);
        options.peptide_filter = settings->peptide_filter;
        pk_choose_chemistry(&options, settings->chemistry);
        PK_TRY(pk_deisotoper_new(&options, deisotoper, error));
    }
    if (settings->polarity != PK_POLARITY_UNKNOWN)
        spectrum->polarity = (pk_polarity)settings->polarity;
    pk_deisotope_input input = pk_deisotope_input_of(spectrum);
    input.replicates = settings->replicates.set;
    input.keep_lone_peaks = settings->lone_peaks == LONE_AUTO ? spectrum->ms_level > 1 && !item->rows
                                                              : settings->lone_peaks == LONE_KEEP;
    PK_TRY(pk_deisotope(*deisotoper, &input, error));

    findings *found = item->result;
    found->deisotoped_before = seems_deisotoped(spectrum);
    found->negative = spectrum->polarity == PK_NEGATIVE;
    if (settings->checks_misfit && pk_is_sampled_for_misfit(spectrum))
        pk_find_strong_patterns(pk_deisotoper_peaks(*deisotoper), spectrum->polarity, &found->strongest);
    const pk_ion *ion;
    for (size_t i = 0; (ion = pk_deisotoper_ion(*deisotoper, i)); i++)
        found->ions += pk_frame_owns(&item->frame, ion->mz, ion->charge);
    found->tally = *pk_deisotoper_tally(*deisotoper);
    if (spectrum->count) {
        double mz = found->ions ? pk_deisotoper_ion(*deisotoper, found->ions / 2)->mz
                                : spectrum->mz[spectrum->count / 2];
        found->shapes = pk_summarise_shape(pk_deisotoper_shape(*deisotoper, mz), mz);
    }
    return item->rows ? put_ions(*deisotoper, settings->parsed.molecules == PK_ORGANICS, item, error)
                      : replace_points(*deisotoper, item, error);
}

static void free_scratch(void *scratch)
{
    pk_deisotoper_free(*(pk_deisotoper **)scratch);
}

static void collect(void *totals, const void *result)
{
    findings *all = totals;
    const findings *one = result;
    all->spectra++;
    all->negative += one->negative;
    pk_merge_strong_patterns(&all->strongest, &one->strongest);
    all->ions += one->ions;
    all->tally.peaks += one->tally.peaks;
    all->tally.doubtful += one->tally.doubtful;
    all->tally.filtered += one->tally.filtered;
    all->tally.other_charges += one->tally.other_charges;
    all->deisotoped_before += one->deisotoped_before;
    pk_merge_shape_summaries(&all->shapes, &one->shapes);
}

/* Names the first cause that the user can change. */
static void explain_lack_of_ions(const findings *all, pk_buffer *line)
{
    pk_deisotope_tally seen = all->tally;
    if (seen.filtered) {
        pk_buffer_printf(line, ": `snr` or `peptide-filter` left out %zu", seen.filtered);
    } else if (seen.other_charges) {
        pk_buffer_printf(line, ": the %zu found %s outside `charge`, or above the precursor's charge",
                         seen.other_charges, seen.other_charges == 1 ? "is" : "are");
    } else if (seen.peaks) {
        pk_buffer_printf(line, ": no isotope pattern among %zu peak%s is surer than chance", seen.peaks,
                         seen.peaks == 1 ? "" : "s");
        if (seen.doubtful)
            pk_buffer_printf(line, " (%zu doubtful, above `q-value`)", seen.doubtful);
        if (all->shapes.spectra[PK_SHAPE_CENTROIDS])
            pk_buffer_text(line, "; if they were picked from unresolved profiles, as in SELDI or linear "
                                 "MALDI, give the profiles instead");
        pk_buffer_text(line, "; `lone-peaks` keep lists single peaks");
    } else {
        pk_buffer_text(line, ": no peak stands above the noise");
    }
}

static void summarise(pk_job *job, const void *totals, pk_buffer *line)
{
    const findings *all = totals;
    const deisotope_settings *settings = job->options;
    if (all->negative)
        pk_warn_of_idle_adduct(job, settings->chemistry);
    pk_warn_of_misfit(job, &settings->parsed, &all->strongest);
    if (all->deisotoped_before)
        pk_job_warn(job,
                    "%zu of the spectra have charges but no isotope peaks; if they are deisotoped "
                    "already, most of their ions are lost",
                    all->deisotoped_before);
    pk_add_tally(job, "ions", all->ions);
    pk_buffer_printf(line, "; %zu ion%s", all->ions, all->ions == 1 ? "" : "s");
    if (all->spectra && !all->ions)
        explain_lack_of_ions(all, line);
    pk_describe_shapes(&all->shapes, line);
}

static pk_status run(pk_job *job, pk_error *error)
{
    deisotope_settings *settings = job->options;
    PK_TRY(pk_chemistry_parse(settings->chemistry, &settings->parsed, error));
    if (settings->peptide_filter.value && settings->parsed.molecules != PK_PEPTIDES)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`peptide-filter` is for the `model` peptide");
    if (settings->method == PK_DEISOTOPE_SUBTRACTIVE && settings->parsed.molecules == PK_ORGANICS)
        pk_job_warn(job, "`method` subtractive splits the patterns of halogens more often than `q-value` "
                         "allows; nnls does not");
    settings->checks_misfit = pk_checks_misfit(job);
    pk_stream_task task = {.context = settings,
                           .step_accession = "MS:1000033",
                           .step_name = "deisotoping",
                           .columns = settings->parsed.molecules == PK_ORGANICS ? ORGANIC_COLUMNS : COLUMNS,
                           .selects = selects,
                           .process = process,
                           .frames = PK_SLICE_FRAMES,
                           .scratch_size = sizeof(pk_deisotoper *),
                           .free_scratch = free_scratch,
                           .scratch_lasts = true,
                           .collect = collect,
                           .result_size = sizeof(findings),
                           .totals_size = sizeof(findings),
                           .summarise = summarise};
    if (settings->are_replicates)
        return pk_run_on_replicates(job, &task, &settings->replicates, settings->ms_level, error);
    return pk_run_stream(job, &task, error);
}

const pk_stage *pk_deisotope_stage(void)
{
    static const pk_stage STAGE = {
        .name = "deisotope",
        .summary = "find the monoisotopic masses and charges in spectra",
        .params = PARAMS,
        .options_size = sizeof(deisotope_settings),
        .takes = PK_TAKES_STREAM_OPTIONS | PK_GIVES_TABLE | PK_TAKES_ARRAYS,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
