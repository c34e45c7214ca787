/* The peak lists of a plate, calibrated, with their errors before and after. */
#ifndef PK_RUN_FIGURES_SHOWN_PLATE_H
#define PK_RUN_FIGURES_SHOWN_PLATE_H

#include "plot/plate_figure.h"
#include "run/figures/subject.h"
#include "run/plate/calibration_tables.h"

/* Of the models, basis, correction, matched, residual_ppm and parent are set. Free `plate.lists`. */
typedef struct pk_shown_plate {
    pk_calibrated_plate plate;
    size_t calibrated;
    pk_plate_view view;
} pk_shown_plate;

pk_status pk_load_shown_plate(pk_subject *shown, pk_shown_plate *loaded, pk_error *error);

#endif
