/* The outputs of a stage: which files they are, and that none of them replaces an input. */
#ifndef PK_RUN_FILES_H
#define PK_RUN_FILES_H

#include "peakline/frontend.h"
#include "run/job.h"

/* Fails if `path` is one of the inputs, or a file that an option reads. */
pk_status pk_check_not_an_input(const pk_job *job, const char *path, pk_error *error);

/* The same for each of the paths, and for each output that a parameter names. */
pk_status pk_check_none_an_input(const pk_job *job, const char *const *paths, size_t count, pk_error *error);
pk_status pk_check_no_output_is_input(const pk_job *job, pk_error *error);
/* One file among the inputs twice, under whatever names, would pass for a replicate. */
pk_status pk_warn_of_repeated_inputs(const pk_job *job, pk_error *error);
/* Fails if `path` is a file that the caller writes itself. */
pk_status pk_check_not_guarded(const pk_job *job, const char *path, pk_error *error);
/* Fails if two parameters name one file for their results. */
pk_status pk_check_outputs_differ(const pk_job *job, pk_error *error);
/* Fails if a parameter names a write-protected file, so that no work is done in vain. */
pk_status pk_check_outputs_writable(const pk_job *job, pk_error *error);

/* Writes the whole text to `path`, or to standard output if that is NULL or "-". */
pk_status pk_write_text(const pk_job *job, const char *path, const pk_buffer *text, pk_error *error);

/* By `to`, or else by the output's extension. */
bool pk_is_json_output(const pk_job *job);

/* False for standard input, pipes and devices. */
bool pk_can_be_read_twice(const char *path);

/* Appends the name of an input without its folder and extensions. */
void pk_append_stem(pk_buffer *text, const char *input);
/* The same, as a string from the arena. */
pk_status pk_short_name(pk_arena *arena, const char *path, const char **name, pk_error *error);

#endif
