#include "stream.h"

#include "files.h"
#include "io/spectra/record_pipeline.h"
#include "io/stream/output.h"
#include "io/table/table.h"
#include "messages.h"
#include "options.h"
#include "signal/representation.h"

#include <stdlib.h>
#include <string.h>

/* What became of a record in its worker. The task's result follows. */
typedef struct outcome {
    bool processed, left_out, corrected;
    pk_representation representation;
    max_align_t result[];
} outcome;

typedef struct stream {
    invocation *call;
    const stream_task *task;
    pk_reader *reader;
    pk_writer *writer;
    pk_output *table; /* instead of a writer, for the task's own table */
    char delimiter;
    spectrum_visitor *visit;
    void *visit_context, *totals;
    progress bar;
    size_t spectra, chromatograms, skipped, left_out, corrected, by_representation[PK_CENTROID + 1];
} stream;

/* A tab or line end in a user's text would break the table. */
static void append_text_cell(pk_buffer *rows, const char *text)
{
    pk_buffer_char(rows, '\t');
    size_t start = rows->size;
    pk_buffer_text(rows, text);
    for (size_t i = start; i < rows->size; i++)
        if ((unsigned char)rows->data[i] < ' ')
            rows->data[i] = ' ';
}

void append_origin(const stream_item *item)
{
    append_text_cell(item->rows, pk_buffer_string(&item->spectrum->id));
    append_text_cell(item->rows, item->spot);
}

/* Tasks write tab-separated rows. */
static void turn_into_csv(pk_buffer *rows, pk_buffer *scratch)
{
    pk_buffer_clear(scratch);
    for (char *cell = rows->data; cell && *cell;) {
        char *end = cell + strcspn(cell, "\t\n"), separator = *end;
        *end = '\0';
        pk_buffer_cell(scratch, cell, ',');
        pk_buffer_char(scratch, separator == '\t' ? ',' : '\n');
        cell = end + (separator != '\0');
    }
    pk_buffer csv = *scratch;
    csv.failed |= rows->failed;
    *scratch = *rows;
    *rows = csv;
}

static pk_status process(const stream *self, void *scratch, pk_record *record, outcome *done, pk_codec *codec,
                         pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    PK_TRY(pk_record_decode(record, codec, error));
    pk_representation declared = spectrum->representation;
    if (!self->call->shared.representation)
        spectrum->representation = pk_decide_representation(spectrum);
    done->processed = true;
    done->representation = spectrum->representation;
    done->corrected = declared && declared != spectrum->representation;
    stream_item item = {spectrum, self->table ? &record->encoded : NULL, done->result,
                        false,    pk_reader_run(self->reader)->name,     record->spot ? record->spot : ""};
    if (self->task->process)
        PK_TRY(self->task->process(self->task->context, scratch, &item, error));
    record->changed |= !item.unchanged;
    record->relabelled |= spectrum->representation != declared;
    if (self->delimiter == ',')
        turn_into_csv(&record->encoded, &codec->text);
    return PK_OK;
}

static pk_status work(void *context, void *scratch, pk_record_item *item, pk_codec *codec, pk_error *error)
{
    const stream *self = context;
    const stream_task *task = self->task;
    pk_record *record = &item->record;
    outcome *done = item->result;
    pk_representation forced = (pk_representation)self->call->shared.representation;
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
    return process(self, scratch, record, done, codec, error);
}

static pk_status collect(void *context, pk_record_item *item, pk_error *error)
{
    stream *self = context;
    outcome *done = item->result;
    if (item->record.is_chromatogram) {
        self->chromatograms++;
        return PK_OK;
    }
    progress_update(&self->bar, item->progress, ++self->spectra);
    self->left_out += done->left_out;
    if (!done->processed) {
        self->skipped += !self->task->inspect;
        return PK_OK;
    }
    self->by_representation[done->representation]++;
    self->corrected += done->corrected;
    if (self->task->collect && self->totals)
        self->task->collect(self->totals, done->result);
    if (self->visit)
        return self->visit(self->visit_context, &item->record.spectrum, done->result, error);
    return self->table ? pk_output_drain(self->table, &item->record.encoded, error) : PK_OK;
}

static pk_status run_pipeline(stream *self, pk_error *error)
{
    const stream_task *task = self->task;
    pk_record_pipeline steps = {
        self->reader, self->writer,       self->call->shared.threads,          self,
        work,         task->scratch_size, sizeof(outcome) + task->result_size, task->free_scratch,
        collect};
    self->bar = progress_start(self->call, pk_reader_run(self->reader)->name);
    pk_status status = pk_record_pipeline_run(&steps, error);
    progress_finish(&self->bar);
    return status;
}

void report_reader_warning(const invocation *call, pk_reader *reader)
{
    const char *warning = pk_reader_warning(reader);
    if (warning)
        report_warning(call, "%s", warning);
}

static void report_loss(const stream *self)
{
    pk_buffer lost = {0};
    if (self->writer && pk_writer_describe_loss(self->writer, &lost))
        report_warning(self->call, "%s: %s", pk_reader_run(self->reader)->name, pk_buffer_string(&lost));
    pk_buffer_free(&lost);
}

static void report_closing_line(const stream *self)
{
    pk_buffer line = {0};
    size_t profile = self->by_representation[PK_PROFILE], centroid = self->by_representation[PK_CENTROID];
    pk_buffer_printf(&line, "%zu %s", self->spectra, self->spectra == 1 ? "spectrum" : "spectra");
    if (self->chromatograms)
        pk_buffer_printf(&line, " and %zu chromatogram%s", self->chromatograms, plural(self->chromatograms));
    pk_buffer_text(&line, " read");
    if (profile || centroid) {
        pk_buffer_printf(&line, " (%zu profile, %zu centroid", profile, centroid);
        pk_buffer_printf(&line, self->corrected ? "; %zu against the file's own flag)" : ")",
                         self->corrected);
    }
    if (self->skipped || self->left_out)
        pk_buffer_printf(&line, ", %zu %s", self->skipped + self->left_out,
                         self->skipped ? "skipped" : "left out");
    add_tally(self->call, "spectra", self->spectra);
    add_tally(self->call, "skipped", self->skipped + self->left_out);
    if (self->task->summarise)
        self->task->summarise(self->call, self->totals, &line);
    report_note(self->call, "%s: %s", pk_reader_run(self->reader)->name, pk_buffer_string(&line));
    pk_buffer_free(&line);
}

pk_status make_writer_options(invocation *call, const pk_write_format *format, pk_writer_options *options,
                              pk_error *error)
{
    const char **settings = PK_TAKE_ZEROED(&call->arena, const char *, 2 * call->setting_count + 1);
    if (!settings)
        return PK_FAIL_MEMORY(error);
    *options = (pk_writer_options){format, (pk_compression)call->shared.compression, .settings = settings};
    for (const setting *entry = call->settings; entry < call->settings + call->setting_count; entry++) {
        const char *name = entry->param->name;
        if (setting_text(entry) &&
            (entry->own || strcmp(name, "compression") == 0 || strcmp(name, "representation") == 0)) {
            *settings++ = name;
            *settings++ = setting_text(entry);
        }
    }
    return PK_OK;
}

static pk_status open_table(stream *self, const char *path, pk_error *error)
{
    PK_TRY(pk_output_open(path, &self->table, error));
    pk_buffer header = {0}, scratch = {0};
    pk_buffer_printf(&header, "%s\n", self->task->table_header);
    if (self->delimiter == ',')
        turn_into_csv(&header, &scratch);
    pk_status status = pk_output_drain(self->table, &header, error);
    pk_buffer_free(&header);
    pk_buffer_free(&scratch);
    return status;
}

static pk_status open_output(stream *self, const char *path, const pk_write_format *format, pk_error *error)
{
    const stream_task *task = self->task;
    if (task->table_header && (self->delimiter = pk_format_delimiter(format)))
        return open_table(self, path, error);
    pk_writer_options options;
    PK_TRY(make_writer_options(self->call, format, &options, error));
    if (options.compression > PK_COMPRESS_NONE && strcmp(pk_format_extension(format), "mzML") != 0)
        report_warning(self->call, "--compression is ignored, since only mzML has zstd and numpress");
    options.run = self->reader ? pk_reader_run(self->reader) : NULL;
    options.step_accession = task->step_accession;
    options.step_name = task->step_name;
    options.processes = task->process;
    return pk_writer_open(path, &options, &self->writer, error);
}

static pk_status complete(stream *self, bool tells_loss, pk_error *error)
{
    PK_TRY(run_pipeline(self, error));
    if (self->task->process && !self->spectra)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no mass spectra", pk_reader_run(self->reader)->name);
    PK_TRY(self->table ? pk_output_commit(self->table, error) : pk_writer_finish(self->writer, error));
    report_reader_warning(self->call, self->reader);
    if (tells_loss)
        report_loss(self);
    if (self->left_out && self->left_out == self->spectra)
        report_warning(self->call, "%s: no spectrum meets the conditions", pk_reader_run(self->reader)->name);
    report_closing_line(self);
    return PK_OK;
}

pk_status stream_reader(invocation *call, const stream_task *task, pk_reader *reader, const char *output,
                        pk_error *error)
{
    const pk_write_format *format;
    PK_TRY(pk_choose_format(output, call->shared.to, &format, error));
    stream self = {call, task, reader, .totals = calloc(1, task->totals_size + 1)};
    pk_status status = self.totals ? open_output(&self, output, format, error) : PK_FAIL_MEMORY(error);
    /* Nobody expects a table of results to hold the metadata. */
    if (status == PK_OK)
        status = complete(&self, !task->process || !pk_format_delimiter(format), error);
    pk_writer_free(self.writer);
    pk_output_free(self.table);
    free(self.totals);
    return status;
}

typedef struct batch {
    const stream_task *task;
    const char *to;
} batch;

static pk_status batch_job(invocation *call, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    pk_reader *reader;
    PK_TRY(pk_reader_open(input, &reader, error));
    pk_status status = stream_reader(call, ((const batch *)context)->task, reader, output, error);
    pk_reader_close(reader);
    return status;
}

/* Without --to, results are tables, and spectra keep their format where it can be written. */
static const char *batch_extension(const void *context, const char *input)
{
    const batch *self = context;
    const pk_write_format *format;
    if (!self->to && self->task->table_header)
        return "tsv";
    return pk_choose_format(input, self->to, &format, NULL) == PK_OK ? pk_format_extension(format) : "mzML";
}

int run_stream(invocation *call, const stream_task *task)
{
    const pk_write_format *format;
    pk_error error;
    if (pk_choose_format(call->shared.output, call->shared.to, &format, &error) != PK_OK)
        return report_error(call, &error);
    return run_batch(call, batch_job, &(batch){task, call->shared.to}, batch_extension);
}

pk_status stream_into(invocation *call, const stream_task *task, pk_reader *reader, pk_writer *writer,
                      pk_error *error)
{
    stream self = {call, task, reader, .writer = writer};
    return complete(&self, true, error);
}

pk_status visit_spectra(invocation *call, const char *path, const stream_task *task, spectrum_visitor *visit,
                        void *context, pk_error *error)
{
    static const stream_task EVERY_SPECTRUM = {0};
    stream self = {call, task ? task : &EVERY_SPECTRUM, .visit = visit, .visit_context = context};
    PK_TRY(pk_reader_open(path, &self.reader, error));
    pk_status status = run_pipeline(&self, error);
    if ((status == PK_OK || status == PK_END) && !self.task->is_repeat)
        report_reader_warning(call, self.reader);
    pk_reader_close(self.reader);
    return status == PK_END ? PK_OK : status;
}

static pk_status write_spectrum(stream *self, void *scratch, pk_spectrum *spectrum, void *result,
                                pk_error *error)
{
    const stream_task *task = self->task;
    pk_buffer rows = {0}, spare = {0};
    stream_item item = {spectrum, self->table ? &rows : NULL, result, false, "", ""};
    pk_status status = task->process ? task->process(task->context, scratch, &item, error) : PK_OK;
    if (status == PK_OK && self->delimiter == ',')
        turn_into_csv(&rows, &spare);
    if (status == PK_OK)
        status = self->table ? pk_output_drain(self->table, &rows, error)
                             : pk_writer_put(self->writer, spectrum, error);
    if (status == PK_OK)
        status = self->table ? pk_output_commit(self->table, error) : pk_writer_finish(self->writer, error);
    pk_buffer_free(&rows);
    pk_buffer_free(&spare);
    return status;
}

pk_status stream_spectrum(invocation *call, const stream_task *task, pk_spectrum *spectrum,
                          const char *output, pk_buffer *line, pk_error *error)
{
    const pk_write_format *format;
    PK_TRY(pk_choose_format(output, call->shared.to, &format, error));
    stream self = {call, task, .totals = pk_arena_take_zeroed(&call->arena, task->totals_size, 1)};
    void *scratch = pk_arena_take_zeroed(&call->arena, task->scratch_size, 1);
    void *result = pk_arena_take_zeroed(&call->arena, task->result_size, 1);
    if (!self.totals || !scratch || !result)
        return PK_FAIL_MEMORY(error);
    pk_status status = open_output(&self, output, format, error);
    if (status == PK_OK)
        status = write_spectrum(&self, scratch, spectrum, result, error);
    if (status == PK_OK && task->collect)
        task->collect(self.totals, result);
    if (status == PK_OK && task->summarise)
        task->summarise(call, self.totals, line);
    if (task->free_scratch)
        task->free_scratch(scratch);
    pk_writer_free(self.writer);
    pk_output_free(self.table);
    return status;
}
