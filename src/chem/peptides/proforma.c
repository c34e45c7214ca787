#include "chem/peptides/proforma.h"

#include "chem/peptides/amino_acids.h"
#include "core/number.h"

#include <string.h>
#include <strings.h>

/* Thirty times titin. */
enum { MAX_TEXT = 1000 * 1000, MAX_CHARGE = 1000 };

/* Reads the run of [tags] at *cursor. Of alternatives, as in [Oxidation|+15.995], the first that is known
 * counts. */
static pk_status read_tags(const char **cursor, size_t site, pk_sequence *sequence, pk_error *error)
{
    while (**cursor == '[') {
        const char *part = *cursor + 1, *end = part;
        for (int depth = 1; (depth += (*end == '[') - (*end == ']')) > 0; end++)
            if (!*end)
                return PK_FAIL(error, PK_ERROR_ARGUMENT, "the sequence lacks a ']'");
        *cursor = end + 1;
        if (strncasecmp(part, "INFO:", strlen("INFO:")) == 0)
            continue;
        pk_placed_mod *placed = &sequence->mods[sequence->mod_count++];
        placed->site = site;
        const char *bar = NULL;
        while ((bar = memchr(part, '|', (size_t)(end - part))) &&
               pk_modification_parse(part, (size_t)(bar - part), &placed->modification, NULL) != PK_OK)
            part = bar + 1;
        if (!bar)
            PK_TRY(pk_modification_parse(part, (size_t)(end - part), &placed->modification, error));
    }
    return PK_OK;
}

static pk_status read_chain(const char *text, pk_sequence *sequence, pk_error *error)
{
    const char *at = text;
    PK_TRY(read_tags(&at, 0, sequence, error));
    if (at > text && *at++ != '-')
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "a modification of the N terminus needs a '-' after it");
    while ((*at >= 'A' && *at <= 'Z') || (*at >= 'a' && *at <= 'z')) {
        char letter = (char)(*at >= 'a' ? *at - 'a' + 'A' : *at);
        if (pk_residue_mass(letter) == 0)
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "the sequence has '%c', which stands for several residues and has no mass",
                           letter);
        sequence->residues[sequence->length++] = letter;
        at++;
        PK_TRY(read_tags(&at, sequence->length, sequence, error));
    }
    if (at[0] == '-' && at[1] == '[') {
        at++;
        PK_TRY(read_tags(&at, sequence->length + 1, sequence, error));
    }
    int64_t charge = 0;
    if (*at &&
        (*at != '/' || !pk_parse_integer(at + 1, &charge) || charge < -MAX_CHARGE || charge > MAX_CHARGE))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "the sequence has '%.20s', where a residue, a modification in square brackets or a "
                       "charge such as /2 is expected",
                       at);
    sequence->charge = (int)charge;
    return sequence->length > 0 ? PK_OK : PK_FAIL(error, PK_ERROR_ARGUMENT, "the sequence has no residues");
}

pk_status pk_proforma_parse(const char *text, pk_arena *arena, pk_sequence *sequence, pk_error *error)
{
    size_t length = 0, brackets = 0;
    for (; text[length]; length++)
        brackets += text[length] == '[';
    if (length > MAX_TEXT)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the sequence is longer than %d characters", MAX_TEXT);
    *sequence = (pk_sequence){.residues = PK_TAKE_ZEROED(arena, char, length + 1),
                              .mods = PK_TAKE(arena, pk_placed_mod, brackets)};
    if (!sequence->residues || !sequence->mods)
        return PK_FAIL_MEMORY(error);
    PK_TRY(read_chain(text, sequence, error));

    pk_chain_formula(sequence->residues, sequence->length, &sequence->formula);
    sequence->mass = pk_formula_mass(&sequence->formula);
    for (size_t i = 0; i < sequence->mod_count; i++) {
        sequence->mass += sequence->mods[i].modification.mass;
        PK_TRY(pk_formula_add_checked(&sequence->formula, &sequence->mods[i].modification.formula, 1, error));
    }
    return PK_OK;
}
