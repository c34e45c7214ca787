/* An isotope pattern laid on a list of peaks. */
#ifndef PK_DEISOTOPE_PEAKS_PATTERN_H
#define PK_DEISOTOPE_PEAKS_PATTERN_H

#include "deisotope/peaks/model.h"

typedef struct pk_pattern_isotope {
    pk_listed_peak *peak; /* NULL if there is none within a width */
    struct pk_pattern_isotope *next_claim;
    struct pk_peak_pattern *pattern;
    float distance; /* from the peak to the isotope, before the pattern's shift */
    float limit;    /* below which it is missed; infinite where nothing was measured */
    float height;   /* as fitted, while the pattern is in the model */
    float match;    /* the same for the probability that the peak holds only the isotopes that lie on it */
} pk_pattern_isotope;

typedef struct pk_pattern_fit {
    float height, shift;   /* of the tallest isotope, and along m/z; a height of 0 stands for no pattern */
    float carbon, sulphur; /* in standard deviations among molecules */
} pk_pattern_fit;

typedef struct pk_peak_pattern {
    double mz; /* monoisotopic, before the shift */
    const pk_model_envelope *envelope;
    const pk_model_isotope *expected; /* the envelope's entry for each of the isotopes */
    pk_pattern_isotope *isotopes;
    pk_listed_peak *anchor; /* the peak nearest to its tallest isotope */
    int count, charge;
    struct pk_peak_pattern *shifted[2]; /* itself an isotope lower and higher, once those are laid */
    pk_pattern_fit fit;
    float log_odds; /* when it was last tried without a neighbour; infinite if it never was */
    /* While it is in the model: the log odds against its composition, plus the logarithm of the misfit of a
     * tall isotope whose peak is too low. Either suggests that it holds another ion. */
    float strain;
    uint32_t tried; /* the model's count of changes when it was last tried, plus 1 */
    int8_t member;  /* its place in the local fit that is being set up; else negative */
    bool is_in_model,
        has_own_odds;       /* the second: its log odds are those of its fit, with no other on its peaks */
    bool shows_composition; /* it is so strong that carbon and sulphur are fitted */
} pk_peak_pattern;

/* The pattern whose tallest isotope lies at `mz`, near the peak `anchor`, and is at most about that high. It
 * is not in the model. It comes from the search's arena; NULL when that is out of memory. */
pk_peak_pattern *pk_lay_pattern_on_peaks(const pk_peak_model *model, size_t anchor, double mz, int charge,
                                         int variant);

/* Puts it into the model, or takes it out. */
void pk_claim_peaks(pk_peak_pattern *pattern);
void pk_release_peaks(pk_peak_pattern *pattern);

/* Whether another pattern of the model lies on one of its peaks. */
bool pk_shares_peaks(const pk_peak_pattern *pattern);

/* By how many isotopes the other pattern starts later; NAN if it is no shifted form of this one. */
double pk_isotope_shift(const pk_peak_pattern *pattern, const pk_peak_pattern *other);

/* Of ions like it, per m/z and logarithm of height. */
static inline float pk_prior_density(const pk_peak_model *model, const pk_peak_pattern *pattern)
{
    return pattern->anchor->ion_density * model->charge_share[pattern->anchor->band][pattern->charge] *
           pattern->envelope->share;
}

/* As pk_cut_probability. A window that has taken one isotope has taken the heavier ones too. */
static inline float pk_isotope_cut(const pk_peak_model *model, const pk_peak_pattern *pattern,
                                   const pk_pattern_isotope *isotope)
{
    float cut =
        pk_cut_probability(model, pattern->envelope, pattern->expected + (isotope - pattern->isotopes));
    return cut > 0 && isotope > pattern->isotopes + 1 && !isotope->peak && !isotope[-1].peak ? 1 : cut;
}

/* The log odds against a composition. Sulphur atoms are few, so their number has a Poisson's long tail. */
static inline float pk_composition_penalty(const pk_peak_model *model, const pk_peak_pattern *pattern,
                                           pk_pattern_fit fit)
{
    if (!pattern->shows_composition)
        return 0;
    float carbon = fit.carbon - model->mean_carbon,
          skew = 1 - fit.sulphur / (3 * pattern->envelope->least_sulphur);
    return (carbon * carbon + fit.sulphur * fit.sulphur / skew) / 2;
}

/* The sum of the heights that the patterns in the model give a peak. */
static inline float pk_explained_height(const pk_listed_peak *peak)
{
    float sum = 0;
    for (const pk_pattern_isotope *claim = peak->claims; claim; claim = claim->next_claim)
        sum += claim->height;
    return sum;
}

#endif
