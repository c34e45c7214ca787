/* Memory that lives in a nameless temporary file, so that the system can give it up when it runs short. */
#ifndef PK_RUN_VIEW_SPILL_H
#define PK_RUN_VIEW_SPILL_H

#include "core/error.h"

/* A zeroed struct is empty. */
typedef struct pk_view_spill {
    int file; /* open once there is a chunk */
    struct pk_view_spill_chunk *chunks;
    size_t count, capacity;
    size_t used;   /* of the last chunk */
    uint64_t size; /* of the file */
} pk_view_spill;

/* The copy stays in its place until the spill is freed. */
pk_status pk_view_spill_keep(pk_view_spill *spill, const void *bytes, size_t size, const void **copy,
                             pk_error *error);
void pk_view_spill_free(pk_view_spill *spill);

#endif
