/* Two faults of detectors that would make several peaks of one: a saturated top, and a false zero. Single
 * ions also get back the zeros beside them, and zeros that were raised by a constant become zeros again. */
#ifndef PK_SIGNAL_GRID_REPAIR_H
#define PK_SIGNAL_GRID_REPAIR_H

#include "core/error.h"
#include "core/memory.h"
#include "signal/points.h"

/* Where there is a fault, points at a mended copy in the arena. `points` is not empty. */
pk_status pk_repair_points(pk_points *points, pk_arena *arena, pk_error *error);

#endif
