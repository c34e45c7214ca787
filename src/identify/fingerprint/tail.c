/* The saddlepoint approximation, in its r* form. Unlike a normal or Poisson one, it keeps its relative
 * accuracy far out in the tail, which is where significant matches lie. */
#include "identify/fingerprint/tail.h"

#include "core/model/range.h"

#include <math.h>

/* The sum is discrete, and the tail must hold the value itself: it is taken from this much lower. */
static const double CONTINUITY = 0.75;
static const double SOLVED = 1e-4;
enum { MOST_STEPS = 60 };

/* The cumulant generating function and its first two derivatives. */
typedef struct cumulants {
    double value, mean, variance;
} cumulants;

static cumulants tilted(const pk_outcomes *terms, size_t count, double tilt)
{
    cumulants sum = {0};
    for (const pk_outcomes *term = terms; term < terms + count; term++) {
        /* Relative to the top score, so that nothing overflows. */
        double top = term->score[0], none = 1, total = 0, first = 0, second = 0;
        for (int k = 0; k < PK_OUTCOMES; k++) {
            double weight = term->chance[k] * exp(tilt * (term->score[k] - top));
            none -= term->chance[k];
            total += weight;
            first += weight * term->score[k];
            second += weight * term->score[k] * term->score[k];
        }
        if (none == 1)
            continue;
        if (term->bonus > 0 && term->bonus_chance > 0) {
            double with = term->bonus_chance, both = with + (1 - with) * exp(-tilt * term->bonus);
            second = both * second + with * term->bonus * (2 * first + term->bonus * total);
            first = both * first + with * term->bonus * total;
            total *= both;
            top += term->bonus;
        }
        total += pk_max(none, 0) * exp(-tilt * top);
        sum.value += tilt * top + log(total);
        sum.mean += first / total;
        sum.variance += second / total - (first / total) * (first / total);
    }
    return sum;
}

static double log_normal_tail(double z)
{
    static const double UNDERFLOW_NEAR = 30;
    return z < UNDERFLOW_NEAR ? log(erfc(z / M_SQRT2) / 2) : -z * z / 2 - log(z * sqrt(2 * M_PI));
}

double pk_log_tail(const pk_outcomes *terms, size_t count, double sum)
{
    double target = sum - CONTINUITY, tilt = 0, low = 0, high = INFINITY;
    cumulants at = tilted(terms, count, 0);
    /* Near the mean the formula is 0 / 0, and the answer is of no interest. */
    if (target <= at.mean + sqrt(at.variance) / 10)
        return 0;
    for (int step = 0; step < MOST_STEPS && fabs(at.mean - target) > SOLVED * target; step++) {
        *(at.mean < target ? &low : &high) = tilt;
        /* The mean grows about exponentially, so Newton's method goes by its logarithm. */
        tilt += pk_min(log(target / at.mean) * at.mean / at.variance, 1);
        if (!(tilt > low && tilt < high))
            tilt = isfinite(high) ? (low + high) / 2 : low + 1;
        at = tilted(terms, count, tilt);
    }
    double root = sqrt(2 * pk_max(tilt * target - at.value, 0)),
           standardised = tilt * sqrt(pk_max(at.variance, 0));
    double estimate = log_normal_tail(root + log(standardised / root) / root), chernoff = -root * root / 2;
    return pk_min(estimate, chernoff);
}
