/* Indexed mzML 1.1. */
#include "core/dictionary.h"
#include "io/spectra/mzml/mzml.h"
#include "io/spectra/mzml/terms.h"
#include "io/spectra/write_format.h"

#include <stdlib.h>
#include <string.h>

typedef struct list {
    const char *element;
    pk_counter counter;
    pk_buffer index;
} list;

typedef struct reference {
    uint64_t offset, target; /* the hash of the id that it names */
    size_t length;
} reference;

typedef struct state {
    pk_arena arena;
    pk_xml_tree header;
    list spectra, chromatograms, *open;
    pk_buffer ids;        /* the hashes of those written, as uint64_t */
    pk_buffer references; /* of type reference */
} state;

static pk_status begin(pk_writer *writer, pk_error *error)
{
    state *self = writer->state;
    pk_buffer *text = &writer->text;
    self->header.arena = &self->arena;
    self->spectra.element = "spectrum";
    self->chromatograms.element = "chromatogram";
    PK_TRY(pk_mzml_make_header(&writer->options, &self->header, error));
    pk_output_expect_sha1(writer->output);
    pk_buffer_text(text, "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<indexedmzML xmlns=\"" PK_MZML_NAMESPACE
                         "\" xmlns:xsi=\"" PK_XSI_NAMESPACE "\" xsi:schemaLocation=\"" PK_MZML_NAMESPACE
                         " http://psidev.info/files/ms/mzML/xsd/mzML1.1.2_idx.xsd\">\n");
    pk_xml_write(text, self->header.root);
    PK_TRY(pk_buffer_status(text, error));
    const char *end = strstr(text->data, "<spectrumList ");
    text->size = end ? (size_t)(end - text->data) : text->size;
    return pk_output_drain(writer->output, text, error);
}

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    return pk_mzml_encode(&writer->options, ((const state *)writer->state)->header.root, record, codec,
                          error);
}

static pk_status open_list(pk_writer *writer, list *next, pk_error *error)
{
    state *self = writer->state;
    const pk_run *run = writer->options.run;
    const pk_xml_node *mzml = self->header.root;
    const char *processing = pk_xml_get(pk_xml_child(mzml, "run")->last, "defaultDataProcessingRef");
    if (self->open == &self->chromatograms)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: a spectrum follows the chromatograms", run->name);
    if (next == &self->chromatograms && run->chromatogram_processing &&
        pk_xml_child_with_id(pk_xml_child(mzml, "dataProcessingList"), run->chromatogram_processing, NULL))
        processing = run->chromatogram_processing;
    pk_buffer_printf(&writer->text, "%s<%sList", self->open ? "</spectrumList>\n" : "", next->element);
    pk_writer_start_counter(writer, &next->counter, "count",
                            next == &self->spectra ? run->declared_spectra : run->declared_chromatograms);
    pk_buffer_attribute(&writer->text, "defaultDataProcessingRef", processing);
    pk_buffer_text(&writer->text, ">\n");
    self->open = next;
    return pk_output_drain(writer->output, &writer->text, error);
}

static void note_references(state *self, const char *text, uint64_t offset)
{
    /* The arrays, which are most of the text, come last. */
    const char *arrays = strstr(text, "<binaryDataArrayList"), *end = arrays ? arrays : text + strlen(text);
    size_t skip = strlen(PK_MZML_REFERENCE);
    for (const char *at = text; (at = memmem(at, (size_t)(end - at), PK_MZML_REFERENCE, skip)); at += skip) {
        size_t length = strcspn(at + skip, "\"");
        reference found = {offset + (uint64_t)(at - text), pk_hash_bytes(at + skip, length), length};
        pk_buffer_append(&self->references, &found, sizeof found);
    }
}

static pk_status emit(pk_writer *writer, pk_record *record, pk_error *error)
{
    state *self = writer->state;
    list *own = record->is_chromatogram ? &self->chromatograms : &self->spectra;
    if (self->open != own)
        PK_TRY(open_list(writer, own, error));
    pk_buffer_text(&own->index, "<offset idRef=\"");
    size_t start = own->index.size;
    pk_buffer_xml(&own->index, pk_buffer_string(&record->spectrum.id));
    PK_TRY(pk_buffer_status(&own->index, error));
    uint64_t hash = pk_hash_bytes(own->index.data + start, own->index.size - start);
    pk_buffer_append(&self->ids, &hash, sizeof hash);
    pk_buffer_printf(&own->index, "\">%llu</offset>\n", (unsigned long long)pk_output_size(writer->output));
    pk_buffer_printf(&writer->text, "<%s index=\"%zu\"", own->element, own->counter.count++);
    PK_TRY(pk_output_drain(writer->output, &writer->text, error));
    note_references(self, record->encoded.data, pk_output_size(writer->output));
    return pk_output_drain(writer->output, &record->encoded, error);
}

static int compare_hashes(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* The schema forbids a reference to a spectrum that is not in the file, unless it is marked as external. */
static pk_status mend_references(pk_writer *writer, pk_error *error)
{
    state *self = writer->state;
    PK_TRY(pk_buffer_status(&self->ids, error));
    PK_TRY(pk_buffer_status(&self->references, error));
    const reference *references = (const void *)self->references.data;
    size_t count = self->references.size / sizeof *references, ids = self->ids.size / sizeof(uint64_t);
    if (count)
        qsort(self->ids.data, ids, sizeof(uint64_t), compare_hashes);
    for (size_t i = 0; i < count; i++) {
        if (bsearch(&references[i].target, self->ids.data, ids, sizeof(uint64_t), compare_hashes))
            continue;
        size_t rest = references[i].length + 1;
        pk_buffer_text(&writer->text, PK_MZML_EXTERNAL);
        char *room = pk_buffer_room(&writer->text, rest);
        if (!room)
            return PK_FAIL_MEMORY(error);
        PK_TRY(pk_output_read(writer->output, references[i].offset + strlen(PK_MZML_REFERENCE), room, rest,
                              error));
        PK_TRY(pk_output_patch(writer->output, references[i].offset, writer->text.data,
                               writer->text.size + rest, error));
        pk_buffer_clear(&writer->text);
    }
    return PK_OK;
}

static pk_status write_index(pk_writer *writer, list *own, pk_error *error)
{
    PK_TRY(pk_writer_settle_counter(writer, &own->counter, error));
    pk_buffer_printf(&writer->text, "<index name=\"%s\">\n", own->element);
    PK_TRY(pk_output_drain(writer->output, &writer->text, error));
    pk_buffer_text(&own->index, "</index>\n");
    return pk_output_drain(writer->output, &own->index, error);
}

static pk_status finish(pk_writer *writer, pk_error *error)
{
    state *self = writer->state;
    pk_buffer *text = &writer->text;
    if (!self->open)
        PK_TRY(open_list(writer, &self->spectra, error));
    PK_TRY(mend_references(writer, error));
    pk_buffer_printf(text, "</%sList>\n</run>\n</mzML>\n", self->open->element);
    unsigned long long start = pk_output_size(writer->output) + text->size;
    bool has_spectra = self->spectra.counter.offset, has_chromatograms = self->chromatograms.counter.offset;
    pk_buffer_printf(text, "<indexList count=\"%d\">\n", has_spectra + has_chromatograms);
    if (has_spectra)
        PK_TRY(write_index(writer, &self->spectra, error));
    if (has_chromatograms)
        PK_TRY(write_index(writer, &self->chromatograms, error));
    pk_buffer_printf(text, "</indexList>\n<indexListOffset>%llu</indexListOffset>\n<fileChecksum>", start);
    PK_TRY(pk_output_drain(writer->output, text, error));
    PK_TRY(pk_output_write_sha1(writer->output, error));
    pk_buffer_text(text, "</fileChecksum>\n</indexedmzML>\n");
    return PK_OK;
}

static void release(pk_writer *writer)
{
    state *self = writer->state;
    pk_arena_free(&self->arena);
    pk_buffer_free(&self->spectra.index);
    pk_buffer_free(&self->chromatograms.index);
    pk_buffer_free(&self->ids);
    pk_buffer_free(&self->references);
}

const pk_write_format pk_mzml_writing = {"mzML",
                                         "mzML",
                                         .holds = ~0U,
                                         .needs_draft = true,
                                         .passes_arrays = true,
                                         .state_size = sizeof(state),
                                         begin,
                                         encode,
                                         emit,
                                         finish,
                                         release};
