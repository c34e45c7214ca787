/* The spanning forest of a plate, grown from its roots. Laid over the plate, its links would cross too often
 * to be followed. */
#ifndef PK_PLOT_PLATE_TREE_H
#define PK_PLOT_PLATE_TREE_H

#include "plot/plate_spot.h"

/* `slopes` is the range of the colours. */
pk_status pk_draw_spanning_tree(pk_panel *panel, const pk_drawn_spot *spots, size_t count, pk_range slopes,
                                pk_arena *arena, pk_error *error);

#endif
