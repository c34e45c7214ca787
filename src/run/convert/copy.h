/* Writing an input again, whole or in part: what `convert`, `filter` and `db export` share. */
#ifndef PK_RUN_CONVERT_COPY_H
#define PK_RUN_CONVERT_COPY_H

#include "run/content.h"
#include "run/convert/selection.h"
#include "run/stream.h"

/* A task that decodes every record, which shows damage, NaN and disorder. Arrays that prove sound, and are
 * packed as wanted, are still copied as text. */
extern const pk_stream_task PK_CHECKED_COPY;

/* `wanted` is NULL to keep all. */
pk_status pk_copy_content(pk_job *job, pk_content *input, const pk_selection *wanted, const char *output,
                          pk_error *error);
/* Copies each input of the stage. */
pk_status pk_copy_inputs(pk_job *job, const pk_selection *wanted, pk_error *error);

/* The usual extension of the format that `name` or, if that is NULL, the path stands for; NULL if none is
 * written. */
const char *pk_known_extension(const char *name, const char *path);

/* Says what a feature map lost in being read, if anything. */
void pk_warn_of_feature_loss(const pk_job *job, const pk_content *input);

#endif
