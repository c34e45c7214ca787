/* A standard addition, from what `additive `json`` wrote. */
#ifndef PK_RUN_FIGURES_SHOWN_ADDITION_H
#define PK_RUN_FIGURES_SHOWN_ADDITION_H

#include "plot/addition_figure.h"
#include "run/figures/subject.h"

/* Its arrays come from the subject's arena. */
pk_status pk_load_addition(pk_subject *shown, const char *path, pk_addition_view *view, pk_error *error);

#endif
