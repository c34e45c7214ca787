/* Short texts by value, for labels and cells. What is too long is cut off. */
#ifndef PK_PLOT_DRAW_PHRASE_H
#define PK_PLOT_DRAW_PHRASE_H

#include "core/error.h"

typedef struct pk_phrase {
    char text[256];
} pk_phrase;

/* For text and integers; reals come from the two below. */
pk_phrase pk_say(const char *format, ...) PK_PRINTF(1, 2);

/* With a true minus sign, and a dash for what is not finite. */
pk_phrase pk_say_fixed(double value, int decimals);
pk_phrase pk_say_rounded(double value, int digits);

/* Such as "2+"; empty for 0. */
pk_phrase pk_say_charge(int charge, pk_polarity polarity);

#endif
