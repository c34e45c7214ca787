/* Indexed mzXML 3.2. */
#include "core/number.h"
#include "io/codec/base64.h"
#include "io/spectra/write_format.h"
#include "io/spectra/xml/extra_fields.h"

#include <math.h>
#include <string.h>

#define NAMESPACE "http://sashimi.sourceforge.net/schema_revision/mzXML_3.2"

typedef struct state {
    pk_counter scans;
    pk_buffer index;
} state;

static void write_step(pk_buffer *text, const char *software, const char *version, const char *action)
{
    pk_buffer_text(text, "<dataProcessing>\n<software type=\"processing\"");
    pk_buffer_attribute(text, "name", software);
    pk_buffer_attribute(text, "version", version);
    pk_buffer_text(text, "/>\n<processingOperation");
    pk_buffer_attribute(text, "name", action);
    pk_buffer_text(text, "/>\n</dataProcessing>\n");
}

static void write_instrument(pk_buffer *text, size_t number, const char *model, pk_components known)
{
    static const char *const PARTS[] = {"msManufacturer", "msModel", "msIonisation", "msMassAnalyzer",
                                        "msDetector"};
    const char *values[] = {NULL, model, known.source, known.analyser, known.detector};
    pk_buffer_printf(text, "<msInstrument msInstrumentID=\"%zu\">\n", number);
    for (size_t i = 0; i < PK_COUNT(PARTS); i++) {
        pk_buffer_printf(text, "<%s category=\"%s\"", PARTS[i], PARTS[i]);
        pk_buffer_attribute(text, "value", values[i] ? values[i] : "unknown");
        pk_buffer_text(text, "/>\n");
    }
    pk_buffer_text(
        text, "<software type=\"acquisition\" name=\"unknown\" version=\"unknown\"/>\n</msInstrument>\n");
}

static pk_status begin(pk_writer *writer, pk_error *error)
{
    state *self = writer->state;
    const pk_run *run = writer->options.run;
    pk_buffer *text = &writer->text;
    pk_output_expect_sha1(writer->output);
    pk_buffer_text(text, "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<mzXML xmlns=\"" NAMESPACE
                         "\" xmlns:xsi=\"" PK_XSI_NAMESPACE "\" xsi:schemaLocation=\"" NAMESPACE " " NAMESPACE
                         "/mzXML_idx_3.2.xsd\">\n<msRun");
    pk_writer_start_counter(writer, &self->scans, "scanCount", run->declared_spectra);
    pk_buffer_text(text, ">\n<parentFile fileName=\"");
    const char *slash = strrchr(run->name, '/');
    /* Even the dot is escaped: msconvert refuses a file whose parent's name ends in .mzML. */
    for (const char *at = slash && slash[1] ? slash + 1 : run->name; *at; at++)
        pk_buffer_printf(text, *at < '-' || strchr(".:<>?[\\]", *at) || *at > 'z' ? "%%%02X" : "%c",
                         (unsigned char)*at);
    /* The schema demands a checksum of the input; zeros stand for none. */
    pk_buffer_printf(text, "\" fileType=\"processedData\" fileSha1=\"%040d\"/>\n", 0);
    size_t analysers = run->analysers ? run->analysers : run->instrument != NULL;
    for (size_t i = 0; i < analysers; i++)
        write_instrument(text, i + 1, run->instrument,
                         run->components ? run->components[i] : (pk_components){0});
    for (const pk_step *step = run->steps; step; step = step->next)
        write_step(text, step->software, step->version, step->action);
    write_step(text, "peakline", pk_version(), writer->options.step_name);
    return pk_buffer_status(text, error);
}

static void write_attributes(pk_buffer *out, const pk_run *run, const pk_record *record)
{
    const pk_spectrum *spectrum = &record->spectrum;
    pk_buffer_printf(out, " msLevel=\"%d\" peaksCount=\"%zu\" centroided=\"%d\"", spectrum->ms_level,
                     spectrum->count, spectrum->representation == PK_CENTROID);
    if (spectrum->polarity)
        pk_buffer_attribute(out, "polarity", spectrum->polarity == PK_POSITIVE ? "+" : "-");
    if (record->filter)
        pk_buffer_attribute(out, "filterLine", record->filter);
    if (!isnan(spectrum->rt)) {
        /* A duration may have no exponent. */
        pk_buffer_text(out, spectrum->rt < 0 ? " retentionTime=\"-PT" : " retentionTime=\"PT");
        if (fabs(spectrum->rt) < 1e-4)
            pk_buffer_fixed(out, fabs(spectrum->rt), 15);
        else
            pk_buffer_exact(out, fabs(spectrum->rt));
        pk_buffer_text(out, "S\"");
    }
    if (record->collision_energy)
        pk_buffer_real_attribute(out, "collisionEnergy", record->collision_energy);
    if (spectrum->faims_voltage)
        pk_buffer_real_attribute(out, "compensationVoltage", spectrum->faims_voltage);
    /* msconvert stops at an instrument that is not declared. */
    if (run->analysers > 1 && (size_t)spectrum->analyser < run->analysers)
        pk_buffer_real_attribute(out, "msInstrumentID", spectrum->analyser + 1);
    if (spectrum->scan_high) {
        pk_buffer_real_attribute(out, "startMz", spectrum->scan_low);
        pk_buffer_real_attribute(out, "endMz", spectrum->scan_high);
    }
    pk_spectrum_summary summary = pk_summarise_points(spectrum);
    pk_buffer_real_attribute(out, "lowMz", summary.lowest_mz);
    pk_buffer_real_attribute(out, "highMz", summary.highest_mz);
    pk_buffer_real_attribute(out, "basePeakMz", summary.base_mz);
    pk_buffer_real_attribute(out, "basePeakIntensity", summary.base_intensity);
    pk_buffer_real_attribute(out, "totIonCurrent", summary.total);
    pk_buffer_text(out, ">\n");
}

/* Of the five that the schema allows; "" if none is near. */
static const char *nearest_method(pk_activation methods)
{
    return methods & PK_ETD            ? (methods & (PK_CID | PK_HCD) ? "ETD+SA" : "ETD")
           : pk_gives_cz_ions(methods) ? "ECD"
           : methods & PK_HCD          ? "HCD"
           : methods & PK_CID          ? "CID"
                                       : "";
}

static void write_precursor(pk_buffer *out, const pk_record *record)
{
    const pk_precursor *precursor = &record->spectrum.precursor;
    pk_buffer_text(out, "<precursorMz");
    if (precursor->scan && !record->spectrum.function)
        pk_buffer_real_attribute(out, "precursorScanNum", (double)precursor->scan);
    pk_buffer_real_attribute(out, "precursorIntensity", precursor->intensity);
    if (precursor->charge || precursor->possible_charges) {
        pk_buffer_text(out, precursor->charge ? " precursorCharge=\"" : " possibleCharges=\"");
        pk_write_charges(out, precursor, "", ",");
        pk_buffer_char(out, '"');
    }
    if (precursor->isolation_below || precursor->isolation_above)
        pk_buffer_real_attribute(out, "windowWideness",
                                 precursor->isolation_below + precursor->isolation_above);
    if (*nearest_method(precursor->activation))
        pk_buffer_attribute(out, "activationMethod", nearest_method(precursor->activation));
    pk_buffer_char(out, '>');
    pk_buffer_exact(out, precursor->mz);
    pk_buffer_text(out, "</precursorMz>\n");
}

static pk_status write_peaks(pk_record *record, bool compressed, pk_codec *codec, pk_error *error)
{
    const pk_spectrum *spectrum = &record->spectrum;
    size_t count = 2 * spectrum->count, size;
    double *pairs = PK_TAKE(&record->arena, double, count);
    if (!pairs)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < spectrum->count; i++) {
        pairs[2 * i] = spectrum->mz[i];
        pairs[2 * i + 1] = spectrum->intensity[i];
    }
    pk_array array = {.big_endian = true};
    const void *bytes;
    PK_TRY(pk_array_assign(&array, pairs, count, pk_fits_float32(pairs, count) ? PK_FLOAT32 : PK_FLOAT64,
                           &record->arena, error));
    PK_TRY(pk_array_pack(&array, compressed ? PK_COMPRESS_ZLIB : PK_COMPRESS_NONE, codec, &record->arena,
                         &bytes, &size, error));
    compressed = array.compression == PK_COMPRESS_ZLIB;
    pk_buffer_printf(&record->encoded,
                     "<peaks precision=\"%zu\" byteOrder=\"network\" contentType=\"m/z-int\" "
                     "compressionType=\"%s\" compressedLen=\"%zu\">",
                     8 * pk_value_size(array.type), compressed ? "zlib" : "none", compressed ? size : 0);
    pk_buffer_base64(&record->encoded, pk_codec_level(codec), bytes, size);
    pk_buffer_text(&record->encoded, "</peaks>\n");
    return PK_OK;
}

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    pk_buffer *out = &record->encoded;
    record->lost |= pk_record_named(record);
    write_attributes(out, writer->options.run, record);
    if (record->spectrum.precursor.mz)
        write_precursor(out, record);
    PK_TRY(write_peaks(record, writer->options.compression != PK_COMPRESS_NONE, codec, error));
    pk_write_extra_fields(out, "nameValue", record);
    pk_activation methods = record->spectrum.precursor.activation;
    if (methods != pk_activation_named(nearest_method(methods))) {
        pk_buffer_text(out, "<nameValue name=\"" PK_EXTRA_ACTIVATION "\" value=\"");
        pk_buffer_activation(out, methods);
        pk_buffer_text(out, "\"/>\n");
    }
    pk_buffer_text(out, "</scan>\n");
    return PK_OK;
}

static pk_status emit(pk_writer *writer, pk_record *record, pk_error *error)
{
    state *self = writer->state;
    long long number = pk_writer_next_number(writer, record);
    self->scans.count++;
    pk_buffer_printf(&self->index, "<offset id=\"%lld\">%llu</offset>\n", number,
                     (unsigned long long)pk_output_size(writer->output));
    pk_buffer_printf(&writer->text, "<scan num=\"%lld\"", number);
    PK_TRY(pk_output_drain(writer->output, &writer->text, error));
    return pk_output_drain(writer->output, &record->encoded, error);
}

static pk_status finish(pk_writer *writer, pk_error *error)
{
    state *self = writer->state;
    PK_TRY(pk_writer_settle_counter(writer, &self->scans, error));
    pk_buffer_text(&writer->text, "</msRun>\n");
    unsigned long long start = pk_output_size(writer->output) + writer->text.size;
    pk_buffer_text(&writer->text, "<index name=\"scan\">\n");
    pk_buffer_printf(&self->index, "</index>\n<indexOffset>%llu</indexOffset>\n<sha1>", start);
    PK_TRY(pk_output_drain(writer->output, &writer->text, error));
    PK_TRY(pk_output_drain(writer->output, &self->index, error));
    pk_buffer_text(&writer->text, "</sha1>\n</mzXML>\n");
    return pk_output_write_sha1(writer->output, error);
}

static void release(pk_writer *writer)
{
    pk_buffer_free(&((state *)writer->state)->index);
}

const pk_write_format pk_mzxml_writing = {"mzXML",
                                          "mzXML",
                                          .holds = PK_HAS_TIME | PK_HAS_LEVEL | PK_HAS_PRECURSOR |
                                                   PK_HAS_POLARITY | PK_HAS_ID | PK_HAS_EXTRA_FIELDS |
                                                   PK_HAS_NO_POINTS,
                                          .needs_draft = true,
                                          .needs_spectra = true,
                                          .state_size = sizeof(state),
                                          begin,
                                          encode,
                                          emit,
                                          finish,
                                          release};
