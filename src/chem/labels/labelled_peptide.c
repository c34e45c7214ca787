#include "chem/labels/labelled_peptide.h"

#include <math.h>

/* The residue of each kind of site, as a rule names it. */
static const char *const RESIDUES[PK_LABEL_SITES] = {"K", "R", "L", "C", "K", "C-term"};
/* In Da: another engine may have rounded a modification's mass. */
static const double SAME_MASS = 0.002;

static void append_rule(pk_buffer *list, const char *modification, int site)
{
    pk_buffer_printf(list, ",%s@%s", modification, RESIDUES[site]);
    if (site == PK_AMINE_SITE)
        pk_buffer_printf(list, ",%s@N-term", modification);
}

void pk_list_label_rules(const pk_mass_labels *labels, pk_buffer *fixed, pk_buffer *variable)
{
    const pk_mass_label *first = labels->labels, *end = first + labels->count;
    for (int site = 0; site < PK_LABEL_SITES; site++) {
        bool is_always_modified = true;
        for (const pk_mass_label *label = first; label < end; label++)
            is_always_modified &= label->modification[site] != NULL;
        if (is_always_modified)
            append_rule(fixed, first->modification[site], site);
        for (const pk_mass_label *label = first; label < end; label++)
            if (label->modification[site] && !(is_always_modified && label->mass[site] == first->mass[site]))
                append_rule(variable, label->modification[site], site);
    }
}

static bool is_site(const pk_sequence *peptide, size_t place, int site, bool ends_protein)
{
    if (place == 0)
        return site == PK_AMINE_SITE;
    if (place > peptide->length)
        return site == PK_CARBOXYL_SITE && !ends_protein;
    return site != PK_CARBOXYL_SITE && peptide->residues[place - 1] == *RESIDUES[site];
}

/* A bit for each label that adds this mass to such a site. */
static unsigned labels_adding(const pk_mass_labels *labels, int site, double mass)
{
    unsigned found = 0;
    for (int i = 0; i < labels->count; i++)
        found |= (unsigned)(fabs(labels->labels[i].mass[site] - mass) < SAME_MASS) << i;
    return found;
}

int pk_read_label_of_peptide(const pk_mass_labels *labels, const pk_sequence *peptide, bool ends_protein,
                             pk_labelled_forms *forms, pk_buffer *bare)
{
    int sites[PK_LABEL_SITES] = {0};
    unsigned possible = ~0U;
    for (size_t place = 0, next = 0; place <= peptide->length + 1; place++) {
        size_t first = next;
        double added = 0;
        for (; next < peptide->mod_count && peptide->mods[next].site == place; next++)
            added += peptide->mods[next].modification.mass;
        for (int site = 0; site < PK_LABEL_SITES; site++) {
            /* Another modification, such as an acetyl, blocks the site for all labels. */
            unsigned fitting = labels_adding(labels, site, added);
            if (fitting && pk_is_labelled_site(labels, (pk_label_site)site) &&
                is_site(peptide, place, site, ends_protein)) {
                sites[site]++;
                possible &= fitting;
                first = next;
            }
        }
        if (place >= 1 && place <= peptide->length)
            pk_buffer_char(bare, peptide->residues[place - 1]);
        for (size_t i = first; i < next; i++)
            pk_buffer_printf(bare, "%s[%s]%s", place > peptide->length && i == first ? "-" : "",
                             peptide->mods[i].modification.name, place == 0 && i + 1 == next ? "-" : "");
    }
    if (!pk_forms_of_sites(labels, sites, forms))
        return -1;
    for (int form = 0; form < forms->count; form++)
        if (!forms->forms[form].is_partial && possible >> forms->forms[form].label & 1)
            return form;
    return -1;
}
