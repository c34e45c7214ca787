/* The masses of all peptides of a database, and how likely a mass is to match one by chance.
 *
 * Peptides are sorted into buckets of 1/32 Da, and each keeps only its mass and its protein. A peak of
 * 1000.50 Da, give or take 0.05, covers buckets 32014 to 32017, so all its candidates lie side by side:
 *
 *     peptides[buckets[32014]] ... peptides[buckets[32018] - 1]
 */
#ifndef PK_IDENTIFY_FINGERPRINT_INDEX_H
#define PK_IDENTIFY_FINGERPRINT_INDEX_H

#include "chem/peptides/peptidoform.h"
#include "chem/peptides/protein.h"
#include "core/error.h"
#include "core/model/range.h"

/* Masses outside these match nothing. The range is five octaves, cut into bands within which a protein's
 * peptides are taken to be spread like those of the database. */
#define PK_FINGERPRINT_LEAST_MASS 400.0
#define PK_FINGERPRINT_MOST_MASS 12800.0
enum { PK_BANDS_PER_OCTAVE = 4, PK_MASS_BANDS = 5 * PK_BANDS_PER_OCTAVE };

/* Complete cleavage with no variable modification gives the major peptides, which are seen far more often. */
typedef enum pk_peptide_class { PK_MAJOR_PEPTIDE, PK_MINOR_PEPTIDE, PK_PEPTIDE_CLASSES } pk_peptide_class;

typedef struct pk_peptide_space {
    const pk_protein *proteins;
    size_t protein_count;
    pk_digestion digestion;
    pk_mod_rules rules;
    int max_variable;
} pk_peptide_space;

/* Visits the forms of one protein's peptides that differ in mass. */
pk_status pk_each_form_of(const pk_peptide_space *space, size_t protein, pk_peptidoform_visitor visit,
                          void *context, uint64_t *skipped);
pk_peptide_class pk_class_of(const pk_peptidoform *form);

/* In units of 2^-18 Da, which is 0.01 ppm at the least mass. */
#define PK_INDEX_UNITS 262144.0
typedef struct pk_indexed_peptide {
    uint32_t mass;
    uint32_t protein : 31, minor : 1;
} pk_indexed_peptide;

/* The peptides of one protein. */
typedef struct pk_protein_tally {
    uint32_t peptides[PK_MASS_BANDS][PK_PEPTIDE_CLASSES];
    uint32_t modified[PK_MASS_BANDS]; /* those of them that have a variable modification */
    uint32_t count;
    float defects; /* the sum of their distances from the mass rule, in its standard deviations */
} pk_protein_tally;

/* Threads can share it. A zeroed struct may be freed. */
typedef struct pk_fingerprint_index {
    pk_peptide_space space;
    pk_indexed_peptide *peptides; /* by bucket of mass, and in no order within one */
    size_t count;
    size_t *buckets;
    pk_protein_tally *per_protein;
    size_t per_band[PK_MASS_BANDS], modified[PK_MASS_BANDS];
    double defects;
    uint64_t skipped; /* peptides with B, X or Z */
} pk_fingerprint_index;

/* The proteins must outlive it. */
pk_status pk_fingerprint_index_build(const pk_peptide_space *space, pk_fingerprint_index *index,
                                     pk_error *error);
void pk_fingerprint_index_free(pk_fingerprint_index *index);

/* -1 outside the range. */
int pk_mass_band(double mass);

/* A stretch that holds all peptides within `reach` of a mass, and a few more. */
const pk_indexed_peptide *pk_peptides_near(const pk_fingerprint_index *index, double mass, double reach,
                                           size_t *count);

/* The chance that one peptide of the mass's band lies within `reach` of it, given that `found` in the index
 * do. */
double pk_match_chance(const pk_fingerprint_index *index, double mass, double reach, size_t found);

/* How many times more likely that is for a peptide of this protein. One that is rich in acids or in leucine
 * has mass defects of its own, and matches the lists of unrelated proteins like it more often. */
double pk_composition_factor(const pk_fingerprint_index *index, size_t protein, double mass, double reach);

#endif
