/* What a tandem search looks for, whichever engine runs it. */
#ifndef PK_IDENTIFY_TANDEM_SETTINGS_H
#define PK_IDENTIFY_TANDEM_SETTINGS_H

#include "chem/peptides/peptidoform.h"
#include "core/model/range.h"

enum { PK_MAX_VARIABLE_MODS = 5, PK_MAX_PRECURSOR_CHARGE = 15 };

typedef struct pk_search_settings {
    pk_digestion digestion;
    pk_mod_rules rules;
    int max_variable;
    pk_tolerance precursor_tolerance, fragment_tolerance; /* 0 until the first pass has estimated them */
    int lowest_isotope, highest_isotope; /* the isotope peaks that may have been taken for the first */
    int top;                             /* matches to report for each spectrum */
    bool chimeric;                       /* co-isolated ions are searched too */
    int threads;
    size_t memory;                  /* in bytes */
    size_t earlier_matches;         /* of other runs, which take their share of it */
    struct pk_peptide_index *index; /* NULL if no later search would use it */
} pk_search_settings;

/* The precursor tolerance, in Da. */
static inline double pk_precursor_window(const pk_search_settings *settings, double mass)
{
    return pk_tolerance_at(settings->precursor_tolerance, mass);
}

#endif
