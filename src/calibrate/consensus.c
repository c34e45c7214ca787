/* Along a tree's path the errors of the links add up. The mean of a mass over all lists that hold it has
 * almost none, so each list is fitted again, to those means, until they settle. */
#include "calibrate/plate.h"

#include "chem/peptides/mass_rule.h"
#include "core/model/range.h"

enum { ROUNDS = 3 };
/* The log likelihood ratio that a fit needs. A mass that most lists hold gives about 5. It takes one such to
 * refine a model, two to find one among the many lines in the wide window, and three to overrule one. */
static const double EVIDENCE_TO_REFINE = 4.5, EVIDENCE_TO_FIND = 9, EVIDENCE_TO_OVERRULE = 13.5;
/* How far the consensus may be from a model that rests on the mass rule, beyond that model's uncertainty, in
 * Da: at m/z 0, and in the middle of the range. */
static const double INTERCEPT_SPREAD = 0.05, SHIFT_SPREAD = 0.03;
/* A mass's own scatter is averaged with that of all masses, as if that were so many more peaks. */
static const double PRIOR_PEAKS = 4;
/* No list is written more exactly, in Da. */
static const double LEAST_SIGMA = 5e-4;

static double pooled_sigma(const pk_clusters *clusters, double fallback)
{
    double squares = PRIOR_PEAKS * fallback * fallback, freedom = PRIOR_PEAKS;
    for (const pk_cluster *cluster = clusters->items; cluster < clusters->items + clusters->count;
         cluster++) {
        squares += (cluster->count - 1) * cluster->sigma * cluster->sigma;
        freedom += cluster->count - 1;
    }
    return pk_max(sqrt(squares / freedom), LEAST_SIGMA);
}

/* `references->sigma` comes in as the scatter that is expected, and leaves as what was found. */
static bool find_references(pk_plate *plate, pk_references *references)
{
    pk_spot_group group;
    pk_masses pooled;
    pk_clusters clusters;
    if (!pk_calibrated_spots(plate, &group) || !pk_pool_masses(plate, group, &pooled) ||
        !pk_find_clusters(pooled, PK_OUTLIER_SIGMAS * references->sigma, &plate->arena, &clusters))
        return false;
    double *mz = PK_TAKE(&plate->arena, double, 3 * clusters.count);
    if (!mz)
        return false;
    double *sigmas = mz + clusters.count, *evidence = sigmas + clusters.count;
    double common = pooled_sigma(&clusters, references->sigma), reach = PK_OUTLIER_SIGMAS * references->sigma;
    for (size_t i = 0; i < clusters.count; i++) {
        const pk_cluster *cluster = &clusters.items[i];
        double others = cluster->count - 1.0;
        mz[i] = cluster->mz;
        sigmas[i] = sqrt((others * cluster->sigma * cluster->sigma + PRIOR_PEAKS * common * common) /
                         (others + PRIOR_PEAKS) * (1 + 1 / others));
        /* The density of the other lists' peaks at the centre, over that of chance. */
        double peak = cluster->excess / (sqrt(2 * M_PI) * sigmas[i]);
        evidence[i] = log1p(peak / (cluster->by_chance / (2 * reach)));
    }
    *references = (pk_references){{mz, clusters.count}, common, sigmas, evidence};
    return true;
}

static pk_line_fit fit_from(pk_plate *plate, pk_plate_spot *spot, pk_spot_model start,
                            const pk_references *references)
{
    bool calibrated = start.basis != PK_UNCALIBRATED;
    pk_line_model model = {.intercept_spread = PK_MOST_INTERCEPT / 2};
    if (calibrated)
        model = (pk_line_model){.intercept_spread = INTERCEPT_SPREAD,
                                .shift_spread = hypot(start.uncertainty, SHIFT_SPREAD)};
    pk_set_model(spot, start);
    size_t count = pk_match_masses(pk_spot_masses(spot), references,
                                   pk_window_for(plate, calibrated, calibrated), plate->matches);
    pk_line_fit fit = pk_fit_matches(plate->matches, count, model);
    /* A long list has more matches by chance than the evidence allows for. */
    fit.evidence -= fit.matched * log(pk_max(1, (double)spot->count * plate->count / plate->peak_count));
    return fit;
}

/* Any earlier step may have fitted false matches. So the fit starts from the earlier model, from the present
 * one and from the raw masses, and the best supported wins. */
static void refit_spot(pk_plate *plate, pk_plate_spot *spot, pk_spot_model earlier,
                       const pk_references *references)
{
    pk_spot_model present = spot->model, starts[] = {earlier, present, {0}}, chosen = earlier;
    pk_line_fit best = {0};
    for (size_t i = 0; i < PK_COUNT(starts); i++) {
        pk_line_fit fit = fit_from(plate, spot, starts[i], references);
        fit.evidence -= earlier.basis == PK_UNCALIBRATED ? EVIDENCE_TO_FIND
                        : i == 0                         ? EVIDENCE_TO_REFINE
                                                         : EVIDENCE_TO_OVERRULE;
        if (fit.evidence > best.evidence) {
            best = fit;
            chosen = starts[i];
        }
    }
    chosen.tree = present.tree;
    chosen.similarity = present.similarity;
    pk_set_model(spot, chosen);
    if (best.matched > 0)
        pk_adopt_fit(spot, PK_BY_CONSENSUS, &best);
    spot->anchored = false;
}

bool pk_consensus_step(pk_plate *plate, const pk_spot_model *earlier)
{
    pk_references references = {.sigma = plate->settings.precision / PK_OUTLIER_SIGMAS};
    for (int round = 0; round < ROUNDS; round++) {
        pk_arena_mark mark = pk_arena_save(&plate->arena);
        if (!find_references(plate, &references))
            return false;
        for (size_t i = 0; i < plate->count; i++)
            refit_spot(plate, &plate->spots[i], earlier[i], &references);
        pk_arena_restore(&plate->arena, mark);
    }
    return true;
}

bool pk_drop_unchecked_models(pk_plate *plate)
{
    enum { FEWEST_CHECKED = 4 }; /* two fix the line, and chance often finds it a third */
    if (!plate->doubts_rule)
        return true;
    pk_arena_mark mark = pk_arena_save(&plate->arena);
    pk_spot_group group;
    pk_masses pooled;
    if (!pk_calibrated_spots(plate, &group) || !pk_pool_masses(plate, group, &pooled))
        return false;
    for (size_t i = 0; i < group.count; i++) {
        pk_plate_spot *spot = group.spots[i];
        if (spot->own > PK_NOT_PEPTIDES ||
            (spot->model.basis != PK_BY_CONSENSUS && spot->model.basis != PK_BY_TREE))
            continue;
        size_t shared = 0;
        for (const double *mz = spot->mz; mz < spot->mz + spot->count; mz++)
            shared += pk_masses_near(pooled, *mz, plate->settings.precision).count > 1;
        if (shared < FEWEST_CHECKED) {
            pk_set_model(spot, (pk_spot_model){.residual_ppm = NAN});
            spot->anchored = false;
            spot->parent = 0;
        }
    }
    pk_arena_restore(&plate->arena, mark);
    return true;
}
