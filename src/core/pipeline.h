/* The ordered thread pipeline: items are read one at a time, worked on in parallel, and written in the order
 * in which they were read. Output and errors are the same for any number of threads.
 *
 * Thread A reads item 0, which is slow, and thread B reads and finishes items 1 and 2. They wait in their
 * slots. When A finishes 0 it writes 0, 1 and 2, while B works on 3. If the slots fill up first, B stops
 * reading, which bounds the memory. */
#ifndef PK_CORE_PIPELINE_H
#define PK_CORE_PIPELINE_H

#include "core/error.h"

typedef struct pk_pipeline {
    void *context; /* handed to every step */
    int threads;   /* the caller's own included */

    /* Items and each thread's scratch start zeroed and are reused, so that they can keep their memory. At
     * most 24 items per thread exist at once. */
    size_t item_size, scratch_size;
    void (*free_item)(void *context, void *item);       /* may be NULL */
    void (*free_scratch)(void *context, void *scratch); /* may be NULL */

    /* One `read` and one `write` run at a time, on any thread. `read` returns PK_END after the last item. */
    pk_status (*read)(void *context, void *item, pk_error *error);
    pk_status (*work)(void *context, void *item, void *scratch, pk_error *error);
    pk_status (*write)(void *context, void *item, pk_error *error);
} pk_pipeline;

/* Stops at the first item, in input order, for which a step fails; all before it have been written. */
pk_status pk_pipeline_run(const pk_pipeline *pipeline, pk_error *error);

/* Work on each index of a range, where no step depends on another. */
typedef struct pk_loop {
    const void *context;
    int threads;
    size_t first, end;
    pk_status (*work)(const void *context, size_t index, void *scratch, pk_error *error);
    size_t scratch_size;                 /* each thread's scratch starts zeroed */
    void (*free_scratch)(void *scratch); /* may be NULL */
} pk_loop;

pk_status pk_for_each(const pk_loop *loop, pk_error *error);

#endif
