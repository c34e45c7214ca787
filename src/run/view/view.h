/* This folder answers the viewer's page. view.c opens the inputs, run.c reads each run in the background into
 * a peak pyramid for every survey scan, and routes.c hands each request to one of the answers. image/ has
 * those for ion images, and study/ those for a folder of quantities. */
#ifndef PK_RUN_VIEW_VIEW_H
#define PK_RUN_VIEW_VIEW_H

#include "peakline/view.h"
#include "run/view/analysis.h"
#include "run/view/image/mean.h"
#include "run/view/inputs.h"

struct pk_view {
    pk_view_options options;
    pk_view_inputs opened;
    pk_arena names;
    pk_buffer problems; /* with the inputs, a line each; the page shows them */
    pk_view_analyses analyses;
    pk_view_mean mean;

    /* Of the last answer. */
    pk_arena scratch;
    pk_buffer json;
    pk_view_body body;
};

#endif
