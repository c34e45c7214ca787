#include "chem/peptides/composition.h"

#include "chem/peptides/amino_acids.h"

#include <string.h>

pk_status pk_sequence_label_atoms(pk_sequence *sequence, const char *isotope, size_t length, pk_error *error)
{
    pk_formula *formula = &sequence->formula;
    if (length == 1 && *isotope == 'D')
        length = strlen(isotope = "2H");
    size_t digits = strspn(isotope, "0123456789");
    int from = -1, to = -1;
    for (int i = 0; i < PK_ELEMENT_COUNT && digits > 0; i++) {
        const char *symbol = PK_ELEMENTS[i].symbol ? PK_ELEMENTS[i].symbol : "";
        if (strlen(symbol) == length && strncmp(symbol, isotope, length) == 0)
            to = i;
        if (strlen(symbol) == length - digits && strncmp(symbol, isotope + digits, length - digits) == 0)
            from = i;
    }
    if (from < 0 || to < 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "<%.*s> is no label that is known here, such as <13C>, <15N> or <D>", (int)length,
                       isotope);
    sequence->mass -= pk_formula_mass(formula);
    formula->atoms[to] += formula->atoms[from];
    formula->atoms[from] = 0;
    sequence->mass += pk_formula_mass(formula);
    return PK_OK;
}

/* A counting sort, which keeps the order on each site. */
pk_status pk_sequence_order_mods(pk_sequence *sequence, pk_arena *arena, pk_error *error)
{
    size_t count = sequence->mod_count, sorted = 1, slots = sequence->length + 3;
    while (sorted < count && sequence->mods[sorted - 1].site <= sequence->mods[sorted].site)
        sorted++;
    if (sorted >= count)
        return PK_OK;
    size_t *starts = PK_TAKE_ZEROED(arena, size_t, slots + 1);
    pk_placed_mod *ordered = PK_TAKE(arena, pk_placed_mod, count);
    if (!starts || !ordered)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        starts[sequence->mods[i].site == PK_NO_SITE ? slots : sequence->mods[i].site + 1]++;
    for (size_t slot = 1; slot < slots; slot++)
        starts[slot] += starts[slot - 1];
    for (size_t i = 0; i < count; i++)
        ordered[starts[sequence->mods[i].site == PK_NO_SITE ? slots - 1 : sequence->mods[i].site]++] =
            sequence->mods[i];
    sequence->mods = ordered;
    return PK_OK;
}

/* Every chain has its own water, and a gap has no atoms. */
pk_status pk_sequence_add_up(pk_sequence *sequence, size_t chains, pk_error *error)
{
    pk_formula part, water;
    int waters = (int)chains;
    for (size_t first = 0, length; first < sequence->length; first += length + 1, waters--) {
        length = strcspn(sequence->residues + first, "X");
        pk_chain_formula(sequence->residues + first, length, &part);
        pk_formula_add(&sequence->formula, &part, 1);
    }
    if (waters != 0 && pk_chain_formula("", 0, &water))
        pk_formula_add(&sequence->formula, &water, waters);
    sequence->mass = pk_formula_mass(&sequence->formula);
    for (const pk_placed_mod *mod = sequence->mods; mod < sequence->mods + sequence->mod_count; mod++) {
        sequence->mass += mod->modification.mass;
        PK_TRY(pk_formula_add_checked(&sequence->formula, &mod->modification.formula, 1, error));
    }
    return PK_OK;
}
