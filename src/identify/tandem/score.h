/* How well a peptide explains a spectrum: the log-likelihood ratio of "these peaks are its fragments" against
 * "they lie where they do by chance".
 *
 * The spectrum is indexed, not the fragments: each peak writes its number into the bins within its tolerance.
 * With 0.5 Da, bins are 1/8 Da wide, and the second strongest peak, at m/z 500, sets peak_at[3996..4004]
 * to 2. A fragment of m/z 500.3 reads peak_at[4002] and finds that peak. One of m/z 502 reads 0, a peak whose
 * odds are 0, so no fragment needs a search or a branch. */
#ifndef PK_IDENTIFY_TANDEM_SCORE_H
#define PK_IDENTIFY_TANDEM_SCORE_H

#include "core/cpu.h"
#include "identify/tandem/query.h"

/* Fine enough that two peaks seldom share a bin, and small enough for a core's own cache. */
enum { PK_SCORE_BINS = 1 << 17 };

/* One spectrum, laid out so that the peak at an m/z is one look-up away. A zeroed struct is empty. */
typedef struct pk_scorer {
    const pk_query *query;
    pk_tolerance tolerance;
    pk_cpu_level cpu; /* the caller may raise it */
    float bins_per_mz, lowest_mz, highest_mz;
    /* Peak 0 stands for none. */
    struct pk_scored_peak {
        float mz, inverse_tolerance;
        float odds, flat_odds; /* of being a main fragment, or a minor one, rather than chance */
    } peaks[PK_MAX_SCORED_PEAKS + 1];
    uint8_t peak_at[PK_SCORE_BINS];
} pk_scorer;

/* The query's peaks must have been through pk_reduce_peaks. */
void pk_scorer_load(pk_scorer *scorer, const pk_query *query, pk_tolerance tolerance);
/* Must follow each pk_scorer_load. */
void pk_scorer_unload(pk_scorer *scorer);

/* From the two main ion series, in natural logarithms. */
double pk_score(const pk_scorer *scorer, const pk_ladder *ladder, int charge);

/* What is worth working out only for the best peptides. */
typedef struct pk_score_details {
    double losses;         /* the log-likelihood ratio of the matched ions' neutral losses and a ions */
    double explained;      /* the share of the intensity in the main ions */
    double covered, run;   /* the share of the bonds with a fragment, and in the longest stretch of them */
    double fragment_error; /* the root mean square, in tolerances */
} pk_score_details;

pk_score_details pk_score_in_detail(const pk_scorer *scorer, const pk_ladder *ladder, int charge);

#endif
