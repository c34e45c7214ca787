/* Labels that tell samples apart by the mass of their peptides: SILAC, dimethyl, ICAT and oxygen-18. */
#ifndef PK_CHEM_LABELS_MASS_LABELS_H
#define PK_CHEM_LABELS_MASS_LABELS_H

#include "core/buffer.h"

typedef enum pk_label_site {
    PK_LYSINE_SITE,
    PK_ARGININE_SITE,
    PK_LEUCINE_SITE,
    PK_CYSTEINE_SITE,
    PK_AMINE_SITE,    /* lysine and the N-terminus */
    PK_CARBOXYL_SITE, /* the C-terminus */
    PK_LABEL_SITES
} pk_label_site;

enum { PK_MOST_LABELS = 5, PK_MOST_FORMS = PK_MOST_LABELS + 1 };

typedef struct pk_mass_label {
    char name[48];                            /* as given */
    const char *modification[PK_LABEL_SITES]; /* NULL where it leaves the site as it is */
    double mass[PK_LABEL_SITES];
    int deuterium[PK_LABEL_SITES];
} pk_mass_label;

typedef struct pk_mass_labels {
    pk_mass_label labels[PK_MOST_LABELS];
    int count;
} pk_mass_labels;

/* Reads such as "dimethyl0,dimethyl6" or "Lys0+Arg0,Lys8+Arg10". A failure is PK_ERROR_ARGUMENT. */
pk_status pk_mass_labels_parse(const char *text, pk_mass_labels *labels, pk_error *error);
/* Whether the labels differ there. */
bool pk_is_labelled_site(const pk_mass_labels *labels, pk_label_site site);

/* One of the masses that a labelled peptide comes in. */
typedef struct pk_labelled_form {
    double shift; /* Da above the lightest */
    int label, deuterium;
    bool is_partial; /* it has one oxygen-18 of its label's two */
} pk_labelled_form;

typedef struct pk_labelled_forms {
    pk_labelled_form forms[PK_MOST_FORMS]; /* by ascending mass */
    int count;
} pk_labelled_forms;

/* For a peptide with so many sites of each kind. False if two labels give it the same nominal mass. */
bool pk_forms_of_sites(const pk_mass_labels *labels, const int sites[PK_LABEL_SITES],
                       pk_labelled_forms *forms);

/* From the amounts of the forms to those of the labels. */
void pk_amounts_of_labels(const pk_labelled_forms *forms, const double *of_forms, double *of_labels);

#endif
