#include "run/stream.h"

#include "io/spectra/record_pipeline.h"
#include "run/batch.h"
#include "run/files.h"
#include "run/job.h"
#include "run/kept.h"
#include "run/messages.h"
#include "run/stream/frames.h"
#include "signal/representation.h"

#include <stdlib.h>
#include <string.h>

/* What became of a record in its worker. The task's result follows. */
typedef struct outcome {
    bool processed, left_out, corrected, summed, lacks_columns;
    pk_representation representation;
    max_align_t result[];
} outcome;

typedef struct stream {
    pk_job *job;
    const pk_stream_task *task;
    pk_reader *reader;
    pk_writer *writer;
    pk_table_writer table; /* instead of a writer, for the task's own table */

    pk_spectrum_visitor *visit;
    void *visit_context, *totals;
    void *lasting_scratch; /* in place of the one thread's own */
    pk_progress bar;
    size_t spectra, chromatograms, skipped, left_out, corrected, summed, lacking_columns,
        by_representation[PK_CENTROID + 1];
} stream;

bool pk_selects_survey_scans(const void *context, const pk_spectrum *spectrum)
{
    (void)context;
    return spectrum->ms_level == 1;
}

static pk_status process(const stream *self, void *scratch, pk_record *record, outcome *done, pk_codec *codec,
                         pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    PK_TRY(pk_record_decode(record, codec, error));
    pk_representation declared = spectrum->representation;
    if (!self->job->shared.representation)
        spectrum->representation = pk_decide_representation(spectrum);
    done->processed = true;
    done->representation = spectrum->representation;
    done->corrected = declared && declared != spectrum->representation;
    if (!self->task->process)
        return PK_OK;
    pk_table_writer rows = pk_table_part(&self->table, record->encoded);
    pk_stream_item item = {.spectrum = spectrum,
                           .rows = self->table.is_open ? &rows : NULL,
                           .result = done->result,
                           .input = pk_reader_run(self->reader)->name,
                           .spot = record->spot ? record->spot : "",
                           .run = pk_reader_run(self->reader),
                           .record = record};
    done->lacks_columns = pk_lacks_columns(item.run, record);
    pk_status status =
        spectrum->point_mobility
            ? pk_process_frame(self->task, scratch, &item, &record->arena, &done->summed, error)
            : self->task->process(self->task->context, scratch, &item, error);
    record->encoded = rows.rows;
    record->changed |= !item.unchanged;
    record->relabelled |= spectrum->representation != declared;
    return status;
}

static pk_status work(void *context, void *scratch, pk_record_item *item, pk_codec *codec, pk_error *error)
{
    const stream *self = context;
    const pk_stream_task *task = self->task;
    pk_record *record = &item->record;
    outcome *done = item->result;
    pk_representation forced = (pk_representation)self->job->shared.representation;
    if (forced && record->spectrum.ms_level) {
        record->relabelled = record->spectrum.representation != forced;
        record->spectrum.representation = forced;
    }
    if (task->inspect) {
        PK_TRY(task->inspect(task->context, record, codec, error));
        done->left_out = record->dropped;
        return PK_OK;
    }
    if (!record->spectrum.ms_level || (task->selects && !task->selects(task->context, &record->spectrum)))
        return PK_OK;
    return process(self, self->lasting_scratch ? self->lasting_scratch : scratch, record, done, codec, error);
}

static pk_status collect(void *context, pk_record_item *item, pk_error *error)
{
    stream *self = context;
    outcome *done = item->result;
    if (item->record.is_chromatogram) {
        self->chromatograms++;
        return PK_OK;
    }
    PK_TRY(pk_progress_update(&self->bar, item->progress, ++self->spectra, error));
    self->left_out += done->left_out;
    if (!done->processed) {
        self->skipped += !self->task->inspect;
        return PK_OK;
    }
    self->by_representation[done->representation]++;
    self->corrected += done->corrected;
    self->summed += done->summed;
    self->lacking_columns += done->lacks_columns;
    if (self->task->collect && self->totals)
        self->task->collect(self->totals, done->result);
    if (self->task->follow)
        PK_TRY(self->task->follow(self->task->context, &item->record.spectrum, error));
    if (self->visit)
        return self->visit(self->visit_context, &item->record.spectrum, done->result, error);
    return self->table.is_open ? pk_add_rows(&self->table, &item->record.encoded, error) : PK_OK;
}

static pk_status run_pipeline(stream *self, pk_error *error)
{
    const pk_stream_task *task = self->task;
    pk_working_memory *memory = &self->job->memory;
    bool is_single = pk_has_one_spectrum(self->job);
    if (is_single && task->scratch_lasts) {
        if (!memory->scratch && !(memory->scratch = calloc(1, task->scratch_size)))
            return PK_FAIL_MEMORY(error);
        memory->free_scratch = task->free_scratch;
        self->lasting_scratch = memory->scratch;
    }
    pk_record_pipeline steps = {
        self->reader, self->writer,       is_single ? 1 : self->job->shared.threads, self,
        work,         task->scratch_size, sizeof(outcome) + task->result_size,       task->free_scratch,
        collect};
    self->bar = pk_progress_start(self->job, pk_reader_run(self->reader)->name);
    pk_status status = pk_record_pipeline_run(&steps, error);
    pk_progress_finish(&self->bar);
    return status;
}

void pk_pass_on_reader_warning(const pk_job *job, pk_reader *reader)
{
    const char *warning = pk_reader_warning(reader);
    if (warning)
        pk_job_warn(job, "%s", warning);
}

static void report_reading(const stream *self)
{
    pk_pass_on_reader_warning(self->job, self->reader);
    if (self->summed)
        pk_job_warn(self->job,
                    "%s: the ion mobility scans of %zu frame%s were summed, which joins ions that only their "
                    "mobility "
                    "tells apart; 'peakline filter' keeps a range of it with `mobility`",
                    pk_reader_run(self->reader)->name, self->summed, pk_plural(self->summed));
}

static void report_loss(const stream *self)
{
    pk_buffer lost = {0};
    if (self->writer && pk_writer_describe_loss(self->writer, &lost))
        pk_job_warn(self->job, "%s: %s", pk_reader_run(self->reader)->name, pk_buffer_string(&lost));
    pk_buffer_free(&lost);
}

static void report_closing_line(const stream *self)
{
    pk_buffer line = {0};
    size_t profile = self->by_representation[PK_PROFILE], centroid = self->by_representation[PK_CENTROID];
    pk_buffer_printf(&line, "%zu %s", self->spectra, self->spectra == 1 ? "spectrum" : "spectra");
    if (self->chromatograms)
        pk_buffer_printf(&line, " and %zu chromatogram%s", self->chromatograms,
                         pk_plural(self->chromatograms));
    pk_buffer_text(&line, " read");
    if (profile || centroid) {
        pk_buffer_printf(&line, " (%zu profile, %zu centroid", profile, centroid);
        pk_buffer_printf(&line, self->corrected ? "; %zu against the file's own flag)" : ")",
                         self->corrected);
    }
    if (self->skipped || self->left_out)
        pk_buffer_printf(&line, ", %zu %s", self->skipped + self->left_out,
                         self->skipped ? "skipped" : "left out");
    pk_add_tally(self->job, "spectra", self->spectra);
    pk_add_tally(self->job, "skipped", self->skipped + self->left_out);
    if (self->task->summarise)
        self->task->summarise(self->job, self->totals, &line);
    pk_job_note(self->job, "%s: %s", pk_reader_run(self->reader)->name, pk_buffer_string(&line));
    pk_buffer_free(&line);
}

pk_status pk_make_writer_options(pk_job *job, const pk_write_format *format, pk_writer_options *options,
                                 pk_error *error)
{
    const char **settings = PK_TAKE_ZEROED(&job->arena, const char *, 2 * job->setting_count + 1);
    if (!settings)
        return PK_FAIL_MEMORY(error);
    *options = (pk_writer_options){format, (pk_compression)job->shared.compression, .settings = settings,
                                   .group = job->outputs};
    for (const pk_setting *entry = job->settings; entry < job->settings + job->setting_count; entry++) {
        const char *name = entry->param->name;
        if (pk_setting_text(entry) &&
            (entry->own || strcmp(name, "compression") == 0 || strcmp(name, "representation") == 0)) {
            *settings++ = name;
            *settings++ = pk_setting_text(entry);
        }
    }
    return PK_OK;
}

static pk_status open_output(stream *self, const char *path, const pk_write_format *format, pk_error *error)
{
    const pk_stream_task *task = self->task;
    pk_destination to = pk_destination_of(self->job, path);
    const pk_run *run = self->reader ? pk_reader_run(self->reader) : NULL;
    if (run && pk_format_delimiter(format))
        pk_reader_preview(self->reader);
    if (task->columns && pk_format_delimiter(format)) {
        PK_TRY(
            pk_open_table(&self->table, to, pk_format_delimiter(format) == ',' ? "csv" : "tsv", NULL, error));
        pk_add_headings(&self->table, task->columns);
        pk_add_run_headings(&self->table, run);
        return pk_end_header(&self->table, error);
    }
    if (to.kept)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "spectra are no table, so `output` cannot be kept; name a file");
    pk_writer_options options;
    PK_TRY(pk_make_writer_options(self->job, format, &options, error));
    if (options.compression > PK_COMPRESS_NONE && strcmp(pk_format_extension(format), "mzML") != 0)
        pk_job_warn(self->job, "`compression` is ignored, since only mzML has zstd and numpress");
    options.run = run;
    options.step_accession = task->step_accession;
    options.step_name = task->step_name;
    options.processes = task->process;
    return pk_writer_open_with(path, &options, &self->writer, error);
}

static pk_status finish_output(stream *self, pk_error *error)
{
    return self->writer ? pk_writer_finish(self->writer, error) : pk_commit_table(&self->table, error);
}

static pk_status complete(stream *self, bool tells_loss, pk_error *error)
{
    PK_TRY(run_pipeline(self, error));
    if (self->task->process && !self->spectra)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no mass spectra", pk_reader_run(self->reader)->name);
    PK_TRY(finish_output(self, error));
    report_reading(self);
    if (tells_loss)
        report_loss(self);
    else if (self->lacking_columns)
        pk_job_warn(self->job,
                    "%s: the table leaves out the pixel or the ion mobility of %zu spectra, since the first "
                    "spectra have none",
                    pk_reader_run(self->reader)->name, self->lacking_columns);
    if (self->left_out && self->left_out == self->spectra)
        pk_job_warn(self->job, "%s: no spectrum meets the conditions", pk_reader_run(self->reader)->name);
    report_closing_line(self);
    return PK_OK;
}

pk_status pk_stream_reader(pk_job *job, const pk_stream_task *task, pk_reader *reader, const char *output,
                           pk_error *error)
{
    if (job->keeps_result && !task->columns && pk_destination_of(job, output).kept)
        PK_TRY(pk_keep_as_file(job, "mzML", &output, error));
    const pk_write_format *format;
    PK_TRY(pk_choose_format(output, job->shared.to, &format, error));
    stream self = {job, task, reader, .totals = calloc(1, task->totals_size + 1)};
    pk_status status = self.totals ? open_output(&self, output, format, error) : PK_FAIL_MEMORY(error);
    /* Nobody expects a table of results to hold the metadata. */
    if (status == PK_OK)
        status = complete(&self, !task->process || !pk_format_delimiter(format), error);
    pk_writer_free(self.writer);
    pk_free_table(&self.table);
    free(self.totals);
    return status;
}

typedef struct batch {
    const pk_stream_task *task;
    const char *to;
} batch;

static pk_status batch_job(pk_job *job, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    pk_reader *reader;
    PK_TRY(pk_open_spectra(job, input, &reader, error));
    pk_status status = pk_stream_reader(job, ((const batch *)context)->task, reader, output, error);
    pk_reader_close(reader);
    return status;
}

const char *pk_extension_of_spectra(const char *to, const char *input)
{
    const pk_write_format *format;
    return pk_choose_format(input, to, &format, NULL) == PK_OK ? pk_format_extension(format) : "mzML";
}

/* Without `to`, results are tables. */
static const char *batch_extension(const void *context, const char *input)
{
    const batch *self = context;
    return !self->to && self->task->columns ? "tsv" : pk_extension_of_spectra(self->to, input);
}

pk_status pk_run_stream(pk_job *job, const pk_stream_task *task, pk_error *error)
{
    const pk_write_format *format;
    PK_TRY(pk_choose_format(job->shared.output, job->shared.to, &format, error));
    return pk_run_batch(job, batch_job, &(batch){task, job->shared.to}, batch_extension, error);
}

pk_status pk_stream_into(pk_job *job, const pk_stream_task *task, pk_reader *reader, pk_writer *writer,
                         pk_error *error)
{
    stream self = {job, task, reader, .writer = writer};
    return complete(&self, true, error);
}

pk_status pk_visit_spectra(pk_job *job, const char *path, const pk_stream_task *task,
                           pk_spectrum_visitor *visit, void *context, pk_error *error)
{
    static const pk_stream_task EVERY_SPECTRUM = {0};
    stream self = {job, task ? task : &EVERY_SPECTRUM, .visit = visit, .visit_context = context};
    PK_TRY(pk_open_spectra(job, path, &self.reader, error));
    pk_status status = run_pipeline(&self, error);
    if ((status == PK_OK || status == PK_END) && !self.task->is_repeat)
        report_reading(&self);
    pk_reader_close(self.reader);
    return status == PK_END ? PK_OK : status;
}

static pk_status write_spectrum(stream *self, void *scratch, pk_spectrum *spectrum, void *result,
                                pk_error *error)
{
    const pk_stream_task *task = self->task;
    pk_stream_item item = {spectrum, self->table.is_open ? &self->table : NULL, result, .input = "",
                           .spot = ""};
    if (task->process)
        PK_TRY(task->process(task->context, scratch, &item, error));
    if (task->follow)
        PK_TRY(task->follow(task->context, spectrum, error));
    if (self->writer)
        PK_TRY(pk_writer_put(self->writer, spectrum, error));
    return finish_output(self, error);
}

pk_status pk_stream_spectrum(pk_job *job, const pk_stream_task *task, pk_spectrum *spectrum,
                             const char *output, pk_buffer *line, pk_error *error)
{
    const pk_write_format *format;
    PK_TRY(pk_choose_format(output, job->shared.to, &format, error));
    stream self = {job, task, .totals = pk_arena_take_zeroed(&job->arena, task->totals_size, 1)};
    void *scratch = pk_arena_take_zeroed(&job->arena, task->scratch_size, 1);
    void *result = pk_arena_take_zeroed(&job->arena, task->result_size, 1);
    if (!self.totals || !scratch || !result)
        return PK_FAIL_MEMORY(error);
    pk_status status = open_output(&self, output, format, error);
    if (status == PK_OK)
        status = write_spectrum(&self, scratch, spectrum, result, error);
    if (status == PK_OK && task->collect)
        task->collect(self.totals, result);
    if (status == PK_OK && task->summarise)
        task->summarise(job, self.totals, line);
    if (task->free_scratch)
        task->free_scratch(scratch);
    pk_writer_free(self.writer);
    pk_free_table(&self.table);
    return status;
}
