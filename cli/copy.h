/* Writing an input again, whole or in part: what `convert`, `filter` and `db export` share. */
#ifndef CLI_COPY_H
#define CLI_COPY_H

#include "content.h"
#include "selection.h"
#include "stream.h"

/* A task that decodes every record, which shows damage, NaN and disorder. Arrays that prove sound, and are
 * packed as wanted, are still copied as text. */
extern const stream_task CHECKED_COPY;

/* `wanted` is NULL to keep all. */
pk_status copy_content(invocation *call, content *input, const selection *wanted, const char *output,
                       pk_error *error);
/* Copies each input of the command, and returns the exit status. */
int copy_inputs(invocation *call, const selection *wanted);

/* The usual extension of the format that `name` or, if that is NULL, the path stands for; NULL if none is
 * written. */
const char *known_extension(const char *name, const char *path);

/* Says what a feature map lost in being read, if anything. */
void report_feature_loss(const invocation *call, const content *input);

#endif
