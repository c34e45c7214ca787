#include "chem/peptides/amino_acids.h"
#include "identify/tandem/candidates.h"

void pk_residue_table_init(pk_residue_table *residue_table, const pk_sequence_db *database,
                           const pk_mod_rules *rules)
{
    *residue_table = (pk_residue_table){.database = database, .rules = rules};
    for (int letter = 'A'; letter <= 'Z'; letter++) {
        residue_table->mass[letter] = pk_residue_mass((char)letter);
        for (int i = 0; i < rules->count; i++) {
            const pk_mod_rule *rule = &rules->rules[i];
            if (rule->fixed && rule->position == PK_ON_RESIDUE && (rule->residues & PK_RESIDUE_BIT(letter))) {
                residue_table->mass[letter] += rule->modification.mass;
                residue_table->rule[letter] = (uint8_t)(i + 1);
            }
        }
    }
}

void pk_candidate_ladder(const pk_residue_table *residue_table, const pk_peptide_candidate *candidate,
                         pk_ladder *ladder)
{
    const char *residues = ladder->residues = residue_table->database->residues.data + candidate->start;
    int length = ladder->length = candidate->length;
    double sum = ladder->prefix[0] = 0;
    for (int i = 0; i < length; i++)
        ladder->prefix[i + 1] = sum += residue_table->mass[(uint8_t)residues[i]];
    ladder->mass = sum + PK_WATER;
    ladder->first_labile = ladder->last_labile = 0;
    int checked =
        residue_table->rule['S'] | residue_table->rule['T'] ? length : 0; /* for a fixed phosphate */
    for (int i = 0; i < checked; i++)
        pk_note_labile(ladder, i + 1,
                       residue_table->mass[(uint8_t)residues[i]] - pk_residue_mass(residues[i]));
    for (int k = 0; k < candidate->mod_count; k++) {
        int site = candidate->site[k];
        double added = residue_table->rules->rules[candidate->rule[k] - 1].modification.mass;
        pk_note_labile(ladder, site, added);
        if (site >= 1 && site <= length)
            added -= residue_table->mass[(uint8_t)residues[site - 1]] - pk_residue_mass(residues[site - 1]);
        for (int i = site; i <= length; i++)
            ladder->prefix[i] += added;
        ladder->mass += added;
    }
}

void pk_candidate_form(const pk_residue_table *residue_table, const pk_peptide_candidate *candidate,
                       pk_peptidoform *form)
{
    const char *residues = residue_table->database->residues.data + candidate->start;
    *form = (pk_peptidoform){.peptide = {.residues = residues, .length = candidate->length}};
    for (int i = 0; i < candidate->length; i++)
        form->rule_at[i + 1] = residue_table->rule[(uint8_t)residues[i]];
    for (int k = 0; k < candidate->mod_count; k++) {
        form->rule_at[candidate->site[k]] = candidate->rule[k];
        form->variable_mods += !residue_table->rules->rules[candidate->rule[k] - 1].fixed;
    }
    form->mass = PK_WATER;
    for (int site = 0; site <= candidate->length + 1; site++)
        form->mass += pk_site_mass(form, residue_table->rules, site) +
                      (site < candidate->length ? pk_residue_mass(residues[site]) : 0);
    form->peptide.protein_n_term = residues[-1] == '*' || (residues[-1] == 'M' && residues[-2] == '*');
    form->peptide.protein_c_term = residues[candidate->length] == '*';
}
