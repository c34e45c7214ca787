#include "io/spectra/read_format.h"
#include "signal/representation.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static pk_status start_format(pk_reader *reader, pk_error *error)
{
    const pk_read_format *format = reader->format;
    reader->run = (pk_run){.name = reader->run.name,
                           .format = format->name,
                           .format_accession = format->accession,
                           .format_term = format->term};
    if (reader->source && pk_source_file_size(reader->source) && strncmp(reader->path, "/dev/std", 8) != 0 &&
        strcmp(reader->path, "-") != 0) {
        reader->run.files = &reader->path;
        reader->run.file_count = 1;
    }
    if (format->state_size && !(reader->state = calloc(1, format->state_size)))
        return PK_FAIL_MEMORY(error);
    if (format->open)
        PK_TRY(format->open(reader, error));
    return reader->tree.failed ? PK_FAIL_MEMORY(error) : PK_OK;
}

static void stop_format(pk_reader *reader)
{
    if (reader->state && reader->format->close)
        reader->format->close(reader);
    if (reader->state && reader->format->state_size)
        free(reader->state);
    pk_source_close(reader->source);
    reader->state = NULL;
    reader->source = NULL;
}

/* Fills in what the draft leaves open, and starts reading. */
static pk_status start_reader(pk_reader draft, pk_reader **reader, pk_error *error)
{
    pk_reader *self = malloc(sizeof *self);
    *reader = NULL;
    if (!self) {
        pk_source_close(draft.source);
        return PK_FAIL_MEMORY(error);
    }
    *self = draft;
    self->tree.arena = &self->arena;
    self->path = pk_xml_keep(&self->tree, draft.path);
    self->run.name = pk_xml_keep(&self->tree, self->source ? self->source->name : self->path);
    pk_status status = self->format   ? PK_OK
                       : self->source ? pk_recognise_format(self->source, &self->format, error)
                                      : pk_recognise_folder(self->path, &self->format, error);
    if (status == PK_OK)
        status = start_format(self, error);
    if (status == PK_OK)
        *reader = self;
    else
        pk_reader_close(self);
    return status;
}

pk_status pk_reader_adopt(pk_source *source, const char *path, bool checking, pk_reader **reader,
                          pk_error *error)
{
    return start_reader((pk_reader){.source = source, .path = path, .checking = checking}, reader, error);
}

pk_status pk_reader_create(const pk_read_format *format, void *context, const char *name, pk_reader **reader,
                           pk_error *error)
{
    return start_reader((pk_reader){.format = format, .state = context, .path = name}, reader, error);
}

pk_status pk_reader_find_source(const char *path, pk_source **source, pk_error *error)
{
    const char *slash = strrchr(path, '/');
    struct stat about;
    *source = NULL;
    bool is_tree =
        stat(path, &about) == 0 && (S_ISDIR(about.st_mode) || strcmp(slash ? slash + 1 : path, "fid") == 0);
    return is_tree ? PK_OK : pk_source_open(path, source, error);
}

pk_status pk_reader_open(const char *path, pk_reader **reader, pk_error *error)
{
    if (!path || !reader)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the path or the reader is NULL");
    pk_source *source;
    *reader = NULL;
    PK_TRY(pk_reader_find_source(path, &source, error));
    return pk_reader_adopt(source, path, false, reader, error);
}

pk_status pk_reader_rewind(pk_reader *reader, pk_error *error)
{
    bool from_file = reader->source;
    pk_source *source = NULL;
    if (from_file)
        PK_TRY(pk_source_open(reader->path, &source, error));
    stop_format(reader);
    reader->source = source;
    reader->next_spectrum = reader->next_chromatogram = 0;
    return start_format(reader, error);
}

void pk_reader_close(pk_reader *reader)
{
    if (!reader)
        return;
    stop_format(reader);
    for (size_t i = reader->ahead_taken; i < reader->ahead_count; i++)
        pk_record_free(&reader->ahead[i]);
    free(reader->catalogue.entries);
    pk_buffer_free(&reader->catalogue.ids);
    pk_record_free(&reader->record);
    pk_codec_free(&reader->codec);
    pk_buffer_free(&reader->activation);
    pk_buffer_free(&reader->first_warning);
    pk_buffer_free(&reader->warning);
    pk_arena_free(&reader->arena);
    free(reader);
}

static pk_status cut_record(pk_reader *reader, pk_record *record, pk_error *error)
{
    pk_record_clear(record);
    record->spectrum.index = reader->next_spectrum;
    pk_status status = reader->format->cut(reader, record, error);
    if (status == PK_ERROR_MEMORY && reader->source) {
        pk_error_set(error, status, "out of memory");
        pk_reader_blame(reader, record, error);
    }
    PK_TRY(status);
    if (record->is_chromatogram)
        record->spectrum.index = reader->next_chromatogram++;
    else
        reader->next_spectrum = record->spectrum.index + 1;
    return pk_buffer_status(&record->raw, error);
}

void pk_reader_preview(pk_reader *reader)
{
    enum { MOST_RECORDS = 32, MOST_BYTES = 4 << 20 };
    pk_error *error = &reader->ahead_error;
    if (!(reader->ahead = PK_TAKE_ZEROED(&reader->arena, pk_record, MOST_RECORDS))) {
        pk_error_set(error, PK_ERROR_MEMORY, "out of memory");
        return;
    }
    for (size_t bytes = 0;
         reader->ahead_count < MOST_RECORDS && (reader->ahead_count < 2 || bytes < MOST_BYTES);) {
        pk_record *record = &reader->ahead[reader->ahead_count];
        const pk_spectrum *spectrum = &record->spectrum;
        pk_status status = cut_record(reader, record, error);
        if ((error->status = status == PK_OK ? pk_reader_parse(reader, record, &reader->codec, error)
                                             : status) != PK_OK) {
            pk_record_free(record);
            return;
        }
        reader->ahead_count++;
        if (spectrum->pixel.dimensions > reader->run.pixel_dimensions)
            reader->run.pixel_dimensions = spectrum->pixel.dimensions;
        reader->run.has_mobility |= pk_mobility_of(spectrum).kind || spectrum->point_mobility ||
                                    pk_record_array(record, PK_ARRAY_MOBILITY);
        bytes += record->raw.size + spectrum->count * 2 * sizeof(double);
        if (spectrum->ms_level > 1 && reader->ahead[0].spectrum.ms_level < 2)
            return;
    }
}

pk_status pk_reader_cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    if (reader->ahead_taken < reader->ahead_count) {
        pk_record_free(record);
        *record = reader->ahead[reader->ahead_taken++];
        record->tree.arena = &record->arena;
        return PK_OK;
    }
    if (reader->ahead_error.status == PK_OK)
        return cut_record(reader, record, error);
    if (error)
        *error = reader->ahead_error;
    return reader->ahead_error.status;
}

pk_status pk_reader_parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    if (record->parsed)
        return PK_OK;
    record->parsed = true;
    if (reader->format->parse)
        PK_TRY(reader->format->parse(reader, record, codec, error));
    if (!spectrum->id.size)
        pk_buffer_printf(&spectrum->id, "index=%zu", spectrum->index);
    pk_record_read_id(record);
    return record->tree.failed || spectrum->id.failed ? PK_FAIL_MEMORY(error) : PK_OK;
}

void pk_reader_account(pk_reader *reader, const pk_record *record)
{
    if (reader->checking)
        reader->true_index_sum += pk_index_entry(pk_buffer_string(&record->spectrum.id), record->offset);
    if (!record->warning)
        return;
    reader->warnings++;
    /* Each kind is said once, up to a line's worth. */
    enum { ENOUGH_TEXT = 400 };
    if (reader->first_warning.size < ENOUGH_TEXT &&
        !strstr(pk_buffer_string(&reader->first_warning), record->warning))
        pk_buffer_printf(&reader->first_warning, "%s%s %zu: %s", reader->first_warning.size ? "; " : "",
                         record->is_chromatogram ? "chromatogram" : "spectrum", record->spectrum.index,
                         record->warning);
}

const char *pk_reader_warning(pk_reader *reader)
{
    if (!reader || !(reader->warnings || reader->file_warning))
        return NULL;
    pk_buffer_clear(&reader->warning);
    pk_buffer_printf(&reader->warning, "%s: %s", reader->run.name, pk_buffer_string(&reader->first_warning));
    if (reader->warnings > 1)
        pk_buffer_printf(&reader->warning, " (%zu spectra in all)", reader->warnings);
    if (reader->file_warning)
        pk_buffer_printf(&reader->warning, "%s%s", reader->warnings ? "; " : "", reader->file_warning);
    return pk_buffer_string(&reader->warning);
}

pk_status pk_reader_verdict(const pk_reader *reader, bool *index, bool *checksum, pk_error *error)
{
    *index = reader->index_pointer != PK_ABSENT;
    *checksum = reader->checksum != PK_ABSENT;
    bool bad_index =
        *index && (reader->index_pointer == PK_WRONG || reader->stored_index_sum != reader->true_index_sum);
    bool bad_sum = reader->checksum == PK_WRONG;
    if (!bad_index && !bad_sum)
        return PK_OK;
    return PK_FAIL(error, PK_ERROR_DATA,
                   "%s: the %s wrong, though all spectra can be read; 'peakline convert' writes a sound file",
                   reader->run.name,
                   !bad_sum    ? "index is"
                   : bad_index ? "index and the SHA-1 checksum are"
                               : "SHA-1 checksum is");
}

const pk_run *pk_reader_run(const pk_reader *reader)
{
    return &reader->run;
}

double pk_reader_progress(const pk_reader *reader)
{
    return reader->source && !reader->progress ? pk_source_progress(reader->source) : reader->progress;
}

pk_status pk_reader_read(pk_reader *reader, pk_spectrum **spectrum, pk_error *error)
{
    pk_record *record = &reader->record;
    do
        PK_TRY(pk_reader_cut(reader, record, error));
    while (record->is_chromatogram);
    PK_TRY(pk_reader_parse(reader, record, &reader->codec, error));
    pk_status status = pk_record_decode(record, &reader->codec, error);
    if (status != PK_OK) {
        pk_reader_blame(reader, record, error);
        return status;
    }
    pk_reader_account(reader, record);
    record->spectrum.representation = pk_decide_representation(&record->spectrum);
    *spectrum = &record->spectrum;
    return PK_OK;
}

pk_status pk_reader_next(pk_reader *reader, const pk_scan **scan, pk_error *error)
{
    if (!reader || !scan)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the reader or the scan is NULL");
    pk_spectrum *next;
    PK_TRY(pk_reader_read(reader, &next, error));
    const pk_precursor *ion = &next->precursor;
    pk_buffer_clear(&reader->activation);
    pk_buffer_activation(&reader->activation, ion->activation);
    PK_TRY(pk_buffer_status(&reader->activation, error));
    double target = !(ion->isolation_below + ion->isolation_above) ? 0
                    : ion->isolation_target                        ? ion->isolation_target
                                                                   : ion->mz;
    reader->scan = (pk_scan){next->index,
                             pk_buffer_string(&next->id),
                             next->ms_level,
                             next->rt,
                             next->polarity,
                             next->representation,
                             next->precursor.mz,
                             next->precursor.charge,
                             next->count,
                             next->mz,
                             next->intensity,
                             next->pixel,
                             pk_mobility_of(next),
                             next->point_mobility,
                             next->point_mobility ? next->mobilities : NULL,
                             pk_buffer_string(&reader->activation),
                             (float)(target - ion->isolation_below),
                             (float)(target + ion->isolation_above)};
    *scan = &reader->scan;
    return PK_OK;
}
