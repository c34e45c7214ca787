/* Which peaks of a pattern are worth drawing in this spectrum, where, and how high. */
#ifndef PK_DEISOTOPE_OUTLINE_H
#define PK_DEISOTOPE_OUTLINE_H

#include "deisotope/guess.h"

typedef struct pk_stick {
    const pk_stencil_peak *peak;
    int32_t cell, phase; /* the apex lies so many of the table's phases after the cell */
    float scale;         /* of the stencil's peak */
} pk_stick;

typedef struct pk_outline {
    size_t count, most_windows;
    bool is_tight; /* each peak has one window to itself */
    const pk_peak_table *table;
    float cells_per_dalton;
    float scatter;  /* the scene's, if the scales follow it; else 0 */
    float surprise; /* what the scales add to the pattern's price */
    pk_stick sticks[PK_MAX_ENVELOPE];
} pk_outline;

/* The tallest peak is always among the sticks. A sketch has fewer of the others. */
void pk_outline_pattern(const pk_scene *scene, const pk_guess *guess, bool is_sketch, pk_outline *shape);

/* Whether there are peaks midway between its own too, as if its charge were twice as high. */
bool pk_is_interleaved(const pk_scene *scene, const pk_guess *guess, const pk_outline *shape);

#endif
