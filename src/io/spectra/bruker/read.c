/* Bruker flex: a tree of folders, in which each `fid` of 32-bit samples has an `acqu` of settings beside it.
 */
#include "io/spectra/bruker/calibration.h"
#include "io/spectra/read_format.h"

#include <endian.h>
#include <errno.h>
#include <fts.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A plate is about five folders deep, and an acqu some ten kilobytes. */
enum { MAX_DEPTH = 12, MAX_ACQU_BYTES = 1 << 20, NAME_BYTES = 64 };

typedef struct state {
    const char **folders; /* each ends with a slash, or is empty */
    size_t count, capacity, root_length;
} state;

static int compare_names(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static pk_status find_spectra(pk_reader *reader, FTS *walk, pk_error *error)
{
    state *self = reader->state;
    for (FTSENT *entry; (entry = fts_read(walk));) {
        if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR)
            return PK_FAIL(error, PK_ERROR_IO, "%s: cannot read: %s", entry->fts_path,
                           strerror(entry->fts_errno));
        if (entry->fts_level > MAX_DEPTH)
            fts_set(walk, entry, FTS_SKIP);
        size_t length = entry->fts_pathlen;
        if (entry->fts_info != FTS_F || length < 3 || strcmp(entry->fts_path + length - 3, "fid") != 0 ||
            (length > 3 && entry->fts_path[length - 4] != '/'))
            continue;
        char *folder = PK_TAKE_ZEROED(&reader->arena, char, length);
        if (!folder || !PK_RESERVE(self->folders, self->capacity, self->count + 1))
            return PK_FAIL_MEMORY(error);
        self->folders[self->count++] = memcpy(folder, entry->fts_path, length - 3);
    }
    return PK_OK;
}

static pk_status read_acqu(const char *folder, pk_buffer *path, pk_buffer *text, pk_error *error)
{
    pk_buffer_clear(path);
    pk_buffer_printf(path, "%sacqu", folder);
    bool is_missing = access(pk_buffer_string(path), F_OK) != 0;
    if (is_missing)
        pk_buffer_char(path, 's');
    if (is_missing && access(pk_buffer_string(path), F_OK) != 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%sfid: there is no acqu file beside it", folder);
    pk_source *source;
    PK_TRY(pk_source_open(pk_buffer_string(path), &source, error));
    pk_status status = PK_OK;
    for (char *line;
         text->size < MAX_ACQU_BYTES && (status = pk_source_line(source, &line, NULL, error)) == PK_OK;) {
        pk_buffer_text(text, line);
        pk_buffer_char(text, '\n');
    }
    pk_source_close(source);
    return status == PK_END || status == PK_OK ? pk_buffer_status(text, error) : status;
}

/* A value in angle brackets; "" if there is none. */
static const char *read_name(const char *acqu, const char *key, char name[NAME_BYTES])
{
    const char *value = pk_acqu_value(acqu, key);
    value = value && *value == '<' ? value + 1 : "";
    snprintf(name, NAME_BYTES, "%.*s", (int)strcspn(value, ">\n"), value);
    return name;
}

static pk_status list_files(pk_reader *reader, pk_error *error)
{
    const state *self = reader->state;
    char **files = PK_TAKE(&reader->arena, char *, self->count);
    for (size_t i = 0; i < self->count; i++) {
        size_t size = strlen(self->folders[i]) + sizeof "fid";
        if (!files || !(files[i] = PK_TAKE(&reader->arena, char, size)))
            return PK_FAIL_MEMORY(error);
        snprintf(files[i], size, "%sfid", self->folders[i]);
    }
    reader->run.files = (const char *const *)files;
    reader->run.file_count = self->count;
    return PK_OK;
}

static pk_status open_tree(pk_reader *reader, pk_error *error)
{
    state *self = reader->state;
    FTS *walk = fts_open((char *[]){(char *)reader->path, NULL}, FTS_LOGICAL | FTS_NOCHDIR, compare_names);
    if (!walk)
        return PK_FAIL(error, PK_ERROR_IO, "%s: cannot read: %s", reader->path, strerror(errno));
    pk_status status = find_spectra(reader, walk, error);
    fts_close(walk);
    PK_TRY(status);
    if (!self->count)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: the folder holds no Bruker flex spectra (fid and acqu); name its files instead",
                       reader->path);
    PK_TRY(list_files(reader, error));
    self->root_length = strlen(reader->path);
    reader->run.declared_spectra = self->count;
    pk_buffer path = {0}, acqu = {0};
    char name[NAME_BYTES];
    status = read_acqu(self->folders[0], &path, &acqu, error);
    if (*read_name(pk_buffer_string(&acqu), "$INSTRUM", name))
        reader->run.instrument = pk_xml_keep(&reader->tree, name);
    pk_buffer_free(&path);
    pk_buffer_free(&acqu);
    return status;
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    const state *self = reader->state;
    (void)error;
    reader->progress = (double)(record->spectrum.index + 1) / (double)self->count;
    return record->spectrum.index < self->count ? PK_OK : PK_END;
}

static void append_word(pk_buffer *id, const char *key, const char *value)
{
    pk_buffer_printf(id, "%s%s=", id->size ? " " : "", key);
    for (; *value; value++)
        pk_buffer_printf(id, (unsigned char)*value <= ' ' ? "%%%02X" : "%c", *value);
}

/* Without a name in acqu, that of the last folder such as 0_A1. */
static void find_spot(const char *acqu, const char *folder, char spot[NAME_BYTES])
{
    if (*read_name(acqu, "$SPOTNO", spot) || *read_name(acqu, "$PATCHNO", spot))
        return;
    for (const char *at = folder; (at = strstr(at, "0_")); at++)
        if (at == folder || at[-1] == '/')
            snprintf(spot, NAME_BYTES, "%.*s", (int)strcspn(at + 2, "/"), at + 2);
}

static void describe(const state *self, const char *folder, const char *acqu, pk_record *record)
{
    enum { LIFT_TYPE = 2 };
    pk_spectrum *spectrum = &record->spectrum;
    char spot[NAME_BYTES];
    find_spot(acqu, folder, spot);
    if (*spot) {
        record->spot = pk_xml_keep(&record->tree, spot);
        append_word(&spectrum->id, "spot", spot);
    }
    const char *below = strlen(folder) > self->root_length ? folder + self->root_length : "";
    append_word(&spectrum->id, "file", below + (*below == '/'));
    pk_buffer_text(&spectrum->id, "fid");
    const char *mode = pk_acqu_value(acqu, ".IONIZATION MODE");
    double positive = NAN, type = 0;
    if (!pk_acqu_number(acqu, "$POLARI", &positive) && mode && strncmp(mode, "LD", 2) == 0)
        positive = mode[2] != '-';
    spectrum->polarity = isnan(positive) ? PK_POLARITY_UNKNOWN : positive ? PK_POSITIVE : PK_NEGATIVE;
    spectrum->representation = PK_PROFILE;
    if (pk_acqu_number(acqu, "$SPType", &type) && type == LIFT_TYPE) {
        spectrum->ms_level = 2;
        pk_acqu_number(acqu, "$Parent", &spectrum->precursor.mz);
    }
    record->has_metadata = true;
}

static pk_status read_samples(const char *path, const char *acqu, pk_record *record, pk_error *error)
{
    double count = -1, big_endian = 0;
    pk_acqu_number(acqu, "$BYTORDA", &big_endian);
    if (!pk_acqu_number(acqu, "$TD", &count) || count < 0 || count > PK_MAX_POINTS)
        return PK_FAIL(error, PK_ERROR_DATA, "TD is missing from acqu, or above the limit of %d points",
                       PK_MAX_POINTS);
    pk_spectrum *spectrum = &record->spectrum;
    PK_TRY(pk_spectrum_resize(spectrum, (size_t)count, error));
    uint32_t *samples = PK_TAKE(&record->arena, uint32_t, spectrum->count);
    FILE *file = samples ? fopen(path, "rbe") : NULL;
    if (!file)
        return samples ? PK_FAIL(error, PK_ERROR_IO, "cannot read: %s", strerror(errno))
                       : PK_FAIL_MEMORY(error);
    size_t found = fread(samples, sizeof *samples, spectrum->count, file);
    bool failed = ferror(file), has_more = fgetc(file) != EOF;
    fclose(file);
    if (failed || (count && !found))
        return PK_FAIL(error, failed ? PK_ERROR_IO : PK_ERROR_DATA,
                       failed ? "cannot read the samples" : "the file is truncated: it has no samples");
    spectrum->count = found;
    for (size_t i = 0; i < found; i++)
        spectrum->intensity[i] = (int32_t)(big_endian ? be32toh(samples[i]) : le32toh(samples[i]));
    PK_TRY(pk_bruker_calibrate(acqu, spectrum->mz, spectrum->count, &record->warning, error));
    if (found < (size_t)count || has_more)
        pk_warn(record, "its fid is %s than TD in acqu; %zu of %zu samples were read%s%s",
                has_more ? "longer" : "shorter", found, (size_t)count, record->warning ? "; " : "",
                record->warning ? record->warning : "");
    return PK_OK;
}

static pk_status parse(const pk_reader *reader, pk_record *record, pk_codec *codec, pk_error *error)
{
    const state *self = reader->state;
    const char *folder = self->folders[record->spectrum.index];
    pk_buffer *path = &codec->text;
    PK_TRY(read_acqu(folder, path, &record->raw, error));
    describe(self, folder, pk_buffer_string(&record->raw), record);
    pk_buffer_clear(path);
    pk_buffer_printf(path, "%sfid", folder);
    PK_TRY(pk_buffer_status(path, error));
    pk_status status = read_samples(path->data, pk_buffer_string(&record->raw), record, error);
    if (status != PK_OK)
        pk_error_prefix(error, "%s", path->data);
    return status;
}

static void close_tree(pk_reader *reader)
{
    free(((state *)reader->state)->folders);
}

const pk_read_format pk_bruker_reading = {
    "Bruker flex", "MS:1000825", "Bruker FID format", .state_size = sizeof(state), open_tree,
    cut,           parse,        close_tree,          .by_position = true};
