#include "chem/peptides/amino_acids.h"
#include "identify/tandem/candidates.h"

void pk_alphabet_init(pk_alphabet *alphabet, const pk_database *database, const pk_mod_rules *rules)
{
    *alphabet = (pk_alphabet){.database = database, .rules = rules};
    for (int letter = 'A'; letter <= 'Z'; letter++) {
        alphabet->mass[letter] = pk_residue_mass((char)letter);
        for (int i = 0; i < rules->count; i++) {
            const pk_mod_rule *rule = &rules->rules[i];
            if (rule->fixed && rule->position == PK_ON_RESIDUE && (rule->residues & PK_RESIDUE_BIT(letter))) {
                alphabet->mass[letter] += rule->modification.mass;
                alphabet->rule[letter] = (uint8_t)(i + 1);
            }
        }
    }
}

void pk_candidate_ladder(const pk_alphabet *alphabet, const pk_candidate *candidate, pk_ladder *ladder)
{
    const char *residues = ladder->residues = alphabet->database->residues.data + candidate->start;
    int length = ladder->length = candidate->length;
    double sum = ladder->front[0] = 0;
    for (int i = 0; i < length; i++)
        ladder->front[i + 1] = sum += alphabet->mass[(uint8_t)residues[i]];
    ladder->mass = sum + PK_WATER;
    for (int k = 0; k < candidate->mod_count; k++) {
        int site = candidate->site[k];
        double added = alphabet->rules->rules[candidate->rule[k] - 1].modification.mass;
        if (site >= 1 && site <= length)
            added -= alphabet->mass[(uint8_t)residues[site - 1]] - pk_residue_mass(residues[site - 1]);
        for (int i = site; i <= length; i++)
            ladder->front[i] += added;
        ladder->mass += added;
    }
}

void pk_candidate_form(const pk_alphabet *alphabet, const pk_candidate *candidate, pk_peptidoform *form)
{
    const char *residues = alphabet->database->residues.data + candidate->start;
    *form = (pk_peptidoform){.peptide = {.residues = residues, .length = candidate->length}};
    for (int i = 0; i < candidate->length; i++)
        form->rule_at[i + 1] = alphabet->rule[(uint8_t)residues[i]];
    for (int k = 0; k < candidate->mod_count; k++)
        form->rule_at[candidate->site[k]] = candidate->rule[k];
}
