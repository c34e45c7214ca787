/* What speaks against showing a file's features and matches with its run. */
#ifndef PK_RUN_VIEW_DOUBTS_H
#define PK_RUN_VIEW_DOUBTS_H

#include "run/view/inputs.h"

/* Appends a line for each doubt. The spectra are asked only once all are read. Hold the run's lock. */
void pk_view_list_doubts(const pk_view_file *file, pk_buffer *lines);

#endif
