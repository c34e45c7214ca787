#include "io/fasta.h"

#include "chem/peptides/decoy.h"
#include "core/dictionary.h"
#include "core/memory.h"
#include "io/stream/foreign.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct name_use {
    uint64_t sequence; /* the hash of the first one's */
    size_t copies;
} name_use;

struct pk_fasta_reader {
    pk_source *source;
    const char *const *later; /* the files that follow, and NULL */
    pk_buffer header, sequence;
    char *next_header; /* the source's current line, once the first has been found */
    bool any_residue;

    pk_dictionary names; /* all that were given out */
    name_use *uses;      /* of each */
    size_t use_capacity, renamed;
    pk_dictionary copies;              /* a name and the hash of a further sequence under it */
    size_t *copy_names, copy_capacity; /* the entry in `names` of each */
    pk_buffer name;
    char first_renamed[PK_FASTA_WARNING_BYTES / 2], warning[PK_FASTA_WARNING_BYTES];
};

/* The next line that is neither blank nor a comment, without the space before it. */
static pk_status next_line(pk_source *source, char **line, pk_error *error)
{
    do {
        PK_TRY(pk_source_line(source, line, NULL, error));
        *line += strspn(*line, " \t");
        /* Files that were joined with cat keep their byte-order marks. */
        *line += strncmp(*line, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    } while (**line == '\0' || **line == ';' || **line == '#');
    return PK_OK;
}

static pk_status start_file(pk_fasta_reader *reader, const char *path, pk_error *error)
{
    pk_source_close(reader->source);
    reader->source = NULL;
    reader->any_residue = false;
    PK_TRY(pk_source_open(path, &reader->source, error));
    PK_TRY(pk_require_plain_text(reader->source, "FASTA", error));
    pk_status status = next_line(reader->source, &reader->next_header, error);
    if (status == PK_END)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: it is empty, where proteins in FASTA are expected",
                       reader->source->name);
    if (status == PK_OK && reader->next_header[0] != '>')
        return PK_FAIL_AT_LINE(reader->source, error,
                               "found '%.30s', where a FASTA header that starts with '>' is expected",
                               reader->next_header);
    return status;
}

static pk_status open_reader(const char *path, const char *const *later, pk_fasta_reader **reader,
                             pk_error *error)
{
    pk_fasta_reader *made = calloc(1, sizeof *made);
    if (!made)
        return PK_FAIL_MEMORY(error);
    made->later = later;
    pk_status status = start_file(made, path, error);
    if (status == PK_OK)
        *reader = made;
    else
        pk_fasta_close(made);
    return status;
}

pk_status pk_fasta_open(const char *path, pk_fasta_reader **reader, pk_error *error)
{
    static const char *const NONE[] = {NULL};
    return open_reader(path, NONE, reader, error);
}

pk_status pk_fasta_open_all(const char *const *paths, pk_fasta_reader **reader, pk_error *error)
{
    return open_reader(paths[0], paths + 1, reader, error);
}

void pk_fasta_close(pk_fasta_reader *reader)
{
    if (!reader)
        return;
    pk_source_close(reader->source);
    pk_buffer_free(&reader->header);
    pk_buffer_free(&reader->sequence);
    pk_dictionary_free(&reader->names);
    pk_dictionary_free(&reader->copies);
    pk_buffer_free(&reader->name);
    free(reader->uses);
    free(reader->copy_names);
    free(reader);
}

static pk_status take_header(pk_fasta_reader *reader, pk_protein *protein, pk_error *error)
{
    pk_buffer_clear(&reader->header);
    pk_buffer_text(&reader->header, reader->next_header + 1);
    PK_TRY(pk_buffer_status(&reader->header, error));
    char *text = reader->header.data;
    for (size_t i = 0; i < reader->header.size; i++)
        if ((unsigned char)text[i] < ' ')
            text[i] = ' ';
    for (size_t end = reader->header.size; end > 0 && text[end - 1] == ' '; end--)
        text[end - 1] = '\0';
    char *name = text ? text + strspn(text, " ") : NULL;
    if (!name || !*name)
        return PK_FAIL_AT_LINE(reader->source, error, "the header has no name after its '>'");
    char *rest = name + strcspn(name, " ");
    *protein = (pk_protein){.name = name, .description = rest + strspn(rest, " ")};
    *rest = '\0';
    protein->decoy = pk_is_decoy_name(name, NULL);
    return PK_OK;
}

/* Of the UTF-8 character that starts the text. */
static int character_bytes(const char *text)
{
    int bytes = 1;
    while (((unsigned char)text[bytes] & 0xC0) == 0x80)
        bytes++;
    return bytes;
}

/* Spaces, the position numbers of sequence listings and the gaps of alignments are dropped. */
static pk_status append_residues(pk_fasta_reader *reader, const char *line, pk_error *error)
{
    char *room = pk_buffer_room(&reader->sequence, strlen(line));
    if (!room)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (; *line; line++) {
        char letter = (char)(*line >= 'a' && *line <= 'z' ? *line - 'a' + 'A' : *line);
        if ((letter >= 'A' && letter <= 'Z') || letter == '*')
            room[count++] = letter;
        else if (!strchr(" \t-.0123456789", letter))
            return PK_FAIL_AT_LINE(reader->source, error,
                                   "found '%.*s', where the letter of an amino acid is expected",
                                   character_bytes(line), line);
    }
    pk_buffer_advance(&reader->sequence, count);
    return PK_OK;
}

/* Returns the name's entry, or PK_NO_ENTRY if memory runs out. */
static size_t use_name(pk_fasta_reader *reader, const char *name, uint64_t sequence)
{
    size_t known = reader->names.count;
    if (!PK_RESERVE(reader->uses, reader->use_capacity, known + 1))
        return PK_NO_ENTRY;
    reader->uses[known] = (name_use){sequence, 1};
    return pk_dictionary_add(&reader->names, name);
}

static size_t name_copy(pk_fasta_reader *reader, const char *name, size_t first, uint64_t sequence)
{
    pk_buffer *text = &reader->name;
    do {
        pk_buffer_clear(text);
        pk_buffer_printf(text, "%s#%zu", name, ++reader->uses[first].copies);
    } while (!text->failed && pk_dictionary_find(&reader->names, text->data) != PK_NO_ENTRY);
    if (!reader->renamed++)
        snprintf(reader->first_renamed, sizeof reader->first_renamed, "%.150s: '%.60s'", reader->source->name,
                 name);
    return text->failed ? PK_NO_ENTRY : use_name(reader, text->data, sequence);
}

/* Results know a protein by its name alone. An entry that merely comes again keeps its name. */
static pk_status keep_apart(pk_fasta_reader *reader, pk_protein *protein, pk_error *error)
{
    uint64_t sequence = pk_hash_bytes(protein->sequence, protein->length);
    size_t first = use_name(reader, protein->name, sequence), known = reader->copies.count;
    if (first == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    if (reader->uses[first].sequence == sequence)
        return PK_OK;
    char key[48];
    snprintf(key, sizeof key, "%zu %" PRIx64, first, sequence);
    size_t copy = PK_RESERVE(reader->copy_names, reader->copy_capacity, known + 1)
                      ? pk_dictionary_add(&reader->copies, key)
                      : PK_NO_ENTRY;
    if (copy == known)
        reader->copy_names[copy] = name_copy(reader, protein->name, first, sequence);
    if (copy == PK_NO_ENTRY || reader->copy_names[copy] == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    protein->name = pk_dictionary_word(&reader->names, reader->copy_names[copy]);
    return PK_OK;
}

const char *pk_fasta_warning(pk_fasta_reader *reader)
{
    if (!reader || !reader->renamed)
        return NULL;
    snprintf(reader->warning, sizeof reader->warning,
             "%s names different proteins, which are kept apart by '#2' and so on (%zu renamed in all); a "
             "protein's name is the first word of its header",
             reader->first_renamed, reader->renamed);
    return reader->warning;
}

pk_status pk_fasta_next(pk_fasta_reader *reader, pk_protein *protein, pk_error *error)
{
    if (!reader->next_header && reader->any_residue && *reader->later)
        PK_TRY(start_file(reader, *reader->later++, error));
    if (!reader->next_header)
        return reader->any_residue ? PK_END
                                   : PK_FAIL(error, PK_ERROR_DATA, "%s: it has headers but no sequences",
                                             reader->source->name);
    PK_TRY(take_header(reader, protein, error));
    pk_buffer_clear(&reader->sequence);
    char *line = NULL;
    pk_status status;
    while ((status = next_line(reader->source, &line, error)) == PK_OK && line[0] != '>')
        PK_TRY(append_residues(reader, line, error));
    if (status != PK_OK && status != PK_END)
        return status;
    reader->next_header = status == PK_OK ? line : NULL;

    protein->length = reader->sequence.size;
    while (protein->length > 0 && reader->sequence.data[protein->length - 1] == '*')
        reader->sequence.data[--protein->length] = '\0';
    protein->sequence = pk_buffer_string(&reader->sequence);
    reader->any_residue |= protein->length > 0;
    return keep_apart(reader, protein, error);
}

size_t pk_fasta_files_left(const pk_fasta_reader *reader)
{
    size_t count = 0;
    while (reader->later[count])
        count++;
    return count;
}

static const char *take_string(const char **text)
{
    const char *string = *text;
    *text += strlen(string) + 1;
    return string;
}

pk_status pk_fasta_read(const char *const *paths, pk_fasta *fasta, pk_error *error)
{
    *fasta = (pk_fasta){0};
    pk_fasta_reader *reader = NULL;
    pk_buffer text = {0};
    size_t capacity = 0;
    pk_protein protein;
    pk_status status = pk_fasta_open_all(paths, &reader, error);
    while (status == PK_OK && (status = pk_fasta_next(reader, &protein, error)) == PK_OK) {
        pk_buffer_append(&text, protein.name, strlen(protein.name) + 1);
        pk_buffer_append(&text, protein.description, strlen(protein.description) + 1);
        pk_buffer_append(&text, protein.sequence, protein.length + 1);
        if (text.failed || !PK_RESERVE(fasta->proteins, capacity, fasta->count + 1)) {
            status = PK_FAIL_MEMORY(error);
            break;
        }
        fasta->proteins[fasta->count++] = protein;
    }
    if (pk_fasta_warning(reader))
        memcpy(fasta->warning, reader->warning, sizeof fasta->warning);
    pk_fasta_close(reader);
    fasta->text = text.data;
    if (status != PK_END) {
        pk_fasta_free(fasta);
        return status;
    }
    const char *rest = fasta->text;
    for (size_t i = 0; rest && i < fasta->count; i++) {
        fasta->proteins[i].name = take_string(&rest);
        fasta->proteins[i].description = take_string(&rest);
        fasta->proteins[i].sequence = take_string(&rest);
    }
    return PK_OK;
}

void pk_fasta_free(pk_fasta *fasta)
{
    free(fasta->proteins);
    free(fasta->text);
    *fasta = (pk_fasta){0};
}
