/* Names for the rows of a linked table, from identified spectra; and the rows summed to proteins. */
#ifndef PK_QUANTIFY_ANNOTATE_H
#define PK_QUANTIFY_ANNOTATE_H

#include "core/model/consensus.h"
#include "core/model/match.h"
#include "quantify/align/match.h"

typedef struct pk_annotation {
    double most_q_value;
    pk_feature_tolerance within;
    bool dewarped; /* the identifications are in aligned coordinates, not as measured */

    /* Counted by pk_annotate: spectra that passed, those that met a feature, and rows with conflicting
     * peptides. */
    size_t accepted, attached, conflicts;
} pk_annotation;

/* `sets` has one set for each map, and must outlive the table, as must `strings`. A precursor belongs to the
 * feature that elutes at its time and has its charge and m/z. A row gets the peptide that most spectra name.
 */
pk_status pk_annotate(pk_consensus *table, const pk_match_set *sets, pk_annotation *annotation,
                      pk_arena *strings, pk_error *error);

/* Sums the rows that name the same proteins. A peptide that several proteins share counts for none of them
 * alone, but for the entry that lists them all. */
pk_status pk_sum_proteins(pk_consensus *table, pk_error *error);

#endif
