/* The routines that R calls.
 *
 * None raises an error of the library's: it returns a failure, which R turns into a condition. R's own
 * errors, such as for want of memory, can only start between calls of the library, and all that the library
 * has allocated is then held by a handle. */
#ifndef GLUE_H
#define GLUE_H

#define R_NO_REMAP
#include <Rinternals.h>

#include "peakline/job.h"

/* An external pointer without an address yet. `release` frees the address that is set, once. */
SEXP new_handle(void (*release)(void *));
/* Raises an error for a handle that is closed. */
void *address_of(SEXP handle);
SEXP close_handle(SEXP handle);

/* NULL for PK_OK, and else a list of class "peakline_failure". */
SEXP outcome(pk_status status, const pk_error *error);
/* The string, or NULL. */
SEXP text_or_null(const char *text);
/* The bytes of a string, which R has encoded; NULL for NULL. */
const char *text_of(SEXP string);
SEXP list_with_names(R_xlen_t count);
/* Protects the value at once. */
void set_element(SEXP list, R_xlen_t index, const char *name, SEXP value);

/* stages.c */
SEXP stage_at(SEXP index);

/* job.c */
SEXP job_new(SEXP stage);
SEXP job_set(SEXP job, SEXP name, SEXP value);
SEXP job_keep(SEXP job, SEXP name);
SEXP job_add_input(SEXP job, SEXP input);
SEXP job_add_spectrum(SEXP job, SEXP spectrum);
SEXP job_temporary_path(SEXP job, SEXP name);
SEXP job_follow(SEXP job, SEXP earlier);
SEXP job_start(SEXP job);
SEXP job_wait(SEXP job);
SEXP job_cancel(SEXP job);
SEXP job_results(SEXP job);

/* spectra.c */
pk_spectrum_input spectrum_from(SEXP spectrum);
SEXP reader_open(SEXP path);
SEXP reader_seek(SEXP reader, SEXP key);
SEXP reader_next(SEXP reader);
SEXP reader_warning(SEXP reader);
SEXP writer_open(SEXP path);
SEXP writer_add(SEXP writer, SEXP spectrum);
SEXP writer_finish(SEXP writer);

/* tables.c */
/* Takes a table from the job, as a list of columns. */
SEXP take_table(pk_job *job, const char *name);
SEXP write_table(SEXP columns, SEXP path);

/* json.c */
SEXP parse_json(SEXP text);

#endif
