/* A spectrum with the charge series of its strongest molecules marked, above its zero-charge spectrum. */
#ifndef PK_PLOT_MOLECULES_MOLECULE_FIGURE_H
#define PK_PLOT_MOLECULES_MOLECULE_FIGURE_H

#include "plot/molecules/molecule_view.h"

pk_figure pk_molecule_figure(const pk_molecule_view *view);

#endif
