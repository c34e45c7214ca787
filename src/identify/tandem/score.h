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
#include "identify/fragments/ion_priors.h"

/* Fine enough that two peaks seldom share a bin, and small enough for a core's own cache. */
enum { PK_SCORE_BINS = 1 << 17 };

/* One spectrum, laid out so that the peak at an m/z is one look-up away. A zeroed struct is empty. */
typedef struct pk_scorer {
    const pk_query *query;
    pk_tolerance tolerance;
    const pk_ion_priors *priors;
    pk_cpu_level cpu; /* the caller may raise it */
    float bins_per_mz, lowest_mz, highest_mz;
    /* Peak 0 stands for none. A peak that is set aside (side_peaks.h) has no odds, and no bins. */
    struct pk_scored_peak {
        float mz, inverse_tolerance;
        float odds, flat_odds; /* of being a main fragment, or a minor one, rather than chance */
    } peaks[PK_MAX_SCORED_PEAKS + 1];
    uint8_t peak_at[PK_SCORE_BINS];
} pk_scorer;

/* The query's peaks must have been through pk_reduce_peaks. */
void pk_scorer_load(pk_scorer *scorer, const pk_query *query, const pk_mod_rules *rules,
                    pk_tolerance tolerance);
/* Must follow each pk_scorer_load. */
void pk_scorer_unload(pk_scorer *scorer);

static inline int pk_score_bin(const pk_scorer *scorer, float mz)
{
    float bin = mz * scorer->bins_per_mz;
    bin = bin > 0 ? bin : 0;
    return (int)(bin < PK_SCORE_BINS - 1 ? bin : PK_SCORE_BINS - 1);
}

static inline const struct pk_scored_peak *pk_peak_near(const pk_scorer *scorer, double mz)
{
    return &scorer->peaks[scorer->peak_at[pk_score_bin(scorer, (float)mz)]];
}

/* How much likelier the peak is if an ion of this m/z and strength (ion_priors.h) is seen, than by chance. */
static inline float pk_peak_odds(const struct pk_scored_peak *peak, float mz, float strength)
{
    float error = (peak->mz - mz) * peak->inverse_tolerance, closeness = 1 - error * error;
    closeness = 0.5F * (closeness + fabsf(closeness));
    return closeness * closeness * (peak->flat_odds + strength * (peak->odds - peak->flat_odds));
}

/* An ion outside the range of the peaks may not have been scanned, and counts for nothing. */
static inline bool pk_is_scanned(const pk_scorer *scorer, float mz)
{
    return (mz >= scorer->lowest_mz) & (mz <= scorer->highest_mz);
}

/* The likelihood ratio of the precursor's loss of phosphoric acid; 1 if none is expected. */
double pk_precursor_loss_ratio(const pk_scorer *scorer, const pk_ladder *ladder, int charge);

/* From the main ion series, in natural logarithms. */
double pk_score(const pk_scorer *scorer, const pk_ladder *ladder, int charge);

/* What is worth working out only for the best peptides. */
typedef struct pk_score_details {
    double internal_ions;  /* what they add to the score */
    double losses;         /* the log-likelihood ratio of the matched ions' neutral losses and a ions */
    double explained;      /* the share of the intensity in the main ions */
    double covered, run;   /* the share of the bonds with a fragment, and in the longest stretch of them */
    double fragment_error; /* the root mean square, in tolerances */
} pk_score_details;

pk_score_details pk_score_in_detail(const pk_scorer *scorer, const pk_ladder *ladder, int charge);

#endif
