/* The identifications of one run or several: peptide-spectrum matches and their proteins, as every search
 * engine and reader gives them and every writer takes them. Unknown reals are NAN, and unknown strings are
 * "". */
#ifndef PK_CORE_MODEL_MATCH_H
#define PK_CORE_MODEL_MATCH_H

#include "core/dictionary.h"
#include "core/memory.h"
#include "peakline/spectrum.h"

typedef struct pk_protein_hit {
    const char *accession, *description;
    bool decoy, rejected;
    /* From 1; 0 if other proteins explain its peptides. The members of a group cannot be told apart. */
    size_t group;
    double score, q_value; /* of the group */
    size_t database;       /* its entry in the set's `databases`, if there are any */
    size_t places_end;     /* none of the set's evidence from this position on is of this protein */
} pk_protein_hit;

/* Where a peptide occurs. */
typedef struct pk_evidence {
    size_t protein;     /* its position in the set's proteins */
    int start;          /* from 1; 0 if unknown */
    char before, after; /* the flanking residues: '-' at an end, 0 if unknown */
    bool decoy;         /* even if the protein is none: a decoy may be made from a peptide */
} pk_evidence;

typedef struct pk_match {
    size_t run;      /* see match_runs.h */
    size_t spectrum; /* its position in the run; among the file's spectra, if the file does not say */
    const char *native_id, *title;
    int scan;                       /* the instrument's number for it; 0 if unknown */
    const char *peptide;            /* in ProForma */
    const char *site_probabilities; /* see site_probabilities.h */
    double rt, mz;                  /* of the precursor, as measured */
    int charge;                     /* negative in negative mode; 0 if unknown */
    int rank;                       /* 1 for the best match of its spectrum */
    bool decoy;
    bool rejected; /* it did not pass the threshold of the program that wrote its file */

    double score; /* higher is better */
    double q_value, peptide_q_value;
    double engine_score, expect; /* before rescoring */
    double threshold;            /* the engine score from which the engine calls a match significant */
    double rt_predicted, rt_p_value;
    double probability, pep,
        p_value; /* that it is right, that it is wrong, and of so good a match by chance */

    float *features; /* what rescoring knew of it, one for each of the set's `feature_names`; or NULL */

    /* Known to a search only. */
    double mz_correction; /* what the run's calibration adds to `mz` */
    float purity;         /* the precursor's share of the isolation window's intensity */
    bool is_surveyed;     /* the survey scans show an ion of this monoisotopic m/z and charge */

    int co_isolated; /* 0 for the selected ion; others of its window count from 1, and are ranked apart */

    pk_pixel pixel;
    pk_mobility mobility;

    size_t first_evidence, evidence_count;
} pk_match;

/* How the matches were found. */
typedef struct pk_search_record {
    const char *engine, *version, *score_name;
    const char *database; /* a path or name */
    const char *enzyme;
    const char *fixed_mods, *variable_mods; /* such as "Oxidation (M), Acetyl (Protein N-term)" */
    int missed_cleavages;
    bool semi_specific;
    pk_tolerance precursor_tolerance, fragment_tolerance; /* 0 if unknown */
} pk_search_record;

/* After a failed allocation `failed` stays set, so a caller checks once, with pk_match_set_status. */
typedef struct pk_match_set {
    pk_search_record search;
    pk_match *matches; /* run by run; those of one spectrum follow each other, by rank */
    size_t count, capacity;
    pk_evidence *evidence;
    size_t evidence_count, evidence_capacity;
    pk_protein_hit *proteins;
    size_t protein_count, protein_capacity;
    bool peptides_only; /* it came from a list of peptides, without spectra or scores */

    const char *const *feature_names; /* static */
    size_t feature_count;

    bool names_runs; /* it came from a table with a column for them */
    /* For the user: the names of what the file holds beyond this model, and sentences on what is in doubt. */
    pk_dictionary left_out, doubts;

    pk_dictionary databases; /* each file, where the search record names several */
    pk_dictionary accessions, runs;
    pk_arena strings;
    bool failed;
} pk_match_set;

void pk_match_set_init(pk_match_set *set);
void pk_match_set_free(pk_match_set *set);
pk_status pk_match_set_status(const pk_match_set *set, pk_error *error);

/* A copy that lasts as long as the set; "" for NULL. */
const char *pk_match_set_keep(pk_match_set *set, const char *text);
/* Adds a match of rank 1 of which nothing is known, or gives NULL. It moves when the next is added. */
pk_match *pk_match_set_add(pk_match_set *set);
/* Finds or adds the protein, or gives NULL. It moves when the next is added. */
pk_protein_hit *pk_match_set_protein(pk_match_set *set, const char *accession);
/* Adds a place to those of the match, unless it has one in that protein. This is quick if a match gets all
 * its places before the next gets any. */
void pk_match_add_evidence(pk_match_set *set, pk_match *match, const char *accession, pk_evidence place);

/* Orders the matches by run, spectrum and score. */
void pk_match_set_sort(pk_match_set *set);
/* The same, and ranks them anew. */
void pk_match_set_rank(pk_match_set *set);
/* Whether they are of one spectrum, and of one ion in it if it is chimeric. */
bool pk_same_spectrum(const pk_match *a, const pk_match *b);
/* Whether the match at `index` is the first of its spectrum, or `index` is the count. */
bool pk_match_starts_spectrum(const pk_match_set *set, size_t index);
/* The same, but the ions of a chimeric spectrum are not told apart. */
bool pk_match_starts_scan(const pk_match_set *set, size_t index);
/* Whether it is the best of its spectrum, a target, and within the q-value or, without one, not rejected. */
bool pk_match_is_accepted(const pk_match *match, double most_q_value);
/* Drops the proteins that no match refers to. */
void pk_match_set_drop_unused_proteins(pk_match_set *set);

static inline const pk_protein_hit *pk_match_protein(const pk_match_set *set, const pk_match *match, size_t i)
{
    return &set->proteins[set->evidence[match->first_evidence + i].protein];
}

/* The first protein of the lowest-numbered group among the match's; NULL if none is in a group. */
const pk_protein_hit *pk_match_leading_protein(const pk_match_set *set, const pk_match *match);
/* The positions of the proteins that are in a group, by group; NULL if memory runs out. */
size_t *pk_match_set_grouped(const pk_match_set *set, pk_arena *arena, size_t *count);

/* Appends the residues of a ProForma peptide, without its modifications. */
void pk_buffer_residues(pk_buffer *out, const char *peptide);

/* Appends the genes of these proteins of the set, each once, with ';' between them. They are what follows
 * "GN=" in the descriptions, as UniProt writes them. */
void pk_buffer_genes(pk_buffer *out, const pk_match_set *set, const size_t *proteins, size_t count);

#endif
