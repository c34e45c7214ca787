/* Regression on the peptide mass rule. Wolski et al. 2005 regress the distances of all pairs of peaks (their
 * equation 9), which wrap around once the error passes half a dalton over the range. Here a search over
 * slopes finds where the list is most periodic, and the robust regression starts from there. */
#include "calibrate/plate.h"

#include "chem/mass.h"
#include "chem/peptides/mass_rule.h"
#include "core/model/range.h"

/* Slopes are tried to 2000 ppm, in steps that move a peak at m/z 4000 by a tenth of a dalton. */
static const double SLOPE_STEP = 25e-6;
enum { SLOPES_EACH_WAY = 80, SLOPES = 2 * SLOPES_EACH_WAY + 1, MOST_SEARCHED = 2000 };
/* The prior, for a short list that several lines fit: half the paper's limit on intercepts, and its largest
 * error. */
static const double INTERCEPT_SPREAD = PK_MOST_INTERCEPT / 2, SLOPE_SPREAD = 500e-6;
/* The Rayleigh statistic is 1 on average for masses that follow no rule, and passes this once in 400 times.
 */
static const double LEAST_PERIODICITY = 6;
/* Log odds that leave no doubt, and do not overflow. */
static const double CERTAIN = 100;

static double distance_of(double mz, pk_polarity polarity)
{
    return pk_rule_distance(pk_neutral_mass(mz, 1, polarity));
}

typedef struct candidate {
    pk_correction line;
    double periodicity, prior; /* the Rayleigh statistic, and the logarithm of how likely the line is */
} candidate;

/* Finds the best intercept at each slope. Returns the number of masses that were used. */
static double try_slopes(pk_masses masses, pk_polarity polarity, candidate tried[SLOPES])
{
    double real[SLOPES] = {0}, imaginary[SLOPES] = {0}, used = 0, radians = 2 * M_PI / PK_PEPTIDE_SPACING;
    for (size_t i = 0; i < masses.count; i += 1 + masses.count / MOST_SEARCHED) {
        used++;
        double step = radians * SLOPE_STEP * masses.mz[i], step_real = cos(step), step_imaginary = sin(step);
        double phase = radians * distance_of(masses.mz[i], polarity) - SLOPES_EACH_WAY * step;
        double x = cos(phase), y = sin(phase);
        for (int k = 0; k < SLOPES; k++) {
            real[k] += x;
            imaginary[k] += y;
            double turned = x * step_real - y * step_imaginary;
            y = x * step_imaginary + y * step_real;
            x = turned;
        }
    }
    for (int k = 0; k < SLOPES; k++) {
        pk_correction line = {-atan2(imaginary[k], real[k]) / radians, (k - SLOPES_EACH_WAY) * SLOPE_STEP, 0};
        tried[k] = (candidate){line, (real[k] * real[k] + imaginary[k] * imaginary[k]) / used,
                               -(pow(line.c0 / INTERCEPT_SPREAD, 2) + pow(line.c1 / SLOPE_SPREAD, 2)) / 2};
    }
    return used;
}

/* The Rayleigh statistic is a log likelihood ratio only where it is small beside the number of masses. */
static double log_likelihood(const candidate *one, double masses)
{
    return one->prior - masses * log(1 - one->periodicity / (masses + 1));
}

/* A list with gaps, or with few peptides, is nearly as periodic under lines that put some of its peaks on
 * other nominal masses. Returns the standard error that the chance of those adds, in Da. */
static double ambiguity_error(const candidate tried[SLOPES], const candidate *best, double masses)
{
    double squares = 0, total = 0, top = log_likelihood(best, masses);
    for (const candidate *one = tried; one < tried + SLOPES; one++) {
        double odds = exp(pk_min(log_likelihood(one, masses) - top, CERTAIN));
        double distance = pk_correction_size(
            (pk_correction){one->line.c0 - best->line.c0, one->line.c1 - best->line.c1, 0});
        squares += distance > PK_PEPTIDE_SPACING / 2 ? odds * distance * distance : 0;
        total += odds;
    }
    return sqrt(squares / total);
}

pk_line_fit pk_fit_mass_rule(pk_masses masses, pk_polarity polarity, pk_mass_match *matches)
{
    if (masses.count == 0)
        return (pk_line_fit){0};
    candidate tried[SLOPES], *best = tried;
    double used = try_slopes(masses, polarity, tried);
    for (candidate *one = tried; one < tried + SLOPES; one++)
        best = one->periodicity + one->prior > best->periodicity + best->prior ? one : best;
    if (best->periodicity < LEAST_PERIODICITY)
        return (pk_line_fit){0};
    for (size_t i = 0; i < masses.count; i++) {
        double mz = masses.mz[i], shift = pk_correction_at(best->line, mz);
        matches[i] = (pk_mass_match){mz, shift - distance_of(mz + shift, polarity), pk_rule_spread(mz), 1};
    }
    pk_line_fit fit = pk_refine_fit(matches, masses.count,
                                    (pk_line_model){.intercept_spread = INTERCEPT_SPREAD}, best->line);
    fit.uncertainty = hypot(fit.uncertainty, ambiguity_error(tried, best, used));
    return fabs(fit.correction.c0) < PK_MOST_INTERCEPT && fit.range >= PK_SHORT_RANGE ? fit
                                                                                      : (pk_line_fit){0};
}

static void fit_lists(pk_plate *plate)
{
    for (pk_plate_spot *spot = plate->spots; spot < plate->spots + plate->count; spot++) {
        pk_set_model(spot, (pk_spot_model){.residual_ppm = NAN});
        pk_line_fit fit = pk_fit_mass_rule(pk_spot_masses(spot), plate->settings.polarity, plate->matches);
        spot->own = spot->scale = pk_judge_composition(&fit, plate->doubts_rule);
        if (spot->own > PK_NOT_PEPTIDES)
            pk_adopt_fit(spot, PK_BY_RULE, &fit);
    }
}

/* A short list cannot show that it is not of peptides, but the others on its plate can. */
void pk_rule_step(pk_plate *plate)
{
    size_t foreign = 0, peptides = 0;
    fit_lists(plate);
    for (const pk_plate_spot *spot = plate->spots; spot < plate->spots + plate->count; spot++) {
        foreign += spot->own == PK_NOT_PEPTIDES;
        peptides += spot->own > PK_NOT_PEPTIDES;
    }
    plate->doubts_rule = foreign > 0 && foreign >= peptides;
    if (plate->doubts_rule)
        fit_lists(plate);
}
