/* The probabilities of the sites of a peptide's modifications, as a match holds them:
 *
 *     N-term[Acetyl]=1;S4[Phospho]=0.982;T7[Phospho]=0.018
 */
#ifndef PK_CORE_MODEL_SITE_PROBABILITIES_H
#define PK_CORE_MODEL_SITE_PROBABILITIES_H

#include "core/buffer.h"

typedef struct pk_site_probability {
    size_t site;      /* 0 is the N terminus, 1 to length the residues, length + 1 the C terminus */
    const char *name; /* of the modification; it need not end in a NUL */
    size_t name_length;
    double probability;
} pk_site_probability;

/* Adds an entry to a text that holds nothing else. */
void pk_append_site_probability(pk_buffer *text, const char *residues, size_t length,
                                pk_site_probability entry);
/* Reads one entry for a peptide of this length, and moves on. False at the end, or at what is no entry. */
bool pk_next_site_probability(const char **text, size_t length, pk_site_probability *entry);

#endif
