/* A standard addition, from what `additive --json` wrote. */
#ifndef CLI_FIGURES_SHOWN_ADDITION_H
#define CLI_FIGURES_SHOWN_ADDITION_H

#include "figures/subject.h"
#include "plot/addition_figure.h"

/* Its arrays come from the subject's arena. */
pk_status load_addition(subject *shown, const char *path, pk_addition_view *view, pk_error *error);

#endif
