/* The modified peptides of a database that could fit some precursor, in slices of bounded size.
 *
 * A candidate holds no sequence, only its place in the database's text. In "*MKAMPLER*", AM[Oxidation]PLER is
 *
 *     {.start = 3, .length = 6, .mod_count = 1, .site = {2}, .rule = {1 + the index of oxidation}}
 *
 * When a slice is full it is sorted into buckets by mass, all spectra are scored against it, and its memory
 * serves the next. */
#ifndef PK_IDENTIFY_TANDEM_CANDIDATES_H
#define PK_IDENTIFY_TANDEM_CANDIDATES_H

#include "identify/tandem/query.h"
#include "identify/tandem/sequence_db.h"
#include "identify/tandem/settings.h"

/* The variable modifications, and a fixed one at each end. Those fixed on residues are implied. */
enum { PK_CANDIDATE_MODS = PK_MAX_VARIABLE_MODS + 2 };

typedef struct pk_peptide_candidate {
    float mass;
    uint32_t start; /* in the database's residues */
    uint8_t length, mod_count;
    uint8_t site[PK_CANDIDATE_MODS], rule[PK_CANDIDATE_MODS]; /* as in pk_peptidoform; sites ascend */
} pk_peptide_candidate;

/* What turns a candidate's residues into masses. */
typedef struct pk_residue_table {
    const pk_sequence_db *database;
    const pk_mod_rules *rules;
    double mass[128];  /* of each residue, with its fixed modification */
    uint8_t rule[128]; /* that modification, as in pk_peptidoform */
} pk_residue_table;

void pk_residue_table_init(pk_residue_table *residue_table, const pk_sequence_db *database,
                           const pk_mod_rules *rules);
void pk_candidate_ladder(const pk_residue_table *residue_table, const pk_peptide_candidate *candidate,
                         pk_ladder *ladder);
/* Fills all but the position in the protein and the missed cleavages. */
void pk_candidate_form(const pk_residue_table *residue_table, const pk_peptide_candidate *candidate,
                       pk_peptidoform *form);

/* Candidates in buckets of equal width in mass. */
typedef struct pk_slice {
    const pk_peptide_candidate *candidates;
    const uint32_t *first; /* of each bucket, and then the count */
    size_t bucket_count;
    double buckets_per_dalton;
    double progress; /* the share of the database that has been digested */
} pk_slice;

static inline size_t pk_slice_bucket(const pk_slice *slice, double mass)
{
    return (size_t)pk_clamp(mass * slice->buckets_per_dalton, 0, (double)slice->bucket_count - 1);
}

/* The masses of the peptides that fit one reading of a query's precursor. */
typedef struct pk_precursor_masses {
    pk_range masses;
    int charge;
    const pk_query_ion *ion; /* NULL for the file's m/z */
} pk_precursor_masses;

enum { PK_MOST_PRECURSOR_MASSES = PK_MOST_QUERY_IONS + 5 * PK_MAX_PRECURSOR_CHARGE };

/* Lists the selected ions, the file's m/z at each charge and isotope peak, and the dominant ion, unless a
 * chimeric search gets to that later. Where ranges of one charge overlap, the masses belong to the first. */
size_t pk_list_precursor_masses(const pk_search_settings *settings, const pk_query *query,
                                pk_precursor_masses list[PK_MOST_PRECURSOR_MASSES]);

/* Memory for each candidate of a slice. */
#define PK_SLICE_BYTES (2 * sizeof(pk_peptide_candidate) + sizeof(uint32_t))

typedef pk_status (*pk_slice_visitor)(void *context, const pk_slice *slice, pk_error *error);

/* Digests the database once, in threads, or reads the settings' index, and visits slices of at most
 * `capacity` candidates, one at a time. Adds the peptides with B, X or Z to *skipped. */
pk_status pk_each_slice(const pk_search_settings *settings, const pk_residue_table *residue_table,
                        const pk_queries *queries, size_t capacity, pk_slice_visitor visit, void *context,
                        uint64_t *skipped, pk_error *error);

#endif
