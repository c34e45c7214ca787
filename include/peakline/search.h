/* Identifying peptides and proteins from tandem spectra. Stages are run by peakline/job.h. */
#ifndef PEAKLINE_SEARCH_H
#define PEAKLINE_SEARCH_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Each input is a run, and `fasta` is required. Tables: `output`, every spectrum's best matches with their
 * q-values, decoys too; `protein-table`, the protein groups. While another engine runs, the calling thread
 * holds back SIGHUP, SIGINT and SIGTERM until its temporary files are gone. */
PK_API const pk_stage *pk_search_stage(void);

#ifdef __cplusplus
}
#endif

#endif
