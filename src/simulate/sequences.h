/* Sequences to simulate with. */
#ifndef PK_SIMULATE_SEQUENCES_H
#define PK_SIMULATE_SEQUENCES_H

#include "chem/formula.h"
#include "core/random.h"

/* Bovine serum albumin (UniProt P02769), without its signal peptide and propeptide. */
extern const char PK_BSA[];

/* A residue drawn with its frequency in proteins. */
char pk_random_residue(pk_random *random);

/* The composition of a random peptide that ends in K or R and is within a residue of `mass`. */
pk_formula pk_random_composition(pk_random *random, double mass);

#endif
