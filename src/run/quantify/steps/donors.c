#include "run/quantify/steps/donors.h"

#include "numeric/q_values.h"

double *pk_donor_errors(const pk_quantitation *study, pk_arena *arena)
{
    double *of_ion = PK_TAKE_ZEROED(arena, double, study->ion_count),
           *of_peptide = PK_TAKE(arena, double, study->ion_count);
    size_t *numbers = PK_TAKE(arena, size_t, study->ion_count);
    pk_dictionary peptides = {0};
    bool ok = of_ion && of_peptide && numbers;
    for (size_t i = 0; ok && i < study->ion_count; i++) {
        const pk_match *match = study->ions[i].match;
        if (match && (ok = (numbers[i] = pk_dictionary_add(&peptides, match->peptide)) != PK_NO_ENTRY))
            of_peptide[numbers[i]] = match->peptide_q_value;
    }
    ok = ok && pk_probabilities_from_q_values(of_peptide, peptides.count, arena, NULL) == PK_OK;
    for (size_t i = 0; ok && i < study->ion_count; i++)
        if (study->ions[i].match)
            of_ion[i] = of_peptide[numbers[i]];
    pk_dictionary_free(&peptides);
    return ok ? of_ion : NULL;
}

const pk_match **pk_own_matches(const pk_quantitation *study, const pk_quantified_run *run, pk_arena *arena)
{
    const pk_match **own = PK_TAKE_ZEROED(arena, const pk_match *, study->ion_count);
    for (size_t i = 0; own && i < study->search.set.count; i++) {
        const pk_match *match = &study->search.set.matches[i];
        size_t ion = study->ion_of_match[i];
        if (ion != PK_NONE && match->run == run->searched && (!own[ion] || match->score > own[ion]->score))
            own[ion] = match;
    }
    return own;
}
