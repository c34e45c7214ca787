/* Identifying proteins from the masses of their peptides. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_FINGERPRINT_H
#define PEAKLINE_FINGERPRINT_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The inputs are peak lists, and `fasta` is required. Tables: `output`, the best proteins of each spot;
 * `peptides`, their matched peptides. */
PK_API const pk_stage *pk_fingerprint_stage(void);

/* The inputs are FASTA files. Table: `output`, each peptide in every modified form. */
PK_API const pk_stage *pk_digest_stage(void);

#ifdef __cplusplus
}
#endif

#endif
