/* Many profile spectra that belong together: all those of a file, of several files or of a folder. */
#ifndef CLI_COHORT_H
#define CLI_COHORT_H

#include "stream.h"

/* Replaces each folder among the inputs by its files, in the order of their names, unless the folder is
 * itself what an instrument wrote. Leaves out the files that the options name. */
pk_status expand_folders(invocation *call, pk_error *error);

typedef pk_status member_visitor(void *context, size_t input, const pk_spectrum *spectrum, pk_error *error);

/* Visits the spectra of the MS levels in the range; an open range means MS1. It is an error if an input has
 * none, if one is centroided, or if their polarities differ. */
pk_status visit_cohort(invocation *call, pk_range ms_level, member_visitor *visit, void *context,
                       pk_error *error);

/* False for standard input, pipes and devices. */
bool can_be_read_twice(const char *path);

/* The file's name without folder and extension, or its whole path if another input has the same name. */
void append_sample_name(const invocation *call, size_t input, pk_buffer *name);

#endif
