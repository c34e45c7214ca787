/* Labels above peaks that keep clear of each other and of the signal. */
#ifndef PK_PLOT_DRAW_LABELS_H
#define PK_PLOT_DRAW_LABELS_H

#include "plot/draw/panel.h"

typedef struct pk_label {
    double x, y; /* what it points at, on the panel's scales */
    double mz;   /* what it says */
    int charge;  /* left unsaid if 0 */
    pk_colour colour;
    double height;    /* of its peak, above the baseline */
    const char *text; /* if not NULL, it says this instead */
    const char *note; /* if not NULL, a second line */
} pk_label;

typedef struct pk_label_style {
    int decimals;
    pk_polarity polarity;
    bool colours_differ; /* so a label can be told by its colour, wherever it stands */
} pk_label_style;

/* Draws as many as there is room for, the highest first; that reorders them. `signal` is what is drawn. */
pk_status pk_draw_labels(const pk_panel *panel, pk_label *labels, size_t count, pk_label_style style,
                         pk_points signal, pk_arena *arena, pk_error *error);

#endif
