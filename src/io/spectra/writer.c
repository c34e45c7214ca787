#include "chem/chemistry.h"
#include "core/number.h"
#include "io/spectra/write_format.h"
#include "signal/representation.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const pk_run NO_RUN = {.name = "peakline"};

static pk_status start_writer(const char *path, const pk_writer_options *options, void *context,
                              pk_writer **writer, pk_error *error)
{
    const pk_write_format *format = options->format;
    pk_writer *self = *writer = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    self->options = *options;
    self->options.run = options->run ? options->run : &NO_RUN;
    if (!options->step_accession) {
        self->options.step_accession = "MS:1000530";
        self->options.step_name = "file format conversion";
    }
    self->state = context ? context : calloc(1, format->state_size + 1);
    pk_status status = self->state ? PK_OK : PK_FAIL_MEMORY(error);
    if (status == PK_OK && !context)
        status = (format->needs_draft || format->for_search ? pk_output_open_draft
                                                            : pk_output_open)(path, &self->output, error);
    if (self->output)
        pk_output_join(self->output, options->group);
    if (status == PK_OK && format->begin)
        status = format->begin(self, error);
    if (status == PK_OK && self->output) {
        status = pk_output_drain(self->output, &self->text, error);
        self->header_size = pk_output_size(self->output);
    }
    if (status != PK_OK) {
        pk_writer_free(self);
        *writer = NULL;
    }
    return status;
}

pk_status pk_writer_open_with(const char *path, const pk_writer_options *options, pk_writer **writer,
                              pk_error *error)
{
    return start_writer(path, options, NULL, writer, error);
}

pk_status pk_writer_create(const pk_writer_options *options, void *context, pk_writer **writer,
                           pk_error *error)
{
    return start_writer(NULL, options, context, writer, error);
}

/* Search engines expect fragments singly charged. */
static pk_status reduce_charges(pk_record *record, pk_codec *codec, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    double carrier = pk_charge_mass(spectrum->polarity) + spectrum->adduct_excess;
    for (size_t i = 0; i < spectrum->count; i++)
        if (spectrum->charge[i] > 1)
            spectrum->mz[i] = pk_mz_with_carriers(
                pk_mass_without_carriers(spectrum->mz[i], spectrum->charge[i], carrier), 1, carrier);
    spectrum->has_charges = record->decoded = false;
    record->array_count = 0;
    return pk_record_decode(record, codec, error);
}

pk_status pk_writer_encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    const pk_write_format *format = writer->options.format;
    pk_spectrum *spectrum = &record->spectrum;
    unsigned whole =
        pk_record_contents(record) & (PK_HAS_CHROMATOGRAM | PK_HAS_OTHER_SIGNAL) & ~format->holds;
    if (format->for_search && spectrum->ms_level == 1 && writer->has_tandem)
        whole = PK_HAS_SURVEY;
    if (whole) {
        record->lost = whole;
        record->dropped = true;
        return PK_OK;
    }
    if (!format->passes_arrays || !record->mzml) {
        PK_TRY(pk_record_decode(record, codec, error));
        if (!spectrum->representation && spectrum->ms_level)
            spectrum->representation = pk_decide_representation(spectrum);
    }
    if (format->for_search && writer->options.processes && record->changed && spectrum->has_charges)
        PK_TRY(reduce_charges(record, codec, error));
    record->lost |= pk_record_contents(record) & ~format->holds & ~(unsigned)PK_HAS_SURVEY;
    if (format->encode)
        PK_TRY(format->encode(writer, record, codec, error));
    return record->tree.failed ? PK_FAIL_MEMORY(error) : pk_buffer_status(&record->encoded, error);
}

pk_status pk_writer_emit(pk_writer *writer, pk_record *record, pk_error *error)
{
    const pk_write_format *format = writer->options.format;
    int level = record->spectrum.ms_level;
    if (format->for_search && level == 1 && writer->has_tandem && (!record->dropped || record->lost)) {
        writer->lost |= PK_HAS_SURVEY;
        return PK_OK;
    }
    if (format->for_search && level > 1 && !writer->has_tandem && !record->dropped) {
        writer->has_tandem = true;
        if (writer->written)
            writer->lost = PK_HAS_SURVEY;
        writer->written = 0;
        PK_TRY(pk_output_truncate(writer->output, writer->header_size, error));
    }
    writer->lost |= record->lost;
    if (record->dropped) {
        /* The count at the start will have to be mended. */
        if (writer->output)
            pk_output_expect_patch(writer->output);
        return PK_OK;
    }
    PK_TRY(format->emit ? format->emit(writer, record, error)
                        : pk_output_drain(writer->output, &record->encoded, error));
    writer->written++;
    return PK_OK;
}

static pk_status check_not_finished(const pk_writer *writer, pk_error *error)
{
    return writer->is_finished ? PK_FAIL(error, PK_ERROR_ARGUMENT, "the writer has finished") : PK_OK;
}

pk_status pk_writer_put(pk_writer *writer, const pk_spectrum *spectrum, pk_error *error)
{
    PK_TRY(check_not_finished(writer, error));
    pk_record *record = &writer->record;
    pk_spectrum *copy = &record->spectrum;
    pk_record_clear(record);
    PK_TRY(pk_spectrum_copy(spectrum, copy, error));
    copy->index = writer->next_index++;
    if (!copy->id.size)
        pk_buffer_printf(&copy->id, "index=%zu", copy->index);
    record->changed = true;
    PK_TRY(pk_buffer_status(&copy->id, error));
    PK_TRY(pk_writer_encode(writer, record, &writer->codec, error));
    return pk_writer_emit(writer, record, error);
}

pk_status pk_writer_finish(pk_writer *writer, pk_error *error)
{
    PK_TRY(check_not_finished(writer, error));
    writer->is_finished = true;
    if (writer->options.format->needs_spectra && !writer->written)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: there are no mass spectra to write, and %s needs at least one",
                       writer->options.run->name, writer->options.format->name);
    if (writer->options.format->finish)
        PK_TRY(writer->options.format->finish(writer, error));
    if (!writer->output)
        return PK_OK;
    PK_TRY(pk_output_drain(writer->output, &writer->text, error));
    return pk_output_commit(writer->output, error);
}

void pk_writer_free(pk_writer *writer)
{
    if (!writer)
        return;
    const pk_write_format *format = writer->options.format;
    if (writer->state && format->release)
        format->release(writer);
    if (format->extension)
        free(writer->state);
    pk_output_free(writer->output);
    pk_buffer_free(&writer->text);
    pk_buffer_free(&writer->warning);
    pk_record_free(&writer->record);
    pk_codec_free(&writer->codec);
    free(writer);
}

bool pk_writer_describe_loss(const pk_writer *writer, pk_buffer *text)
{
    static const char *const NAMES[] = {"times",
                                        "MS levels",
                                        "precursors",
                                        "polarity",
                                        "native ids",
                                        "titles",
                                        "charges of peaks",
                                        "extra arrays",
                                        "empty spectra",
                                        "chromatograms",
                                        "spectra that are no mass spectra",
                                        "MS1 spectra",
                                        "other metadata",
                                        "the borders between spectra of the same time",
                                        "pixel coordinates",
                                        "ion mobility",
                                        "the ion mobility of each point"};
    if (writer->lost)
        pk_buffer_printf(text, "the %s output leaves out ", writer->options.format->name);
    for (unsigned left = writer->lost; left; left &= left - 1)
        pk_buffer_printf(text, "%s%s",
                         left == writer->lost ? ""
                         : left & (left - 1)  ? ", "
                                              : " and ",
                         NAMES[__builtin_ctz(left)]);
    return writer->lost;
}

/* Any count, and the closing quote. */
enum { COUNTER_WIDTH = 13 };

static void format_count(char text[COUNTER_WIDTH + 1], size_t count)
{
    char digits[24];
    snprintf(digits, sizeof digits, "%zu\"", count);
    snprintf(text, COUNTER_WIDTH + 1, "%-*.*s", COUNTER_WIDTH, COUNTER_WIDTH, digits);
}

void pk_writer_start_counter(pk_writer *writer, pk_counter *counter, const char *name, size_t expected)
{
    char text[COUNTER_WIDTH + 1];
    format_count(text, expected);
    pk_buffer_printf(&writer->text, " %s=\"", name);
    *counter = (pk_counter){pk_output_size(writer->output) + writer->text.size, expected, 0};
    pk_buffer_text(&writer->text, text);
}

pk_status pk_writer_settle_counter(pk_writer *writer, const pk_counter *counter, pk_error *error)
{
    char text[COUNTER_WIDTH + 1];
    format_count(text, counter->count);
    return counter->count == counter->stated
               ? PK_OK
               : pk_output_patch(writer->output, counter->offset, text, COUNTER_WIDTH, error);
}

void pk_buffer_real_attribute(pk_buffer *out, const char *name, double value)
{
    pk_buffer_printf(out, " %s=\"", name);
    pk_buffer_exact(out, value);
    pk_buffer_char(out, '"');
}

void pk_write_charges(pk_buffer *out, const pk_precursor *precursor, const char *suffix,
                      const char *separator)
{
    if (precursor->charge)
        pk_buffer_printf(out, "%d%s", precursor->charge, suffix);
    for (uint64_t left = precursor->charge ? 0 : precursor->possible_charges; left; left &= left - 1)
        pk_buffer_printf(out, "%d%s%s", __builtin_ctzll(left), suffix, left & (left - 1) ? separator : "");
}

int64_t pk_writer_next_number(pk_writer *writer, const pk_record *record)
{
    int64_t number = pk_record_number(record);
    if (number <= writer->last_number)
        writer->lost |= PK_HAS_ID;
    return writer->last_number = number > writer->last_number ? number : writer->last_number + 1;
}
