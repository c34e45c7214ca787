#include "deisotope/series/ladder.h"

#include "core/random.h"
#include "numeric/order.h"
#include "numeric/student.h"

/* Noise moves the top of a Gaussian by this many widths, over its signal-to-noise ratio. */
static const double SHIFT_BY_NOISE = 0.6;
/* In widths: how far from its place a member is looked for, and between which limits a decoy's is moved. */
static const double TOLERANCE = 0.7, LEAST_DECOY_SHIFT = 1.5, MOST_DECOY_SHIFT = 6;
/* A member that made more of the signal at its place would have been a maximum of its own. */
static const double MOST_HIDDEN_SHARE = 0.6;
enum { MOST_HIDDEN_IN_A_ROW = 4, MOST_MULTIPLE = 3 };
/* A member is clear if it is so many times the noise, and so much likelier than a hidden one. */
static const double CLEAR = 2.5;

/* The logarithm of the height, and its change to the next charge. */
typedef struct height_filter {
    double level, slope;
    double level_variance, covariance, slope_variance;
} height_filter;

typedef struct walk {
    const pk_ladder_model *model;
    const pk_unresolved *seed;
    int seed_charge;
    double width;       /* in Da */
    double mass_weight; /* one over the variance of the ladder's mass */
    height_filter heights;
    pk_ladder *ladder;
} walk;

static void predict(height_filter *filter, const pk_charge_distribution *distribution)
{
    double added = distribution->bend_scatter * distribution->bend_scatter;
    filter->level += filter->slope - distribution->bend / 2;
    filter->slope -= distribution->bend;
    filter->level_variance += 2 * filter->covariance + filter->slope_variance + added / 4;
    filter->covariance += filter->slope_variance + added / 2;
    filter->slope_variance += added;
}

/* An outlier counts as if it had scattered more. */
static void observe(height_filter *filter, double level, double variance)
{
    double error = level - filter->level, total = filter->level_variance + variance;
    total = pk_max(total, filter->level_variance + (4 * variance + error * error) / 5);
    double level_gain = filter->level_variance / total, slope_gain = filter->covariance / total;
    filter->level += level_gain * error;
    filter->slope += slope_gain * error;
    filter->slope_variance -= slope_gain * filter->covariance;
    filter->covariance *= 1 - level_gain;
    filter->level_variance *= 1 - level_gain;
}

static double height_variance(const pk_ladder_model *model, const pk_unresolved *peak, double height)
{
    double by_noise = peak->noise / height;
    return model->scatter.height * model->scatter.height + by_noise * by_noise;
}

/* In Da squared. A maximum that is shared may lie anywhere between its two molecules. */
static double mass_variance(const walk *state, const pk_unresolved *peak)
{
    double by_noise = SHIFT_BY_NOISE * peak->noise / peak->height, by_sharing = 0.4 * peak->claimed;
    return state->width * state->width *
           (state->model->scatter.mz * state->model->scatter.mz + by_noise * by_noise +
            by_sharing * by_sharing);
}

/* In widths. */
static double decoy_shift(const pk_ladder_model *model, const pk_unresolved *seed, int charge)
{
    if (!model->decoy)
        return 0;
    pk_random random = {((uint64_t)(seed - model->peaks->items) << 24) + ((uint64_t)charge << 8) +
                        model->decoy};
    double shift = pk_random_uniform(&random, LEAST_DECOY_SHIFT, MOST_DECOY_SHIFT);
    return pk_random_bits(&random) & 1 ? shift : -shift;
}

typedef struct member_fates {
    pk_unresolved *peak;
    double mass, as_peak; /* that this maximum gives, and its likelihood ratio */
    double as_hidden;
    pk_headroom headroom;
} member_fates;

static member_fates weigh_fates(const walk *state, int charge, double mz)
{
    const pk_unresolved_list *peaks = state->model->peaks;
    const height_filter *heights = &state->heights;
    double reach = TOLERANCE * state->width / charge, claimed = 0;
    size_t first = pk_lower_bound(peaks->mz, peaks->count, mz - reach);
    member_fates fates = {0};
    for (size_t i = first; i < peaks->count && peaks->mz[i] <= mz + reach; i++) {
        pk_unresolved *peak = &peaks->items[i];
        double height = peak == state->seed ? 0 : pk_unclaimed_height(peak);
        claimed = pk_max(claimed, peak->is_set_aside ? 1 : peak->claimed);
        if (!height)
            continue;
        double off = (peak->mz - mz) * charge,
               mass_scatter = sqrt(mass_variance(state, peak) + 1 / state->mass_weight),
               scatter = sqrt(heights->level_variance + height_variance(state->model, peak, height));
        double ratio = pk_student_density(off / mass_scatter) *
                       pk_student_density((log(height) - heights->level) / scatter) * charge /
                       (mass_scatter * scatter * peak->chance_density);
        if (ratio > fates.as_peak)
            fates = (member_fates){.peak = peak, .mass = state->ladder->mass + off, .as_peak = ratio};
    }
    fates.headroom = pk_headroom_at(peaks, mz, state->seed, first < peaks->count ? first : first - 1);
    double room = pk_max(MOST_HIDDEN_SHARE, claimed) * fates.headroom.seen + fates.headroom.limit;
    double scatter = sqrt(heights->level_variance + pow(state->model->scatter.height, 2));
    fates.as_hidden = pk_max(pk_student_below((log(room) - heights->level) / scatter),
                             pk_max(state->model->distribution.least_miss, 1e-9));
    /* A member that is lost in the noise cannot also be a maximum. */
    fates.as_peak *= pk_student_below((heights->level - log(fates.headroom.limit)) / scatter);
    return fates;
}

static void take_peak(walk *state, int charge, const member_fates *fates)
{
    pk_ladder *ladder = state->ladder;
    double height = pk_unclaimed_height(fates->peak), variance = mass_variance(state, fates->peak),
           off = fates->mass - ladder->mass;
    double weight = 1 / pk_max(variance, (4 * variance + off * off) / 5);
    state->mass_weight += weight;
    ladder->mass += off * weight / state->mass_weight;
    /* What towers over the prediction is mostly another molecule's. */
    double most = exp(state->heights.level +
                      3 * sqrt(state->heights.level_variance + 2 * pow(state->model->scatter.height, 2)));
    observe(&state->heights, log(height), height_variance(state->model, fates->peak, height));
    ladder->member[charge] =
        (pk_series_member){.peak = fates->peak,
                           .height = pk_min(height, most),
                           .doubt = fates->as_hidden / (fates->as_hidden + fates->as_peak)};
    ladder->matched++;
}

static const pk_series_member *guide_at(const pk_ladder_model *model, int charge)
{
    const pk_charge_series *guide = model->guide;
    return guide && charge >= guide->lowest && charge <= guide->highest
               ? &guide->members[charge - guide->lowest]
               : NULL;
}

/* In Da: what calibration and solvent add at this charge, as far as the guide stands clear of the noise. */
static double guide_offset(const pk_ladder_model *model, int charge)
{
    const pk_series_member *member = guide_at(model, charge);
    if (!member || !member->peak)
        return 0;
    double by_noise = SHIFT_BY_NOISE * member->peak->noise / (member->peak->height * model->scatter.mz);
    return ((member->peak->mz - model->carrier) * charge - model->guide->mass) / (2 + by_noise * by_noise);
}

static void follow_guide(walk *state, int charge, int direction)
{
    /* Beyond the guide's last charge its heights were too low to be seen. */
    static const double LAST_FALL = 1.5, LAST_FALL_VARIANCE = 1;
    const pk_series_member *from = guide_at(state->model, charge - direction),
                           *to = guide_at(state->model, charge);
    bool is_known = from && to && from->height > 0 && to->height > 0;
    state->heights.level += is_known ? log(to->height / from->height) : -LAST_FALL;
    state->heights.level_variance += !is_known                ? LAST_FALL_VARIANCE
                                     : from->peak && to->peak ? 0
                                                              : LAST_FALL_VARIANCE / 4;
}

/* Returns the last charge whose maximum stands clear of the noise, with no two in a row lost in it before. */
static int follow(walk *state, int direction)
{
    const pk_ladder_model *model = state->model;
    const pk_charge_distribution *distribution = &model->distribution;
    pk_ladder *ladder = state->ladder;
    double height = pk_unclaimed_height(state->seed);
    state->heights =
        (height_filter){.level = log(height),
                        .slope = distribution->slope,
                        .level_variance = height_variance(model, state->seed, height),
                        .slope_variance = distribution->slope_scatter * distribution->slope_scatter};
    int last = state->seed_charge, end = last, lost = 0;
    for (int charge = last + direction;
         charge >= 1 && charge <= model->max_charge && (charge - last) * direction <= MOST_HIDDEN_IN_A_ROW;
         charge += direction) {
        double shift = decoy_shift(model, state->seed, charge) * state->width + guide_offset(model, charge);
        double mz = (ladder->mass + shift) / charge + model->carrier;
        if (!pk_range_contains(model->peaks->measured, mz))
            break;
        predict(&state->heights, distribution);
        if (model->guide)
            follow_guide(state, charge, direction);
        member_fates fates = weigh_fates(state, charge, mz);
        ladder->log_ratio += log(fates.as_peak + fates.as_hidden);
        if (fates.as_peak > fates.as_hidden) {
            take_peak(state, charge, &fates);
            last = charge;
            bool is_clear =
                fates.peak->height > CLEAR * fates.peak->noise && fates.as_peak > CLEAR * fates.as_hidden;
            end = is_clear && lost < 2 ? charge : end;
            lost = lost >= 2 ? lost : is_clear ? 0 : lost + 1;
            continue;
        }
        lost += state->heights.level < log(fates.headroom.limit) || fates.as_hidden < 0.1;
        double room = fates.headroom.seen + fates.headroom.limit;
        if (state->heights.level > log(room))
            observe(&state->heights, log(room), model->scatter.height * model->scatter.height);
        ladder->member[charge] =
            (pk_series_member){.height = pk_min(exp(state->heights.level), fates.headroom.seen)};
        /* Nothing can be seen further on, or the series has broken off. */
        if (state->heights.level < log(fates.headroom.limit) - 1 ||
            fates.as_hidden <= pk_max(distribution->least_miss, 1e-3))
            break;
    }
    return end;
}

void pk_follow_ladder(const pk_ladder_model *model, pk_unresolved *seed, int charge, pk_ladder *ladder)
{
    ladder->log_ratio = 0;
    ladder->mass = (seed->mz - model->carrier) * charge - guide_offset(model, charge);
    ladder->matched = 1;
    ladder->member[charge] = (pk_series_member){.peak = seed, .height = pk_unclaimed_height(seed)};
    walk state = {
        .model = model, .seed = seed, .seed_charge = charge, .width = seed->width * charge, .ladder = ladder};
    state.mass_weight = 1 / mass_variance(&state, seed);
    ladder->highest = follow(&state, 1);
    ladder->lowest = follow(&state, -1);
}

bool pk_may_start_ladder(const pk_ladder_model *model, const pk_unresolved *seed, int charge)
{
    static const int STEPS[] = {1, -1, 2, -2};
    static const double LEAST_SHARE = 0.015;
    const pk_unresolved_list *peaks = model->peaks;
    double mass = (seed->mz - model->carrier) * charge, width = seed->width * charge;
    for (size_t step = 0; step < PK_COUNT(STEPS); step++) {
        int next = charge + STEPS[step];
        if (next < 1 || next > model->max_charge)
            continue;
        double mz = (mass + decoy_shift(model, seed, next) * width) / next + model->carrier,
               reach = TOLERANCE * width / next;
        for (size_t i = pk_lower_bound(peaks->mz, peaks->count, mz - reach);
             i < peaks->count && peaks->mz[i] <= mz + reach; i++)
            if (pk_unclaimed_height(&peaks->items[i]) > LEAST_SHARE * pk_unclaimed_height(seed))
                return true;
    }
    return false;
}

/* The unclaimed height at one of the `parts` places from each member to the next, over that of the members.
 */
static double share_between(const pk_ladder_model *model, const pk_ladder *ladder, double width, int part,
                            int parts)
{
    const pk_unresolved_list *peaks = model->peaks;
    double own = 0, between = 0;
    for (int charge = ladder->lowest; charge < ladder->highest; charge++) {
        double place = charge + (double)part / parts, mz = ladder->mass / place + model->carrier,
               reach = TOLERANCE / 2 * width / place, found = 0;
        double height = sqrt(ladder->member[charge].height * ladder->member[charge + 1].height);
        for (size_t i = pk_lower_bound(peaks->mz, peaks->count, mz - reach);
             i < peaks->count && peaks->mz[i] <= mz + reach; i++)
            found = pk_max(found, pk_unclaimed_height(&peaks->items[i]));
        own += height;
        between += pk_min(found, height);
    }
    return own ? between / own : 0;
}

bool pk_is_harmonic_ladder(const pk_ladder_model *model, const pk_ladder *ladder, double width)
{
    enum { FEWEST_GAPS = 2 };
    static const double LEAST_SHARE = 0.68; /* below it, the heavier series would zigzag */
    for (int multiple = 2; multiple <= MOST_MULTIPLE && ladder->highest - ladder->lowest >= FEWEST_GAPS;
         multiple++) {
        int part = 1;
        while (part < multiple && share_between(model, ladder, width, part, multiple) > LEAST_SHARE)
            part++;
        if (part == multiple)
            return true;
    }
    return false;
}

/* By how much the logarithm of its height is above the mean of its neighbours'. */
static double excess_at(const pk_ladder *ladder, int charge)
{
    const pk_series_member *member = &ladder->member[charge];
    if (!member[-1].peak || !member->peak || !member[1].peak)
        return NAN;
    return log(member->peak->height) - log(member[-1].peak->height * member[1].peak->height) / 2;
}

bool pk_is_zigzag_ladder(const pk_ladder *ladder, int seed_charge)
{
    static const double LEAST_STEP = 0.4, LEAST_STEP_OF_FEW = 1;
    for (int multiple = 2; multiple <= MOST_MULTIPLE; multiple++) {
        double sum[2] = {0}, count[2] = {0};
        for (int charge = ladder->lowest + 1; charge < ladder->highest && seed_charge % multiple == 0;
             charge++) {
            double excess = excess_at(ladder, charge);
            sum[charge % multiple == 0] += isnan(excess) ? 0 : excess;
            count[charge % multiple == 0] += !isnan(excess);
        }
        if (count[0] + count[1] < 3 || !count[0] || !count[1])
            continue;
        /* The bend of the distribution is in both means, and cancels. */
        double step = (sum[1] / count[1] - sum[0] / count[0]) * (multiple - 1) / multiple;
        if (step > pk_max(LEAST_STEP, LEAST_STEP_OF_FEW / sqrt(pk_min(count[0], count[1]))))
            return true;
    }
    return false;
}
