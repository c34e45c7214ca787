/* The binary arrays of the XML formats: from base64 text to numbers, and back. */
#ifndef PK_IO_SPECTRA_XML_ARRAY_H
#define PK_IO_SPECTRA_XML_ARRAY_H

#include "core/cpu.h"
#include "io/codec/compression.h"
#include "io/xml/xml_tree.h"
#include "peakline/spectrum.h"

/* What is done to the values before they are compressed. */
typedef enum pk_coding {
    PK_CODING_NONE,
    PK_CODING_SHUFFLE,
    PK_CODING_DICTIONARY,
    PK_CODING_LINEAR,
    PK_CODING_PIC,
    PK_CODING_SLOF
} pk_coding;

/* Those after PK_BYTES become 32 bits wide when they are unpacked. */
typedef enum pk_value_type {
    PK_FLOAT64,
    PK_FLOAT32,
    PK_INT64,
    PK_INT32,
    PK_BYTES,
    PK_FLOAT16,
    PK_INT16,
    PK_INT8
} pk_value_type;

typedef enum pk_array_role {
    PK_ARRAY_OTHER,
    PK_ARRAY_MZ,
    PK_ARRAY_INTENSITY,
    PK_ARRAY_CHARGE,
    PK_ARRAY_TIME,
    PK_ARRAY_PAIRS, /* m/z and intensity in turn */
    PK_ARRAY_MOBILITY,
} pk_array_role;

/* Bytes that lie in a binary file, in place of base64 text. */
typedef struct pk_external_bytes {
    bool is_set;
    int file;
    uint64_t offset;
    size_t size;
} pk_external_bytes;

typedef struct pk_array {
    pk_array_role role;
    const char *name;
    pk_xml_node *element; /* its description in mzML, if it has one */
    double unit;          /* the factor to seconds, or to the unit of `mobility` */
    pk_mobility_kind mobility;

    /* As stored. */
    const char *text;
    size_t text_size, declared_count;
    pk_external_bytes external;
    pk_value_type type;
    pk_coding coding;
    pk_compression compression; /* never numpress, which is a coding */
    const char *unknown_encoding;
    bool big_endian, may_be_padded;

    /* After pk_array_unpack: `count` values of `type`, in this machine's byte order. */
    void *values;
    size_t count;
    pk_cpu_level level;
} pk_array;

/* One thread's tools. A zeroed struct is ready. */
typedef struct pk_codec {
    pk_packer packer;
    pk_xml_parser parser;
    pk_buffer text, coded, packed;
    bool knows_level;
    pk_cpu_level level;
} pk_codec;

pk_cpu_level pk_codec_level(pk_codec *codec);
void pk_codec_free(pk_codec *codec);

size_t pk_value_size(pk_value_type type);

/* Does nothing the second time. Numpress values become 64-bit floats. */
pk_status pk_array_unpack(pk_array *array, pk_codec *codec, pk_arena *arena, pk_error *error);
/* Reads every `step`th value from `first` on. False if one is NaN or infinite. */
bool pk_array_read(const pk_array *array, size_t first, size_t step, size_t count, double *out);
/* Sets the values, rounded to `type`. They may be borrowed. */
pk_status pk_array_assign(pk_array *array, double *values, size_t count, pk_value_type type, pk_arena *arena,
                          pk_error *error);
bool pk_fits_float32(const double *values, size_t count);

/* Leaves the values, ready for base64, in `bytes`, which lasts until the codec's next use, and notes in the
 * array how they are stored. Numpress falls back on zlib for arrays that it does not suit. */
pk_status pk_array_pack(pk_array *array, pk_compression compression, pk_codec *codec, pk_arena *arena,
                        const void **bytes, size_t *size, pk_error *error);

#endif
