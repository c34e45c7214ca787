/* Two faults of detectors that would make several peaks of one: a saturated top, and a false zero. */
#ifndef PK_SIGNAL_PICK_REPAIR_H
#define PK_SIGNAL_PICK_REPAIR_H

#include "core/error.h"
#include "core/memory.h"
#include "signal/points.h"

/* Where there is a fault, points the intensities at a mended copy in the arena. */
pk_status pk_repair_points(pk_points *points, pk_arena *arena, pk_error *error);

#endif
