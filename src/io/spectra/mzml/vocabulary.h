/* Questions to the PSI-MS vocabulary. A term is the number of its accession "MS:n". */
#ifndef PK_IO_SPECTRA_MZML_VOCABULARY_H
#define PK_IO_SPECTRA_MZML_VOCABULARY_H

#include "core/model/activation.h"

typedef struct pk_vocabulary_entry {
    int number, parent; /* the root of a branch has the parent 0 */
    const char *name;
} pk_vocabulary_entry;

extern const pk_vocabulary_entry pk_vocabulary[];
extern const size_t pk_vocabulary_size;

/* Whether the term is `ancestor`, or any kind of it. */
bool pk_term_is_a(int term, int ancestor);
/* NULL for a term outside our branches. */
const char *pk_term_name(int term);
/* The kind of `ancestor` that has this name, in any case, or a usual short one such as "ESI"; 0 if none has.
 */
int pk_term_named(const char *name, int ancestor);

/* The methods that the term or its nearest ancestor stands for; 0 for any other term. */
pk_activation pk_activation_of_term(int term);
/* Like pk_activation_named, and also reads the name of a term. */
pk_activation pk_read_activation(const char *text);
/* The term for one of the `methods`; collisions that follow electrons are supplemental. */
int pk_term_of_activation(pk_activation method, pk_activation methods);

#endif
