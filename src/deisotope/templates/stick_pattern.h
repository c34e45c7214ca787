/* Which peaks of a pattern are worth drawing in this spectrum, where, and how high. */
#ifndef PK_DEISOTOPE_TEMPLATES_STICK_PATTERN_H
#define PK_DEISOTOPE_TEMPLATES_STICK_PATTERN_H

#include "deisotope/templates/candidate.h"

typedef struct pk_stick {
    const pk_model_isotope *peak;
    int32_t cell, phase; /* the apex lies so many of the table's phases after the cell */
    float scale;         /* of the envelope's peak */
} pk_stick;

typedef struct pk_stick_pattern {
    size_t count, most_windows;
    bool is_tight; /* each peak has one window to itself */
    const pk_peak_table *table;
    float cells_per_dalton;
    pk_stick sticks[PK_MAX_ENVELOPE];
} pk_stick_pattern;

/* The tallest peak is always among the sticks. A sketch has fewer of the others. */
void pk_list_sticks(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, bool is_sketch,
                    pk_stick_pattern *shape);

#endif
