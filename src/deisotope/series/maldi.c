#include "deisotope/series/maldi.h"

#include "deisotope/series/charge_prior.h"
#include "numeric/order.h"

/* It takes a protein to carry a second charge. */
static const double LEAST_MASS = 4000;
/* Before the spectrum has told: each further charge is weaker, or missing. Calibrations are rough. */
static const pk_charge_distribution USUAL_DISTRIBUTION = {-1, 1.2, 0.3, 0.7, 0.2};
static const pk_member_scatter SCATTER = {0.25, 0.2};
/* So many of the strongest maxima tell the ion source, and so many the heights of the 2+ ions. */
enum { TELLING_SEEDS = 4, PAIRED_SEEDS = 20 };

static bool may_be_molecule(const pk_prior_knowledge *knowledge, const pk_unresolved_list *peaks,
                            const pk_unresolved *peak)
{
    const pk_ion_search *search = knowledge->search;
    return peak->noise_probability <= PK_MOST_NOISE_PROBABILITY && !peak->is_shoulder &&
           !peak->is_set_aside &&
           (peaks->centroids || pk_hides_isotopes(pk_trend_fwhm(&search->trend, peak->mz))) &&
           (search->charges_are_given || pk_may_hold_charge(knowledge, peak, search->min_charge));
}

/* The sure maximum at `factor` times the mass of this one, if both are taken for singly charged. */
static const pk_unresolved *partner_of(const pk_series_list *list, const pk_unresolved *peak, double factor)
{
    const pk_unresolved_list *peaks = &list->peaks;
    double mz = (peak->mz - list->carrier) * factor + list->carrier,
           reach = 2 * SCATTER.mz * peak->width * factor;
    for (size_t i = pk_lower_bound(peaks->mz, peaks->count, mz - reach);
         i < peaks->count && peaks->mz[i] < mz + reach; i++)
        if (peaks->items[i].noise_probability < 0.05)
            return &peaks->items[i];
    return NULL;
}

/* Lists the logarithms of the 2+ ions' heights over their 1+ ions'. With a `factor` other than 2, the pairs
 * are chance. A molecule and its dimer are a pair too, but a far more uneven one, and are left out. */
static size_t list_pairs(const pk_series_list *list, const pk_seeds *seeds, double factor, double *slopes)
{
    static const double MOST_SLOPE = 1.8;
    size_t count = 0;
    for (size_t i = 0; i < seeds->count && i < PAIRED_SEEDS; i++) {
        const pk_unresolved *seed = seeds->items[i], *lighter = partner_of(list, seed, 1 / factor),
                            *heavier = partner_of(list, seed, factor);
        if (lighter && lighter->height < seed->height)
            slopes[count++] = log(lighter->height / seed->height);
        else if (heavier && heavier->height < seed->height &&
                 log(seed->height / heavier->height) < MOST_SLOPE)
            slopes[count++] = log(seed->height / heavier->height);
    }
    return count;
}

/* Returns the number of pairs beyond what chance may give. */
static double estimate_distribution(const pk_series_list *list, const pk_seeds *seeds,
                                    pk_charge_distribution *distribution)
{
    static const double SLOPE_SCATTER = 0.6;
    double slopes[PAIRED_SEEDS + 1];
    double by_chance =
        (double)(list_pairs(list, seeds, 1.93, slopes) + list_pairs(list, seeds, 2.07, slopes)) / 2;
    size_t pairs = list_pairs(list, seeds, 2, slopes);
    slopes[pairs] = USUAL_DISTRIBUTION.slope;
    *distribution = USUAL_DISTRIBUTION;
    distribution->slope = pk_median(slopes, pairs + 1) + distribution->bend / 2;
    distribution->slope_scatter =
        hypot(SLOPE_SCATTER, USUAL_DISTRIBUTION.slope_scatter / (double)(pairs + 1));
    return pk_max((double)pairs - by_chance - 2 * sqrt(by_chance + 1), 0);
}

/* Linear MALDI resolves little, and is not measured by Fourier transform; no singly charged ion is narrower
 * than its isotopes; and its strong ions have 2+ ions beside them. */
static bool is_like_maldi(const pk_prior_knowledge *knowledge, const pk_seeds *seeds, double pairs)
{
    static const double MOST_RESOLVING_POWER = 1000;
    static const double FOR_LOW_RESOLUTION = 2, FOR_FOURIER = -6, IF_TOO_NARROW = -3, FOR_PAIR = 1.5,
                        PRIOR = -1;
    const pk_ion_search *search = knowledge->search;
    if (search->charges_are_given && (search->min_charge == search->max_charge || search->min_charge > 1))
        return search->min_charge == search->max_charge;
    double log_odds =
        PRIOR + (search->trend.is_fourier ? FOR_FOURIER : 0) + FOR_PAIR * pk_min(pairs, TELLING_SEEDS);
    for (size_t i = 0, counted = 0; i < seeds->count && counted < TELLING_SEEDS; i++) {
        const pk_unresolved *seed = seeds->items[i];
        double width = pk_trend_fwhm(&search->trend, seed->mz);
        if (!pk_hides_isotopes(width))
            continue;
        log_odds += !counted++ && seed->mz < MOST_RESOLVING_POWER * width ? FOR_LOW_RESOLUTION : 0;
        log_odds += pk_may_hold_charge(knowledge, seed, 1) ? 0 : IF_TOO_NARROW;
    }
    return log_odds > 0 || (search->charges_are_given && search->max_charge <= PK_CHARGE_BY_SKEW);
}

/* A higher charge is a member only if it is sure, and all lower ones are. */
static void keep_unbroken_part(pk_ladder *ladder)
{
    static const double MOST_DOUBT = 0.25;
    int charge = ladder->lowest;
    while (charge < ladder->highest && ladder->member[charge + 1].peak &&
           ladder->member[charge + 1].doubt < MOST_DOUBT)
        charge++;
    ladder->highest = charge;
    /* A 2+ ion far above its 1+ ion may be a monomer beside its dimer, but not if there is a 3+ ion. */
    for (int lower = 2; ladder->lowest == 1 && charge >= 3 && lower <= charge; lower++)
        ladder->member[lower].height = pk_unclaimed_height(ladder->member[lower].peak);
}

/* What passes for its 2+ ion has a 2+ ion of its own, and there is no 3+ ion between them. */
static bool is_dimer(const pk_series_list *list, const pk_ladder *ladder)
{
    static const double LEAST_SHARE = 0.1;
    const pk_unresolved *second = ladder->lowest == 1 && ladder->highest == 2 ? ladder->member[2].peak : NULL;
    const pk_unresolved *fourth = second ? partner_of(list, second, 0.5) : NULL;
    return fourth && fourth->height > LEAST_SHARE * second->height;
}

pk_status pk_find_maldi_series(const pk_ion_search *search, const pk_seeds *seeds, pk_series_list *list,
                               pk_error *error)
{
    pk_prior_knowledge knowledge = pk_knowledge_of(search);
    pk_ladder_model model = {.peaks = &list->peaks, .carrier = list->carrier, .scatter = SCATTER};
    double pairs = estimate_distribution(list, seeds, &model.distribution);
    list->source = is_like_maldi(&knowledge, seeds, pairs - 2 * list->may_be_electrospray)
                       ? PK_SOURCE_MALDI
                       : PK_SOURCE_UNKNOWN;
    int charge = search->min_charge;
    pk_ladder ladder;
    for (size_t i = list->peaks.count; i-- > 0;) {
        pk_unresolved *seed = &list->peaks.items[i];
        if (!pk_unclaimed_height(seed) || !may_be_molecule(&knowledge, &list->peaks, seed))
            continue;
        /* What may be noise takes no peak from another molecule. */
        double doubt = seed->noise_probability;
        model.max_charge = seed->mz < LEAST_MASS || charge > 1 || doubt > 0.2 ? 0 : knowledge.max_charge;
        pk_follow_ladder(&model, seed, charge, &ladder);
        keep_unbroken_part(&ladder);
        ladder.highest -= is_dimer(list, &ladder);
        /* The time of flight is calibrated on singly charged ions. */
        ladder.mass = pk_mass_at(search, seed->mz, charge);
        PK_TRY(pk_add_series(list, &ladder, charge, -log(doubt / (1 - doubt)), doubt, search->arena, error));
    }
    return PK_OK;
}
