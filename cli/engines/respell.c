#include "engines/respell.h"

#include "chem/peptides/proforma.h"

#include <math.h>

/* Engines round masses, and some use old values. */
static const double SAME_MASS = 0.005;

typedef struct spelling {
    const pk_mod_rules *rules;
    double added[PK_MAX_PEPTIDE + 2]; /* to each residue, its terminus included */
    pk_buffer *text;
} spelling;

static size_t residue_of(size_t site, size_t length)
{
    return site == 0 ? 1 : site > length ? length : site;
}

static pk_status try_form(void *context, const pk_peptidoform *form)
{
    const spelling *wanted = context;
    int length = form->peptide.length;
    for (int site = 1; site <= length; site++) {
        double added = pk_site_mass(form, wanted->rules, site) +
                       (site == 1 ? pk_site_mass(form, wanted->rules, 0) : 0) +
                       (site == length ? pk_site_mass(form, wanted->rules, length + 1) : 0);
        if (fabs(added - wanted->added[site]) > SAME_MASS)
            return PK_OK;
    }
    pk_peptidoform_format(form, wanted->rules, wanted->text);
    return PK_END;
}

bool respell(const pk_search_settings *settings, const char *peptide, pk_buffer *text, pk_arena *arena)
{
    pk_sequence sequence;
    pk_arena_reset(arena);
    pk_buffer_restart(text);
    pk_status status = pk_proforma_parse(peptide, arena, &sequence, NULL);
    text->failed |= status == PK_ERROR_MEMORY;
    if (status != PK_OK || sequence.length < (size_t)settings->digestion.min_length ||
        sequence.length > (size_t)settings->digestion.max_length)
        return false;
    spelling wanted = {.rules = &settings->rules, .text = text};
    for (size_t i = 0; i < sequence.mod_count; i++)
        wanted.added[residue_of(sequence.mods[i].site, sequence.length)] +=
            sequence.mods[i].modification.mass;
    /* Whether it lies at an end of its protein is not known yet. */
    for (int ends = 0; ends < 4; ends++) {
        pk_peptide plain = {sequence.residues, .length = (int)sequence.length, .protein_n_term = ends & 1,
                            .protein_c_term = ends & 2};
        if (pk_each_peptidoform(&plain, &settings->rules, settings->max_variable, true, try_form, &wanted) ==
            PK_END)
            return true;
    }
    return false;
}
