/* Figures and reports. The inputs decide what is shown: a spectrum, a plate, runs or their maps. Stages are
 * run by peakline/job.h. */
#ifndef PEAKLINE_FIGURES_H
#define PEAKLINE_FIGURES_H

#include "peakline/job.h"

#ifdef __cplusplus
extern "C" {
#endif

/* `output` is an SVG, PDF or PNG file. */
PK_API const pk_stage *pk_plot_stage(void);

/* `output` is an HTML page that needs no other file. */
PK_API const pk_stage *pk_report_stage(void);

#ifdef __cplusplus
}
#endif

#endif
