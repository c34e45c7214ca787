/* Colours that stay apart for the colour-blind. */
#ifndef PK_PLOT_DRAW_COLOURS_H
#define PK_PLOT_DRAW_COLOURS_H

#include "peakline/base.h"

typedef uint32_t pk_colour; /* 0xRRGGBB */

enum {
    PK_BLACK = 0x000000,
    PK_GREY = 0x707070,
    PK_LIGHT_GREY = 0xB8B8B8,
    PK_WHITE = 0xFFFFFF,
    PK_BLUE = 0x0072B2,
    PK_VERMILION = 0xD55E00,
    PK_SERIES_COLOURS = 6,
};

/* The palette of Okabe and Ito, less its yellow; it repeats. */
pk_colour pk_series_colour(size_t number);

/* Dark enough to read as small text. */
pk_colour pk_ink_colour(pk_colour colour);

/* Both take 0 to 1. The first runs from pale to dark blue, the second from blue over pale grey to red. */
pk_colour pk_rising_colour(double share);
pk_colour pk_diverging_colour(double share);
/* For images: from dark violet over green to yellow, like viridis, so that no shade is the paper's. */
pk_colour pk_glowing_colour(double share);

#endif
