/* mzData 1.05. */
#include "io/codec/base64.h"
#include "io/spectra/write_format.h"
#include "io/spectra/xml/extra_fields.h"

#include <math.h>

/* The value is the text, or else the number. */
static void write_term(pk_buffer *out, int number, const char *name, const char *text, double value)
{
    pk_buffer_printf(out, "<cvParam cvLabel=\"psi\" accession=\"PSI:%d\" name=\"%s\"", number, name);
    if (text)
        pk_buffer_attribute(out, "value", text);
    else
        pk_buffer_real_attribute(out, "value", value);
    pk_buffer_text(out, "/>\n");
}

static void write_components(pk_buffer *text, pk_components known)
{
    pk_buffer_text(text, "<source>");
    if (known.source)
        write_term(text, 1000008, "IonizationType", known.source, 0);
    pk_buffer_text(text, "</source><analyzerList count=\"1\"><analyzer>");
    if (known.analyser)
        write_term(text, 1000010, "AnalyzerType", known.analyser, 0);
    pk_buffer_text(text, "</analyzer></analyzerList><detector>");
    if (known.detector)
        write_term(text, 1000026, "DetectorType", known.detector, 0);
    pk_buffer_text(text, "</detector>");
}

static pk_status begin(pk_writer *writer, pk_error *error)
{
    const pk_run *run = writer->options.run;
    pk_buffer *text = &writer->text;
    pk_buffer_text(
        text, "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<mzData version=\"1.05\" accessionNumber=\"\">\n"
              "<cvLookup cvLabel=\"psi\" fullName=\"The PSI Ontology\" version=\"1.00\" "
              "address=\"http://psidev.sourceforge.net/ontology/\"/>\n"
              "<description>\n<admin><sampleName/><contact><name/><institution/></contact></"
              "admin>\n<instrument><instrumentName>");
    pk_buffer_xml(text, run->instrument ? run->instrument : "");
    pk_buffer_text(text, "</instrumentName>");
    write_components(text, run->analysers == 1 ? run->components[0] : (pk_components){0});
    pk_buffer_printf(
        text, "</instrument>\n<dataProcessing><software><name>peakline</name><version>%s</version><comments>",
        pk_version());
    pk_buffer_xml(text, writer->options.step_name);
    pk_buffer_text(text, "</comments></software></dataProcessing>\n</description>\n<spectrumList");
    pk_writer_start_counter(writer, writer->state, "count", run->declared_spectra);
    pk_buffer_text(text, ">\n");
    return pk_buffer_status(text, error);
}

static void write_precursor(pk_buffer *out, const pk_record *record)
{
    const pk_precursor *precursor = &record->spectrum.precursor;
    pk_buffer_printf(
        out, "<precursorList count=\"1\"><precursor msLevel=\"%d\" spectrumRef=\"%lld\">\n<ionSelection>\n",
        record->spectrum.ms_level - 1, record->spectrum.function ? 0 : (long long)precursor->scan);
    write_term(out, 1000040, "MassToChargeRatio", NULL, precursor->mz);
    if (precursor->charge)
        write_term(out, 1000041, "ChargeState", NULL, precursor->charge);
    for (uint64_t left = precursor->possible_charges; left; left &= left - 1)
        write_term(out, 1000041, "ChargeState", NULL, __builtin_ctzll(left));
    if (precursor->intensity)
        write_term(out, 1000042, "Intensity", NULL, precursor->intensity);
    pk_buffer_text(out, "</ionSelection>\n<activation>\n");
    for (pk_activation left = precursor->activation; left; left &= left - 1) {
        pk_buffer_text(out, "<cvParam cvLabel=\"psi\" accession=\"PSI:1000044\" name=\"Method\" value=\"");
        pk_buffer_activation(out, left & -left);
        pk_buffer_text(out, "\"/>\n");
    }
    if (record->collision_energy)
        write_term(out, 1000045, "CollisionEnergy", NULL, record->collision_energy);
    pk_buffer_text(out, "</activation>\n</precursor></precursorList>\n");
}

static pk_status write_array(pk_record *record, const char *element, double *values, pk_codec *codec,
                             pk_error *error)
{
    size_t count = record->spectrum.count, size;
    pk_array array = {0};
    const void *bytes;
    PK_TRY(pk_array_assign(&array, values, count, pk_fits_float32(values, count) ? PK_FLOAT32 : PK_FLOAT64,
                           &record->arena, error));
    PK_TRY(pk_array_pack(&array, PK_COMPRESS_NONE, codec, &record->arena, &bytes, &size, error));
    pk_buffer_printf(&record->encoded, "<%s><data precision=\"%zu\" endian=\"little\" length=\"%zu\">",
                     element, 8 * pk_value_size(array.type), count);
    pk_buffer_base64(&record->encoded, pk_codec_level(codec), bytes, size);
    pk_buffer_printf(&record->encoded, "</data></%s>\n", element);
    return PK_OK;
}

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)writer;
    pk_spectrum *spectrum = &record->spectrum;
    pk_buffer *out = &record->encoded;
    record->lost |= pk_record_named(record);
    pk_buffer_printf(
        out,
        "<spectrumDesc>\n<spectrumSettings>\n<acqSpecification spectrumType=\"%s\" "
        "methodOfCombination=\"sum\" count=\"1\">"
        "<acquisition acqNumber=\"%lld\"/></acqSpecification>\n<spectrumInstrument msLevel=\"%d\"",
        spectrum->representation == PK_CENTROID ? "discrete" : "continuous",
        (long long)pk_record_number(record), spectrum->ms_level);
    if (spectrum->scan_high) {
        pk_buffer_real_attribute(out, "mzRangeStart", spectrum->scan_low);
        pk_buffer_real_attribute(out, "mzRangeStop", spectrum->scan_high);
    }
    pk_buffer_text(out, ">\n");
    if (spectrum->polarity)
        write_term(out, 1000037, "Polarity", spectrum->polarity == PK_POSITIVE ? "Positive" : "Negative", 0);
    if (!isnan(spectrum->rt))
        write_term(out, 1000039, "TimeInSeconds", NULL, spectrum->rt);
    pk_write_extra_text(out, "userParam", PK_EXTRA_FILTER, record->filter);
    pk_write_extra_real(out, "userParam", PK_EXTRA_FAIMS, spectrum->faims_voltage);
    pk_write_extra_fields(out, "userParam", record);
    pk_buffer_text(out, "</spectrumInstrument>\n</spectrumSettings>\n");
    if (spectrum->precursor.mz)
        write_precursor(out, record);
    pk_buffer_text(out, "</spectrumDesc>\n");
    PK_TRY(write_array(record, "mzArrayBinary", spectrum->mz, codec, error));
    PK_TRY(write_array(record, "intenArrayBinary", spectrum->intensity, codec, error));
    pk_buffer_text(out, "</spectrum>\n");
    return PK_OK;
}

static pk_status emit(pk_writer *writer, pk_record *record, pk_error *error)
{
    ((pk_counter *)writer->state)->count++;
    pk_buffer_printf(&writer->text, "<spectrum id=\"%lld\">\n",
                     (long long)pk_writer_next_number(writer, record));
    PK_TRY(pk_output_drain(writer->output, &writer->text, error));
    return pk_output_drain(writer->output, &record->encoded, error);
}

static pk_status finish(pk_writer *writer, pk_error *error)
{
    pk_buffer_text(&writer->text, "</spectrumList>\n</mzData>\n");
    return pk_writer_settle_counter(writer, writer->state, error);
}

const pk_write_format pk_mzdata_writing = {"mzData",
                                           "mzData",
                                           .holds = PK_HAS_TIME | PK_HAS_LEVEL | PK_HAS_PRECURSOR |
                                                    PK_HAS_POLARITY | PK_HAS_ID | PK_HAS_EXTRA_FIELDS |
                                                    PK_HAS_NO_POINTS,
                                           .needs_draft = true,
                                           .needs_spectra = true,
                                           .state_size = sizeof(pk_counter),
                                           begin,
                                           encode,
                                           emit,
                                           finish,
                                           NULL};
