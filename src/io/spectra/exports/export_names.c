/* The ids of the spectra in a text file. */
#include "io/spectra/exports/exports.h"
#include "io/spectra/read_format.h"

#include <string.h>

static bool is_ascii(const char *text)
{
    while (*text && !(*text & 0x80))
        text++;
    return !*text;
}

static void append_key(pk_buffer *id, const char *key, const char *value)
{
    if (*value)
        pk_buffer_printf(id, "%s%s=%s", id->size ? " " : "", key, value);
}

/* An id must be unique in the file, though joined exports may all hold a spectrum 1. */
static pk_status claim_id(pk_exports *self, pk_record *record, pk_error *error)
{
    pk_buffer *id = &record->spectrum.id;
    if (pk_dictionary_find(&self->ids, pk_buffer_string(id)) < self->earlier_ids)
        pk_buffer_printf(id, "%sexport=%zu", id->size ? " " : "", self->number);
    if (pk_dictionary_find(&self->ids, pk_buffer_string(id)) != PK_NO_ENTRY)
        pk_buffer_printf(id, "%sindex=%zu", id->size ? " " : "", record->spectrum.index);
    return id->failed || pk_dictionary_add(&self->ids, pk_buffer_string(id)) == PK_NO_ENTRY
               ? PK_FAIL_MEMORY(error)
               : PK_OK;
}

pk_status pk_exports_name(pk_exports *exports, pk_spectrum_names names, pk_record *record, pk_error *error)
{
    pk_buffer *id = &record->spectrum.id;
    append_key(id, "spot", names.spot);
    size_t start = id->size + 1;
    append_key(id, "sample", names.sample);
    /* Blanks separate the keys of an id. */
    for (size_t i = start; i < id->size; i++)
        if ((unsigned char)id->data[i] <= ' ')
            id->data[i] = '_';
    append_key(id, "spectrum", names.spectrum);
    /* Result tables and matrices know a sample by its spot. */
    const char *spot = *names.spot ? names.spot : names.sample;
    if (*spot)
        record->spot = pk_xml_keep(&record->tree, spot);
    if (!is_ascii(spot))
        pk_warn_of_encoding(pk_table_source(exports->table), 0, record);
    return id->size ? claim_id(exports, record, error) : pk_buffer_status(id, error);
}

pk_status pk_exports_name_by_title(pk_exports *exports, const char *title, pk_record *record, pk_error *error)
{
    enum { LONGEST_NAME = 200 };
    static const char XCALIBUR[] = "SPECTRUM - MS", PADDING[] = "# \t,;\"";
    /* Xcalibur names the raw file in its second line, and "sep=;" is a hint for Excel. */
    if (strncmp(title, XCALIBUR, strlen(XCALIBUR)) == 0 || strncmp(title, "sep=", 4) == 0)
        title += strcspn(title, "\n");
    while (*title && (*title == '\n' || strchr(PADDING, *title)))
        title++;
    size_t length = strcspn(title, "\n");
    while (length && strchr(PADDING, title[length - 1]))
        length--;
    char name[LONGEST_NAME + 1] = "";
    for (size_t i = 0; length <= LONGEST_NAME && i < length; i++)
        name[i] = (char)((unsigned char)title[i] < ' ' ? ' ' : title[i]);
    /* A commented header is no name. */
    bool is_header = pk_is_named(name, name + strcspn(name, " ,;"), PK_MZ_NAMES);
    return pk_exports_name(exports, (pk_spectrum_names){"", is_header ? "" : name, ""}, record, error);
}
