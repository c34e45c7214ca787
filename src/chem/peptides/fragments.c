#include "chem/peptides/fragments.h"

#include "chem/peptides/amino_acids.h"

void pk_ladder_of(const pk_peptidoform *form, const pk_mod_rules *rules, pk_ladder *ladder)
{
    ladder->residues = form->peptide.residues;
    ladder->length = form->peptide.length;
    ladder->mass = form->mass;
    ladder->prefix[0] = pk_site_mass(form, rules, 0);
    for (int site = 1; site <= ladder->length; site++)
        ladder->prefix[site] = ladder->prefix[site - 1] + pk_residue_mass(ladder->residues[site - 1]) +
                               pk_site_mass(form, rules, site);
}
