/* The table that gives samples their classes, and may say which are replicates. */
#ifndef PK_RUN_COHORT_LABELS_H
#define PK_RUN_COHORT_LABELS_H

#include "core/dictionary.h"
#include "run/job.h"

/* Numbers in the two dictionaries; PK_NO_ENTRY where the table has no such column. */
typedef struct pk_label {
    size_t class_number, replicate_set;
} pk_label;

/* A zeroed struct is empty. */
typedef struct pk_labels {
    pk_dictionary samples, classes, replicate_sets;
    pk_label *items; /* by sample */
    size_t capacity;
} pk_labels;

/* From the columns sample and class. `replicates` is NULL, or heads a further column, which makes the class
 * optional. If it is "spot", that column may be missing. */
pk_status pk_read_labels(const pk_job *job, const char *path, const char *replicates, pk_labels *labels,
                         pk_error *error);
/* NULL if it has none. */
const pk_label *pk_label_of(const pk_labels *labels, const char *sample);
void pk_labels_free(pk_labels *labels);

#endif
