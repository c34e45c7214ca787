/* The peak lists of a plate, calibrated, with their errors before and after. */
#ifndef CLI_FIGURES_SHOWN_PLATE_H
#define CLI_FIGURES_SHOWN_PLATE_H

#include "calibration_tables.h"
#include "figures/subject.h"
#include "plot/plate_figure.h"

/* Of the models, basis, correction, matched, residual_ppm and parent are set. Free `plate.lists`. */
typedef struct shown_plate {
    calibrated_plate plate;
    size_t calibrated;
    pk_plate_view view;
} shown_plate;

pk_status load_plate(subject *shown, shown_plate *loaded, pk_error *error);

#endif
