/* Isobaric tags: the reporter ions of the TMT and iTRAQ kits, and the isotope impurities of a lot. */
#ifndef PK_CHEM_LABELS_ISOBARIC_H
#define PK_CHEM_LABELS_ISOBARIC_H

#include "peakline/base.h"

#define PK_REPORTER_KITS "tmt6|tmt10|tmt11|tmt16|tmt18|itraq4|itraq8"
#define PK_NITROGEN_15_SHIFT 0.9970348944
/* In Da, between an N channel and its C channel: carbon-13 in place of nitrogen-15. */
#define PK_DOUBLET_GAP 0.0063199

enum { PK_MOST_REPORTERS = 18 };

typedef struct pk_reporter_kit {
    const char *name;
    const char *modification; /* of lysine and the N-terminus, as a search takes it */
    int count;
    const char *channels[PK_MOST_REPORTERS];
    double mz[PK_MOST_REPORTERS]; /* ascending */
    bool has_doublets;
    int largest; /* the kit that has all reporters of this chemistry */
} pk_reporter_kit;

/* By its place in PK_REPORTER_KITS. */
pk_reporter_kit pk_reporter_kit_at(int index);
/* The channel nearest to `mz`, or -1 if none is within the tolerance. */
int pk_channel_near(const pk_reporter_kit *kit, double mz, double tolerance);
/* The channel of a name such as "127N", "TMT10-127C", "iTRAQ114" or "131". -1 if it is not in the kit or
 * stands for two, and -2 if the text names no reporter at all. */
int pk_channel_named(const pk_reporter_kit *kit, const char *text, const char *end);

/* The share of a reagent's reporter ions that have other isotopes than they should. */
typedef struct pk_impurity {
    int reagent;
    double shift; /* Da */
    double share;
} pk_impurity;

enum { PK_MOST_IMPURITIES = 16 * PK_MOST_REPORTERS };

typedef struct pk_impurities {
    pk_impurity items[PK_MOST_IMPURITIES];
    size_t count;
} pk_impurities;

/* The row-major matrix, `count` wide, that turns amounts of reagents into the intensities of the channels.
 * Unless `is_resolved`, all ions of one nominal mass fall into its channel. */
void pk_impurity_matrix(const pk_reporter_kit *kit, const pk_impurities *impurities, bool is_resolved,
                        double *matrix);

#endif
