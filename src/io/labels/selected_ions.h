/* All ions that were selected on the way to a spectrum. One of synchronous precursor selection (SPS) has
 * many, and a pk_spectrum keeps only the first. */
#ifndef PK_IO_LABELS_SELECTED_IONS_H
#define PK_IO_LABELS_SELECTED_IONS_H

#include "io/spectra/record.h"

/* The instruments select at most 20 fragments. */
enum { PK_MOST_SELECTED_IONS = 24 };

typedef struct pk_selected_ions {
    pk_precursor ions[PK_MOST_SELECTED_IONS]; /* with m/z, scan and the window's offsets */
    size_t count;
} pk_selected_ions;

/* From the precursors of mzML or mzXML, and from Thermo's filter line. */
void pk_list_selected_ions(const pk_record *record, pk_selected_ions *list);

#endif
