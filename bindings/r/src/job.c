/* A job, which runs in a thread of its own while R waits for it and for Ctrl-C. */
#include "glue.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { WAIT_NS = 100000000, SECOND_NS = 1000000000 };

typedef struct task {
    pk_job *job;
    pk_error error;
    pthread_t thread;
    bool is_running;   /* the thread has not been joined */
    atomic_int owners; /* R, and the thread while it works; the last frees the task */
} task;

static void let_go(task *self)
{
    if (atomic_fetch_sub(&self->owners, 1) > 1)
        return;
    pk_job_free(self->job);
    free(self);
}

/* A step that cannot be cancelled ends in the background, and writes nothing. */
static void release_task(void *address)
{
    task *self = address;
    if (self->is_running) {
        pk_job_cancel(self->job);
        pthread_detach(self->thread);
    }
    let_go(self);
}

static pk_job *job_of(SEXP handle)
{
    return ((task *)address_of(handle))->job;
}

SEXP job_new(SEXP stage)
{
    const pk_stage *named = pk_stage_named(text_of(stage));
    SEXP handle = new_handle(release_task);
    task *self = calloc(1, sizeof *self);
    if (!self)
        return outcome(PK_ERROR_MEMORY, &(pk_error){.message = "out of memory"});
    atomic_init(&self->owners, 1);
    R_SetExternalPtrAddr(handle, self);
    pk_error error;
    pk_status status = pk_job_new(named, &self->job, &error);
    if (status != PK_OK)
        return outcome(status, &error);
    pk_job_keep_result(self->job);
    return handle;
}

SEXP job_set(SEXP job, SEXP name, SEXP value)
{
    pk_error error;
    return outcome(pk_job_set(job_of(job), text_of(name), text_of(value), &error), &error);
}

SEXP job_keep(SEXP job, SEXP name)
{
    pk_error error;
    return outcome(pk_job_keep(job_of(job), text_of(name), &error), &error);
}

SEXP job_add_input(SEXP job, SEXP input)
{
    pk_error error;
    return outcome(pk_job_add_input(job_of(job), text_of(input), &error), &error);
}

SEXP job_add_spectrum(SEXP job, SEXP spectrum)
{
    pk_spectrum_input input = spectrum_from(spectrum);
    pk_error error;
    return outcome(pk_job_add_spectrum(job_of(job), &input, &error), &error);
}

SEXP job_temporary_path(SEXP job, SEXP name)
{
    const char *path;
    pk_error error;
    pk_status status = pk_job_temporary_path(job_of(job), text_of(name), &path, &error);
    return status == PK_OK ? Rf_mkString(path) : outcome(status, &error);
}

SEXP job_follow(SEXP job, SEXP earlier)
{
    pk_job_follow(job_of(job), job_of(earlier));
    return R_NilValue;
}

static void *work(void *address)
{
    task *self = address;
    pk_job_run(self->job, &self->error);
    let_go(self);
    return NULL;
}

SEXP job_start(SEXP job)
{
    /* R's handlers of these may jump, which only its own thread survives. The job's threads inherit the mask.
     */
    static const int SIGNALS_OF_R[] = {SIGINT, SIGPIPE, SIGUSR1, SIGUSR2, SIGPROF};
    task *self = address_of(job);
    sigset_t blocked, usual;
    sigemptyset(&blocked);
    for (size_t i = 0; i < sizeof SIGNALS_OF_R / sizeof *SIGNALS_OF_R; i++)
        sigaddset(&blocked, SIGNALS_OF_R[i]);
    pthread_sigmask(SIG_BLOCK, &blocked, &usual);
    atomic_store(&self->owners, 2);
    int cause = pthread_create(&self->thread, NULL, work, self);
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    self->is_running = cause == 0;
    if (self->is_running)
        return R_NilValue;
    atomic_store(&self->owners, 1);
    pk_error_set(&self->error, PK_ERROR_MEMORY, "cannot start a thread: %s", strerror(cause));
    return outcome(PK_ERROR_MEMORY, &self->error);
}

/* For a moment. TRUE once the job is over. */
SEXP job_wait(SEXP job)
{
    task *self = address_of(job);
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + WAIT_NS) / SECOND_NS;
    until.tv_nsec = (until.tv_nsec + WAIT_NS) % SECOND_NS;
    self->is_running = self->is_running && pthread_timedjoin_np(self->thread, NULL, &until) != 0;
    return Rf_ScalarLogical(!self->is_running);
}

SEXP job_cancel(SEXP job)
{
    task *self = address_of(job);
    if (self->is_running)
        pk_job_cancel(self->job);
    return R_NilValue;
}

static SEXP take_tables(pk_job *job)
{
    SEXP tables = PROTECT(Rf_cons(R_NilValue, R_NilValue)), last = tables;
    for (const char *name; (name = pk_job_next_table(job));) {
        last = SETCDR(last, Rf_cons(take_table(job, name), R_NilValue));
        SET_TAG(last, Rf_install(name));
    }
    tables = Rf_PairToVectorList(CDR(tables));
    UNPROTECT(1);
    return tables;
}

/* Of a job that is over. */
SEXP job_results(SEXP job)
{
    task *self = address_of(job);
    pk_status status = self->error.status == PK_SOME_FAILED ? PK_OK : self->error.status;
    const char *path = pk_job_result_path(self->job);
    SEXP results = PROTECT(list_with_names(6));
    set_element(results, 0, "failure", outcome(status, &self->error));
    set_element(results, 1, "notes", text_or_null(pk_job_messages(self->job, PK_NOTES)));
    set_element(results, 2, "warnings", text_or_null(pk_job_messages(self->job, PK_WARNINGS)));
    set_element(results, 3, "failed_inputs", text_or_null(pk_job_messages(self->job, PK_FAILED_INPUTS)));
    set_element(results, 4, "path", path ? Rf_mkString(path) : R_NilValue);
    set_element(results, 5, "tables", take_tables(self->job));
    UNPROTECT(1);
    return results;
}
