/* The targets for spectrum files and their arrays. */
#include "target.h"

#include "io/codec/base64.h"
#include "io/spectra/warp_record.h"
#include "io/spectra/writer.h"
#include "io/xml/xml_plain.h"

#include <endian.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A record that is processed has its description read once more, and rewritten. */
static pk_status process(pk_record *record, pk_codec *codec, pk_error *error)
{
    double from[] = {0, 1024}, to[] = {1, 1024};
    pk_polyline line = {.from = from, .to = to, .count = PK_COUNT(from)};
    record->changed = record->relabelled = true;
    return pk_warp_record(&(pk_warp){.rt = line, .mz = line}, record, codec, error);
}

/* As `convert` does, since writers rely on what readers promise. */
static pk_status copy_records(pk_reader *reader, pk_writer *writer, bool processes, pk_error *error)
{
    pk_record record = {0};
    pk_codec codec = {0};
    pk_status status;
    while ((status = pk_reader_cut(reader, &record, error)) == PK_OK &&
           (status = pk_reader_parse(reader, &record, &codec, error)) == PK_OK &&
           (status = pk_record_decode(&record, &codec, error)) == PK_OK) {
        const pk_spectrum *spectrum = &record.spectrum;
        for (size_t i = 0; i < spectrum->count; i++) {
            REQUIRE(isfinite(spectrum->mz[i]) && isfinite(spectrum->intensity[i]));
            REQUIRE(!i || record.is_chromatogram || spectrum->mz[i - 1] <= spectrum->mz[i]);
        }
        pk_reader_account(reader, &record);
        if ((processes && (status = process(&record, &codec, error)) != PK_OK) ||
            (status = pk_writer_encode(writer, &record, &codec, error)) != PK_OK ||
            (status = pk_writer_emit(writer, &record, error)) != PK_OK)
            break;
    }
    pk_record_free(&record);
    pk_codec_free(&codec);
    return status;
}

pk_status fuzz_copy_spectra(pk_reader *reader, const fuzz_input *input, pk_error *error)
{
    static const char *const FORMATS[] = {"mzML", "mzXML", "mzData", "mgf", "ms2", "dta",
                                          "mzML", "tsv",   "pkl",    "msp", "apl"};
    pk_writer *writer = NULL;
    pk_writer_options options = {
        .run = pk_reader_run(reader), .compression = PK_COMPRESS_NONE, .processes = input->size % 5 < 2};
    REQUIRE(pk_choose_format(NULL, FORMATS[input->size % PK_COUNT(FORMATS)], &options.format, NULL) == PK_OK);
    pk_status status = pk_writer_open_with(input->output, &options, &writer, error);
    if (status == PK_OK)
        status = copy_records(reader, writer, options.processes, error);
    if (status == PK_END)
        pk_writer_finish(writer, NULL);
    pk_writer_free(writer);
    pk_reader_close(reader);
    return status;
}

/* A third of the inputs have their index and checksum checked, as by `info --check`. */
static pk_status convert(const char *path, const fuzz_input *input, pk_error *error)
{
    pk_source *source;
    pk_reader *reader;
    PK_TRY(pk_reader_find_source(path, &source, error));
    PK_TRY(pk_reader_adopt(source, path, input->size % 3 == 0, &reader, error));
    return fuzz_copy_spectra(reader, input, error);
}

/* Random access reads the stored index. */
static void jump(const char *path)
{
    pk_reader *reader;
    const pk_scan *scan;
    size_t count;
    if (pk_reader_open(path, &reader, NULL) != PK_OK)
        return;
    if (pk_reader_count(reader, &count, NULL) == PK_OK && pk_reader_seek(reader, count / 2, NULL) == PK_OK)
        pk_reader_next(reader, &scan, NULL);
    if (pk_reader_seek_id(reader, "scan=2", NULL) == PK_OK)
        pk_reader_next(reader, &scan, NULL);
    pk_reader_close(reader);
}

pk_status fuzz_spectra(const fuzz_input *input, pk_error *error)
{
    /* These are for fuzz_andi. */
    if (strncmp(input->bytes, "CDF", 3) == 0 || strncmp(input->bytes, "\x89HDF", 4) == 0)
        return PK_OK;
    pk_status status = convert(input->path, input, error);
    if (status == PK_END)
        jump(input->path);
    return status;
}

/* The input is a text, a NUL, and binary data. */
static void write_two_files(const fuzz_input *input, const char *text, const char *binary)
{
    size_t length = strlen(input->bytes), start = length + (length < input->size);
    fuzz_write_file(input->folder, text, input->bytes, length);
    fuzz_write_file(input->folder, binary, input->bytes + start, input->size - start);
}

pk_status fuzz_imzml(const fuzz_input *input, pk_error *error)
{
    char path[PATH_MAX], output[PATH_MAX];
    write_two_files(input, "input.imzML", "input.ibd");
    snprintf(path, sizeof path, "%s/input.imzML", input->folder);
    snprintf(output, sizeof output, "%s/output.imzML", input->folder);
    pk_reader *reader;
    pk_writer *writer = NULL;
    PK_TRY(pk_reader_open(path, &reader, error));
    pk_writer_options options = {.run = pk_reader_run(reader)};
    REQUIRE(pk_choose_format(output, NULL, &options.format, NULL) == PK_OK);
    if (pk_writer_open_with(output, &options, &writer, NULL) == PK_OK &&
        copy_records(reader, writer, false, NULL) == PK_END)
        pk_writer_finish(writer, NULL);
    pk_writer_free(writer);
    pk_reader_close(reader);
    return convert(path, input, error);
}

pk_status fuzz_bruker(const fuzz_input *input, pk_error *error)
{
    write_two_files(input, "acqu", "fid");
    return convert(input->folder, input, error);
}

static void append_word(pk_buffer *file, uint32_t word)
{
    word = htobe32(word);
    pk_buffer_append(file, &word, sizeof word);
}

static void append_name(pk_buffer *file, const char *name)
{
    append_word(file, (uint32_t)strlen(name));
    pk_buffer_text(file, name);
    pk_buffer_append(file, "\0\0\0", -file->size % sizeof(uint32_t));
}

/* The header of an ANDI/MS file is parsed by libnetcdf, so it is fixed, and the input is the values. */
pk_status fuzz_andi(const fuzz_input *input, pk_error *error)
{
    enum { DIMENSION_LIST = 10, VARIABLE_LIST = 11, INT = 4, FLOAT = 5, LENGTH = 4, HEADER_BYTES = 512 };
    static const char *const NAMES[] = {"scan_index", "point_count", "scan_acquisition_time", "mass_values",
                                        "intensity_values"};
    pk_buffer file = {0};
    pk_buffer_text(&file, "CDF\x01");
    append_word(&file, 0);
    append_word(&file, DIMENSION_LIST);
    append_word(&file, 1);
    append_name(&file, "number");
    const uint32_t between[] = {LENGTH, 0, 0, VARIABLE_LIST, PK_COUNT(NAMES)}, size = LENGTH * sizeof(float);
    for (size_t k = 0; k < PK_COUNT(between); k++)
        append_word(&file, between[k]);
    for (uint32_t i = 0; i < PK_COUNT(NAMES); i++) {
        const uint32_t about[] = {1, 0, 0, 0, i < 2 ? INT : FLOAT, size, HEADER_BYTES + i * size};
        append_name(&file, NAMES[i]);
        for (size_t k = 0; k < PK_COUNT(about); k++)
            append_word(&file, about[k]);
    }
    while (file.size < HEADER_BYTES && !file.failed)
        append_word(&file, 0);
    pk_buffer_append(&file, input->bytes, input->size);
    fuzz_write_file(input->folder, "input", pk_buffer_string(&file), file.size);
    pk_buffer_free(&file);
    return convert(input->path, input, error);
}

/* What the short cut accepts, expat must accept too, and read alike. */
pk_status fuzz_plain_xml(const fuzz_input *input, pk_error *error)
{
    pk_arena arena = {0};
    pk_xml_tree plain = {.arena = &arena}, full = {.arena = &arena};
    pk_buffer ours = {0}, theirs = {0};
    bool accepted = pk_xml_build_plain(&plain, input->bytes, input->size);
    if (accepted) {
        REQUIRE(pk_xml_graft(&full, NULL, input->bytes, error) == PK_OK);
        pk_xml_write(&ours, plain.root);
        pk_xml_write(&theirs, full.root);
        REQUIRE(strcmp(pk_buffer_string(&ours), pk_buffer_string(&theirs)) == 0);
    }
    pk_buffer_free(&ours);
    pk_buffer_free(&theirs);
    pk_arena_free(&arena);
    return accepted ? PK_OK : PK_FAIL(error, PK_ERROR_DATA, "not plain");
}

/* Five bytes say how the rest is stored. */
pk_status fuzz_array(const fuzz_input *input, pk_error *error)
{
    enum { TYPE, CODING, COMPRESSION, FLAGS, COUNT, PAYLOAD };
    if (input->size < PAYLOAD)
        return PK_OK;
    const uint8_t *bytes = (const uint8_t *)input->bytes;
    pk_buffer text = {0};
    pk_codec codec = {0};
    pk_arena arena = {0};
    pk_buffer_base64(&text, PK_CPU_PORTABLE, bytes + PAYLOAD, input->size - PAYLOAD);
    pk_array array = {.role = PK_ARRAY_MZ,
                      .name = "array",
                      .text = pk_buffer_string(&text),
                      .text_size = text.size,
                      .declared_count = bytes[COUNT],
                      .type = bytes[TYPE] % (PK_INT8 + 1),
                      .coding = bytes[CODING] % (PK_CODING_SLOF + 1),
                      .compression = bytes[COMPRESSION] % PK_COMPRESS_NUMPRESS,
                      .big_endian = bytes[FLAGS] & 1,
                      .may_be_padded = bytes[FLAGS] & 2};
    pk_status status = pk_array_unpack(&array, &codec, &arena, error);
    double *values = status == PK_OK ? PK_TAKE(&arena, double, array.count) : NULL;
    if (values)
        pk_array_read(&array, 0, 1, array.count, values);
    pk_buffer_free(&text);
    pk_codec_free(&codec);
    pk_arena_free(&arena);
    return status;
}

/* The vector code must agree with the portable code. */
pk_status fuzz_base64(const fuzz_input *input, pk_error *error)
{
    uint8_t *plain = malloc(pk_base64_room(input->size)), *fast = malloc(pk_base64_room(input->size));
    size_t plain_size, fast_size;
    REQUIRE(plain && fast);
    bool sound = pk_base64_decode(PK_CPU_PORTABLE, input->bytes, input->size, plain, &plain_size);
    REQUIRE(sound == pk_base64_decode(pk_cpu_detect(), input->bytes, input->size, fast, &fast_size));
    REQUIRE(!sound || (plain_size == fast_size && memcmp(plain, fast, plain_size) == 0));
    free(plain);
    free(fast);
    return sound ? PK_OK : PK_FAIL(error, PK_ERROR_DATA, "not base64");
}
