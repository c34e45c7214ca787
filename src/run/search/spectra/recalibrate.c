#include "run/search/spectra/recalibrate.h"

#include "io/spectra/warp_record.h"
#include "run/messages.h"
#include "run/search/match_files.h"
#include "run/search/spectra/accuracy.h"
#include "run/search/spectra/calibrants.h"
#include "run/stream.h"

#include <string.h>
#include <sys/stat.h>

typedef struct recalibration {
    const pk_run_accuracy *accuracy;
    const pk_run *file;
} recalibration;

typedef struct batch {
    const pk_job *job;
    const pk_match_set *sets; /* one for each input */
} batch;

/* The drift of the record's points; NULL if none was measured on their analyser. */
static const pk_drift *drift_of_points(const recalibration *self, const pk_record *record)
{
    const pk_analysers *known = &self->accuracy->analysers;
    pk_analyser own = pk_analyser_of_record(self->file, record);
    if (record->spectrum.ms_level == 1)
        return own.kind == known->of_survey_scans ? &self->accuracy->precursors.drift : NULL;
    size_t place = pk_find_analyser(known, own);
    return record->spectrum.ms_level == 2 && place < known->count ? &self->accuracy->fragments[place].drift
                                                                  : NULL;
}

static pk_status correct_record(const void *context, pk_record *record, pk_codec *codec, pk_error *error)
{
    const recalibration *self = context;
    pk_spectrum *spectrum = &record->spectrum;
    double precursor = spectrum->precursor.mz;
    if (spectrum->ms_level == 2 && precursor > 0)
        PK_TRY(pk_shift_precursor(
            record,
            pk_drift_corrected(&self->accuracy->precursors.drift, spectrum->rt, precursor) - precursor, codec,
            error));
    const pk_drift *drift = drift_of_points(self, record);
    if (!drift || !drift->spectra)
        return PK_OK;
    PK_TRY(pk_record_decode(record, codec, error));
    for (size_t i = 0; i < spectrum->count; i++) {
        double mz = pk_drift_corrected(drift, spectrum->rt, spectrum->mz[i]);
        spectrum->mz[i] = i > 0 ? pk_max(mz, spectrum->mz[i - 1]) : mz;
    }
    record->changed = true;
    return PK_OK;
}

static pk_status write_run(pk_job *job, const pk_search_run *run, const char *output, pk_error *error)
{
    pk_reader *reader;
    PK_TRY(pk_open_spectra(job, run->input, &reader, error));
    recalibration self = {&run->accuracy, pk_reader_run(reader)};
    pk_stream_task task = {&self, "MS:1001485", "m/z calibration", .inspect = correct_record};
    pk_status status = pk_stream_reader(job, &task, reader, output, error);
    pk_reader_close(reader);
    return status;
}

static pk_status note_correction(pk_job *job, const pk_search_run *run, pk_error *error)
{
    pk_buffer line = {0};
    size_t matches = run->accuracy.precursors.drift.spectra;
    pk_buffer_printf(&line, "calibrated on %zu matches", matches);
    pk_summarise_accuracy(&run->accuracy, &line);
    pk_status status = pk_buffer_status(&line, error);
    if (status == PK_OK)
        pk_job_note(job, "%s: %s", run->input, line.data);
    pk_add_tally(job, "calibrants", matches);
    pk_buffer_free(&line);
    return status;
}

static pk_status recalibrate(pk_job *job, const void *context, const char *input, const char *output,
                             pk_error *error)
{
    struct stat about;
    if (strcmp(input, "-") == 0 || (stat(input, &about) == 0 && S_ISFIFO(about.st_mode)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "with `ids` a run is read twice, so it cannot come from a pipe");
    size_t number = 0;
    while (strcmp(job->inputs[number], input) != 0)
        number++;
    pk_search_run run = {job, .input = input, .set = ((const batch *)context)->sets[number]};
    PK_TRY(pk_fit_run_to_matches(&run, error));
    PK_TRY(write_run(job, &run, output, error));
    return note_correction(job, &run, error);
}

static const char *extension(const void *context, const char *input)
{
    return pk_extension_of_spectra(((const batch *)context)->job->shared.to, input);
}

pk_status pk_recalibrate_runs(pk_job *job, const char *ids, pk_error *error)
{
    const pk_write_format *format;
    PK_TRY(pk_choose_format(job->shared.output, job->shared.to, &format, error));
    pk_match_set *sets = PK_TAKE(&job->arena, pk_match_set, job->input_count);
    if (!sets)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < job->input_count; i++)
        pk_match_set_init(&sets[i]);
    pk_status status = pk_read_matches_of_inputs(job, ids, "run", sets, error);
    if (status == PK_OK)
        status = pk_run_batch(job, recalibrate, &(batch){job, sets}, extension, error);
    for (size_t i = 0; i < job->input_count; i++)
        pk_match_set_free(&sets[i]);
    return status;
}
