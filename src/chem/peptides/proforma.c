#include "chem/peptides/proforma.h"

#include "chem/peptides/amino_acids.h"
#include "chem/peptides/composition.h"
#include "chem/peptides/mod_lookup.h"
#include "core/number.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Thirty times titin. */
enum { MAX_TEXT = 1000 * 1000, MAX_MODS = 100 * 1000, MAX_CHARGE = 1000, MAX_LABELS = 64 };

/* Such as #XL1 or #g1. It joins the sites of one modification, which is named at one of them or more. */
typedef struct label {
    const char *text;
    size_t length;
    bool is_named;
} label;

typedef struct parser {
    const char *at;
    pk_proforma_scope scope;
    pk_arena *arena;
    pk_sequence *sequence;
    pk_error *error;
    size_t mod_capacity, label_count, chains;
    label labels[MAX_LABELS];
} parser;

#define FAIL(self, ...) PK_FAIL((self)->error, PK_ERROR_ARGUMENT, __VA_ARGS__)

const char *pk_closing_bracket(const char *open)
{
    const char *close = *open == '[' ? "]" : *open == '(' ? ")" : "}", *at = open;
    for (int depth = 0; *at; at++)
        if ((depth += (*at == *open) - (*at == *close)) == 0)
            return at;
    return NULL;
}

static pk_status need(const parser *self, pk_proforma_scope scope, const char *what)
{
    return self->scope >= scope
               ? PK_OK
               : FAIL(self,
                      "the sequence has %s, where one chain with each modification on its site is needed",
                      what);
}

static bool accept(parser *self, const char *text)
{
    bool found = strncmp(self->at, text, strlen(text)) == 0;
    self->at += found ? strlen(text) : 0;
    return found;
}

static pk_status add_mod(parser *self, size_t site, const pk_modification *modification)
{
    pk_sequence *sequence = self->sequence;
    if (sequence->mod_count == MAX_MODS)
        return FAIL(self, "the sequence has more than %d modifications", MAX_MODS);
    if (sequence->mod_count == self->mod_capacity) {
        self->mod_capacity = 2 * self->mod_capacity + 4;
        sequence->mods = pk_arena_enlarge(self->arena, sequence->mods, sequence->mod_count,
                                          self->mod_capacity, sizeof *sequence->mods);
        if (!sequence->mods)
            return PK_FAIL_MEMORY(self->error);
    }
    sequence->mods[sequence->mod_count++] = (pk_placed_mod){site, *modification};
    sequence->is_ambiguous |= site == PK_NO_SITE;
    return PK_OK;
}

/* What stands between one pair of brackets. */
typedef struct tag {
    pk_modification modification;
    int worth; /* of the description taken: 0 for none, then an observed mass, a mass, a composition */
    const char *label, *label_end;
} tag;

static pk_status weigh_description(parser *self, const char *text, const char *end, char site, tag *read)
{
    pk_modification found, usual;
    size_t length = (size_t)(end - text);
    PK_TRY(pk_modification_named(text, length, &found, self->error));
    if (strspn(text, "0123456789.") == length &&
        pk_explain_unsigned_mass(text, length, site, &usual) == PK_MASS_WHOLE)
        return FAIL(self,
                    "[%.*s] is the mass of the whole site, as the Trans-Proteomic Pipeline writes it; "
                    "ProForma has [%s]",
                    (int)length, text, usual.name);
    bool is_mass = found.name[0] == '+' || found.name[0] == '-';
    int worth = !is_mass ? 3 : strncasecmp(text, "Obs:", strlen("Obs:")) != 0 ? 2 : 1;
    if (worth > read->worth) {
        read->modification = found;
        read->worth = worth;
    }
    return PK_OK;
}

/* Descriptions between bars say the same, so one that is known will do. */
static pk_status read_tag(parser *self, char site, tag *read)
{
    const char *close = pk_closing_bracket(self->at);
    if (!close)
        return FAIL(self, "the sequence lacks a '%c'", *self->at == '[' ? ']' : '}');
    *read = (tag){0};
    pk_status unknown = PK_OK;
    for (const char *part = self->at + 1, *end; part <= close; part = end + 1) {
        end = memchr(part, '|', (size_t)(close - part));
        end = end ? end : close;
        if (strncasecmp(part, "INFO:", strlen("INFO:")) == 0)
            continue;
        const char *mark = memchr(part, '#', (size_t)(end - part));
        if (mark) {
            const char *score = memchr(mark, '(', (size_t)(end - mark));
            read->label = mark;
            read->label_end = score ? score : end;
        }
        if (mark != part && weigh_description(self, part, mark ? mark : end, site, read) != PK_OK)
            unknown = PK_ERROR_ARGUMENT;
    }
    self->at = close + 1;
    return read->worth ? PK_OK : unknown;
}

static pk_status add_labelled(parser *self, const tag *read)
{
    size_t length = (size_t)(read->label_end - read->label);
    bool links = strncasecmp(read->label, "#XL", strlen("#XL")) == 0 ||
                 strncasecmp(read->label, "#BRANCH", strlen("#BRANCH")) == 0;
    PK_TRY(links ? need(self, PK_PROFORMA_COMPOSITION, "a cross-link or branch")
                 : need(self, PK_PROFORMA_UNPLACED, "a modification with several possible sites"));
    label *known = self->labels, *end = known + self->label_count;
    while (known < end && (known->length != length || strncasecmp(known->text, read->label, length) != 0))
        known++;
    if (known == self->labels + MAX_LABELS)
        return FAIL(self, "the sequence has more than %d labels such as #XL1", MAX_LABELS);
    if (known == end)
        self->labels[self->label_count++] = (label){read->label, length, false};
    if (!read->worth || (known->is_named && links))
        return PK_OK;
    if (known->is_named)
        return FAIL(self, "the group '%.*s' names its modification twice", (int)length, read->label);
    known->is_named = true;
    return add_mod(self, PK_NO_SITE, &read->modification);
}

/* Reads a run of [tags]. `letter` is the site as mod_lookup.h has it, or 0. */
static pk_status read_tags(parser *self, size_t site, char letter)
{
    while (*self->at == '[') {
        tag read;
        PK_TRY(read_tag(self, letter, &read));
        long copies = 1;
        if (site == PK_NO_SITE && letter == '?' && accept(self, "^")) {
            char *end = NULL;
            if ((copies = strtol(self->at, &end, 10)) < 1 || read.label)
                return FAIL(self, "a '^' needs a count from 1 on, and a modification without a label");
            self->at = end;
        }
        if (read.label)
            PK_TRY(add_labelled(self, &read));
        for (; read.worth && !read.label && copies > 0; copies--)
            PK_TRY(add_mod(self, site, &read.modification));
    }
    return PK_OK;
}

/* Whether the tags that come next end in a '?'. */
static bool unplaced_tags_follow(const char *at)
{
    const char *start = at;
    while (*at == '[' && (at = pk_closing_bracket(at)))
        at += 1 + (at[1] == '^' ? 1 + strspn(at + 2, "0123456789") : 0);
    return at && at > start && *at == '?';
}

static pk_status read_unplaced(parser *self)
{
    while (*self->at == '{' || unplaced_tags_follow(self->at)) {
        tag read;
        if (*self->at == '[') {
            PK_TRY(need(self, PK_PROFORMA_UNPLACED, "a modification of unknown site"));
            PK_TRY(read_tags(self, PK_NO_SITE, '?'));
            accept(self, "?");
            continue;
        }
        PK_TRY(need(self, PK_PROFORMA_UNPLACED, "a labile modification"));
        PK_TRY(read_tag(self, 0, &read));
        if (read.label)
            return FAIL(self, "a labile modification has no site, and takes no label");
        if (read.worth)
            PK_TRY(add_mod(self, PK_NO_SITE, &read.modification));
    }
    return PK_OK;
}

static pk_status read_residues(parser *self)
{
    pk_sequence *sequence = self->sequence;
    while ((*self->at >= 'A' && *self->at <= 'Z') || (*self->at >= 'a' && *self->at <= 'z')) {
        char letter = (char)(*self->at >= 'a' ? *self->at - 'a' + 'A' : *self->at);
        size_t mods = sequence->mod_count;
        sequence->residues[sequence->length++] = letter;
        self->at++;
        PK_TRY(read_tags(self, sequence->length, letter));
        if (letter == 'X' && sequence->mod_count > mods)
            PK_TRY(need(self, PK_PROFORMA_COMPOSITION, "a gap of known mass"));
        else if (pk_residue_mass(letter) == 0)
            return FAIL(self, "the sequence has '%c', which stands for several residues and has no mass",
                        letter);
    }
    return PK_OK;
}

/* A range that a modification lies in, or residues of unknown order; the '(' has been read. */
static pk_status read_stretch(parser *self)
{
    size_t start = self->sequence->length;
    if (*self->at == '>')
        return FAIL(self, "the sequence has a name as in (>name), which ProForma 2.0 does not know");
    bool unordered = accept(self, "?");
    const char *close = pk_closing_bracket(self->at - 1 - unordered);
    if (close && (unordered || close[1] == '['))
        PK_TRY(read_residues(self));
    if (self->sequence->length == start || !accept(self, ")"))
        return FAIL(self, "in ProForma, parentheses hold residues as in (ST)[Phospho] or (?DQ); a "
                          "modification goes in square brackets");
    PK_TRY(unordered ? need(self, PK_PROFORMA_COMPOSITION, "residues of unknown order")
                     : need(self, PK_PROFORMA_UNPLACED, "a modification on a range of residues"));
    return read_tags(self, PK_NO_SITE, 0);
}

/* `targets` reads such as "K,N-term,C-term:G>", and the chain starts after `first` residues. */
static pk_status place_fixed(parser *self, const char *targets, const pk_modification *fixed, size_t first)
{
    const pk_sequence *sequence = self->sequence;
    for (size_t length; targets[-1] != '>'; targets += length + 1) {
        length = strcspn(targets, ",>");
        size_t word = strlen("N-term");
        bool n_terminal = strncasecmp(targets, "N-term", word) == 0;
        bool terminal = n_terminal || strncasecmp(targets, "C-term", word) == 0;
        char letter = (char)(length ? targets[length - 1] & ~' ' : 0);
        if (terminal ? length != word && (length != word + 2 || targets[word] != ':')
                     : length != 1 || letter < 'A' || letter > 'Z')
            return FAIL(self,
                        "a fixed modification is put on '%.*s', where a residue or terminus is expected",
                        (int)length, targets);
        if (terminal &&
            (length == word || sequence->residues[n_terminal ? first : sequence->length - 1] == letter))
            PK_TRY(add_mod(self, n_terminal ? first : sequence->length + 1, fixed));
        for (size_t i = first; !terminal && i < sequence->length; i++)
            if (sequence->residues[i] == letter)
                PK_TRY(add_mod(self, i + 1, fixed));
    }
    return PK_OK;
}

typedef enum global_step { SKIP_GLOBALS, PLACE_FIXED, LABEL_ATOMS } global_step;

/* Goes through the <global modifications> at the start. They apply once the residues are known. */
static pk_status read_globals(parser *self, global_step step, size_t first)
{
    for (int count = 0; accept(self, "<"); count++) {
        tag read = {0};
        bool is_fixed = *self->at == '[';
        if (count == MAX_LABELS)
            return FAIL(self, "the sequence has more than %d global modifications", MAX_LABELS);
        PK_TRY(is_fixed ? read_tag(self, 0, &read) : need(self, PK_PROFORMA_COMPOSITION, "an isotope label"));
        const char *end = strchr(self->at, '>');
        if (!end || (is_fixed && (read.label || !read.worth || !accept(self, "@"))))
            return FAIL(self, "a global modification reads as <[Carbamidomethyl]@C> or <13C>");
        if (is_fixed && step == PLACE_FIXED)
            PK_TRY(place_fixed(self, self->at, &read.modification, first));
        if (!is_fixed && step == LABEL_ATOMS)
            PK_TRY(pk_sequence_label_atoms(self->sequence, self->at, (size_t)(end - self->at), self->error));
        self->at = end + 1;
    }
    return PK_OK;
}

static pk_status apply_globals(parser *self, const char *text, global_step step, size_t first)
{
    const char *resumed = self->at;
    self->at = text;
    PK_TRY(read_globals(self, step, first));
    self->at = resumed;
    return PK_OK;
}

static pk_status read_chain(parser *self, const char *text)
{
    pk_sequence *sequence = self->sequence;
    size_t first = sequence->length;
    PK_TRY(read_unplaced(self));
    const char *start = self->at;
    PK_TRY(read_tags(self, first, 'n'));
    if (self->at > start && !accept(self, "-"))
        return FAIL(self, "a modification of the N terminus needs a '-' after it");
    PK_TRY(read_residues(self));
    while (accept(self, "(")) {
        PK_TRY(read_stretch(self));
        PK_TRY(read_residues(self));
    }
    if (sequence->length == first)
        return FAIL(self, "the sequence has no residues");
    if (strncmp(self->at, "-[", 2) == 0 && accept(self, "-"))
        PK_TRY(read_tags(self, sequence->length + 1, 'c'));
    self->chains++;
    return apply_globals(self, text, PLACE_FIXED, first);
}

static pk_status read_ending(parser *self)
{
    const char *at = self->at;
    char *end = NULL;
    long charge = *at == '/' ? strtol(at + 1, &end, 10) : 0;
    const char *rest = end && end > at + 1 && charge >= -MAX_CHARGE && charge <= MAX_CHARGE ? end : at;
    if (*at == '/' && (*rest == '[' || at[1] == '['))
        return FAIL(self, "the sequence names its adduct ions, as in /2[+2Na+], which is not read; give the "
                          "charge alone");
    if (*rest == '+' && (rest[1] < '0' || rest[1] > '9'))
        return FAIL(self, "the '+' joins the peptides of a chimeric spectrum; give one at a time");
    if (*rest)
        return FAIL(self,
                    "the sequence has '%.20s', where a residue, a modification in square brackets or a "
                    "charge such as /2 is expected",
                    at);
    self->sequence->charge = (int)charge;
    for (const label *known = self->labels; known < self->labels + self->label_count; known++)
        if (!known->is_named)
            return FAIL(self, "no site of '%.*s' names its modification", (int)known->length, known->text);
    return PK_OK;
}

pk_status pk_proforma_read(const char *text, pk_proforma_scope scope, pk_arena *arena, pk_sequence *sequence,
                           pk_error *error)
{
    parser self = {.at = text, .scope = scope, .arena = arena, .sequence = sequence, .error = error};
    size_t length = strlen(text);
    if (length > MAX_TEXT)
        return FAIL(&self, "the sequence is longer than %d characters", MAX_TEXT);
    *sequence = (pk_sequence){.residues = PK_TAKE_ZEROED(arena, char, length + 1),
                              .mods = PK_TAKE(arena, pk_placed_mod, 0)};
    if (!sequence->residues || !sequence->mods)
        return PK_FAIL_MEMORY(error);
    PK_TRY(read_globals(&self, SKIP_GLOBALS, 0));
    PK_TRY(read_chain(&self, text));
    while (accept(&self, "//")) {
        PK_TRY(need(&self, PK_PROFORMA_COMPOSITION, "cross-linked chains"));
        if (self.chains == MAX_LABELS)
            return FAIL(&self, "the sequence has more than %d chains", MAX_LABELS);
        PK_TRY(read_chain(&self, text));
    }
    PK_TRY(read_ending(&self));
    PK_TRY(pk_sequence_order_mods(sequence, arena, error));
    PK_TRY(pk_sequence_add_up(sequence, self.chains, error));
    return apply_globals(&self, text, LABEL_ATOMS, 0);
}

pk_status pk_proforma_parse(const char *text, pk_arena *arena, pk_sequence *sequence, pk_error *error)
{
    return pk_proforma_read(text, PK_PROFORMA_PLACED, arena, sequence, error);
}
