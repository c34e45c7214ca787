#include "calibrate/match.h"

#include "core/model/range.h"
#include "numeric/order.h"

#include <math.h>

/* The spread of intercepts on an uncalibrated plate, in Da. */
static const double USUAL_INTERCEPT = 0.1;
/* With this many references to a peak, bisection is quicker than walking along them. */
enum { SPARSE = 16 };
enum { REWEIGHTINGS = 4, MOST_SEEDS = 24, PARTNERS = 3 };

pk_masses pk_masses_near(pk_masses masses, double mz, double reach)
{
    size_t first = pk_lower_bound(masses.mz, masses.count, mz - reach);
    return (pk_masses){masses.mz + first,
                       pk_lower_bound(masses.mz + first, masses.count - first, mz + reach)};
}

size_t pk_match_masses(pk_masses peaks, const pk_references *references, pk_tolerance window,
                       pk_mass_match *matches)
{
    const pk_masses *known = &references->masses;
    size_t count = 0, above = 0;
    for (size_t i = 0; i < peaks.count; i++) {
        double mz = peaks.mz[i], reach = pk_tolerance_at(window, mz);
        if (known->count > SPARSE * peaks.count)
            above = pk_lower_bound(known->mz, known->count, mz);
        while (above < known->count && known->mz[above] < mz)
            above++;
        for (size_t k = above > 0 ? above - 1 : 0; k <= above && k < known->count; k++)
            if (fabs(known->mz[k] - mz) <= reach)
                matches[count++] = (pk_mass_match){
                    mz, known->mz[k] - mz, references->sigmas ? references->sigmas[k] : references->sigma,
                    references->evidence ? references->evidence[k] : 1};
    }
    return count;
}

/* 1 on the line, falling to 0 at the outlier limit. Its square is the biweight. */
static inline double closeness(const pk_mass_match *match, pk_correction line)
{
    double distance = (match->error - pk_correction_at(line, match->mz)) / (PK_OUTLIER_SIGMAS * match->sigma);
    return pk_max(0, 1 - distance * distance);
}

/* The normal equations of error = a u + b m, where u is 1, or m squared for a relative model. */
typedef struct normal_sums {
    double uu, um, mm, ue, me;
    pk_range mz;
} normal_sums;

static normal_sums sum_matches(const pk_mass_match *matches, size_t count, bool relative, pk_correction line)
{
    normal_sums sums = {.mz = {INFINITY, -INFINITY}};
    for (const pk_mass_match *match = matches; match < matches + count; match++) {
        double root = closeness(match, line) / match->sigma * (relative ? PK_USUAL_MZ / match->mz : 1);
        if (root == 0)
            continue;
        /* Evidence is a log likelihood ratio; this is the chance that the match is true. */
        double weight = root * root * (match->evidence == 1 ? 1 : -expm1(-match->evidence));
        double m = match->mz, u = relative ? m * m : 1;
        sums.uu += weight * u * u;
        sums.um += weight * u * m;
        sums.mm += weight * m * m;
        sums.ue += weight * u * match->error;
        sums.me += weight * m * match->error;
        sums.mz = (pk_range){pk_min(sums.mz.low, m), pk_max(sums.mz.high, m)};
    }
    return sums;
}

/* Adds the model's prior on the line, as two more measurements of zero. */
static normal_sums with_expectations(normal_sums sums, double intercept_spread, double shift_spread)
{
    double weight = shift_spread > 0 ? 1 / (shift_spread * shift_spread) : 0;
    sums.uu += weight + (intercept_spread > 0 ? 1 / (intercept_spread * intercept_spread) : 0);
    sums.um += weight * PK_USUAL_MZ;
    sums.mm += weight * PK_USUAL_MZ * PK_USUAL_MZ;
    return sums;
}

static pk_correction solve(normal_sums sums, pk_line_model model)
{
    if (sums.mz.high - sums.mz.low < PK_SHORT_RANGE && model.shift_spread == 0)
        return (pk_correction){.c1 = sums.me / sums.mm};
    sums = with_expectations(sums, model.intercept_spread, model.shift_spread);
    double determinant = sums.uu * sums.mm - sums.um * sums.um;
    double a = (sums.ue * sums.mm - sums.me * sums.um) / determinant,
           b = (sums.me * sums.uu - sums.ue * sums.um) / determinant;
    return model.relative ? (pk_correction){0, b, a} : (pk_correction){a, b, 0};
}

static double uncertainty_of(normal_sums sums, pk_line_model model)
{
    sums = with_expectations(sums, model.intercept_spread > 0 ? model.intercept_spread : USUAL_INTERCEPT,
                             model.shift_spread);
    double mean_square = PK_USUAL_MZ * PK_USUAL_MZ + PK_USUAL_MZ_SPREAD * PK_USUAL_MZ_SPREAD;
    return sqrt((sums.mm - 2 * PK_USUAL_MZ * sums.um + mean_square * sums.uu) /
                (sums.uu * sums.mm - sums.um * sums.um));
}

pk_line_fit pk_refine_fit(pk_mass_match *matches, size_t count, pk_line_model model, pk_correction start)
{
    pk_line_fit fit = {.correction = start};
    for (int round = 0; round < REWEIGHTINGS; round++) {
        normal_sums sums = sum_matches(matches, count, model.relative, fit.correction);
        if (sums.mm == 0)
            return (pk_line_fit){0};
        fit.correction = solve(sums, model);
    }
    double ppm_squares = 0;
    for (size_t i = 0; i < count; i++) {
        pk_mass_match match = matches[i];
        if (closeness(&match, fit.correction) == 0)
            continue;
        double residual = match.error - pk_correction_at(fit.correction, match.mz);
        ppm_squares += pow(residual / match.mz * 1e6, 2);
        fit.squares += pow(residual / match.sigma, 2);
        fit.evidence += match.evidence * closeness(&match, fit.correction);
        matches[fit.matched++] = match;
    }
    if (fit.matched == 0)
        return (pk_line_fit){0};
    fit.range = matches[fit.matched - 1].mz - matches[0].mz;
    fit.residual_ppm = sqrt(ppm_squares / fit.matched);
    fit.uncertainty = uncertainty_of(sum_matches(matches, fit.matched, false, fit.correction), model);
    return fit;
}

/* The negative log prior of a line. Even a model without expectations prefers a smaller correction. */
static double prior_penalty(pk_line_model model, pk_correction line)
{
    static const double ANY_SHIFT = 2; /* Da */
    double intercept = line.c0 / (model.intercept_spread > 0 ? model.intercept_spread : PK_MOST_INTERCEPT);
    double shift =
        pk_correction_at(line, PK_USUAL_MZ) / (model.shift_spread > 0 ? model.shift_spread : ANY_SHIFT);
    return (intercept * intercept + shift * shift) / 2;
}

static double support_for(const pk_mass_match *matches, size_t count, pk_line_model model, pk_correction line)
{
    double support = -prior_penalty(model, line);
    for (size_t i = 0; i < count; i++)
        support += matches[i].evidence * closeness(&matches[i], line);
    return support;
}

/* The line through two matches, or the scale factor of the first where they do not fix a credible one. */
static pk_correction line_through(const pk_mass_match *a, const pk_mass_match *b)
{
    if (fabs(b->mz - a->mz) >= PK_SHORT_RANGE) {
        double slope = (b->error - a->error) / (b->mz - a->mz), intercept = a->error - slope * a->mz;
        if (fabs(intercept) <= PK_MOST_INTERCEPT)
            return (pk_correction){intercept, slope, 0};
    }
    return (pk_correction){.c1 = a->error / a->mz};
}

pk_line_fit pk_fit_matches(pk_mass_match *matches, size_t count, pk_line_model model)
{
    /* Each seed is tried alone and with partners a quarter, a half and three quarters of the list further on;
     * in a short list, with all. */
    size_t seeds = count < MOST_SEEDS ? count : MOST_SEEDS,
           partners = count <= MOST_SEEDS / 2 ? count : PARTNERS + 1;
    pk_correction best = {0};
    double best_support = -INFINITY;
    for (size_t seed = 0; seed < seeds; seed++) {
        size_t i = seed * count / seeds;
        for (size_t partner = 0; partner < partners; partner++) {
            pk_correction line =
                line_through(&matches[i], &matches[(i + partner * count / partners) % count]);
            double support =
                partner > 0 && line.c0 == 0 ? -INFINITY : support_for(matches, count, model, line);
            best = support > best_support ? line : best;
            best_support = pk_max(support, best_support);
        }
    }
    pk_line_fit fit = pk_refine_fit(matches, count, model, best);
    fit.evidence -= prior_penalty(model, fit.correction);
    return fit;
}
