/* Which label an identified peptide has, and what a search needs to find all of them. */
#ifndef PK_CHEM_LABELS_LABELLED_PEPTIDE_H
#define PK_CHEM_LABELS_LABELLED_PEPTIDE_H

#include "chem/labels/mass_labels.h"
#include "chem/peptides/proforma.h"

/* Appends rules such as ",Dimethyl@K". Where every label modifies a site, the first is fixed, and the others
 * take its place as variable ones. */
void pk_list_label_rules(const pk_mass_labels *labels, pk_buffer *fixed, pk_buffer *variable);

/* Gives the place of the peptide among its `forms`, and appends it to `bare` without its label. -1 if it
 * mixes labels, or has no sites that tell all of them apart. A protein's own C-terminus exchanges no oxygen.
 */
int pk_read_label_of_peptide(const pk_mass_labels *labels, const pk_sequence *peptide, bool ends_protein,
                             pk_labelled_forms *forms, pk_buffer *bare);

#endif
