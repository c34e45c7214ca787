/* The part of `simulate` that makes tandem spectra. */
#ifndef CLI_SIMULATE_TANDEM_H
#define CLI_SIMULATE_TANDEM_H

#include "io/spectra/writer.h"
#include "messages.h"
#include "simulate/tandem.h"
#include "table_file.h"

#define TANDEM_TRUTH_COLUMNS "spectrum peptide charge mass foreign"

/* Puts all spectra to the writer, and their rows to the table if that is open. */
pk_status write_tandem_run(const pk_tandem_simulation *simulation, pk_writer *writer, table_file *table,
                           progress *bar, pk_error *error);

#endif
