#include "io/matches/match_file.h"

#include "io/matches/reading.h"
#include "io/matches/table/dialects.h"
#include "io/matches/writing.h"

#include <string.h>
#include <strings.h>

/* Enough for an XML prologue or a table's header. */
enum { HEAD_BYTES = 8192 };

static const struct format {
    const char *name, *extensions[2], *roots[2];
    pk_status (*read)(pk_source *source, pk_match_set *set, pk_error *error);
    void (*write)(pk_match_writer *writer);
} FORMATS[] = {
    [PK_MATCHES_TSV] = {"TSV", {"tsv", "txt"}, {NULL}, pk_read_match_table, NULL},
    [PK_MATCHES_MZIDENTML] = {"mzIdentML",
                              {"mzid", "mzIdentML"},
                              {"MzIdentML", "mzIdentML"},
                              pk_read_mzidentml,
                              pk_write_mzidentml},
    [PK_MATCHES_PEPXML] =
        {"pepXML", {"pepXML", "pep.xml"}, {"msms_pipeline_analysis"}, pk_read_pepxml, pk_write_pepxml},
    [PK_MATCHES_IDXML] = {"idXML", {"idXML"}, {"IdXML"}, pk_read_idxml, pk_write_idxml},
    [PK_MATCHES_MZTAB] = {"mzTab", {"mzTab"}, {NULL}, pk_read_mztab, pk_write_mztab},
    [PK_MATCHES_PIN] = {"PIN", {"pin"}, {NULL}, NULL, pk_write_pin},
    [PK_MATCHES_MASCOT] = {"Mascot XML", {NULL}, {"mascot_search_results"}, pk_read_mascot, NULL},
    [PK_MATCHES_XTANDEM] = {"X!Tandem XML", {NULL}, {"bioml"}, pk_read_xtandem, NULL},
};

const char *pk_match_format_name(pk_match_format format)
{
    return FORMATS[format].name;
}

const char *pk_match_format_extension(pk_match_format format)
{
    return FORMATS[format].extensions[0];
}

static bool has_extension(const char *path, const char *extension)
{
    size_t length = strlen(path), wanted = strlen(extension);
    if (length > strlen(".gz") && strcasecmp(path + length - strlen(".gz"), ".gz") == 0)
        length -= strlen(".gz");
    return length > wanted && path[length - wanted - 1] == '.' &&
           strncasecmp(path + length - wanted, extension, wanted) == 0;
}

pk_status pk_match_format_for(const char *name, const char *path, pk_match_format *format, pk_error *error)
{
    *format = PK_MATCHES_TSV;
    if (!name && (!path || strcmp(path, "-") == 0 || strncmp(path, "/dev/", strlen("/dev/")) == 0))
        return PK_OK;
    for (; *format <= PK_MATCHES_PIN; ++*format)
        for (size_t i = 0; i < PK_COUNT(FORMATS->extensions); i++) {
            const char *extension = FORMATS[*format].extensions[i];
            if (extension && (name ? strcasecmp(name, extension) == 0 : has_extension(path, extension)))
                return PK_OK;
        }
    return PK_FAIL(error, PK_ERROR_ARGUMENT,
                   "'%s' names no format of matches; %s tsv, mzid, pepXML, idXML, mzTab or pin",
                   name ? name : path, name ? "give `to`" : "let it end in");
}

/* A spreadsheet may have put quotes around the cells. */
static bool is_mztab(const char *text)
{
    for (const char *at = text; (at = strstr(at, "MTD")); at++)
        if ((at == text || strchr("\r\n\"", at[-1])) && (at[3] == '\t' || strncmp(at + 3, "\"\t", 2) == 0))
            return true;
    return false;
}

pk_status pk_match_format_of(pk_source *source, pk_match_format *format, pk_error *error)
{
    PK_TRY(pk_source_fill(source, HEAD_BYTES, error));
    char head[HEAD_BYTES + 1] = "";
    memcpy(head, source->data, source->size < HEAD_BYTES ? source->size : HEAD_BYTES);
    for (*format = PK_MATCHES_TSV; *format <= PK_MATCHES_XTANDEM; ++*format)
        for (size_t i = 0; i < PK_COUNT(FORMATS->roots); i++)
            if (FORMATS[*format].roots[i] && pk_xml_root_is(head, FORMATS[*format].roots[i]))
                return PK_OK;
    char *text = head + strspn(head, " \t\r\n");
    if (*text != '<' && is_mztab(text))
        *format = PK_MATCHES_MZTAB;
    else if (*text != '<' && *text != '>' && pk_starts_match_table(text))
        *format = PK_MATCHES_TSV;
    else
        *format = PK_MATCHES_NONE;
    return PK_OK;
}

pk_status pk_matches_read_source(pk_source *source, pk_match_set *set, pk_error *error)
{
    pk_match_format format;
    PK_TRY(pk_match_format_of(source, &format, error));
    char first = (char)(format == PK_MATCHES_NONE ? source->data[strspn(source->data, " \t\r\n")] : 0);
    if (first == '<' || first == '>')
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "%s: it is %s, where matches in TSV, mzIdentML, pepXML, idXML, mzTab, or the XML of Mascot "
            "or X!Tandem are expected",
            source->name, first == '>' ? "FASTA" : "another kind of XML");
    return FORMATS[format == PK_MATCHES_NONE ? PK_MATCHES_TSV : format].read(source, set, error);
}

pk_status pk_matches_read(const char *path, pk_match_set *set, pk_error *error)
{
    pk_source *source;
    PK_TRY(pk_source_open(path, &source, error));
    pk_status status = pk_matches_read_source(source, set, error);
    pk_source_close(source);
    return status;
}

pk_status pk_matches_write(pk_destination to, pk_match_format format, const pk_match_set *set,
                           pk_error *error)
{
    if (format == PK_MATCHES_TSV)
        return pk_write_match_table(to, set, error);
    return pk_run_match_writer(to, FORMATS[format].write, set, error);
}
