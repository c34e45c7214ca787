#include "deisotope/misfit/better_model.h"

#include "numeric/cholesky.h"

/* The error of a strong pattern's peak, as shares of its own height and of the tallest's; and that of its
 * place, in Da and in widths. */
static const double OWN_ERROR = 0.06, TALLEST_ERROR = 0.012, LEAST_OFFSET_ERROR = 0.002, OFFSET_ERROR = 0.15;
/* A peak where the model has none belongs to another ion if it is below this share of the tallest, or two
 * isotopes before the pattern. */
static const double STRAY_SHARE = 0.08;
/* As chi-squares: a pattern misfits above the first, another model must gain the second and come below the
 * third to mend it, and no pattern counts for more than the fourth, since it may be two ions. */
static const double MISFIT = 12, LEAST_GAIN = 8, MENDED = 25, MOST_COUNTED = 40;
/* So many of the patterns must be mended, and such a share of them. */
enum { FEWEST_MENDED = 3 };
static const double LEAST_MENDED_SHARE = 0.2;

/* Of two models that gain about the same, the earlier one is named. */
static const double CLEARLY_MORE = 1.05;

#define LABELLED(percent, heavy, light)                                                                      \
    {                                                                                                        \
        .model = "C4.94H7.76[15N]" heavy "N" light "O1.48S0.04",                                             \
        .meaning = "peptides with about " percent "% nitrogen-15"                                            \
    }

static const pk_better_model MODELS[PK_OTHER_MODELS] = {{.model = "peptide"},
                                                        {.model = "glycan"},
                                                        {.model = "rna"},
                                                        {.model = "dna"},
                                                        {.model = "organic"},
                                                        {.model = NULL},
                                                        LABELLED("99", "1.346", "0.014"),
                                                        LABELLED("98", "1.333", "0.027"),
                                                        LABELLED("96", "1.306", "0.054"),
                                                        LABELLED("93", "1.265", "0.095"),
                                                        LABELLED("88", "1.197", "0.163"),
                                                        LABELLED("75", "1.02", "0.34")};

/* With entry `place` of the envelope on the tallest peak. Height, carbon and sulphur are fitted by least
 * squares, the last two under their priors. */
static double chi_square_at(const pk_strong_pattern *seen, const pk_model_envelope *envelope, int place)
{
    enum { TERMS = 3 };
    const pk_model_isotope *top = &envelope->peak[place];
    double normal[TERMS * TERMS] = {[TERMS + 1] = 1, [2 * TERMS + 2] = 1}, target[TERMS] = {0}, sum = 0;
    for (int i = 0; i <= 2 * PK_PATTERN_REACH; i++) {
        int k = place + i - PK_PATTERN_REACH;
        pk_model_isotope usual = k >= 0 && k < envelope->count ? envelope->peak[k] : (pk_model_isotope){0};
        double height = seen->height[i], expected = usual.height / top->height,
               larger = pk_max(height, expected);
        bool is_stray = expected < TALLEST_ERROR && (height < STRAY_SHARE || k < -1);
        if (is_stray || (height == 0 && expected < seen->limit))
            continue;
        double weight = 1 / (larger * larger * (OWN_ERROR * OWN_ERROR + usual.unfitted_variance) +
                             TALLEST_ERROR * TALLEST_ERROR + seen->limit * (seen->limit + larger / 4));
        double terms[TERMS] = {expected, usual.carbon / top->height, usual.sulphur / top->height};
        for (int row = 0; row < TERMS; row++) {
            target[row] += weight * terms[row] * height;
            for (int column = 0; column < TERMS; column++)
                normal[row * TERMS + column] += weight * terms[row] * terms[column];
        }
        sum += weight * height * height;
        /* Only tall peaks are measured well enough to tell chlorine from a label. */
        if (pk_min(height, expected) > PK_HALOGEN_SHARE)
            sum += pow(seen->offset[i] - (usual.offset - top->offset), 2) /
                   (pow(LEAST_OFFSET_ERROR + OFFSET_ERROR * seen->width, 2) + usual.offset_variance);
    }
    double solution[TERMS] = {target[0], target[1], target[2]};
    if (!pk_cholesky_factor(normal, TERMS))
        return INFINITY;
    pk_cholesky_solve(normal, TERMS, solution);
    for (int row = 0; row < TERMS; row++)
        sum -= solution[row] * target[row];
    /* A model pays for the freedom of its composition. */
    return sum + 2 * log(normal[TERMS + 1] * normal[2 * TERMS + 2]);
}

/* Carbon gives heights whose logarithms are concave. A halogen leaves a tall peak's neighbour below the line
 * to the next but one. */
static bool alternates(const pk_strong_pattern *seen)
{
    const float *top = seen->height + PK_PATTERN_REACH;
    for (ptrdiff_t side = -1; side <= 1; side += 2)
        if (top[2 * side] > pk_maxf(PK_HALOGEN_SHARE, top[side] * top[side]))
            return true;
    return false;
}

/* With `needs_halogens`, the variants without any are left out. */
static double chi_square_of(pk_isotope_model *model, const pk_strong_pattern *seen, bool needs_halogens)
{
    bool may_have_halogens = alternates(seen);
    double least = MOST_COUNTED,
           mass = seen->mass - seen->charge * pk_carrier_mass(model->chemistry.adduct, seen->polarity);
    for (int variant = 0; variant < model->traits.variant_count; variant++) {
        if (!pk_variant_fits(model, variant, mass) ||
            (pk_has_halogens(&model->traits.variants[variant]) ? !may_have_halogens : needs_halogens))
            continue;
        const pk_model_envelope *envelope =
            pk_envelope_of_form(model, mass * model->traits.monoisotopic_share,
                                (pk_ion_form){variant, pk_potassium_of(model, seen->charge, seen->polarity)});
        double rarity = log((double)model->traits.variants->share / envelope->share);
        for (int place = 0; place < envelope->count; place++)
            if (envelope->peak[place].height > 0.5F)
                least = pk_min(least, chi_square_at(seen, envelope, place) + rarity);
    }
    return least;
}

static bool are_many(size_t some, const pk_strong_patterns *patterns)
{
    return some >= FEWEST_MENDED && (double)some >= LEAST_MENDED_SHARE * (double)patterns->count;
}

typedef struct comparison {
    const pk_strong_patterns *patterns;
    double chosen[PK_STRONG_PATTERNS]; /* their chi-squares under the chosen model */
    size_t misfits;
} comparison;

void pk_compared_models_free(pk_compared_models *models)
{
    for (size_t i = 0; i < PK_COUNT(models->built); i++)
        pk_isotope_model_free(models->built[i]);
    *models = (pk_compared_models){0};
}

static pk_isotope_model *model_at(pk_compared_models *models, size_t index, const pk_chemistry *chemistry)
{
    if (!models->built[index])
        models->built[index] = pk_isotope_model_new(chemistry);
    return models->built[index];
}

static pk_status check_memory(pk_compared_models *models, const pk_isotope_model *model, pk_error *error)
{
    if (model && !model->out_of_memory)
        return PK_OK;
    pk_compared_models_free(models);
    return PK_FAIL_MEMORY(error);
}

/* Sets how many of the misfits the model mends, and returns what it gains on all patterns; 0 if it mends few.
 */
static double gain_of(pk_isotope_model *model, const comparison *with, size_t *mended)
{
    /* A model that mends none of the strongest misfits is given up. */
    enum { FIRST_TRIES = 6 };
    const pk_strong_patterns *patterns = with->patterns;
    /* Any two overlapping ions look like one with much carbon, so only halogens speak for organic. */
    bool needs_halogens = model->chemistry.molecules == PK_ORGANICS;
    double gain = 0;
    *mended = 0;
    for (size_t i = 0, tried = 0; i < patterns->count; i++) {
        if (with->chosen[i] <= MISFIT)
            continue;
        double own = chi_square_of(model, &patterns->items[i], needs_halogens);
        gain += needs_halogens ? pk_max(with->chosen[i] - own, 0) : with->chosen[i] - own;
        *mended += own < with->chosen[i] - LEAST_GAIN && own < MENDED;
        tried++;
        if (!are_many(*mended + with->misfits - tried, patterns) ||
            (tried == FIRST_TRIES && !*mended && !needs_halogens))
            return 0;
    }
    for (size_t i = 0; i < patterns->count && !needs_halogens; i++)
        if (with->chosen[i] <= MISFIT)
            gain += with->chosen[i] - chi_square_of(model, &patterns->items[i], false);
    return gain;
}

pk_status pk_find_better_model(pk_compared_models *models, const pk_chemistry *chosen,
                               const pk_strong_patterns *patterns, pk_better_model *better, pk_error *error)
{
    *better = (pk_better_model){0};
    if (patterns->count < FEWEST_MENDED)
        return PK_OK;
    comparison with = {.patterns = patterns};
    pk_isotope_model *model = model_at(models, PK_OTHER_MODELS, chosen);
    for (size_t i = 0; model && i < patterns->count; i++) {
        with.chosen[i] = chi_square_of(model, &patterns->items[i], false);
        with.misfits += with.chosen[i] > MISFIT;
    }
    PK_TRY(check_memory(models, model, error));
    double most_gain = 0;
    for (size_t i = 0; i < PK_COUNT(MODELS) && are_many(with.misfits, patterns); i++) {
        pk_better_model other = MODELS[i];
        pk_chemistry chemistry = *chosen;
        if (other.model)
            PK_TRY(pk_chemistry_parse((pk_chemistry_choice){other.model, (int)chosen->adduct}, &chemistry,
                                      error));
        else
            chemistry.adduct = PK_ADDUCT_K;
        model = model_at(models, i, &chemistry);
        double gain = model ? gain_of(model, &with, &other.mended) : 0;
        PK_TRY(check_memory(models, model, error));
        if (gain > pk_max(CLEARLY_MORE * most_gain, LEAST_GAIN * (double)other.mended)) {
            most_gain = gain;
            *better = other;
        }
    }
    return PK_OK;
}
