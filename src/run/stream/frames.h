/* Runs a task on a spectrum whose points have mobilities, by the task's rule for frames. */
#ifndef PK_RUN_STREAM_FRAMES_H
#define PK_RUN_STREAM_FRAMES_H

#include "run/stream.h"

/* `summed` is set if a frame that is wide enough for slices became one sum. */
pk_status pk_process_frame(const pk_stream_task *task, void *scratch, pk_stream_item *item, pk_arena *arena,
                           bool *summed, pk_error *error);

#endif
