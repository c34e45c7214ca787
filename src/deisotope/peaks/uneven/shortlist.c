#include "deisotope/peaks/uneven/shortlist.h"

#include "signal/single.h"

/* In isotopes. Beyond it, heights are not compared. */
enum { REACH = 16 };
/* As a share of the tallest isotope: another one may come out highest from this on. */
static const float MAY_BE_HIGHEST = 0.7F;
/* An isotope that fits scores 1. These are the most that one loses for a peak that is too high, which may
 * hold another ion, and too low; the variance of a strong one's height; and the score of a unit of log odds.
 */
static const float EXCESS_COST = 1, DEFICIT_COST = 2.5F, HEIGHT_VARIANCE = 0.08F, PER_LOG_ODDS = 0.15F;

/* The peaks that follow each other an isotope apart, as shares of the middle one; 0 where there is none. */
typedef struct ladder {
    float height[2 * REACH + 1], limit;
} ladder;

static void climb(const pk_peak_list *list, size_t top, int charge, double spacing, ladder *found)
{
    *found = (ladder){.height[REACH] = 1, .limit = list->peaks[top].limit / list->peaks[top].height};
    double reach = pk_min(list->peaks[top].width + 3 * PK_UNEVEN_SLACK / charge, 0.5 / charge);
    for (ptrdiff_t side = -1; side <= 1; side += 2) {
        ptrdiff_t last = (ptrdiff_t)top;
        for (ptrdiff_t k = 1, steps = 1; k <= REACH && steps <= 2; k++, steps++) {
            double mz = list->mz[last] + (double)(side * steps) * spacing / charge;
            ptrdiff_t highest = pk_highest_peak_near(list, last, mz, reach);
            if (highest < 0)
                continue;
            found->height[REACH + side * k] = list->peaks[highest].height / list->peaks[top].height;
            last = highest;
            steps = 0;
        }
    }
}

/* Whether the peaks reach as far as the variant's halogens spread them. It spares most envelopes. */
static bool has_room_for(const ladder *peaks, const pk_variant *variant)
{
    const float *top = peaks->height + REACH;
    if (!pk_has_halogens(variant))
        return top[2] > 0 || top[-2] > 0;
    /* The standard deviation of the number of heavy atoms, each of which adds two isotopes. */
    float spread = sqrtf(0.184F * (float)variant->chlorine + 0.25F * (float)variant->bromine);
    ptrdiff_t far = 2 * (ptrdiff_t)pk_clampf(spread, 1, REACH / 2.0F);
    return spread < 1.2F ? pk_maxf(top[far], top[-far]) > PK_HALOGEN_SHARE
                         : pk_minf(top[far], top[-far]) > PK_HALOGEN_SHARE;
}

static float score_of(const ladder *peaks, const pk_model_envelope *envelope, int place)
{
    float score = PER_LOG_ODDS * pk_logf(envelope->share), scale = 1 / envelope->peak[place].height;
    int first = place > REACH ? place - REACH : 0;
    for (int k = first; k < envelope->count && k <= place + REACH; k++) {
        const pk_model_isotope *usual = &envelope->peak[k];
        float expected = scale * usual->height, seen = peaks->height[REACH + k - place];
        if (k == place || expected < PK_FAINTEST_ISOTOPE * peaks->limit)
            continue;
        float height = seen > 0 ? seen : pk_minf(peaks->limit, expected), middle = (height + expected) / 2;
        float variance =
            middle * (middle * (HEIGHT_VARIANCE + usual->height_variance + usual->unfitted_variance) +
                      peaks->limit / 2);
        float cost = (height - expected) * (height - expected) / (4 * variance);
        score += (float)(seen > 0) - pk_minf(cost, height > expected ? EXCESS_COST : DEFICIT_COST);
    }
    return score;
}

pk_shortlist pk_make_shortlist(const pk_peak_model *model, size_t peak, int charge)
{
    const pk_isotope_model *isotopes = model->search->isotopes;
    double mass = pk_mass_at(model->search, model->list.mz[peak], charge);
    ladder peaks;
    climb(&model->list, peak, charge, isotopes->traits.spacing, &peaks);
    struct pk_shortlisted items[PK_SHORTLIST + 1];
    float scores[PK_SHORTLIST + 1];
    size_t count = 0;
    for (int variant = 0; variant < isotopes->traits.variant_count; variant++) {
        if (variant && !(has_room_for(&peaks, &isotopes->traits.variants[variant]) &&
                         pk_variant_fits(isotopes, variant, mass)))
            continue;
        const pk_model_envelope *envelope = pk_ion_envelope(model->search, mass, charge, variant);
        for (int place = 0; place < envelope->count; place++) {
            if (envelope->peak[place].height < (variant ? MAY_BE_HIGHEST : PK_TALL_ISOTOPE))
                continue;
            /* The usual pattern in its usual place is always listed. */
            float score =
                !variant && place == envelope->tallest ? INFINITY : score_of(&peaks, envelope, place);
            size_t at = count;
            for (; at && scores[at - 1] < score; at--) {
                scores[at] = scores[at - 1];
                items[at] = items[at - 1];
            }
            scores[at] = score;
            items[at] = (struct pk_shortlisted){(uint8_t)variant, (uint8_t)place};
            count += count < PK_SHORTLIST;
        }
    }
    pk_shortlist list = {.is_made = true, .count = (uint8_t)count};
    for (size_t i = 0; i < count; i++)
        list.items[i] = items[i];
    return list;
}
