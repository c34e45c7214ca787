/* An LC-MS run as a map of time by m/z, with its features. */
#ifndef PK_PLOT_MAP_FIGURE_H
#define PK_PLOT_MAP_FIGURE_H

#include "core/model/feature.h"
#include "plot/draw/canvas.h"
#include "plot/heat.h"

typedef struct pk_map_view {
    const pk_heat *heat;    /* NULL for features alone */
    pk_points chromatogram; /* the total ion current by time, to go with the heat */
    const pk_feature_map *features;
    pk_range time, mz; /* an infinite end is that of the data */
} pk_map_view;

pk_figure pk_map_figure(const pk_map_view *view);

/* Over the raw signal, a feature that was dewarped belongs where it was measured. */
pk_feature pk_feature_as_measured(pk_feature feature);

#endif
