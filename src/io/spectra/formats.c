/* The tables of formats: which one a file is, and which one a name stands for. */
#include "io/spectra/read_format.h"
#include "io/spectra/text/unread_formats.h"
#include "io/spectra/write_format.h"
#include "io/stream/foreign.h"

#include <string.h>
#include <strings.h>

/* What is none of these must be a table of points. */
static const pk_read_format *const READ[] = {
    &pk_andi_reading,     &pk_mzml_reading,  &pk_mzxml_reading, &pk_mzdata_reading, &pk_jcamp_reading,
    &pk_massbank_reading, &pk_apl_reading,   &pk_mgf_reading,   &pk_msp_reading,    &pk_pkl_reading,
    &pk_ms2_reading,      &pk_dta2d_reading, &pk_dta_reading};

static const pk_write_format *const WRITTEN[] = {
    &pk_mzml_writing, &pk_imzml_writing, &pk_mzxml_writing, &pk_mzdata_writing, &pk_andi_writing,
    &pk_mgf_writing,  &pk_ms2_writing,   &pk_dta_writing,   &pk_dta2d_writing,  &pk_msp_writing,
    &pk_pkl_writing,  &pk_apl_writing,   &pk_tsv_writing,   &pk_csv_writing};

static const char MSCONVERT[] = "convert it to mzML with ProteoWizard's msconvert";

static bool is_vendor_name(const char *path)
{
    static const char *const EXTENSIONS[] = {"raw", "d",       "wiff", "wiff2", "scan", "baf",  "yep",
                                             "tdf", "tdf_bin", "lcd",  "t2d",   "mz5",  "mzMLb"};
    for (size_t i = 0; i < PK_COUNT(EXTENSIONS); i++)
        if (pk_has_extension(path, EXTENSIONS[i]))
            return true;
    return false;
}

pk_status pk_recognise_format(pk_source *source, const pk_read_format **format, pk_error *error)
{
    /* Past the longest header of comments and settings. */
    enum { SAMPLE_BYTES = 100 << 10 };
    PK_TRY(pk_source_fill(source, SAMPLE_BYTES, error));
    const char *name = source->name, *first = source->data + strspn(source->data, " \t\r\n");
    if (first == source->data + source->size && source->ended)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the file is empty", name);
    PK_TRY(pk_refuse_foreign(source, error));
    bool binary = memchr(source->data, '\0', source->size);
    if (binary && is_vendor_name(name))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: this is a vendor's closed format; %s", name, MSCONVERT);
    const char *root;
    int root_length = pk_first_element(source, &root);
    if (!binary && strncmp(first, "<?xml", strlen("<?xml")) != 0)
        PK_TRY(pk_refuse_unread_format(source, error));
    for (size_t i = 0; i < PK_COUNT(READ); i++) {
        *format = READ[i];
        if ((!binary || READ[i] == &pk_andi_reading || *first == '<') && READ[i]->recognise(source))
            return PK_OK;
    }
    *format = &pk_text_reading;
    if (root_length && strncasecmp(root, "mzML", 4) != 0 && strncmp(root, "indexedmzML", 11) != 0)
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "%s: holds no mass spectra in a known format: it is XML with the root <%.*s>, not mzML, "
            "mzXML or mzData",
            name, root_length, root);
    if (binary || (*first == '<' && (first[1] == '?' || strchr(first, '>'))))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no mass spectra in a known format: it is %s", name,
                       binary ? "binary data" : "XML, but not mzML, mzXML or mzData, or it is truncated");
    return PK_OK;
}

pk_status pk_recognise_folder(const char *path, const pk_read_format **format, pk_error *error)
{
    *format = &pk_bruker_reading;
    if (is_vendor_name(path))
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: this folder is in a closed format of Agilent, Bruker or Waters; %s", path,
                       MSCONVERT);
    return PK_OK;
}

static bool names_format(const char *path, const char *name, const char *word)
{
    return name ? strcasecmp(name, word) == 0 : pk_has_extension(path, word);
}

pk_status pk_choose_format(const char *path, const char *name, const pk_write_format **format,
                           pk_error *error)
{
    static const char *const ALIASES[][2] = {{"txt", "tsv"},    {"tab", "tsv"}, {"andi", "cdf"},
                                             {"netcdf", "cdf"}, {"nc", "cdf"},  {"mzData.xml", "mzData"}};
    if (!name && (!path || strcmp(path, "-") == 0 || strncmp(path, "/dev/", 5) == 0))
        name = path && strncmp(path, "/dev/shm/", 9) == 0 ? NULL : "tsv";
    for (size_t i = 0; i < PK_COUNT(ALIASES); i++)
        if (names_format(path, name, ALIASES[i][0]))
            name = ALIASES[i][1];
    pk_buffer known = {0};
    *format = NULL;
    for (size_t i = 0; i < PK_COUNT(WRITTEN); i++) {
        if (names_format(path, name, WRITTEN[i]->extension))
            *format = WRITTEN[i];
        pk_buffer_printf(&known, "%s%s", i ? ", " : "", WRITTEN[i]->extension);
    }
    if (!*format)
        pk_error_set(error, PK_ERROR_ARGUMENT,
                     name ? "`to`: '%s' is not a format for spectra; choose from %s"
                          : "%s: the extension names no format for spectra; use one of %s, or `to`",
                     name ? name : path, pk_buffer_string(&known));
    pk_buffer_free(&known);
    return *format ? PK_OK : PK_ERROR_ARGUMENT;
}

const char *pk_format_extension(const pk_write_format *format)
{
    return format->extension;
}

char pk_format_delimiter(const pk_write_format *format)
{
    return format->delimiter;
}
