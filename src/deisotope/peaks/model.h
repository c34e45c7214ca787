/* The statistical model of a list of peaks, with the parameters that are estimated from each spectrum.
 *
 * Ions and chance peaks are scattered independently, each with a density over m/z and height. An ion's
 * isotope is measured with an error in m/z and in height, or it is missed below the detection limit, or it
 * merges with a higher peak. Errors follow Student's t with four degrees of freedom, since real ones have
 * long tails. */
#ifndef PK_DEISOTOPE_PEAKS_MODEL_H
#define PK_DEISOTOPE_PEAKS_MODEL_H

#include "deisotope/peaks/peak_list.h"
#include "deisotope/search.h"

/* A variance that is `floor` for a strong peak, and `faint` more at the detection limit. Between them it
 * falls as that of a count of ions does. */
typedef struct pk_scatter {
    float floor, faint;
} pk_scatter;

static inline float pk_variance_at(pk_scatter scatter, float limit_over_height)
{
    return scatter.floor + scatter.faint * limit_over_height;
}

/* Of a height, as a share of it: near the middle of what Orbitrap, ion cyclotron and time-of-flight spectra
 * show. */
static const pk_scatter PK_USUAL_HEIGHT_SCATTER = {0.07F * 0.07F, 0.2F};

/* A height rests on several points, and has this share of the variance of their noise. */
#define PK_NOISE_IN_HEIGHT 0.5F

/* In detection limits: an isotope far below the limit can be neither seen nor missed. */
#define PK_FAINTEST_ISOTOPE 0.4F

/* A peak near the detection limit cannot. */
static inline bool pk_may_show_two_ions(const pk_listed_peak *peak)
{
    return peak->height > 4 * peak->limit;
}

/* In a lower pattern, composition changes the heights less than the count of its ions does. */
static inline bool pk_shows_composition(const pk_listed_peak *peak)
{
    return peak->height > 10 * peak->limit;
}

/* An isotope above this share of the tallest could pass for it. */
#define PK_TALL_ISOTOPE 0.5F

/* As shares of a light pattern's tallest peak. The peak before it, or after it, may be the tallest instead if
 * it is higher than this. */
#define PK_LEAST_EARLIER_HEIGHT 0.4F
#define PK_LEAST_LATER_HEIGHT 0.7F

/* Charges rise with m/z, so their shares are kept for bands of half an octave, from m/z 128 on. */
enum { PK_BANDS = 12 };

typedef struct pk_peak_model {
    const pk_ion_search *search;
    pk_peak_list list;

    pk_scatter mz_scatter;     /* in peak widths */
    pk_scatter height_scatter; /* as a share of the height */
    double spacing_excess;     /* of the isotopes over the isotope model's, in Da each */
    float mean_carbon;         /* of all ions, as in a pattern; instruments too can favour the higher peaks */
    float charge_share[PK_BANDS][PK_MAX_CHARGE + 1];

    uint32_t changes; /* counts the patterns that came and went */
} pk_peak_model;

/* The isolation window of a tandem spectrum passes the precursor's heavier isotopes in part or not at all,
 * and so those of its fragments. The probability that this isotope was lowered, to any height below its own.
 * A fragment whose third isotope or a later one is the tallest comes from a protein, whose window is centred
 * on the envelope, and at its charge spans it. */
static inline float pk_cut_probability(const pk_peak_model *model, const pk_model_envelope *envelope,
                                       const pk_model_isotope *isotope)
{
    const float PER_ISOTOPE = 0.15F, MOST = 0.6F;
    if (!model->search->is_tandem || !pk_shows_its_start(envelope) || envelope->tallest > 1)
        return 0;
    return pk_minf(PER_ISOTOPE * (float)(isotope - envelope->peak), MOST);
}

#endif
