#include "io/spectra/text/unread_formats.h"

#include "io/spectra/text/lines.h"

#include <string.h>
#include <strings.h>

static const char AS_MGF[] = "export it as MGF or MSP", SEARCHED[] = "give the spectra that were searched",
                  BEFORE[] = "give the spectra from before the deconvolution";

/* A format is known by the starts of two of its lines, in any case. */
static const struct {
    const char *first, *second, *what, *advice;
} KINDS[] = {
    {">compound", ">", "a SIRIUS .ms file", AS_MGF},
    {">ms2", ">", "a SIRIUS .ms file", AS_MGF},
    {">collision", ">", "a SIRIUS .ms file", AS_MGF},
    {"MSTYPE: MS1", "MSTYPE: MS2", "an MS-FINDER .mat file, with two spectra in an entry", AS_MGF},
    {"<mzSpecLib", "<", "an mzSpecLib library", AS_MGF},
    {"M  END", "$$$$", "a structure-data file (SDF)", AS_MGF},
    {"energy0", "energy1", "a prediction of CFM-ID", AS_MGF},
    {"LIST:", "Mode:", "a Finnigan ASC file", AS_MGF},
    {"MTD\tmzTab-version", "MTD", "mzTab, which holds results", SEARCHED},
    {"MIME-Version:", "Content-Type:", "a Mascot result or another MIME message", SEARCHED},
    {"H\tSQTGenerator", "H", "an SQT file of search results", SEARCHED},
    {"S\t", "P\t", "Hardklor's list of neutral masses", BEFORE},
};

static bool has_line(const pk_source *source, const char *start)
{
    /* Each of these formats shows itself before so many rows of numbers. */
    enum { MOST_ROWS = 200 };
    size_t length = strlen(start), rows = 0;
    for (const char *line = source->data; *line && rows < MOST_ROWS; line += strspn(line, "\r\n")) {
        rows += *line >= '0' && *line <= '9';
        if (strncasecmp(line, start, length) == 0)
            return true;
        line += strcspn(line, "\r\n");
    }
    return false;
}

/* TopFD and FLASHDeconv write blocks as in MGF, but with keys of their own and never a PEPMASS. matchms has
 * PRECURSOR_MZ too, but no LEVEL. */
static bool is_msalign(const pk_source *source)
{
    if (pk_has_extension(source->name, "msalign"))
        return true;
    return has_line(source, "BEGIN IONS") && !has_line(source, "PEPMASS") &&
           (has_line(source, "PRECURSOR_MASS=") || has_line(source, "MS_ONE_ID=") ||
            (has_line(source, "LEVEL=") && (has_line(source, "ID=") || has_line(source, "SPECTRUM_ID="))));
}

static bool is_fasta(const pk_source *source)
{
    pk_line_ahead line = {.next = source->data + strspn(source->data, " \t\r\n")};
    return pk_look_at_line(&line) && *line.text == '>' && pk_look_at_line(&line) && *line.text &&
           !line.text[strspn(line.text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ*")];
}

pk_status pk_refuse_unread_format(const pk_source *source, pk_error *error)
{
    if (is_msalign(source))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: this is msalign, which holds neutral masses and no m/z; %s",
                       source->name, BEFORE);
    if (is_fasta(source))
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: this is FASTA, which holds sequences and no table of points", source->name);
    for (size_t i = 0; i < PK_COUNT(KINDS); i++)
        if (has_line(source, KINDS[i].first) && has_line(source, KINDS[i].second))
            return PK_FAIL(error, PK_ERROR_DATA, "%s: this is %s, and cannot be read as spectra; %s",
                           source->name, KINDS[i].what, KINDS[i].advice);
    return PK_OK;
}
