/* The outputs of a command: which files they are, and that none of them replaces an input. */
#ifndef CLI_FILES_H
#define CLI_FILES_H

#include "command.h"

/* Fails if `path` is one of the inputs, or a file that an option reads. */
pk_status check_not_an_input(const invocation *call, const char *path, pk_error *error);

/* Fails if two options name one file for their results. */
pk_status check_outputs_differ(const invocation *call, pk_error *error);

/* Writes the whole text to `path`, or to standard output if that is NULL or "-". */
pk_status write_text(const char *path, const pk_buffer *text, pk_error *error);

/* By --to, or else by the output's extension. */
bool is_json_output(const invocation *call);

/* Makes the folder, and those above it, unless it exists. */
pk_status make_folder(const char *path, pk_error *error);

/* False for standard input, pipes and devices. */
bool can_be_read_twice(const char *path);

/* Appends the name of an input without its folder and extensions. */
void append_stem(pk_buffer *text, const char *input);
/* The same, as a string from the arena. */
pk_status short_name(pk_arena *arena, const char *path, const char **name, pk_error *error);

/* One input and where its result goes; NULL is standard output. */
typedef pk_status file_job(invocation *call, const void *context, const char *input, const char *output,
                           pk_error *error);

/* Runs the job on the one input and --output, or on each input and its place in --out-dir, where one failure
 * does not stop the rest. A name in that folder ends in what `extension` gives for the input, or in --to if
 * that is NULL; without --to, NULL means that memory ran out. Returns the exit status. */
int run_batch(invocation *call, file_job *job, const void *context,
              const char *(*extension)(const void *context, const char *input));

#endif
