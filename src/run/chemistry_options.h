/* The options that say what the ions are, for the stages that fit or draw isotope patterns. */
#ifndef PK_RUN_CHEMISTRY_OPTIONS_H
#define PK_RUN_CHEMISTRY_OPTIONS_H

#include "chem/chemistry.h"
#include "core/model/spectrum.h"
#include "core/params.h"
#include "deisotope/misfit/strong_patterns.h"
#include "io/table/table_writer.h"
#include "peakline/deisotope.h"

/* Entries for a parameter table whose struct has a pk_chemistry_choice at `base`. */
/* clang-format off */
#define PK_CHEMISTRY_PARAMS(base)                                                                            \
    {"model", PK_PARAM_TEXT, .offset = (base) + offsetof(pk_chemistry_choice, model), .fallback = "peptide", \
     .is_local = true,                                                                                       \
     .help = "The molecules: peptide, glycan, rna, dna, organic (small, with chlorine and bromine), or the " \
             "formula of a repeat unit, such as C2H4O or C4.94H7.76[15N]1.36O1.48S0.04."},                   \
    {"adduct", PK_PARAM_CHOICE, .offset = (base) + offsetof(pk_chemistry_choice, adduct), .fallback = "H",   \
     .choices = PK_ADDUCT_CHOICES,                                                                           \
     .help = "The cation that carries each charge of a positive ion; negative ones have lost protons. none " \
             "is for radical ions and those of salts."}
/* clang-format on */

/* The last columns of a table of small organic ions, and their cells. */
#define PK_ATOM_COLUMNS                                                                                      \
    PK_INTEGER_COLUMN("chlorine"), PK_INTEGER_COLUMN("bromine"), PK_INTEGER_COLUMN("sulphur")
void pk_put_atoms(pk_table_writer *rows, const pk_ion *ion);

/* For an input with negative ions: says that a cation has no bearing on them. */
void pk_warn_of_idle_adduct(const pk_job *job, pk_chemistry_choice choice);

/* The first survey spectra of an input, and one in eight of the later ones. */
bool pk_is_sampled_for_misfit(const pk_spectrum *spectrum);

/* A long series of jobs is a loop over the scans of a run. It is sampled too, until it has had its warning.
 */
bool pk_checks_misfit(const pk_job *job);

/* Says so if another model fits the strongest patterns of the job's current input better. */
void pk_warn_of_misfit(pk_job *job, const pk_chemistry *chosen, const pk_strong_patterns *patterns);

#endif
