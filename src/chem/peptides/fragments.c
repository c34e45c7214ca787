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
    ladder->first_labile = ladder->last_labile = 0;
    for (int site = 1; site <= ladder->length; site++)
        pk_note_labile(ladder, site, pk_site_mass(form, rules, site));
}

void pk_ladder_of_sequence(const pk_sequence *sequence, pk_ladder *ladder)
{
    *ladder = (pk_ladder){sequence->residues, (int)sequence->length, .mass = sequence->mass};
    const pk_placed_mod *mod = sequence->mods;
    for (size_t site = 0; site <= sequence->length; site++) {
        if (site > 0)
            ladder->prefix[site] = ladder->prefix[site - 1] + pk_residue_mass(sequence->residues[site - 1]);
        for (; mod && mod < sequence->mods + sequence->mod_count && mod->site <= site; mod++) {
            ladder->prefix[site] += mod->modification.mass;
            pk_note_labile(ladder, (int)site, mod->modification.mass);
        }
    }
}
