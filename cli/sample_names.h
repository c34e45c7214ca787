/* What the rows and columns of a table are called that stand for inputs, or for their spectra. */
#ifndef CLI_SAMPLE_NAMES_H
#define CLI_SAMPLE_NAMES_H

#include "command.h"
#include "core/dictionary.h"
#include "core/model/spectrum.h"

/* For each input, its name without folder and extension, or its whole path if another has the same name. The
 * result is in the command's arena. */
pk_status name_inputs(invocation *call, const char ***names, pk_error *error);

/* How often each name has been seen. A zeroed struct is empty. */
typedef struct name_counts {
    pk_dictionary names;
    size_t *counts, capacity;
} name_counts;

typedef struct noted_sample {
    size_t input, index;
    size_t spot; /* its number in `spots`; PK_NO_ENTRY without one */
} noted_sample;

/* Whether a name is unique is known only once all spectra are noted. A zeroed struct may be freed. */
typedef struct sample_names {
    const char **inputs; /* from name_inputs */
    noted_sample *samples;
    size_t count, capacity;
    name_counts spots, spots_of_inputs;
    pk_buffer text;
} sample_names;

/* The spectra come input by input. A spot is read from an id that starts like "spot=A1". */
pk_status note_sample(sample_names *names, size_t input, const pk_spectrum *spectrum, pk_error *error);
/* The input's name for its only spectrum; else the first that is unique of SPOT, INPUT:SPOT and INPUT:INDEX.
 * It lasts until the next call. NULL if memory runs out. */
const char *sample_name(sample_names *names, size_t number);
void free_sample_names(sample_names *names);

#endif
