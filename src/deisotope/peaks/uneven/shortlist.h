/* Which of an uneven model's patterns may have a tall isotope on a peak, going by the heights beside it.
 * There are hundreds, and only a few are worth their odds. */
#ifndef PK_DEISOTOPE_PEAKS_UNEVEN_SHORTLIST_H
#define PK_DEISOTOPE_PEAKS_UNEVEN_SHORTLIST_H

#include "deisotope/peaks/model.h"

enum { PK_SHORTLIST = 7 };

typedef struct pk_shortlist {
    bool is_made;
    uint8_t count;
    struct pk_shortlisted {
        uint8_t variant, place; /* the second is the envelope's entry that lies on the peak */
    } items[PK_SHORTLIST];
} pk_shortlist;

pk_shortlist pk_make_shortlist(const pk_peak_model *model, size_t peak, int charge);

#endif
