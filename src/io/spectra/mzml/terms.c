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

const pk_packing_term *pk_stated_packing(const pk_xml_node *param)
{
    enum { IMS_ZSTD = 1005003, MS_ZSTD = 1003780 };
    int number = pk_imaging_number(param) == IMS_ZSTD ? MS_ZSTD : pk_term_number(param);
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

int pk_stated_type(const pk_xml_node *param)
{
    enum { MS_FLOAT16 = 1000520 };
    static const int IMAGING[][2] = {
        {1000141, PK_INT32}, {1000142, PK_INT64}, {1100000, PK_INT8}, {1100001, PK_INT16}};
    int number = pk_term_number(param), imaging = number ? 0 : pk_imaging_number(param);
    for (int type = 0; type <= PK_BYTES; type++)
        if (pk_type_terms[type].number == number)
            return type;
    for (size_t i = 0; i < PK_COUNT(IMAGING); i++)
        if (IMAGING[i][0] == imaging)
            return IMAGING[i][1];
    return number == MS_FLOAT16 ? PK_FLOAT16 : -1;
}

bool pk_states_external_storage(const pk_xml_node *param)
{
    int number = pk_imaging_number(param);
    return number >= IMS_EXTERNAL_DATA && number <= IMS_EXTERNAL_BYTES;
}

static int number_after(const pk_xml_node *node, const char *prefix)
{
    const char *accession = pk_xml_is(node, "cvParam") ? pk_xml_get(node, "accession") : "";
    int64_t number;
    return strncmp(accession, prefix, strlen(prefix)) == 0 &&
                   pk_parse_integer(accession + strlen(prefix), &number) && number > 0 && number < INT32_MAX
               ? (int)number
               : 0;
}

int pk_term_number(const pk_xml_node *node)
{
    return number_after(node, "MS:");
}

int pk_imaging_number(const pk_xml_node *node)
{
    return number_after(node, "IMS:");
}

const pk_xml_node *pk_param_group(const pk_xml_node *mzml, const pk_xml_node *reference)
{
    if (!pk_xml_is(reference, "referenceableParamGroupRef"))
        return NULL;
    return pk_xml_child_with_id(pk_xml_child(mzml, "referenceableParamGroupList"),
                                pk_xml_get(reference, "ref"), NULL);
}

pk_status pk_visit_params(const pk_xml_node *mzml, const pk_xml_node *node, pk_param_visitor *visit,
                          void *context, pk_error *error)
{
    PK_XML_CHILDREN (child, node) {
        const pk_xml_node *group = pk_param_group(mzml, child);
        PK_XML_CHILDREN (param, group)
            PK_TRY(visit(context, param, error));
        PK_TRY(visit(context, child, error));
    }
    return PK_OK;
}

typedef struct search {
    int ancestor;
    const pk_xml_node *found;
} search;

static pk_status stop_at_kind(void *context, const pk_xml_node *param, pk_error *error)
{
    search *self = context;
    (void)error;
    self->found = pk_term_is_a(pk_term_number(param), self->ancestor) ? param : NULL;
    return self->found ? PK_END : PK_OK;
}

const pk_xml_node *pk_find_kind_of(const pk_xml_node *mzml, const pk_xml_node *node, int ancestor)
{
    search wanted = {.ancestor = ancestor};
    pk_visit_params(mzml, node, stop_at_kind, &wanted, NULL);
    return wanted.found;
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

pk_xml_node *pk_add_imaging_term(pk_xml_tree *tree, pk_xml_node *parent, pk_term term, const char *value)
{
    char accession[16];
    snprintf(accession, sizeof accession, "IMS:%07d", term.number);
    pk_xml_node *param = pk_add_param(tree, parent, accession, term.name, value);
    pk_xml_set(tree, param, "cvRef", "IMS");
    return param;
}

void pk_add_user_param(pk_xml_tree *tree, pk_xml_node *parent, const char *name, const char *value)
{
    pk_xml_node *before = pk_after_terms(parent);
    while (pk_xml_is(before, "userParam"))
        before = before->next;
    pk_xml_node *param = pk_xml_add(tree, parent, "userParam", before);
    pk_xml_set(tree, param, "name", name);
    pk_xml_set(tree, param, "value", value);
}
