/* No thread has a fixed role: each reads an item, works on it while it is still in the cache, and then writes
 * whatever is next in line. N threads therefore keep N cores busy, whichever step is the slow one. */
#include "core/pipeline.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Items that may wait to be written, for each thread. More may wait behind a slow one: in a run with twenty
 * quick tandem scans after each slow survey scan, the other threads must get as far as the next survey scans.
 */
enum { USUAL_SLOTS = 4, MOST_SLOTS = 24 };

typedef struct item {
    void *memory;
    const struct worker *user; /* the last to have it */
} item;

typedef struct slot {
    item item;
    bool finished;
    pk_status status;
    pk_error error;
} slot;

typedef struct run {
    const pk_pipeline *pipeline;
    slot *slots; /* item n is in slot n % slot_count */
    size_t slot_count;

    pthread_mutex_t lock; /* guards what follows, and the slots' `finished` */
    pthread_cond_t changed;
    size_t next_read, next_write;
    item *idle; /* a stack */
    size_t idle_count;
    bool reading, writing, input_over;
    const slot *failure;
} run;

typedef struct worker {
    run *run;
    void *scratch;
    pthread_t thread;
} worker;

static bool may_read(const run *state)
{
    size_t under_way = state->slot_count - state->idle_count;
    bool writer_is_slow = state->slots[state->next_write % state->slot_count].finished;
    return !state->reading && state->idle_count &&
           (!writer_is_slow || under_way * MOST_SLOTS < state->slot_count * USUAL_SLOTS);
}

/* Only one can read, and it wakes the next in its turn. */
static void wake_next_reader(run *state)
{
    if (state->input_over)
        pthread_cond_broadcast(&state->changed);
    else if (may_read(state))
        pthread_cond_signal(&state->changed);
}

/* The item that the worker had last, if that is free, since it is still in the cache of its core. */
static item take_item(run *state, const worker *self)
{
    size_t top = --state->idle_count, own = top;
    while (own && state->idle[own].user != self)
        own--;
    own = state->idle[own].user == self ? own : top;
    item taken = {state->idle[own].memory, self};
    memmove(state->idle + own, state->idle + own + 1, (top - own) * sizeof taken);
    return taken;
}

/* Waits for its turn and a free slot, and reads into it. NULL when there is nothing more to do. */
static slot *read_next(run *state, const worker *self)
{
    while (!state->input_over && !may_read(state))
        pthread_cond_wait(&state->changed, &state->lock);
    if (state->input_over)
        return NULL;
    slot *next = &state->slots[state->next_read++ % state->slot_count];
    next->item = take_item(state, self);
    state->reading = true;
    pthread_mutex_unlock(&state->lock);
    next->status = state->pipeline->read(state->pipeline->context, next->item.memory, &next->error);
    pthread_mutex_lock(&state->lock);
    state->reading = false;
    state->input_over |= next->status != PK_OK;
    wake_next_reader(state);
    return next->status == PK_END ? NULL : next;
}

static void write_finished(run *state)
{
    while (!state->writing && !state->failure) {
        slot *next = &state->slots[state->next_write % state->slot_count];
        if (!next->finished)
            return;
        state->writing = true;
        pthread_mutex_unlock(&state->lock);
        if (next->status == PK_OK)
            next->status = state->pipeline->write(state->pipeline->context, next->item.memory, &next->error);
        pthread_mutex_lock(&state->lock);
        state->writing = next->finished = false;
        state->idle[state->idle_count++] = next->item;
        state->next_write++;
        if (next->status != PK_OK) {
            state->failure = next;
            state->input_over = true;
        }
        wake_next_reader(state);
    }
}

static void *work_until_done(void *argument)
{
    worker *self = argument;
    run *state = self->run;
    pthread_mutex_lock(&state->lock);
    for (slot *mine; (mine = read_next(state, self));) {
        pthread_mutex_unlock(&state->lock);
        if (mine->status == PK_OK)
            mine->status = state->pipeline->work(state->pipeline->context, mine->item.memory, self->scratch,
                                                 &mine->error);
        pthread_mutex_lock(&state->lock);
        mine->finished = true;
        write_finished(state);
    }
    pthread_mutex_unlock(&state->lock);
    return NULL;
}

static void run_workers(worker *workers, size_t count)
{
    /* If the system refuses a thread, fewer threads do the same work. */
    size_t started = 1;
    while (started < count &&
           !pthread_create(&workers[started].thread, NULL, work_until_done, &workers[started]))
        started++;
    work_until_done(&workers[0]);
    for (size_t i = 1; i < started; i++)
        pthread_join(workers[i].thread, NULL);
}

static void release(void (*free_content)(void *, void *), void *context, void *memory)
{
    if (memory && free_content)
        free_content(context, memory);
    free(memory);
}

pk_status pk_pipeline_run(const pk_pipeline *pipeline, pk_error *error)
{
    size_t threads = pipeline->threads > 1 ? (size_t)pipeline->threads : 1;
    run state = {.pipeline = pipeline,
                 .slot_count = threads > 1 ? threads * MOST_SLOTS : 1,
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .changed = PTHREAD_COND_INITIALIZER};
    state.slots = calloc(state.slot_count, sizeof *state.slots);
    state.idle = calloc(state.slot_count, sizeof *state.idle);
    void **items = calloc(state.slot_count, sizeof *items);
    worker *workers = calloc(threads, sizeof *workers);
    bool allocated = state.slots && state.idle && items && workers;
    for (size_t i = 0; allocated && i < state.slot_count; i++) {
        state.idle[state.idle_count++].memory = items[i] = calloc(1, pipeline->item_size + 1);
        allocated = items[i];
    }
    for (size_t i = 0; allocated && i < threads; i++) {
        workers[i] = (worker){.run = &state, .scratch = calloc(1, pipeline->scratch_size + 1)};
        allocated = workers[i].scratch;
    }

    pk_status status = allocated ? PK_OK : PK_FAIL_MEMORY(error);
    if (allocated)
        run_workers(workers, threads);
    if (state.failure)
        status = PK_FAIL(error, state.failure->status, "%s", state.failure->error.message);

    for (size_t i = 0; workers && i < threads; i++)
        release(pipeline->free_scratch, pipeline->context, workers[i].scratch);
    for (size_t i = 0; items && i < state.slot_count; i++)
        release(pipeline->free_item, pipeline->context, items[i]);
    free(items);
    free(state.idle);
    free(workers);
    free(state.slots);
    return status;
}

/* A short loop is handed out in smaller pieces, so that every thread gets some. */
enum { MOST_INDICES_PER_ITEM = 32, ITEMS_PER_THREAD = 4 };

typedef struct indices {
    size_t first, end;
} indices;

static pk_status next_indices(void *context, void *piece, pk_error *error)
{
    pk_loop *rest = context;
    (void)error;
    if (rest->first >= rest->end)
        return PK_END;
    size_t threads = rest->threads > 1 ? (size_t)rest->threads : 1;
    size_t count = 1 + (rest->end - rest->first - 1) / (ITEMS_PER_THREAD * threads);
    *(indices *)piece =
        (indices){rest->first, rest->first + (count < MOST_INDICES_PER_ITEM ? count : MOST_INDICES_PER_ITEM)};
    rest->first = ((indices *)piece)->end;
    return PK_OK;
}

static pk_status work_on_indices(void *context, void *piece, void *scratch, pk_error *error)
{
    const pk_loop *loop = context;
    const indices *own = piece;
    for (size_t i = own->first; i < own->end; i++)
        PK_TRY(loop->work(loop->context, i, scratch, error));
    return PK_OK;
}

static pk_status write_nothing(void *context, void *start, pk_error *error)
{
    (void)context, (void)start, (void)error;
    return PK_OK;
}

static void free_loop_scratch(void *context, void *scratch)
{
    const pk_loop *loop = context;
    if (loop->free_scratch)
        loop->free_scratch(scratch);
}

pk_status pk_for_each(const pk_loop *loop, pk_error *error)
{
    pk_loop rest = *loop;
    return pk_pipeline_run(&(pk_pipeline){&rest, loop->threads, sizeof(indices), loop->scratch_size,
                                          .free_scratch = free_loop_scratch, .read = next_indices,
                                          .work = work_on_indices, .write = write_nothing},
                           error);
}
