#include "run/plate/apply_models.h"

#include "io/models/plate_model.h"
#include "io/table/peak_lists.h"
#include "run/messages.h"
#include "run/stream.h"

#include <stdio.h>
#include <string.h>

typedef struct counts {
    size_t calibrated, unchanged, unknown;
} counts;

/* Tries the names that the spectrum's peak list can have had, the most particular first. */
static const pk_stored_model *model_for(const pk_model_file *file, const pk_stream_item *item,
                                        pk_buffer *name)
{
    char index[32];
    snprintf(index, sizeof index, "%zu", item->spectrum->index);
    pk_buffer whole_id = {0}, spot_name = {0};
    pk_append_spot_id(item->spot, pk_buffer_string(&item->spectrum->id), &whole_id);
    pk_list_name_of_spectrum(pk_buffer_string(&whole_id), &spot_name);
    const char *id = pk_buffer_string(&whole_id), *spot = pk_buffer_string(&spot_name);
    const char *own[] = {id, spot, index};
    const pk_stored_model *model = NULL;
    for (size_t i = 0; i < PK_COUNT(own) && !model; i++) {
        pk_list_name_of_file(item->input, name);
        pk_buffer_printf(name, ":%s", own[i]);
        model = pk_find_model(file, pk_buffer_string(name));
    }
    /* A spot says more than the file's name, and a number less. */
    pk_list_name_of_file(item->input, name);
    const char *stem = pk_buffer_string(name);
    const char *with_spot[] = {id, spot, stem, index}, *without[] = {stem, id, spot, index};
    for (size_t i = 0; i < PK_COUNT(with_spot) && !model; i++)
        model = pk_find_model(file, strcmp(id, spot) != 0 ? with_spot[i] : without[i]);
    name->failed |= whole_id.failed || spot_name.failed;
    pk_buffer_free(&whole_id);
    pk_buffer_free(&spot_name);
    return model;
}

static pk_status apply(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
{
    const pk_model_file *file = context;
    const pk_stored_model *model = model_for(file, item, scratch);
    PK_TRY(pk_buffer_status(scratch, error));
    item->unchanged = !model || !model->calibrated;
    *(counts *)item->result = (counts){!item->unchanged, item->unchanged, !model};
    pk_spectrum *spectrum = item->spectrum;
    for (size_t i = 0; !item->unchanged && i < spectrum->count; i++)
        spectrum->mz[i] = pk_corrected_mz(&file->curve, model->correction, spectrum->mz[i]);
    return pk_check_points(spectrum->mz, spectrum->intensity, spectrum->count, error);
}

static void free_name(void *scratch)
{
    pk_buffer_free(scratch);
}

static void collect(void *totals, const void *result)
{
    counts *sum = totals;
    const counts *one = result;
    *sum = (counts){sum->calibrated + one->calibrated, sum->unchanged + one->unchanged,
                    sum->unknown + one->unknown};
}

static void summarise(pk_job *job, const void *totals, pk_buffer *line)
{
    const counts *sum = totals;
    pk_add_tally(job, "calibrated", sum->calibrated);
    pk_buffer_printf(line, "; %zu calibrated, %zu left unchanged", sum->calibrated, sum->unchanged);
    if (sum->unknown > 0)
        pk_job_warn(job,
                    "%zu of the spectra are left unchanged, since no model has their id, number or file name",
                    sum->unknown);
}

pk_status pk_apply_models(pk_job *job, const char *path, pk_error *error)
{
    pk_model_file file;
    pk_stream_task task = {.context = &file,
                           .step_accession = "MS:1001485",
                           .step_name = "m/z calibration",
                           .selects = pk_selects_survey_scans,
                           .process = apply,
                           .scratch_size = sizeof(pk_buffer),
                           .free_scratch = free_name,
                           .collect = collect,
                           .result_size = sizeof(counts),
                           .totals_size = sizeof(counts),
                           .summarise = summarise};
    pk_status status = pk_model_file_read(path, &file, error);
    if (status == PK_OK)
        status = pk_run_stream(job, &task, error);
    pk_model_file_free(&file);
    return status;
}
