#include "peakline/cohort.h"
#include "run/chemistry_options.h"
#include "run/cohort/matrix_file.h"
#include "run/cohort/matrix_ions.h"
#include "run/messages.h"

typedef struct matrix_settings {
    pk_cohort_settings cohort;
    const char *write_ions, *write_spectra;
    bool observed_mz;
} matrix_settings;

#define FIELD(name) .offset = offsetof(matrix_settings, name)
static const pk_param PARAMS[] = {
    {"ions", PK_PARAM_INPUT_FILE, FIELD(cohort.ions),
     .help = "A table of the ions to measure: mz (monoisotopic), and charge unless it is 1. Without it, they "
             "are found in the sum of all spectra, in the sums of like ones, and in single ones."},
    {"labels", PK_PARAM_INPUT_FILE, FIELD(cohort.labels),
     .help = "A table with the columns sample and class. A sample is a row's name, a file, a folder or a "
             "spot. The class becomes the last column."},
    {"write-ions", PK_PARAM_OUTPUT_FILE, FIELD(write_ions), .is_table = true,
     .help = "Also write the ions to this table, for `ions`."},
    {"write-spectra", PK_PARAM_OUTPUT_FILE, FIELD(write_spectra), .is_table = true,
     .help = "Also write a table of the spectra, with each one's file, mass correction and quality flag."},
    {"no-align", PK_PARAM_FLAG, FIELD(cohort.no_align), .help = "Do not align the spectra to each other."},
    {"normalise", PK_PARAM_CHOICE, FIELD(cohort.normalise), .fallback = "none",
     .choices = PK_NORMALISATION_CHOICES,
     .help = "Scale each spectrum: by total, so that its values add up to 1, or by the median ratio of its "
             "ions to their usual amounts."},
    {"average", PK_PARAM_TEXT, FIELD(cohort.replicates),
     .help = "Write the mean of each set of replicates, without the flagged ones: spot, or the column of "
             "`labels` that names the sets."},
    {"observed-mz", PK_PARAM_FLAG, FIELD(observed_mz),
     .help =
         "Name an ion whose isotopes are not resolved by the m/z of its peak, not by the monoisotopic one."},
    {"method", PK_PARAM_CHOICE, FIELD(cohort.method), .fallback = "nnls", .choices = "nnls|lad|subtractive",
     .help = "How to deisotope."},
    PK_CHEMISTRY_PARAMS(offsetof(matrix_settings, cohort.chemistry)),
    {"charge", PK_PARAM_INTEGER_RANGE, FIELD(cohort.charge), .min = 1, .max = PK_MAX_CHARGE,
     .help = "The charges to list. Without it, they are as in deisotope."},
    {"q-value", PK_PARAM_REAL, FIELD(cohort.q_value), .is_local = true, .min = 1e-9, .max = 1,
     .help = "The share of false ions to allow. Without it, it is as in deisotope."},
    {"snr", PK_PARAM_REAL, FIELD(cohort.snr), .min = 0, .max = 1e9,
     .help =
         "The least signal-to-noise ratio of an ion where it is found. Without it, it is as in deisotope."},
    {"ms-level", PK_PARAM_INTEGER_RANGE, FIELD(cohort.ms_level), .min = 1, .max = 100,
     .help = "The MS level of the spectra. Without it, it is 1."},
    {0},
};

static pk_status make_matrix(pk_job *job, pk_cohort *cohort, pk_matrix_file *matrix, pk_error *error)
{
    const matrix_settings *settings = job->options;
    pk_chemistry chemistry;
    PK_TRY(pk_chemistry_parse(settings->cohort.chemistry, &chemistry, error));
    PK_TRY(pk_matrix_open(matrix, pk_destination_of(job, job->shared.output), job->shared.to, error));
    PK_TRY(pk_measure_cohort(job, &settings->cohort, cohort, error));
    if (settings->write_ions)
        PK_TRY(pk_write_ions(cohort, chemistry.molecules == PK_ORGANICS,
                             pk_destination_of(job, settings->write_ions), error));
    if (settings->write_spectra)
        PK_TRY(pk_write_cohort_rows(job, cohort, pk_destination_of(job, settings->write_spectra), error));
    PK_TRY(pk_matrix_write(matrix, cohort, error));
    PK_TRY(pk_commit_table(&matrix->table, error));
    size_t samples = matrix->averaged ? cohort->replicate_sets.count : cohort->count, flagged = 0;
    for (size_t row = 0; row < cohort->count; row++)
        flagged += cohort->rows[row].quality != PK_QUALITY_OK;
    pk_add_tally(job, "spectra", cohort->count);
    pk_add_tally(job, "ions", cohort->ions.count);
    pk_add_tally(job, "flagged", flagged);
    pk_job_note(job, "%zu sample%s by %zu ion%s", samples, pk_plural(samples), cohort->ions.count,
                pk_plural(cohort->ions.count));
    return PK_OK;
}

static pk_status run(pk_job *job, pk_error *error)
{
    const matrix_settings *settings = job->options;
    pk_cohort cohort = {0};
    pk_matrix_file matrix = {.by_observed_mz = settings->observed_mz,
                             .averaged = settings->cohort.replicates};
    pk_status status = make_matrix(job, &cohort, &matrix, error);
    pk_free_table(&matrix.table);
    pk_cohort_free(&cohort);
    return status;
}

const pk_stage *pk_matrix_stage(void)
{
    static const pk_stage STAGE = {
        .name = "matrix",
        .summary = "make a table of samples by ions from a cohort of spectra",
        .params = PARAMS,
        .options_size = sizeof(matrix_settings),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_REPRESENTATION | PK_GIVES_TABLE | PK_TAKES_ARRAYS,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
