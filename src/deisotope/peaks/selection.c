#include "deisotope/peaks/selection.h"

#include "deisotope/peaks/local_fit.h"

#include "signal/single.h"

/* In log odds: a change of other patterns must gain this, or near twins would keep trading places. */
static const float LEAST_GAIN = 0.1F;
/* Patterns whose shares on their common peaks multiply to less than this hardly change each other's fit. */
static const float LEAST_OVERLAP = 0.15F;
/* As shares of the odds that a listed ion needs. A free peak's chain is not worth a fit below the first. That
 * of a peak which is taken is known only roughly, and gets the second. */
static const float FREE_CHAIN_SHARE = 0.7F, TAKEN_CHAIN_SHARE = 0.05F;

/* In log odds: a gain that is so near 0 may change its sign in another step of the fit. */
static const float CLOSE_CALL = 4;

/* A candidate, and then the patterns that it overlaps most. */
typedef struct group {
    size_t count;
    pk_peak_pattern *members[PK_MOST_MEMBERS];
} group;

typedef struct overlaps {
    size_t count;
    struct overlap {
        pk_peak_pattern *pattern;
        float size;
    } with[4 * PK_MOST_MEMBERS];
} overlaps;

static void add_overlap(overlaps *all, pk_peak_pattern *other, float size)
{
    size_t at = 0;
    while (at < all->count && all->with[at].pattern != other)
        at++;
    if (at < all->count)
        all->with[at].size += size;
    else if (at < PK_COUNT(all->with))
        all->with[all->count++] = (struct overlap){other, size};
}

static void gather_group(pk_peak_pattern *candidate, group *found)
{
    overlaps all;
    all.count = 0;
    for (int k = 0; k < candidate->count; k++) {
        const pk_listed_peak *peak = candidate->isotopes[k].peak;
        for (const pk_pattern_isotope *claim = peak ? peak->claims : NULL; claim; claim = claim->next_claim)
            add_overlap(&all, claim->pattern,
                        candidate->expected[k].height * claim->height / claim->pattern->fit.height);
    }
    for (; found->count < PK_MOST_MEMBERS; found->count++) {
        struct overlap *most = &(struct overlap){NULL, LEAST_OVERLAP};
        for (size_t i = 0; i < all.count; i++)
            most = all.with[i].size > most->size ? &all.with[i] : most;
        if (!most->pattern)
            return;
        found->members[found->count] = most->pattern;
        most->size = 0;
    }
}

/* Roughly the most that a candidate can gain: by matching the free peaks exactly, and by relieving the misfit
 * of others. It spares most fits. */
static float most_gain(const pk_peak_model *model, const pk_peak_pattern *candidate)
{
    /* The anchor may be too high, but the pattern keeps this share of it. */
    static const float LEAST_OWN_SHARE = 0.3F;
    /* Generous values: of Laplace's volume in standard deviations of m/z, of a missed isotope's likelihood
     * ratio, and of what others gain for each unit of their strain. */
    static const float VOLUME = 1.5F, MISSED_RATIO = 0.1F, RELIEF = 3;
    float gain = 0, strain = 0;
    float odds = pk_prior_density(model, candidate) * VOLUME * sqrtf(candidate->anchor->mz_variance);
    for (int k = 0; k < candidate->count; k++) {
        const pk_listed_peak *peak = candidate->isotopes[k].peak;
        if (!peak) {
            float expected = LEAST_OWN_SHARE * candidate->anchor->height * candidate->expected[k].height;
            odds *= expected > candidate->isotopes[k].limit
                        ? pk_maxf(MISSED_RATIO, pk_isotope_cut(model, candidate, &candidate->isotopes[k]))
                        : 1;
        } else if (peak->claims) {
            odds *= pk_most_ratio(peak);
            strain = candidate->expected[k].height > PK_TALL_ISOTOPE
                         ? pk_maxf(strain, peak->claims->pattern->strain)
                         : strain;
        } else {
            odds *= peak->best_ratio;
        }
        if (odds > 1e15F || odds < 1e-15F) {
            gain += pk_logf(odds);
            odds = 1;
        }
    }
    return gain + pk_logf(odds) + RELIEF * strain;
}

/* Two envelopes on the same peaks that add up to a single maximum differ from one only in their width, which
 * instruments distort. Only a visible monoisotopic peak tells them apart. */
static bool are_one_envelope(const pk_peak_pattern *pattern, const pk_peak_pattern *other)
{
    /* In standard deviations: two equal envelopes have a dip from 2 on (Sparrow's criterion), and one of a
     * quarter the height from 3 on. The heights of a Gaussian envelope add up to 2.5. */
    static const double LEAST_DISTANCE = 3;
    return !pk_shows_its_start(pattern->envelope) &&
           fabs(pk_isotope_shift(pattern, other)) < LEAST_DISTANCE / 2.5 * pattern->envelope->height_sum;
}

/* Every second or third isotope of a highly charged envelope is a pattern too, and would take up any misfit.
 */
static bool is_harmonic(const pk_peak_pattern *candidate)
{
    enum { LOWEST_CHARGE = 6 };
    if (candidate->charge < 2)
        return false;
    float covered = 0;
    for (int k = 0; k < candidate->count; k++) {
        const pk_listed_peak *peak = candidate->isotopes[k].peak;
        for (const pk_pattern_isotope *claim = peak ? peak->claims : NULL; claim; claim = claim->next_claim) {
            const pk_peak_pattern *other = claim->pattern;
            if (other->charge >= LOWEST_CHARGE && other->charge > candidate->charge &&
                other->charge % candidate->charge == 0) {
                covered += candidate->expected[k].height;
                break;
            }
        }
    }
    return covered > candidate->envelope->height_sum / 2;
}

/* Drops the neighbours that the candidate has made needless, the most needless first. Among near twins each
 * looks so beside the others, so the candidate is judged by the total. Returns the log odds. */
static float fit_and_prune(pk_local_fit *local)
{
    /* A neighbour with these log odds that keeps this share of its height is not needless. */
    static const float SURE_LOG_ODDS = 8, KEPT_SHARE = 0.7F;
    for (;;) {
        pk_fit_members(local, true);
        if (!(local->fit[0].height > 0))
            return -INFINITY;
        float with_all = pk_local_log_odds(local), best = with_all;
        size_t needless = 0;
        for (size_t m = 1; m < local->count; m++) {
            float height = local->fit[m].height;
            if (!(height > 0) || (height > KEPT_SHARE * local->member[m]->fit.height &&
                                  local->member[m]->log_odds > SURE_LOG_ODDS))
                continue;
            local->fit[m].height = 0;
            float without = pk_local_log_odds(local);
            local->fit[m].height = height;
            needless = without > best ? m : needless;
            best = pk_maxf(best, without);
        }
        if (!needless)
            return with_all;
        local->fit[needless].height = 0;
    }
}

/* What the model's log odds gain by the candidate; minus infinity if that is too little. */
static float try_candidate(const pk_peak_model *model, pk_peak_pattern *candidate,
                           const pk_peak_pattern *replaced, float to_beat, pk_local_fit *local)
{
    group near = {1, {candidate}};
    gather_group(candidate, &near);
    float least = near.count > 1 ? LEAST_GAIN : pk_logf((float)model->search->least_odds);
    float most = most_gain(model, candidate);
    candidate->has_own_odds = false;
    if (near.count == 1)
        candidate->log_odds = most;
    if (most < pk_maxf(least, to_beat) && !replaced)
        return -INFINITY;
    if (near.count == 1) {
        candidate->log_odds = pk_pattern_log_odds(local, model, candidate, true);
        candidate->has_own_odds = !pk_shares_peaks(candidate);
        return candidate->log_odds > least ? candidate->log_odds : -INFINITY;
    }
    pk_start_local_fit(local, model, near.members, near.count);
    local->fit[0].height = 0;
    float before = pk_local_log_odds(local);
    local->fit[0] = candidate->fit;
    for (size_t m = 1; m < local->count; m++)
        if (local->member[m] == replaced || are_one_envelope(candidate, local->member[m]))
            local->fit[m].height = 0;
    float gain = fit_and_prune(local) - before;
    /* Ions on the same peaks trade their shifts slowly, so a close call gets another step. */
    if (fabsf(gain) < CLOSE_CALL) {
        pk_fit_members(local, false);
        gain = local->fit[0].height > 0 ? pk_local_log_odds(local) - before : -INFINITY;
    }
    return gain > least ? gain : -INFINITY;
}

static bool has_changed(const pk_peak_pattern *pattern)
{
    for (int k = 0; pattern->tried && k < pattern->count; k++)
        if (pattern->isotopes[k].peak && pattern->isotopes[k].peak->changed >= pattern->tried)
            return true;
    return !pattern->tried;
}

static void apply(pk_peak_model *model, pk_local_fit *local, float gain)
{
    if (local->count > 1)
        pk_local_log_odds(local);
    pk_apply_local_fit(local);
    local->member[0]->log_odds = gain;
    for (size_t m = 0; m < local->count; m++)
        local->member[m]->has_own_odds = local->count == 1 && !pk_shares_peaks(local->member[m]);
    model->changes++;
    for (size_t m = 0; m < local->count; m++)
        for (int k = 0; k < local->member[m]->count; k++)
            if (local->member[m]->isotopes[k].peak)
                local->member[m]->isotopes[k].peak->changed = model->changes;
}

/* Whether the patterns on a peak leave room for another. */
static bool is_open(const pk_listed_peak *peak)
{
    /* These are errors of 2.5 standard deviations in the peak, and of 1.3 in the pattern's composition. */
    static const float MOST_PEAK_MISFIT = 2.5F, MOST_STRAIN = 0.8F;
    if (!peak->claims)
        return true;
    if (!pk_may_show_two_ions(peak))
        return false;
    const pk_pattern_isotope *claim = peak->claims;
    return peak->misfit > MOST_PEAK_MISFIT ||
           (claim->pattern->strain > MOST_STRAIN && claim->height > claim->pattern->fit.height / 3);
}

typedef struct selection {
    pk_peak_model *model;
    pk_peak_candidates *candidates;
    pk_local_fit *locals; /* two: the best so far, and the one that is tried */
    pk_local_fit *best;
    float best_gain;
} selection;

/* Returns whether it is the best so far. */
static bool try_for_best(selection *self, pk_peak_pattern *candidate, const pk_peak_pattern *replaced)
{
    if (!candidate || candidate->is_in_model || !has_changed(candidate) || is_harmonic(candidate))
        return false;
    candidate->tried = self->model->changes + 1;
    pk_local_fit *local = &self->locals[self->best == self->locals];
    float gain = try_candidate(self->model, candidate, replaced, self->best_gain, local);

    if (!(gain > self->best_gain))
        return false;
    self->best = local;
    self->best_gain = gain;
    return true;
}

/* Moves a pattern by whole isotopes for as long as that gains. */
static void try_shifts(selection *self, pk_peak_pattern *start, const pk_peak_pattern *replaced)
{
    for (int side = 0; side < 2; side++) {
        pk_peak_pattern *pattern = start;
        while (try_for_best(self, pk_shifted_pattern(self->candidates, pattern, side), replaced))
            pattern = self->best->member[0];
        if (pattern != start)
            return;
    }
}

static bool apply_best(selection *self)
{
    pk_local_fit *best = self->best;
    if (best)
        apply(self->model, best, self->best_gain);
    self->best = NULL;
    self->best_gain = -INFINITY;
    return best;
}

/* Returns whether the model has changed. */
static bool explain_peak(selection *self, size_t peak)
{
    pk_peak_pattern *explanations[PK_MOST_EXPLANATIONS];
    float share = self->model->list.peaks[peak].claims ? TAKEN_CHAIN_SHARE : FREE_CHAIN_SHARE;
    size_t count = pk_explanations_of(self->candidates, peak, 0,
                                      share * (float)self->model->search->least_odds, explanations);
    for (size_t i = 0; i < count; i++)
        try_for_best(self, explanations[i], NULL);
    if (self->best)
        try_shifts(self, self->best->member[0], NULL);
    else if (count && explanations[0]->envelope->tallest && pk_shares_peaks(explanations[0]))
        try_for_best(self, pk_shifted_pattern(self->candidates, explanations[0], 1),
                     NULL); /* the tallest may be taken */
    return apply_best(self);
}

static void explain_fully(selection *self, size_t peak)
{
    enum { MOST_PATTERNS = 3 };
    for (int left = MOST_PATTERNS; left && is_open(&self->model->list.peaks[peak]); left--)
        if (!explain_peak(self, peak))
            return;
}

/* A pattern that was chosen before its neighbours may have leant towards their peaks. */
static void reconsider_shifts(selection *self)
{
    for (size_t i = 0, count = self->candidates->count; i < count; i++) {
        pk_peak_pattern *pattern = self->candidates->patterns[i];
        if (pattern->is_in_model && pattern->envelope->tallest > 0 && pk_shares_peaks(pattern)) {
            try_shifts(self, pattern, pattern);
            apply_best(self);
        }
    }
}

pk_status pk_select_peak_patterns(pk_peak_model *model, pk_peak_candidates *candidates, pk_error *error)
{
    const pk_chains *chains = &candidates->chains;
    selection self = {model, candidates, PK_TAKE(model->search->scratch, pk_local_fit, 2), NULL, -INFINITY};
    if (!self.locals)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < chains->linked_peaks; i++)
        explain_fully(&self, pk_peak_of_rank(chains, i));
    reconsider_shifts(&self);
    /* Later patterns may have made room for one that failed. */
    for (size_t i = 0; i < chains->linked_peaks; i++) {
        const pk_listed_peak *peak = &model->list.peaks[chains->by_height[i].index];
        if (peak->changed && pk_may_show_two_ions(peak))
            explain_fully(&self, chains->by_height[i].index);
    }
    return candidates->out_of_memory ? PK_FAIL_MEMORY(error) : PK_OK;
}
