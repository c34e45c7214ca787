/* imzML 1.1. The XML states what is known only once the ibd is whole, so the descriptions of the spectra wait
 * in a temporary file. */
#include "io/spectra/imzml/ibd_writer.h"
#include "io/spectra/mzml/mzml.h"
#include "io/spectra/mzml/terms.h"
#include "io/spectra/write_format.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* Some readers know the arrays by these ids alone. */
static const char *const GROUPS[PK_IBD_COLUMNS] = {"mzArray", "intensityArray", "mobilityArray"};

typedef struct state {
    pk_arena arena;
    pk_xml_tree header;
    pk_buffer ibd_path;
    pk_ibd_writer ibd;
    pk_output *descriptions; /* each after its size */
    pk_mobility_kind mobility;
    int largest[2]; /* x and y */
} state;

static pk_status check_place(const pk_run *input, const char *path, const char *ibd_path, pk_error *error)
{
    struct stat own, read;
    if (strcmp(path, "standard output") == 0 || (stat(path, &own) == 0 && !S_ISREG(own.st_mode)) ||
        strcmp(path, ibd_path) == 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "%s: imzML is two files, so `output` needs a name such as image.imzML", path);
    if (input->ibd && stat(ibd_path, &own) == 0 && fstat(input->ibd->file, &read) == 0 &&
        own.st_dev == read.st_dev && own.st_ino == read.st_ino)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: an output may not replace an input", ibd_path);
    return PK_OK;
}

static pk_status begin(pk_writer *writer, pk_error *error)
{
    state *self = writer->state;
    const char *path = pk_output_name(writer->output);
    self->header.arena = &self->arena;
    pk_append_ibd_path(&self->ibd_path, path);
    PK_TRY(pk_buffer_status(&self->ibd_path, error));
    PK_TRY(check_place(writer->options.run, path, self->ibd_path.data, error));
    PK_TRY(pk_mzml_make_header(&writer->options, &self->header, error));
    PK_TRY(pk_output_open_scratch(writer->output, &self->descriptions, error));
    return pk_ibd_writer_open(&self->ibd, writer->output, self->ibd_path.data, error);
}

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    const state *self = writer->state;
    pk_spectrum *spectrum = &record->spectrum;
    if (!spectrum->pixel.dimensions)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "it has no pixel coordinates, which imzML needs; write mzML instead");
    /* Computed intensities keep the precision of the measured ones. */
    const pk_array *measured = pk_record_array(record, PK_ARRAY_INTENSITY);
    for (size_t i = 0; record->changed && measured && measured->type == PK_FLOAT32 && i < spectrum->count;
         i++)
        if (fabs(spectrum->intensity[i]) <= FLT_MAX)
            spectrum->intensity[i] = (float)spectrum->intensity[i];
    return pk_mzml_encode_fields(writer->options.run, self->header.root, record, spectrum->count,
                                 &codec->text, error);
}

static pk_status emit(pk_writer *writer, pk_record *record, pk_error *error)
{
    state *self = writer->state;
    const pk_spectrum *spectrum = &record->spectrum;
    self->mobility = self->mobility ? self->mobility : spectrum->point_mobility;
    bool with_mobility = spectrum->point_mobility && spectrum->point_mobility == self->mobility;
    writer->lost |= spectrum->point_mobility && !with_mobility ? PK_HAS_MOBILITIES : 0;
    self->largest[0] = (int)pk_max(self->largest[0], spectrum->pixel.x);
    self->largest[1] = (int)pk_max(self->largest[1], spectrum->pixel.y);
    PK_TRY(pk_ibd_writer_add(&self->ibd, spectrum, with_mobility, &record->encoded, error));
    PK_TRY(pk_output_write(self->descriptions, &record->encoded.size, sizeof record->encoded.size, error));
    return pk_output_drain(self->descriptions, &record->encoded, error);
}

static void describe_ibd(state *self)
{
    pk_xml_tree *tree = &self->header;
    pk_xml_node *content = pk_xml_find(tree->root, "fileContent");
    pk_add_imaging_term(tree, content,
                        self->ibd.is_processed ? (pk_term){IMS_PROCESSED, "processed"}
                                               : (pk_term){IMS_CONTINUOUS, "continuous"},
                        "");
    pk_add_imaging_term(tree, content, (pk_term){IMS_UUID, "universally unique identifier"}, self->ibd.uuid);
    pk_add_imaging_term(tree, content, (pk_term){IMS_SHA1, "ibd SHA-1"}, self->ibd.sha1);
}

/* The input's own groups for arrays go, since readers take the first that they find. */
static void describe_arrays(state *self)
{
    static const pk_array_role ROLES[PK_IBD_COLUMNS] = {PK_ARRAY_MZ, PK_ARRAY_INTENSITY, PK_ARRAY_MOBILITY};
    pk_xml_tree *tree = &self->header;
    pk_xml_node *list = pk_mzml_section(tree, "referenceableParamGroupList");
    PK_XML_CHILDREN (group, list)
        if (pk_find_kind_of(NULL, group, MS_DATA_ARRAY))
            pk_xml_remove(group);
    for (size_t column = 0; column < (self->mobility ? PK_IBD_COLUMNS : PK_IBD_MOBILITY); column++) {
        pk_array array = {.role = ROLES[column], .mobility = self->mobility, .compression = PK_COMPRESS_NONE};
        pk_xml_remove(pk_xml_child_with_id(list, GROUPS[column], NULL));
        pk_xml_node *group = pk_xml_add(tree, list, "referenceableParamGroup", NULL);
        pk_xml_set(tree, group, "id", GROUPS[column]);
        pk_add_term(tree, group, pk_packing_of(&array)->term, "");
        pk_mzml_name_array(tree, group, &array);
        pk_add_term(tree, group,
                    pk_type_terms[self->ibd.widths[column] == sizeof(float) ? PK_FLOAT32 : PK_FLOAT64], "");
        pk_add_imaging_term(tree, group, (pk_term){IMS_EXTERNAL_DATA, "external data"}, "true");
    }
}

/* A stated size stays where it holds all pixels, since its margins may be empty. */
static void describe_image(state *self)
{
    static const pk_term SIZES[] = {{IMS_PIXELS_X, "max count of pixels x"},
                                    {IMS_PIXELS_Y, "max count of pixels y"}};
    pk_xml_tree *tree = &self->header;
    pk_xml_node *settings = pk_xml_find(tree->root, "scanSettings");
    settings =
        settings ? settings : pk_mzml_add_numbered(tree, "scanSettingsList", "scanSettings", "scan_settings");
    for (size_t axis = 0; axis < PK_COUNT(SIZES); axis++) {
        pk_xml_node *param = NULL;
        size_t stated = 0;
        PK_XML_CHILDREN (child, settings)
            param = pk_imaging_number(child) == SIZES[axis].number ? child : param;
        pk_read_count(pk_xml_get(param, "value"), "", &stated, NULL);
        if (!param || stated < (size_t)self->largest[axis])
            pk_xml_set_integer(tree, param ? param : pk_add_imaging_term(tree, settings, SIZES[axis], ""),
                               "value", self->largest[axis]);
    }
}

static pk_status write_header(pk_writer *writer, pk_error *error)
{
    state *self = writer->state;
    pk_buffer *text = &writer->text;
    pk_xml_node *spectra = pk_xml_find(self->header.root, "spectrumList"), *run = spectra->parent;
    pk_xml_remove(spectra);
    pk_mzml_declare_imaging(&self->header);
    describe_ibd(self);
    describe_arrays(self);
    describe_image(self);
    pk_mzml_count_lists(&self->header);
    pk_xml_remove(run);
    if (self->header.failed)
        return PK_FAIL_MEMORY(error);
    pk_buffer_text(text, "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n");
    pk_xml_write_start(text, self->header.root);
    pk_buffer_text(text, ">\n");
    PK_XML_CHILDREN (section, self->header.root)
        pk_xml_write(text, section);
    pk_xml_write_start(text, run);
    pk_buffer_text(text, ">\n");
    PK_XML_CHILDREN (param, run)
        pk_xml_write(text, param);
    pk_xml_write_start(text, spectra);
    pk_buffer_printf(text, " count=\"%zu\">\n", self->ibd.spectra);
    return PK_OK;
}

static void write_array(pk_buffer *text, size_t column, uint64_t offset, size_t count, size_t width)
{
    const struct {
        pk_term term;
        uint64_t value;
    } place[] = {{{IMS_EXTERNAL_LENGTH, "external array length"}, count},
                 {{IMS_EXTERNAL_OFFSET, "external offset"}, offset},
                 {{IMS_EXTERNAL_BYTES, "external encoded length"}, count * width}};
    pk_buffer_printf(text,
                     "<binaryDataArray encodedLength=\"0\">\n<referenceableParamGroupRef ref=\"%s\"/>\n",
                     GROUPS[column]);
    for (size_t i = 0; i < PK_COUNT(place); i++)
        pk_buffer_printf(text, "<cvParam cvRef=\"IMS\" accession=\"IMS:%d\" name=\"%s\" value=\"%llu\"/>\n",
                         place[i].term.number, place[i].term.name, (unsigned long long)place[i].value);
    pk_buffer_text(text, "<binary/>\n</binaryDataArray>\n");
}

/* `read` and `offset` are the places in the descriptions and in the ibd. */
static pk_status write_spectrum(pk_writer *writer, size_t index, uint64_t *read, uint64_t *offset,
                                pk_error *error)
{
    state *self = writer->state;
    pk_buffer *text = &writer->text;
    pk_ibd_entry entry;
    size_t size;
    PK_TRY(pk_ibd_writer_entry(&self->ibd, index, &entry, error));
    PK_TRY(pk_output_read(self->descriptions, *read, &size, sizeof size, error));
    pk_buffer_printf(text, "<spectrum index=\"%zu\"", index);
    char *room = pk_buffer_room(text, size);
    if (!room)
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_output_read(self->descriptions, *read + sizeof size, room, size, error));
    pk_buffer_advance(text, size);
    *read += sizeof size + size;
    size_t columns = entry.widths[PK_IBD_MOBILITY] ? PK_IBD_COLUMNS : PK_IBD_MOBILITY;
    pk_buffer_printf(text, "<binaryDataArrayList count=\"%zu\">\n", columns);
    for (size_t column = 0; column < columns; column++) {
        bool is_shared = column == PK_IBD_MZ && index && !self->ibd.is_processed;
        write_array(text, column, is_shared ? PK_UUID_BYTES : *offset, entry.count, self->ibd.widths[column]);
        *offset += is_shared ? 0 : entry.count * self->ibd.widths[column];
    }
    pk_buffer_text(text, "</binaryDataArrayList>\n</spectrum>\n");
    return pk_output_drain(writer->output, text, error);
}

static pk_status finish(pk_writer *writer, pk_error *error)
{
    state *self = writer->state;
    PK_TRY(pk_ibd_writer_finish(&self->ibd, error));
    PK_TRY(write_header(writer, error));
    uint64_t read = 0, offset = PK_UUID_BYTES;
    for (size_t i = 0; i < self->ibd.spectra; i++)
        PK_TRY(write_spectrum(writer, i, &read, &offset, error));
    pk_buffer_text(&writer->text, "</spectrumList>\n</run>\n</mzML>\n");
    return PK_OK;
}

static void release(pk_writer *writer)
{
    state *self = writer->state;
    pk_ibd_writer_free(&self->ibd);
    pk_output_free(self->descriptions);
    pk_buffer_free(&self->ibd_path);
    pk_arena_free(&self->arena);
}

const pk_write_format pk_imzml_writing = {
    "imzML",
    "imzML",
    .holds = ~(unsigned)(PK_HAS_CHARGES | PK_HAS_OTHER_ARRAYS | PK_HAS_CHROMATOGRAM | PK_HAS_OTHER_SIGNAL),
    .needs_spectra = true,
    .state_size = sizeof(state),
    begin,
    encode,
    emit,
    finish,
    release};
