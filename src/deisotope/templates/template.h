/* An isotope pattern drawn on the weighted grid (Slawski et al. 2012, eq. 2), with the ways in which a real
 * one departs from it. */
#ifndef PK_DEISOTOPE_TEMPLATES_TEMPLATE_H
#define PK_DEISOTOPE_TEMPLATES_TEMPLATE_H

#include "deisotope/templates/candidate.h"

/* A pattern is a sum of terms, each with its coefficient: the averagine template, whose coefficient is the
 * height of the tallest peak, and its derivatives, whose coefficients are the height times the departure. A
 * departure is in cells for the position, and in standard deviations among peptides for the composition.
 * Lone peaks and faint patterns have only the first two terms. */
enum { PK_HEIGHT, PK_POSITION, PK_CARBON_TERM, PK_SULPHUR_TERM, PK_TERMS };

enum { PK_MOST_WINDOWS = PK_MAX_ENVELOPE * (PK_LONGEST_PEAK / PK_LANES + 1) };

typedef struct pk_template {
    pk_quad coefficient;
    float length;   /* of the first term */
    float penalty;  /* what it must take off the weighted sum of squares to be believed */
    float overlap;  /* with the pattern whose neighbours were last searched for, */
    uint32_t visit; /* if it has the number of that search */
    uint16_t window_count, term_count, link_count;
    bool alive, settled, challenged, has_products;
    int32_t *start;  /* the windows, as in pk_sparse_column */
    pk_lanes *terms; /* all of one window, then those of the next */

    struct pk_window_link *links; /* by which a model finds it */
    pk_candidate candidate;       /* where it was drawn */
    pk_quad products[PK_TERMS];   /* of its terms with each other, kept from its first joint fit */
} pk_template;

/* Leaves out peaks that would drown in the noise. The coefficients are 0. NULL when out of memory. */
pk_template *pk_draw_template(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate,
                              pk_arena *arena);

/* The first term alone, and in less detail. False when out of memory. */
bool pk_sketch_template(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, pk_arena *arena,
                        pk_sparse_column *column);

static inline const pk_lanes *pk_window_terms(const pk_template *pattern, size_t window)
{
    return pattern->terms + window * pattern->term_count;
}

/* The first term's product with a dense vector. */
PK_KERNEL_BODY float pk_template_dot(const pk_template *pattern, const float *dense)
{
    pk_lanes sum = {0};
    for (size_t i = 0; i < pattern->window_count; i++)
        sum += *pk_window_terms(pattern, i) * PK_LANES_AT(dense + pattern->start[i]);
    return pk_lanes_sum(&sum);
}

#endif
