/* An isotope pattern drawn on the weighted grid (Slawski et al. 2012, eq. 2), with the ways in which a real
 * one departs from it. */
#ifndef PK_DEISOTOPE_TEMPLATE_H
#define PK_DEISOTOPE_TEMPLATE_H

#include "deisotope/scene.h"

/* A pattern is a sum of terms, each with its coefficient: the averagine template, whose coefficient is the
 * height of the tallest peak, and its derivatives, whose coefficients are the height times the departure. A
 * departure is in cells for the position, and in standard deviations among peptides for the composition. */
enum { PK_HEIGHT, PK_POSITION, PK_CARBON, PK_SULPHUR, PK_TERMS };

/* A peak that belongs to no pattern competes with the patterns, as one of charge 0 with the first two terms.
 */
enum { PK_LONE_PEAK = 0 };

enum { PK_MOST_TEMPLATE_BLOCKS = PK_MAX_ENVELOPE * (PK_LONGEST_PEAK / PK_LANES + 1) };

typedef struct pk_guess {
    double mz;       /* monoisotopic */
    double position; /* of the tallest peak, on the grid */
    double height;
    int charge;
} pk_guess;

typedef struct pk_template {
    pk_guess guess; /* where it was drawn */
    size_t term_count, block_count;
    uint32_t *block;
    pk_lanes *term[PK_TERMS];
    double coefficient[PK_TERMS];

    bool interleaved; /* there are peaks midway between its own too, as if its charge were twice as high */
    float length;     /* of the first term */
    size_t visit;     /* marks it as seen in a search for neighbours, */
    float overlap;    /* which sums its product with their pattern here */
    bool alive, settled, challenged;

    bool has_products;
    float products[PK_TERMS][PK_TERMS]; /* of its terms with each other, kept from its first joint fit */
} pk_template;

/* The pattern of this charge that has its tallest peak at `position`; `envelope` becomes its isotopes. */
pk_guess pk_guess_at(const pk_scene *scene, double position, int charge, double height,
                     pk_envelope *envelope);

/* The same pattern, moved along the grid. */
pk_guess pk_guess_moved(const pk_scene *scene, pk_guess guess, double cells);

void pk_guess_envelope(const pk_scene *scene, const pk_guess *guess, pk_envelope *envelope);

/* Draws at most the first `term_count` terms, leaving out peaks that would drown in the noise. The
 * coefficients are 0. False when out of memory. */
bool pk_draw_template(const pk_scene *scene, pk_guess guess, size_t term_count, pk_arena *arena,
                      pk_template *pattern);

static inline pk_column pk_template_column(const pk_template *pattern, size_t term)
{
    return (pk_column){pattern->block_count, pattern->block, pattern->term[term]};
}

#endif
