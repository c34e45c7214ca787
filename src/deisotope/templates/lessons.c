#include "deisotope/templates/lessons.h"

#include "deisotope/templates/weights.h"
#include "numeric/order.h"

#include <math.h>

enum { MOST_SPACINGS = 64, FEWEST_SPACINGS = 6 };
/* The peaks that a spacing is measured on stand this far above the noise, and this many widths apart. */
static const double CLEAR_SIGMAS = 8, CLEAR_WIDTHS = 2;
static const double SIGNIFICANT = 3;
enum { MOST_SCATTERS = 128, FEWEST_SCATTERS = 12 };
/* How far composition takes the ratio of two neighbouring isotopes from averagine's. */
static const double RATIO_ERROR = 0.1;
/* The patterns that scatter most do not pass for clear ones. */
static const double SCATTER_MARGIN = 2;
/* Of a normal distribution, this share lies above its mean less one standard deviation. */
static const double ONE_SIGMA = 0.84;
/* Odds alone would give 2. A high charge can also mimic the pedestal under a strong pattern. */
static const double CHARGE_WARINESS = 3;
/* Feet differ from peak to peak, so twice the typical one is allowed for. */
static const double FOOT_MARGIN = 2, LARGEST_FOOT = 0.3;

/* The apex within a cell of the position, from a parabola; NAN if there is none. */
static double find_apex(const pk_weighted_spectrum *spectrum, double position)
{
    if (position < (double)spectrum->grid.measured.first || position >= (double)spectrum->grid.measured.end)
        return NAN;
    const float *y = spectrum->grid.value + (size_t)(position + 0.5);
    y += (y[1] > y[0]) - (y[-1] > y[0]);

    if (y[0] < y[-1] || y[0] < y[1] || y[0] == pk_minf(y[-1], y[1]))
        return NAN;
    return pk_axis_mz(&spectrum->grid.axis, (double)(y - spectrum->grid.value) + pk_apex_offset(y));
}

static bool is_clear(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate)
{
    size_t apex = (size_t)(candidate->position + 0.5);
    return candidate->height > CLEAR_SIGMAS * pk_noise_at(spectrum, apex) &&
           candidate->height > 0.7 * spectrum->grid.value[apex] &&
           spectrum->grid.value[apex] > 0.5 * candidate->height;
}

/* In Da per isotope, between the outermost clear peaks; NAN if the pattern cannot tell. */
static double spacing_excess_of(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate)
{
    const pk_axis *axis = &spectrum->grid.axis;
    size_t knot = pk_axis_knot(axis, candidate->position);
    double least =
        pk_max(CLEAR_SIGMAS * pk_noise_at(spectrum, (size_t)candidate->position) / candidate->height, 0.3);
    if (!is_clear(spectrum, candidate) ||
        axis->cells_per_mz[knot] < CLEAR_WIDTHS * PK_CELLS_PER_FWHM * candidate->charge)
        return NAN;
    const pk_model_envelope *envelope = candidate->envelope;
    int ends[2] = {envelope->tallest, envelope->tallest};
    while (ends[0] > 0 && envelope->peak[ends[0] - 1].height > least)
        ends[0]--;
    while (ends[1] + 1 < envelope->count && envelope->peak[ends[1] + 1].height > least)
        ends[1]++;
    double error[2];
    for (size_t i = 0; i < 2; i++) {
        double mz = candidate->mz + pk_isotope_distance(spectrum, candidate, ends[i]);
        error[i] = find_apex(spectrum, pk_axis_position(axis, mz, &knot)) - mz;
    }
    return ends[1] > ends[0] ? (error[1] - error[0]) * candidate->charge / (ends[1] - ends[0]) : NAN;
}

static void measure_spacing(pk_weighted_spectrum *spectrum, pk_candidate *candidates, size_t count)
{
    double excess[MOST_SPACINGS];
    size_t found = 0;
    for (size_t part = 0; part < MOST_SPACINGS; part++) {
        size_t first = part * count / MOST_SPACINGS, end = (part + 1) * count / MOST_SPACINGS,
               highest = first;
        for (size_t i = first; i < end; i++)
            highest = candidates[i].height > candidates[highest].height ? i : highest;
        excess[found] = first < end ? spacing_excess_of(spectrum, &candidates[highest]) : NAN;
        found += !isnan(excess[found]);
    }
    if (found < FEWEST_SPACINGS)
        return;
    double median = pk_median(excess, found);
    for (size_t i = 0; i < found; i++)
        excess[i] = fabs(excess[i] - median);
    /* A median scatters a quarter more than a mean. */
    if (fabs(median) < SIGNIFICANT * 1.25 * PK_MAD_TO_SIGMA * pk_median(excess, found) / sqrt((double)found))
        return;
    spectrum->spacing_excess = median;
    for (size_t i = 0; i < count; i++)
        candidates[i] = pk_candidate_moved(spectrum, candidates[i], 0);
}

/* The foot that would explain what lies two to three widths to one side of the tallest peak. */
static double foot_of(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, int side)
{
    enum { NEAREST = 5, FURTHEST = 9 };
    size_t apex = (size_t)(candidate->position + 0.5);
    const float *y = spectrum->grid.value + apex;
    const pk_peak_table *table =
        spectrum->peak_at_knot[pk_axis_knot(&spectrum->grid.axis, candidate->position)];
    double foot = 0, noise = pk_noise_at(spectrum, apex);
    for (ptrdiff_t distance = NEAREST; distance <= FURTHEST; distance++) {
        double shape = side > 0 ? table->value[PK_PEAK_PHASES / 2][PK_LANES + PK_PEAK_LEAD + distance] : 0;
        foot = pk_max(foot, ((y[side * distance] - 2.5 * noise) / y[0] - shape) /
                                pow(PK_FOOT_FADING, (double)distance));
    }
    return foot;
}

static void measure_feet(pk_weighted_spectrum *spectrum, const pk_candidate *candidates, size_t count)
{
    enum { STRONGEST = 9, FREE_CELLS = 15 };
    const pk_axis *axis = &spectrum->grid.axis;
    double feet[2][STRONGEST], below = INFINITY;
    size_t found = 0;
    for (; found < STRONGEST; found++) {
        const pk_candidate *next = NULL;
        for (const pk_candidate *candidate = candidates; candidate < candidates + count; candidate++)
            if (candidate->height < below && (!next || candidate->height > next->height) &&
                is_clear(spectrum, candidate) &&
                axis->cells_per_mz[pk_axis_knot(axis, candidate->position)] > FREE_CELLS * candidate->charge)
                next = candidate;
        if (!next)
            break;
        below = next->height;
        feet[0][found] = foot_of(spectrum, next, -1);
        feet[1][found] = foot_of(spectrum, next, 1);
    }
    for (size_t side = 0; side < 2 && found; side++)
        spectrum->foot[side] =
            pk_min(FOOT_MARGIN * pk_select(feet[side], found, (found - 1) / 2), LARGEST_FOOT);
}

/* What the peak after the tallest says of the scatter, were it short by one standard deviation; NAN if it
 * cannot tell. An excess says nothing, since it may be another ion. */
static double scatter_of(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate)
{
    const pk_axis *axis = &spectrum->grid.axis;
    size_t knot = pk_axis_knot(axis, candidate->position);
    int next = candidate->envelope->tallest + 1;
    if (!is_clear(spectrum, candidate) || next == candidate->envelope->count ||
        axis->cells_per_mz[knot] < PK_SEPARATE_PEAKS * candidate->charge)
        return NAN;
    double position = pk_isotope_position(spectrum, candidate, next, &knot);
    if (position >= (double)spectrum->grid.measured.end)
        return NAN;
    size_t cell = pk_cell_of(position + 0.5);
    double share = candidate->envelope->peak[next].height,
           expected = share * pk_top_at(spectrum, pk_cell_of(candidate->position + 0.5));
    double error = pk_top_at(spectrum, cell) - expected, noise = pk_noise_at(spectrum, cell);
    double known = noise * noise * (1 + share * share) + pow(RATIO_ERROR * expected, 2);
    return (pow(pk_min(error, 0), 2) - known) / (expected * (1 + share)) - pk_counting_at(spectrum, cell);
}

/* An Orbitrap or an ICR cell holds few ions of a faint species, so the heights of its isotopes scatter by
 * their count. That leaves the peaks' shapes perfect, and only patterns show it. */
static void measure_scatter(pk_weighted_spectrum *spectrum, const pk_candidate *candidates, size_t count)
{
    double scatter[MOST_SCATTERS];
    size_t found = 0;
    for (size_t part = 0; part < MOST_SCATTERS; part++) {
        scatter[found] = NAN;
        for (size_t i = part * count / MOST_SCATTERS;
             i < (part + 1) * count / MOST_SCATTERS && isnan(scatter[found]); i++)
            scatter[found] = scatter_of(spectrum, &candidates[i]);
        found += !isnan(scatter[found]);
    }
    if (found >= FEWEST_SCATTERS)
        spectrum->scatter = SCATTER_MARGIN * pk_max(pk_quantile(scatter, found, ONE_SIGMA), 0);
}

/* A charge counts as seen a little even if it was not, and the more if its neighbours were. */
static void count_charges(pk_weighted_spectrum *spectrum, const pk_candidate *candidates, size_t count)
{
    double seen[PK_MAX_CHARGE + 2] = {0}, share[PK_MAX_CHARGE + 1], commonest = 0;
    for (const pk_candidate *candidate = candidates; candidate < candidates + count; candidate++)
        seen[candidate->charge] += is_clear(spectrum, candidate);
    for (int charge = spectrum->min_charge; charge <= spectrum->max_charge; charge++) {
        share[charge] = seen[charge] + (seen[charge - 1] + seen[charge + 1]) / 50 + 1.0 / (charge * charge);
        commonest = pk_max(commonest, share[charge]);
    }
    for (int charge = spectrum->min_charge; charge <= spectrum->max_charge; charge++)
        spectrum->charge_prior_penalty[charge] = (float)(CHARGE_WARINESS * log(commonest / share[charge]));
}

void pk_learn_from_patterns(pk_weighted_spectrum *spectrum, pk_candidate *candidates, size_t count)
{
    measure_spacing(spectrum, candidates, count);
    measure_feet(spectrum, candidates, count);
    measure_scatter(spectrum, candidates, count);
    count_charges(spectrum, candidates, count);
}
