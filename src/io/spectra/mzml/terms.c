#include "io/spectra/mzml/terms.h"

#include "core/number.h"

#include <stdio.h>
#include <string.h>

const pk_term pk_type_terms[] = {
    [PK_FLOAT64] = {1000523, "64-bit float"},
    [PK_FLOAT32] = {1000521, "32-bit float"},
    [PK_INT64] = {1000522, "64-bit integer"},
    [PK_INT32] = {1000519, "32-bit integer"},
    [PK_BYTES] = {1001479, "null-terminated ASCII string"},
};

#define LINEAR "MS-Numpress linear prediction compression"
#define PIC "MS-Numpress positive integer compression"
#define SLOF "MS-Numpress short logged float compression"

static const pk_packing_term PACKINGS[] = {
    {{1000576, "no compression"}, PK_CODING_NONE, PK_COMPRESS_NONE},
    {{1000574, "zlib compression"}, PK_CODING_NONE, PK_COMPRESS_ZLIB},
    {{1002312, LINEAR}, PK_CODING_LINEAR, PK_COMPRESS_NONE},
    {{1002313, PIC}, PK_CODING_PIC, PK_COMPRESS_NONE},
    {{1002314, SLOF}, PK_CODING_SLOF, PK_COMPRESS_NONE},
    {{1002746, LINEAR " followed by zlib compression"}, PK_CODING_LINEAR, PK_COMPRESS_ZLIB},
    {{1002747, PIC " followed by zlib compression"}, PK_CODING_PIC, PK_COMPRESS_ZLIB},
    {{1002748, SLOF " followed by zlib compression"}, PK_CODING_SLOF, PK_COMPRESS_ZLIB},
    {{1003088, "truncation and zlib compression"}, PK_CODING_NONE, PK_COMPRESS_ZLIB},
    {{1003780, "zstd compression"}, PK_CODING_NONE, PK_COMPRESS_ZSTD},
    {{1003781, "byte-shuffled zstd compression"}, PK_CODING_SHUFFLE, PK_COMPRESS_ZSTD},
    {{1003782, "dictionary-encoded zstd compression"}, PK_CODING_DICTIONARY, PK_COMPRESS_ZSTD},
    {{1003783, LINEAR " followed by zstd compression"}, PK_CODING_LINEAR, PK_COMPRESS_ZSTD},
    {{1003784, PIC " followed by zstd compression"}, PK_CODING_PIC, PK_COMPRESS_ZSTD},
    {{1003785, SLOF " followed by zstd compression"}, PK_CODING_SLOF, PK_COMPRESS_ZSTD},
};

const pk_packing_term *pk_packing_by_number(int number)
{
    for (size_t i = 0; i < PK_COUNT(PACKINGS); i++)
        if (PACKINGS[i].term.number == number)
            return &PACKINGS[i];
    return NULL;
}

const pk_packing_term *pk_packing_of(const pk_array *array)
{
    for (size_t i = 0; i < PK_COUNT(PACKINGS); i++)
        if (PACKINGS[i].coding == array->coding && PACKINGS[i].compression == array->compression)
            return &PACKINGS[i];
    return NULL;
}

int pk_type_by_number(int number)
{
    for (int type = 0; type <= PK_BYTES; type++)
        if (pk_type_terms[type].number == number)
            return type;
    return -1;
}

int pk_term_number(const pk_xml_node *node)
{
    const char *accession = pk_xml_is(node, "cvParam") ? pk_xml_get(node, "accession") : "";
    int64_t number;
    return strncmp(accession, "MS:", 3) == 0 && pk_parse_integer(accession + 3, &number) && number > 0 &&
                   number < INT32_MAX
               ? (int)number
               : 0;
}

const pk_xml_node *pk_param_group(const pk_xml_node *mzml, const pk_xml_node *reference)
{
    if (!pk_xml_is(reference, "referenceableParamGroupRef"))
        return NULL;
    return pk_xml_child_with_id(pk_xml_child(mzml, "referenceableParamGroupList"),
                                pk_xml_get(reference, "ref"), NULL);
}

pk_xml_node *pk_after_terms(const pk_xml_node *parent)
{
    PK_XML_CHILDREN (child, parent)
        if (!pk_xml_is(child, "referenceableParamGroupRef") && !pk_xml_is(child, "cvParam"))
            return child;
    return NULL;
}

pk_xml_node *pk_add_param(pk_xml_tree *tree, pk_xml_node *parent, const char *accession, const char *name,
                          const char *value)
{
    pk_xml_node *param = pk_xml_add(tree, parent, "cvParam", pk_after_terms(parent));
    pk_xml_set(tree, param, "cvRef", "MS");
    pk_xml_set(tree, param, "accession", accession);
    pk_xml_set(tree, param, "name", name);
    pk_xml_set(tree, param, "value", value);
    return param;
}

pk_xml_node *pk_add_term(pk_xml_tree *tree, pk_xml_node *parent, pk_term term, const char *value)
{
    char accession[16];
    snprintf(accession, sizeof accession, "MS:%07d", term.number);
    return pk_add_param(tree, parent, accession, term.name, value);
}

pk_xml_node *pk_add_known_term(pk_xml_tree *tree, pk_xml_node *parent, int number)
{
    return pk_add_term(tree, parent, (pk_term){number, pk_term_name(number)}, "");
}
