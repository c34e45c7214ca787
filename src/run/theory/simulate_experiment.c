#include "run/theory/simulate_experiment.h"

#include "core/number.h"
#include "io/stream/output.h"
#include "run/files.h"
#include "run/stream.h"
#include "simulate/experiment/acquisition.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { USUAL_REPLICATES = 3, USUAL_SECONDS = 900 };
/* Beyond this, one condition's heights would leave what a detector holds. */
static const double MOST_RATIO = 1e6;

static const pk_heading TRUTH_COLUMNS[] = {PK_TEXT_COLUMN("run"),
                                           PK_TEXT_COLUMN("peptide"),
                                           PK_INTEGER_COLUMN("charge"),
                                           PK_TEXT_COLUMN("protein"),
                                           PK_ROUNDED_COLUMN("ratio", 6),
                                           PK_FIXED_COLUMN("mz", 6),
                                           PK_FIXED_COLUMN("rt", 3),
                                           PK_FIXED_COLUMN("fwhm", 3),
                                           PK_ROUNDED_COLUMN("intensity", 7),
                                           PK_INTEGER_COLUMN("spectra"),
                                           {0}};
static const pk_heading DESIGN_COLUMNS[] = {
    PK_TEXT_COLUMN("file"), PK_TEXT_COLUMN("condition"), PK_INTEGER_COLUMN("replicate"), {0}};

typedef struct experiment {
    pk_job *job;
    const pk_experiment_request *request;
    int replicates;
    pk_mixture mixture;
    pk_table_writer truth, design;
    pk_spectrum spectrum;
    pk_buffer text;
    pk_progress *bar;
    size_t spectra;
} experiment;

const char *pk_experiment_conflict(const pk_job *job)
{
    static const char *const OTHERS[] = {
        "spectra",  "ions",       "peaks",          "protein", "model",       "adduct",     "charge",
        "polarity", "deamidated", "bad-replicates", "classes", "image-width", "mass-error", "phosphorylated",
        "run",      "spike",      "molecules",      "analyte", "mass",        "native",     "solvent",
        "pure"};
    if (!pk_find_setting(job, "fasta")->text)
        return "`experiment` needs proteins; give `fasta`";
    if (pk_find_setting(job, "output")->text)
        return "`experiment` names its own files, and takes no `output`";
    for (size_t i = 0; i < PK_COUNT(OTHERS); i++)
        if (pk_is_changed(pk_find_setting(job, OTHERS[i])))
            pk_job_warn(job, "`%s` has no effect with `experiment`", OTHERS[i]);
    return NULL;
}

static pk_status parse_ratios(pk_job *job, const char *list, pk_mixture_recipe *recipe, pk_error *error)
{
    char *rest = pk_arena_keep(&job->arena, list);
    double *ratios = PK_TAKE(&job->arena, double, strlen(list) + 1);
    if (!rest || !ratios)
        return PK_FAIL_MEMORY(error);
    recipe->ratios = ratios;
    for (char *entry; (entry = strsep(&rest, ",")); ratios++, recipe->ratio_count++)
        if (!pk_parse_real(entry + strspn(entry, " "), ratios) || !(*ratios > 0 && *ratios <= MOST_RATIO))
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "`ratios`: '%s' is not a number above 0 and up to a million, such as 0.25", entry);
    return PK_OK;
}

/* The path lasts as long as the job. */
static pk_status name_file(experiment *self, const char *name, const char *extension, const char **path,
                           pk_error *error)
{
    pk_buffer_clear(&self->text);
    pk_buffer_printf(&self->text, "%s/%s.%s", self->request->plan->folder, name, extension);
    *path = self->text.failed ? NULL : pk_arena_keep(&self->job->arena, self->text.data);
    return *path ? pk_check_not_an_input(self->job, *path, error) : PK_FAIL_MEMORY(error);
}

static pk_status list_ions(experiment *self, const char *name, const pk_acquisition *acquired,
                           pk_error *error)
{
    pk_table_writer *table = &self->truth;
    for (size_t i = 0; table->is_open && i < self->mixture.count; i++) {
        const pk_mixture_ion *ion = &self->mixture.ions[i];
        pk_put_text(table, name);
        pk_put_text(table, ion->peptide);
        pk_put_integer(table, ion->charge);
        pk_put_text(table, ion->protein);
        pk_put_real(table, ion->height[0] > 0 && ion->height[1] > 0 ? ion->height[1] / ion->height[0] : NAN);
        pk_put_real(table, acquired->run.truth.ions[i].mz);
        pk_put_real(table, acquired->run.features[i].rt);
        pk_put_real(table, acquired->run.features[i].width);
        pk_put_real(table, acquired->run.features[i].intensity);
        pk_put_integer(table, acquired->sampled[i].spectra);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

static pk_status write_spectra(experiment *self, pk_acquisition *acquired, pk_writer *writer, pk_error *error)
{
    pk_status status;
    while ((status = pk_acquire(acquired, &self->spectrum, error)) == PK_OK) {
        double runs =
            acquired->method.gradient.run - 1 + (double)acquired->surveys / acquired->run.scan_count;
        PK_TRY(pk_writer_put(writer, &self->spectrum, error));
        PK_TRY(pk_progress_update(self->bar, runs / (PK_SIMULATED_CONDITIONS * self->replicates),
                                  ++self->spectra, error));
    }
    return status == PK_END ? pk_writer_finish(writer, error) : status;
}

static pk_status write_run(experiment *self, const pk_simulation *simulation, int condition, int replicate,
                           pk_error *error)
{
    const pk_experiment_request *request = self->request;
    const char *path, letter[] = {(char)('A' + condition), '\0'};
    char name[16];
    snprintf(name, sizeof name, "%s%d", letter, replicate);
    const pk_write_format *format;
    pk_writer_options writing;
    PK_TRY(pk_choose_format(NULL, self->job->shared.to ? self->job->shared.to : "mzML", &format, error));
    PK_TRY(name_file(self, name, pk_format_extension(format), &path, error));
    PK_TRY(pk_make_writer_options(self->job, format, &writing, error));
    pk_put_text(&self->design, name);
    pk_put_text(&self->design, letter);
    pk_put_integer(&self->design, replicate);
    PK_TRY(pk_end_row(&self->design, error));

    const pk_lcms_options *run = request->run;
    pk_acquisition_method method = {{isnan(run->duration) ? USUAL_SECONDS : run->duration, run->cycle,
                                     run->peak_width, condition * self->replicates + replicate,
                                     .drift = run->drift},
                                    condition,
                                    request->plan->top_n,
                                    request->ion_trap,
                                    request->mass_offset,
                                    request->mass_drift};
    pk_acquisition acquired;
    pk_writer *writer = NULL;
    pk_status status = pk_acquisition_init(&acquired, simulation, &self->mixture, &method, error);
    if (status == PK_OK)
        status = pk_writer_open_with(path, &writing, &writer, error);
    if (status == PK_OK)
        status = write_spectra(self, &acquired, writer, error);
    if (status == PK_OK)
        status = list_ions(self, name, &acquired, error);
    pk_writer_free(writer);
    pk_acquisition_free(&acquired);
    return status;
}

static pk_status write_all(experiment *self, pk_error *error)
{
    const pk_experiment_request *request = self->request;
    pk_job *job = self->job;
    pk_simulation simulation = *request->simulation;
    simulation.polarity = PK_POSITIVE;
    pk_mixture_recipe recipe = {request->fasta->proteins, request->fasta->count,
                                (size_t)request->plan->proteins, .absent = request->plan->absent};
    PK_TRY(parse_ratios(job, request->plan->ratios, &recipe, error));
    pk_status status = pk_draw_mixture(&simulation, &recipe, &self->mixture, error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s", pk_find_setting(job, "fasta")->text);
    PK_TRY(status);
    const char *design;
    PK_TRY(pk_make_folder(request->plan->folder, error));
    PK_TRY(name_file(self, "design", "tsv", &design, error));
    PK_TRY(pk_open_table(&self->design, pk_destination_of(job, design), NULL, DESIGN_COLUMNS, error));
    if (request->truth)
        PK_TRY(
            pk_open_table(&self->truth, pk_destination_of(job, request->truth), NULL, TRUTH_COLUMNS, error));
    for (int condition = 0; condition < PK_SIMULATED_CONDITIONS; condition++)
        for (int replicate = 1; replicate <= self->replicates; replicate++)
            PK_TRY(write_run(self, &simulation, condition, replicate, error));
    PK_TRY(pk_commit_table(&self->design, error));
    return pk_commit_table(&self->truth, error);
}

pk_status pk_write_simulated_experiment(pk_job *job, const pk_experiment_request *request, pk_progress *bar,
                                        size_t *spectra, size_t *ions, pk_error *error)
{
    experiment self = {job, request, request->replicates ? request->replicates : USUAL_REPLICATES,
                       .bar = bar};
    pk_status status = write_all(&self, error);
    *spectra = self.spectra;
    *ions = self.mixture.count;
    pk_mixture_free(&self.mixture);
    pk_free_table(&self.truth);
    pk_free_table(&self.design);
    pk_spectrum_free(&self.spectrum);
    pk_buffer_free(&self.text);
    return status;
}
