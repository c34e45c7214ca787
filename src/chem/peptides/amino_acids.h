/* The residues, by their upper-case letters. U and O are selenocysteine and pyrrolysine; J is I or L. */
#ifndef PK_CHEM_PEPTIDES_AMINO_ACIDS_H
#define PK_CHEM_PEPTIDES_AMINO_ACIDS_H

#include "chem/formula.h"

#define PK_WATER 18.01056468403

enum { PK_LETTERS = 26 };

/* A set of residues is a uint32_t with one bit a letter. */
#define PK_RESIDUE_BIT(letter) (1U << ((letter) - 'A'))
#define PK_ANY_RESIDUE 0x3FFFFFFU
uint32_t pk_residue_set(const char *letters);

/* Monoisotopic. 0 for B, X and Z, which stand for several residues, and for what is no letter. */
extern const double PK_RESIDUE_MASSES[PK_LETTERS];

static inline double pk_residue_mass(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? PK_RESIDUE_MASSES[letter - 'A'] : 0;
}

/* The composition of the unmodified chain, with its water. False if a residue has no mass. */
bool pk_chain_formula(const char *residues, size_t length, pk_formula *formula);

#endif
