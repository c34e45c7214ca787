#include "io/stream/foreign.h"

#include "core/memory.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

/* A zip archive names its first members within this many bytes. */
enum { HEAD_BYTES = 8192 };

static const char SAVE_SHEET[] = "save the sheet as CSV or tab-separated text",
                  SAVE_TEXT[] = "save its content as plain text", UNPACK[] = "unpack it first",
                  EXPORT[] = "export its content as CSV or tab-separated text", BLANKS[] = " \t\r\n";

typedef struct foreign {
    const char *signature;
    size_t length;
    const char *what, *advice;
    size_t offset;
    const char *holds, *extension; /* where the signature does not tell all */
} foreign;

#define SIGNATURE(bytes) bytes, sizeof(bytes) - 1
#define ZIP SIGNATURE("PK\x03\x04")
#define COMPOUND_FILE SIGNATURE("\xd0\xcf\x11\xe0")

/* The first that fits counts. */
static const foreign KINDS[] = {
    {ZIP, "an OpenDocument workbook (ods)", SAVE_SHEET, .holds = "opendocument.spreadsheet"},
    {ZIP, "an OpenDocument text", SAVE_TEXT, .holds = "opendocument.text"},
    {ZIP, "an Excel workbook (xlsx)", SAVE_SHEET, .holds = "xl/workbook"},
    {ZIP, "an Excel workbook (xlsx)", SAVE_SHEET, .holds = "xl/worksheets"},
    {ZIP, "a Word document", SAVE_TEXT, .holds = "word/document"},
    {ZIP, "a zip archive or an Excel workbook", .advice = "unpack it, or save it as text"},
    {COMPOUND_FILE, "an old Excel workbook (xls)", SAVE_SHEET, .extension = "xls"},
    {COMPOUND_FILE, "a Word document", SAVE_TEXT, .extension = "doc"},
    {COMPOUND_FILE, "a Sciex WIFF, Shimadzu LCD or old Excel workbook, all closed formats",
     .advice = "convert it to mzML with ProteoWizard's msconvert, or save it as text"},
    {SIGNATURE("<"), "an Excel workbook in XML", SAVE_SHEET,
     .holds = "schemas-microsoft-com:office:spreadsheet"},
    {SIGNATURE("\x01\xa1\x46\0i\0n\0n"), "a Thermo RAW file, a closed format",
     .advice = "convert it to mzML with ThermoRawFileParser or ProteoWizard's msconvert"},
    {SIGNATURE("SQLite format 3"), "an SQLite database",
     .advice = "use 'peakline db export' for one of ours, or ProteoWizard's msconvert for Bruker TDF"},
    {SIGNATURE("ustar\0"), "a tar archive", UNPACK, .offset = 257},
    {SIGNATURE("ustar  \0"), "a tar archive", UNPACK, .offset = 257},
    {SIGNATURE("7z\xbc\xaf\x27\x1c"), "a 7z archive", .advice = UNPACK},
    {SIGNATURE("Rar!\x1a\x07"), "a RAR archive", .advice = UNPACK},
    {SIGNATURE("\3757zXZ"), "packed with xz", .advice = UNPACK},
    {SIGNATURE("BZh"), "packed with bzip2", UNPACK, .holds = "1AY&SY"},
    {SIGNATURE("\x28\xb5\x2f\xfd"), "packed with zstd", .advice = UNPACK},
    {SIGNATURE("\x04\x22\x4d\x18"), "packed with lz4", .advice = UNPACK},
    {SIGNATURE("\x1f\x8b\x08"), "packed with gzip twice", .advice = UNPACK},
    {SIGNATURE("%PDF-"), "a PDF document", .advice = SAVE_TEXT},
    {SIGNATURE("{\\rtf"), "a document in rich text (RTF)", .advice = SAVE_TEXT},
    {SIGNATURE("PAR1\x15"), "a Parquet table", .advice = EXPORT},
    {SIGNATURE("ARROW1\0"), "an Arrow table", .advice = EXPORT},
    {SIGNATURE("\x93NUMPY"), "a NumPy array", .advice = EXPORT},
    {SIGNATURE("\x80"), "a Python pickle", EXPORT, .extension = "pkl"},
    {SIGNATURE("MATLAB "), "a MATLAB file", EXPORT, .holds = "MAT-file"},
    {SIGNATURE("RDX3\n"), "a workspace of R", .advice = EXPORT},
    {SIGNATURE("X\n\0\0\0"), "an object of R", .advice = EXPORT},
    {SIGNATURE("version https://git-lfs"), "a Git LFS pointer",
     .advice = "fetch the file itself with 'git lfs pull'"},
};

static bool is_of_kind(const pk_source *source, const foreign *kind)
{
    size_t size = source->size < HEAD_BYTES ? source->size : HEAD_BYTES;
    return size >= kind->offset + kind->length &&
           memcmp(source->data + kind->offset, kind->signature, kind->length) == 0 &&
           (!kind->holds || memmem(source->data, size, kind->holds, strlen(kind->holds))) &&
           (!kind->extension || pk_has_extension(source->name, kind->extension));
}

int pk_first_element(const pk_source *source, const char **name)
{
    enum { LONGEST_NAME = 60 };
    const char *at = source->data + strspn(source->data, BLANKS);
    if (*at != '<')
        return 0;
    while (at && !isalpha((unsigned char)at[1]))
        at = strchr(at + 1, '<');
    *name = at ? at + 1 : "";
    size_t length = strcspn(*name, " \t\r\n/>");
    return length <= LONGEST_NAME && strchr(*name, '>') ? (int)length : 0;
}

static bool is_json(const char *text)
{
    const char *first = text + strspn(text, BLANKS);
    if (*first != '{' && *first != '[')
        return false;
    char second = first[1 + strspn(first + 1, BLANKS)];
    return second == '"' || (*first == '[' && (second == '{' || second == '['));
}

static bool is_html(const pk_source *source)
{
    const char *name;
    int length = pk_first_element(source, &name);
    return (length == 4 && strncasecmp(name, "html", 4) == 0) ||
           (length == 5 && strncasecmp(name, "table", 5) == 0) ||
           strncasecmp(source->data + strspn(source->data, BLANKS), "<!DOCTYPE html", 14) == 0;
}

pk_status pk_refuse_foreign(pk_source *source, pk_error *error)
{
    PK_TRY(pk_source_fill(source, HEAD_BYTES, error));
    for (const foreign *kind = KINDS; kind < KINDS + PK_COUNT(KINDS); kind++)
        if (is_of_kind(source, kind))
            return PK_FAIL(error, PK_ERROR_DATA, "%s: this is %s; %s", source->name, kind->what,
                           kind->advice);
    if (is_html(source))
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: this is a web page (HTML), not XML or text with data; download the file itself",
                       source->name);
    return is_json(source->data) ? PK_FAIL(error, PK_ERROR_DATA, "%s: this is JSON; %s", source->name, EXPORT)
                                 : PK_OK;
}

pk_status pk_require_plain_text(pk_source *source, const char *wanted, pk_error *error)
{
    PK_TRY(pk_refuse_foreign(source, error));
    const char *name;
    int length = pk_first_element(source, &name);
    if (length && strstr(source->data, "<?xml"))
        return PK_FAIL(error, PK_ERROR_DATA, "%s: this is XML (%.*s), where %s is expected", source->name,
                       length, name, wanted);
    /* A NUL further down is damage, which is reported with its line. */
    size_t first_line = strcspn(source->data, "\r\n");
    if (first_line < source->size && !source->data[first_line])
        return PK_FAIL(error, PK_ERROR_DATA, "%s: this is binary data, where %s is expected", source->name,
                       wanted);
    return PK_OK;
}
