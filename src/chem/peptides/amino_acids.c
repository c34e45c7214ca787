#include "chem/peptides/amino_acids.h"

const double PK_RESIDUE_MASSES[PK_LETTERS] = {
    ['A' - 'A'] = 71.0371137851,  ['C' - 'A'] = 103.0091849595, ['D' - 'A'] = 115.0269430243,
    ['E' - 'A'] = 129.0425930888, ['F' - 'A'] = 147.0684139141, ['G' - 'A'] = 57.0214637207,
    ['H' - 'A'] = 137.0589118585, ['I' - 'A'] = 113.0840639785, ['J' - 'A'] = 113.0840639785,
    ['K' - 'A'] = 128.0949630152, ['L' - 'A'] = 113.0840639785, ['M' - 'A'] = 131.0404850885,
    ['N' - 'A'] = 114.0429274414, ['O' - 'A'] = 237.1477268648, ['P' - 'A'] = 97.0527638496,
    ['Q' - 'A'] = 128.0585775058, ['R' - 'A'] = 156.1011110240, ['S' - 'A'] = 87.0320284047,
    ['T' - 'A'] = 101.0476784692, ['U' - 'A'] = 150.9536355851, ['V' - 'A'] = 99.0684139141,
    ['W' - 'A'] = 186.0793129507, ['Y' - 'A'] = 163.0633285336,
};

/* Of C, H, N, O, S and Se. */
static const int ATOMS[PK_LETTERS][PK_SELENIUM + 1] = {
    ['A' - 'A'] = {3, 5, 1, 1, 0, 0},   ['C' - 'A'] = {3, 5, 1, 1, 1, 0},   ['D' - 'A'] = {4, 5, 1, 3, 0, 0},
    ['E' - 'A'] = {5, 7, 1, 3, 0, 0},   ['F' - 'A'] = {9, 9, 1, 1, 0, 0},   ['G' - 'A'] = {2, 3, 1, 1, 0, 0},
    ['H' - 'A'] = {6, 7, 3, 1, 0, 0},   ['I' - 'A'] = {6, 11, 1, 1, 0, 0},  ['J' - 'A'] = {6, 11, 1, 1, 0, 0},
    ['K' - 'A'] = {6, 12, 2, 1, 0, 0},  ['L' - 'A'] = {6, 11, 1, 1, 0, 0},  ['M' - 'A'] = {5, 9, 1, 1, 1, 0},
    ['N' - 'A'] = {4, 6, 2, 2, 0, 0},   ['O' - 'A'] = {12, 19, 3, 2, 0, 0}, ['P' - 'A'] = {5, 7, 1, 1, 0, 0},
    ['Q' - 'A'] = {5, 8, 2, 2, 0, 0},   ['R' - 'A'] = {6, 12, 4, 1, 0, 0},  ['S' - 'A'] = {3, 5, 1, 2, 0, 0},
    ['T' - 'A'] = {4, 7, 1, 2, 0, 0},   ['U' - 'A'] = {3, 5, 1, 1, 0, 1},   ['V' - 'A'] = {5, 9, 1, 1, 0, 0},
    ['W' - 'A'] = {11, 10, 2, 1, 0, 0}, ['Y' - 'A'] = {9, 9, 1, 2, 0, 0},
};

uint32_t pk_residue_set(const char *letters)
{
    uint32_t set = 0;
    for (; *letters; letters++)
        set |= PK_RESIDUE_BIT(*letters);
    return set;
}

bool pk_chain_formula(const char *residues, size_t length, pk_formula *formula)
{
    *formula = (pk_formula){.atoms = {[PK_HYDROGEN] = 2, [PK_OXYGEN] = 1}};
    for (size_t i = 0; i < length; i++) {
        if (pk_residue_mass(residues[i]) == 0)
            return false;
        for (int element = 0; element <= PK_SELENIUM; element++)
            formula->atoms[element] += ATOMS[residues[i] - 'A'][element];
    }
    return true;
}
