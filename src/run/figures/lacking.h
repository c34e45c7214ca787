/* The warning for characters that a figure could not draw. */
#ifndef PK_RUN_FIGURES_LACKING_H
#define PK_RUN_FIGURES_LACKING_H

#include "core/buffer.h"
#include "run/messages.h"

static inline void pk_warn_of_lacking_characters(const pk_job *job, const char *name,
                                                 const pk_buffer *lacking)
{
    if (lacking->size)
        pk_job_warn(job,
                    "%s: no font has the characters '%s', so the figure shows boxes for them; use others, or "
                    "install fonts-noto-cjk for Chinese, Japanese and Korean",
                    name, lacking->data);
}

#endif
