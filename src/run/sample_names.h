/* What the rows and columns of a table are called that stand for inputs, or for their spectra. */
#ifndef PK_RUN_SAMPLE_NAMES_H
#define PK_RUN_SAMPLE_NAMES_H

#include "core/dictionary.h"
#include "core/model/spectrum.h"
#include "run/job.h"

/* For each input, its name without folder and extension, or its whole path if another has the same name. The
 * result is in the stage's arena. */
pk_status pk_name_inputs(pk_job *job, const char ***names, pk_error *error);

/* How often each name has been seen. A zeroed struct is empty. */
typedef struct pk_name_counts {
    pk_dictionary names;
    size_t *counts, capacity;
} pk_name_counts;

typedef struct pk_noted_sample {
    size_t input, index;
    size_t spot; /* its number in `spots`; PK_NO_ENTRY without one */
} pk_noted_sample;

/* Whether a name is unique is known only once all spectra are noted. A zeroed struct may be freed. */
typedef struct pk_sample_names {
    const char **inputs; /* from name_inputs */
    pk_noted_sample *samples;
    size_t count, capacity;
    pk_name_counts spots, spots_of_inputs;
    pk_buffer text;
} pk_sample_names;

/* The spectra come input by input. A spot is read from an id that starts like "spot=A1". */
pk_status pk_note_sample(pk_sample_names *names, size_t input, const pk_spectrum *spectrum, pk_error *error);
/* The input's name for its only spectrum; else the first that is unique of SPOT, INPUT:SPOT and INPUT:INDEX.
 * It lasts until the next call. NULL if memory runs out. */
const char *pk_sample_name(pk_sample_names *names, size_t number);
void pk_free_sample_names(pk_sample_names *names);

#endif
