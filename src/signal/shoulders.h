/* At an ion trap's resolution, the isotopes of a multiply charged ion are mere shoulders, and the whole
 * pattern can pass for one wide peak with a tail. Its leading edge still has the true width. */
#ifndef PK_SIGNAL_SHOULDERS_H
#define PK_SIGNAL_SHOULDERS_H

#include "signal/points.h"
#include "signal/shape.h"

/* Narrows the trend to those edges, if most of the highest peaks have shoulders and it is clearly too wide.
 */
void pk_narrow_to_edges(pk_points profile, pk_shape_trend *trend);

#endif
