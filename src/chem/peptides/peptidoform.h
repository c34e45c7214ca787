/* The modified forms of a peptide that a set of rules allows. */
#ifndef PK_CHEM_PEPTIDES_PEPTIDOFORM_H
#define PK_CHEM_PEPTIDES_PEPTIDOFORM_H

#include "chem/peptides/digest.h"
#include "chem/peptides/modification.h"

typedef struct pk_peptidoform {
    pk_peptide peptide;
    double mass;       /* neutral and monoisotopic */
    int variable_mods; /* how many it carries */
    /* Per site: 0 if it is unmodified, else 1 + the index of its rule. Site 0 is the N terminus, 1 to length
     * are the residues, and length + 1 is the C terminus. */
    uint8_t rule_at[PK_MAX_PEPTIDE + 2];
} pk_peptidoform;

/* Anything but PK_OK stops the enumeration, and is passed on. */
typedef pk_status (*pk_peptidoform_visitor)(void *context, const pk_peptidoform *form);

/* Visits the form with the fixed modifications alone, then those with up to `max_variable` variable ones, in
 * an order that is always the same. A site holds one modification: a variable one takes the place of a fixed
 * one. Without `isomers`, one form stands for those that differ only in where their modifications sit; a
 * mass can still come twice where two rules share some of their sites. */
pk_status pk_each_peptidoform(const pk_peptide *peptide, const pk_mod_rules *rules, int max_variable,
                              bool isomers, pk_peptidoform_visitor visit, void *context);

/* The mass that the modification at a site adds. */
static inline double pk_site_mass(const pk_peptidoform *form, const pk_mod_rules *rules, int site)
{
    return form->rule_at[site] ? rules->rules[form->rule_at[site] - 1].modification.mass : 0;
}

/* Leaves out modifications that are known only by their mass. */
void pk_peptidoform_formula(const pk_peptidoform *form, const pk_mod_rules *rules, pk_formula *formula);

/* Appends it in ProForma, such as "[Acetyl]-PEM[Oxidation]TIDE". */
void pk_peptidoform_format(const pk_peptidoform *form, const pk_mod_rules *rules, pk_buffer *text);

#endif
