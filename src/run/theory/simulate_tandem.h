/* The part of `simulate` that makes tandem spectra. */
#ifndef PK_RUN_THEORY_SIMULATE_TANDEM_H
#define PK_RUN_THEORY_SIMULATE_TANDEM_H

#include "io/spectra/writer.h"
#include "io/table/table_writer.h"
#include "run/messages.h"
#include "simulate/tandem.h"

extern const pk_heading PK_TANDEM_TRUTH_COLUMNS[];

/* Puts all spectra to the writer, and their rows to the table if that is open. */
pk_status pk_write_tandem_run(const pk_tandem_simulation *simulation, pk_writer *writer,
                              pk_table_writer *table, pk_progress *bar, pk_error *error);

#endif
