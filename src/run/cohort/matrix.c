#include "deisotope/amounts.h"
#include "deisotope/estimates.h"
#include "deisotope/request.h"
#include "peakline/cohort.h"
#include "run/chemistry_options.h"
#include "run/cohort/cohort.h"
#include "run/cohort/matrix_file.h"
#include "run/cohort/matrix_ions.h"
#include "run/cohort/spool.h"
#include "run/files.h"
#include "run/messages.h"
#include "run/sample_names.h"
#include "signal/replicates/centroids.h"
#include "signal/replicates/sum.h"
#include "signal/shape/shape_estimate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct matrix_settings {
    const char *ions, *labels, *write_ions;
    int method;
    pk_range charge, ms_level;
    double snr, q_value;
    pk_chemistry_choice chemistry;
} matrix_settings;

#define FIELD(name) .offset = offsetof(matrix_settings, name)
static const pk_param PARAMS[] = {
    {"ions", PK_PARAM_INPUT_FILE, FIELD(ions),
     .help = "A table of the ions to measure: mz (monoisotopic), and charge unless it is 1. Without it, they "
             "are those that deisotoping finds in the sum of all spectra."},
    {"labels", PK_PARAM_INPUT_FILE, FIELD(labels),
     .help = "A table with the columns sample and class. The class becomes the last column."},
    {"write-ions", PK_PARAM_OUTPUT_FILE, FIELD(write_ions), .is_table = true,
     .help = "Also write the ions to this table, for `ions`."},
    {"method", PK_PARAM_CHOICE, FIELD(method), .fallback = "nnls", .choices = "nnls|lad|subtractive",
     .help = "How to deisotope the sum."},
    PK_CHEMISTRY_PARAMS(offsetof(matrix_settings, chemistry)),
    {"charge", PK_PARAM_INTEGER_RANGE, FIELD(charge), .min = 1, .max = PK_MAX_CHARGE,
     .help = "The charges to list. Without it, they are as in deisotope."},
    {"q-value", PK_PARAM_REAL, FIELD(q_value), .is_local = true, .min = 1e-9, .max = 1,
     .help = "The share of false ions to allow in the sum. Without it, it is as in deisotope."},
    {"snr", PK_PARAM_REAL, FIELD(snr), .min = 0, .max = 1e9,
     .help = "The least signal-to-noise ratio of an ion in the sum. Without it, it is as in deisotope."},
    {"ms-level", PK_PARAM_INTEGER_RANGE, FIELD(ms_level), .min = 1, .max = 100,
     .help = "The MS level of the spectra. Without it, it is 1."},
    {0},
};

typedef struct cohort {
    pk_job *job;
    pk_isotope_model *isotopes;
    pk_cohort_kind kind;
    pk_output *spool; /* only where an input cannot be read twice */
    pk_spectrum sum;
    pk_sample_names names;
    size_t written;
    pk_ion_list ions;
    pk_ion_panel panel;
    double *amounts;
    pk_arena scratch;
    pk_matrix_file matrix;
    pk_table_writer ion_table;
} cohort;

static pk_status add_to_sum(void *context, size_t input, const pk_spectrum *spectrum, pk_error *error)
{
    cohort *self = context;
    PK_TRY(pk_note_sample(&self->names, input, spectrum, error));
    if (self->spool)
        PK_TRY(pk_spool_spectrum(self->spool, input, spectrum, error));
    return pk_add_to_sum(&self->sum, (pk_points){spectrum->mz, spectrum->intensity, spectrum->count}, error);
}

static pk_status find_ions(cohort *self, pk_error *error)
{
    const matrix_settings *settings = self->job->options;
    pk_deisotope_options options = pk_deisotope_options_of(settings->method, settings->charge, settings->snr,
                                                           settings->q_value, (pk_tolerance){0});
    pk_choose_chemistry(&options, settings->chemistry);
    pk_deisotoper *deisotoper;
    PK_TRY(pk_deisotoper_new(&options, &deisotoper, error));
    pk_deisotope_input input = {.mz = self->sum.mz,
                                .intensity = self->sum.intensity,
                                .count = self->sum.count,
                                .representation = self->kind.representation,
                                .polarity = self->kind.polarity};
    pk_status status = pk_deisotope(deisotoper, &input, error);
    for (size_t i = 0; status == PK_OK && i < pk_deisotoper_count(deisotoper); i++)
        status = pk_ion_list_add(&self->ions, *pk_deisotoper_ion(deisotoper, i), error);
    pk_strong_patterns strongest = {0};
    if (status == PK_OK && !(settings->ms_level.low > 1))
        pk_find_strong_patterns(pk_deisotoper_peaks(deisotoper), input.polarity, &strongest);
    pk_warn_of_misfit(self->job, &self->isotopes->chemistry, &strongest);
    pk_deisotoper_free(deisotoper);
    return status;
}

/* The most exact of a sample's names that has a label counts. */
static const char *class_of(const cohort *self, size_t input, const char *sample)
{
    const char *path = self->job->inputs[input], *slash = strrchr(path, '/');
    const char *names[] = {sample, path, slash ? slash + 1 : path, self->names.inputs[input]}, *found = NULL;
    for (size_t i = 0; !found && i < PK_COUNT(names); i++)
        found = pk_matrix_label_of(&self->matrix, names[i]);
    return found;
}

static pk_status write_sample(void *context, size_t input, const pk_spectrum *spectrum, pk_error *error)
{
    cohort *self = context;
    const matrix_settings *settings = self->job->options;
    if (self->written == self->names.count || self->names.samples[self->written].input != input)
        return PK_FAIL(error, PK_ERROR_DATA, "the inputs have changed while they were being read");
    const char *name = pk_sample_name(&self->names, self->written++);
    if (!name)
        return PK_FAIL_MEMORY(error);
    const char *class_name = class_of(self, input, name);
    if (settings->labels && !class_name)
        return PK_FAIL(error, PK_ERROR_DATA, "the sample '%s' has no row in %s", name, settings->labels);
    pk_points points = {spectrum->mz, spectrum->intensity, spectrum->count};
    PK_TRY(pk_measure_amounts(&self->panel, points, &self->scratch, self->amounts, error));
    /* A peak list ends with its last peak, not with the measurement. */
    for (size_t i = 0; self->kind.representation == PK_CENTROID && i < self->ions.count; i++)
        self->amounts[i] = isnan(self->amounts[i]) ? 0 : self->amounts[i];
    return pk_matrix_write_row(&self->matrix, name, self->amounts, self->ions.count, class_name, error);
}

static void warn_unless_patterns(const cohort *self)
{
    static const double LEAST_SHARE = 0.5;
    double total = 0, explained = 0;
    for (size_t i = 0; i < self->sum.count; i++)
        total += self->sum.intensity[i];
    for (size_t i = 0; i < self->ions.count; i++)
        explained += self->ions.items[i].intensity;
    if (explained < LEAST_SHARE * total)
        pk_job_warn(self->job,
                    "isotope patterns hold only %d%% of the centroids' intensity, and the table "
                    "lacks the rest; peak lists must not be deisotoped yet",
                    (int)(100 * explained / total));
}

static pk_status choose_ions(cohort *self, pk_error *error)
{
    const matrix_settings *settings = self->job->options;
    if (settings->ions)
        PK_TRY(pk_read_ions(settings->ions, self->isotopes, &self->ions, error));
    PK_TRY(pk_visit_cohort(self->job, settings->ms_level, &self->kind, add_to_sum, self, error));
    bool centroided = self->kind.representation == PK_CENTROID;
    if (centroided)
        pk_gather_centroids(&self->sum, &self->kind.width);
    if (!settings->ions)
        PK_TRY(find_ions(self, error));
    if (!settings->ions && centroided)
        warn_unless_patterns(self);
    if (self->kind.polarity == PK_NEGATIVE)
        pk_warn_of_idle_adduct(self->job, settings->chemistry);
    double carrier = pk_carrier_mass(self->isotopes->chemistry.adduct, self->kind.polarity);
    for (size_t i = 0; i < self->ions.count; i++)
        self->ions.items[i].mass =
            pk_mass_without_carriers(self->ions.items[i].mz, self->ions.items[i].charge, carrier);
    self->panel = (pk_ion_panel){
        self->ions.items, self->ions.count,
        centroided ? self->kind.width
                   : pk_estimate_shape((pk_points){self->sum.mz, self->sum.intensity, self->sum.count}),
        self->isotopes, self->kind.polarity};
    self->amounts = PK_TAKE(&self->job->arena, double, self->ions.count);
    return self->amounts ? PK_OK : PK_FAIL_MEMORY(error);
}

/* Reads the spectra twice, so that only their sum is ever held. */
static pk_status make_matrix(cohort *self, pk_error *error)
{
    pk_job *job = self->job;
    const matrix_settings *settings = job->options;
    pk_chemistry chemistry;
    PK_TRY(pk_chemistry_parse(settings->chemistry, &chemistry, error));
    if (!(self->isotopes = pk_isotope_model_new(&chemistry)))
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_expand_folders(job, error));
    PK_TRY(pk_name_inputs(job, &self->names.inputs, error));
    if (settings->labels)
        PK_TRY(pk_matrix_read_labels(&self->matrix, settings->labels, error));
    PK_TRY(pk_matrix_open(&self->matrix, pk_destination_of(job, job->shared.output), job->shared.to, error));
    for (size_t i = 0; !self->spool && i < job->input_count; i++)
        if (!pk_can_be_read_twice(job->inputs[i]))
            PK_TRY(pk_output_open_scratch(self->matrix.table.output, &self->spool, error));
    PK_TRY(choose_ions(self, error));
    if (settings->write_ions)
        PK_TRY(pk_write_ions(&self->ions, chemistry.molecules == PK_ORGANICS,
                             pk_destination_of(job, settings->write_ions), &self->ion_table, error));
    PK_TRY(pk_matrix_write_header(&self->matrix, &self->ions, error));
    PK_TRY(self->spool ? pk_spool_visit(self->spool, write_sample, self, error)
                       : pk_visit_cohort(job, settings->ms_level, &self->kind, write_sample, self, error));
    PK_TRY(pk_commit_table(&self->ion_table, error));
    PK_TRY(pk_commit_table(&self->matrix.table, error));
    pk_add_tally(job, "spectra", self->written);
    pk_add_tally(job, "ions", self->ions.count);
    pk_job_note(job, "%zu sample%s by %zu ion%s", self->written, pk_plural(self->written), self->ions.count,
                pk_plural(self->ions.count));
    return PK_OK;
}

static pk_status run(pk_job *job, pk_error *error)
{
    cohort self = {.job = job};
    pk_status status = make_matrix(&self, error);
    pk_output_free(self.spool);
    pk_spectrum_free(&self.sum);
    free(self.ions.items);
    pk_isotope_model_free(self.isotopes);
    pk_arena_free(&self.scratch);
    pk_free_sample_names(&self.names);
    pk_matrix_free(&self.matrix);
    pk_free_table(&self.ion_table);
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
