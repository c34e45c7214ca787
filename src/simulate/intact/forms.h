/* The forms in which one protein occurs in a sample. */
#ifndef PK_SIMULATE_INTACT_FORMS_H
#define PK_SIMULATE_INTACT_FORMS_H

#include "chem/formula.h"
#include "simulate/intact/charging.h"

typedef enum pk_analyte { PK_PLAIN_PROTEIN, PK_ANTIBODY, PK_NANODISC } pk_analyte;
#define PK_ANALYTE_CHOICES "protein|antibody|nanodisc"

typedef struct pk_protein_form {
    pk_formula formula;
    char name[32]; /* such as "M+Oxidation+2Na", "2M" or "G0F/G1F" */
    double share;  /* against the main form */
    int cations;   /* that replace a proton */
} pk_protein_form;

enum { PK_MOST_FORMS = 64 };

typedef struct pk_protein_forms {
    int count;
    pk_protein_form items[PK_MOST_FORMS]; /* the first is the main one */
} pk_protein_forms;

/* A protein of random sequence, with its glycoforms or its numbers of lipids, near this monoisotopic mass. */
void pk_draw_protein(pk_analyte analyte, double mass, pk_random *random, pk_protein_forms *forms);

/* Adds the adducts, oxidised forms and dimer of a plain protein. */
void pk_add_minor_forms(pk_ionisation ionisation, pk_random *random, pk_protein_forms *forms);

#endif
