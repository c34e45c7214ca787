/* Linked maps as a table, as consensusXML and as mzTab. A missing value is never written as zero. */
#ifndef PK_IO_FEATURES_CONSENSUS_FILE_H
#define PK_IO_FEATURES_CONSENSUS_FILE_H

#include "core/model/consensus.h"
#include "io/features/map.h"

/* NULL and "-" mean standard output. */
pk_status pk_consensus_write(const pk_consensus *table, const char *path, pk_feature_format format,
                             pk_error *error);
/* A table of proteins by runs. */
pk_status pk_protein_sums_write(const pk_consensus *table, const char *path, pk_feature_format format,
                                pk_error *error);

#endif
