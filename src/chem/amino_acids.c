#include "chem/amino_acids.h"

enum { LETTERS = 26 };

typedef struct residue {
    double mass;
    int atoms[PK_SULPHUR + 1], selenium;
} residue;

static const residue RESIDUES[LETTERS] = {
    ['A' - 'A'] = {71.0371137851, {3, 5, 1, 1, 0}, 0},   ['C' - 'A'] = {103.0091849595, {3, 5, 1, 1, 1}, 0},
    ['D' - 'A'] = {115.0269430243, {4, 5, 1, 3, 0}, 0},  ['E' - 'A'] = {129.0425930888, {5, 7, 1, 3, 0}, 0},
    ['F' - 'A'] = {147.0684139141, {9, 9, 1, 1, 0}, 0},  ['G' - 'A'] = {57.0214637207, {2, 3, 1, 1, 0}, 0},
    ['H' - 'A'] = {137.0589118585, {6, 7, 3, 1, 0}, 0},  ['I' - 'A'] = {113.0840639785, {6, 11, 1, 1, 0}, 0},
    ['J' - 'A'] = {113.0840639785, {6, 11, 1, 1, 0}, 0}, ['K' - 'A'] = {128.0949630152, {6, 12, 2, 1, 0}, 0},
    ['L' - 'A'] = {113.0840639785, {6, 11, 1, 1, 0}, 0}, ['M' - 'A'] = {131.0404850885, {5, 9, 1, 1, 1}, 0},
    ['N' - 'A'] = {114.0429274414, {4, 6, 2, 2, 0}, 0},  ['O' - 'A'] = {237.1477268648, {12, 19, 3, 2, 0}, 0},
    ['P' - 'A'] = {97.0527638496, {5, 7, 1, 1, 0}, 0},   ['Q' - 'A'] = {128.0585775058, {5, 8, 2, 2, 0}, 0},
    ['R' - 'A'] = {156.1011110240, {6, 12, 4, 1, 0}, 0}, ['S' - 'A'] = {87.0320284047, {3, 5, 1, 2, 0}, 0},
    ['T' - 'A'] = {101.0476784692, {4, 7, 1, 2, 0}, 0},  ['U' - 'A'] = {150.9536355851, {3, 5, 1, 1, 0}, 1},
    ['V' - 'A'] = {99.0684139141, {5, 9, 1, 1, 0}, 0},   ['W' - 'A'] = {186.0793129507, {11, 10, 2, 1, 0}, 0},
    ['Y' - 'A'] = {163.0633285336, {9, 9, 1, 2, 0}, 0},
};

uint32_t pk_residue_set(const char *letters)
{
    uint32_t set = 0;
    for (; *letters; letters++)
        set |= PK_RESIDUE_BIT(*letters);
    return set;
}

double pk_residue_mass(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? RESIDUES[letter - 'A'].mass : 0;
}

bool pk_chain_formula(const char *residues, size_t length, pk_formula *formula)
{
    *formula = (pk_formula){.atoms = {[PK_HYDROGEN] = 2, [PK_OXYGEN] = 1}};
    for (size_t i = 0; i < length; i++) {
        if (pk_residue_mass(residues[i]) == 0)
            return false;
        const residue *entry = &RESIDUES[residues[i] - 'A'];
        for (int element = 0; element <= PK_SULPHUR; element++)
            formula->atoms[element] += entry->atoms[element];
        formula->atoms[PK_SELENIUM] += entry->selenium;
    }
    return true;
}
