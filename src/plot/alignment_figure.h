/* How far each run's time is from the reference's, and what is left after alignment. */
#ifndef PK_PLOT_ALIGNMENT_FIGURE_H
#define PK_PLOT_ALIGNMENT_FIGURE_H

#include "plot/draw/canvas.h"
#include "signal/points.h"

/* In all three, x is the time as measured in this run, and y is in seconds. */
typedef struct pk_aligned_run {
    const char *name;
    pk_points shifts;    /* of its features' partners in the reference, in any order */
    pk_points residuals; /* the same after alignment */
    pk_points curve;     /* what alignment adds */
} pk_aligned_run;

typedef struct pk_alignment_view {
    const pk_aligned_run *runs; /* one without shifts is not drawn */
    size_t count;
    const char *reference;
} pk_alignment_view;

pk_figure pk_alignment_figure(const pk_alignment_view *view);

#endif
