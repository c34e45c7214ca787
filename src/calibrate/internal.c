/* Calibration against known masses: of each spot by itself, and of aligned spots together. */
#include "calibrate/plate.h"

#include "chem/mass.h"
#include "core/model/range.h"

#include <math.h>

/* Neutral masses of trypsin's own peptides, in the order in which sets are tried on aligned spots. The two
 * strongest and furthest apart come first: more anchors only average the instrument's curvature into the
 * line. Porcine: VATVSLPR, LSSPATLNSR, LGEHNIDVLEGNEQFINAAK, and IITHPNFNGNTLDNDIMLIK unmodified and
 * oxidised. Bovine: SAASLNSR, LGEDNINVVEGNEQFISASK, SIVHPSYNSNTLNNDIMLIK. */
enum { MOST_AUTOLYSIS = 8, AUTOLYSIS_SETS = 3, LONG_LIST = 100 };
static const double AUTOLYSIS[AUTOLYSIS_SETS][MOST_AUTOLYSIS] = {
    {841.502152, 2210.096760},
    {804.408980, 2162.049141},
    {804.408980, 841.502152, 1044.556372, 2162.049141, 2210.096760, 2272.152165, 2282.172901, 2298.167816},
};

/* An anchor of aligned spots is in at least this share of them. */
static const double LEAST_ANCHOR_SHARE = 0.2;
/* Peaks that contradict the mass rule by more standard errors than this are no anchors, but chance. */
static const double RULE_SIGMAS = 2.5;

/* The given anchors, or else a set of trypsin's, written to `room`. */
static pk_references anchors_of(const pk_plate *plate, int set, double *room)
{
    pk_references anchors = {.masses = plate->settings.anchors,
                             .sigma = plate->settings.precision / PK_OUTLIER_SIGMAS};
    if (anchors.masses.count > 0)
        return anchors;
    anchors.masses.mz = room;
    for (int i = 0; i < MOST_AUTOLYSIS && AUTOLYSIS[set][i] > 0; i++)
        room[anchors.masses.count++] = pk_ion_mz(AUTOLYSIS[set][i], 1, plate->settings.polarity);
    return anchors;
}

/* A spot that has had no calibration is matched twice, in narrowing windows. */
static bool calibrate_spot(pk_plate *plate, pk_plate_spot *spot, const pk_references *references)
{
    pk_line_model model = {.relative = plate->settings.relative};
    for (int narrow = spot->model.basis != PK_UNCALIBRATED; narrow <= 1; narrow++) {
        size_t count = pk_match_masses(pk_spot_masses(spot), references, pk_window_for(plate, narrow, false),
                                       plate->matches);
        pk_line_fit fit = pk_fit_matches(plate->matches, count, model);
        if (fit.matched == 0)
            return false;
        pk_adopt_fit(spot, PK_BY_CALIBRANTS, &fit);
    }
    return true;
}

/* The ubiquitous masses of the calibrated spots, put on the absolute scale. */
static bool ubiquitous_references(pk_plate *plate, pk_references *references)
{
    pk_spot_group group;
    pk_masses pooled;
    pk_clusters clusters;
    if (!pk_calibrated_spots(plate, &group) || !pk_pool_masses(plate, group, &pooled) ||
        !pk_find_clusters(pooled, PK_UBIQUITOUS_REACH, &plate->arena, &clusters))
        return false;
    pk_keep_ubiquitous(&clusters, plate->count, PK_UBIQUITOUS_SHARE);
    double *mz = PK_TAKE(&plate->arena, double, clusters.count);
    for (size_t i = 0; mz && i < clusters.count; i++)
        mz[i] = clusters.items[i].mz;
    references->masses = (pk_masses){mz, clusters.count};
    return mz != NULL;
}

/* Where the given anchors agree on an offset, matching starts from there. */
static bool put_on_anchors(pk_plate *plate, pk_plate_spot *spot)
{
    bool is_calibrated = spot->model.basis != PK_UNCALIBRATED;
    pk_anchor_search search = {pk_window_for(plate, is_calibrated, false), 1, is_calibrated};
    pk_line_fit fit = pk_fit_anchors(plate, pk_spot_masses(spot), search, plate->matches);
    if (fit.matched > 0)
        pk_adopt_fit(spot, PK_BY_CALIBRANTS, &fit);
    plate->used_anchors |= fit.matched > 0;
    return fit.matched > 0;
}

bool pk_internal_step(pk_plate *plate)
{
    double room[MOST_AUTOLYSIS];
    pk_references references = anchors_of(plate, AUTOLYSIS_SETS - 1, room);
    pk_spot_model *before = PK_TAKE(&plate->arena, pk_spot_model, plate->count);
    if (!before)
        return false;
    size_t anchored = 0;
    for (size_t i = 0; i < plate->count; i++) {
        pk_plate_spot *spot = &plate->spots[i];
        before[i] = spot->model;
        bool is_found = plate->settings.anchors.count > 0 && put_on_anchors(plate, spot);
        spot->anchored = calibrate_spot(plate, spot, &references) || is_found;
        anchored += spot->anchored;
    }
    /* One anchor will do for a spot, but chance gives that to some. */
    plate->used_anchors |= 2 * anchored > plate->count;
    if (plate->settings.anchors_only)
        return true;

    /* The first round served to find the ubiquitous masses. Where it rested on a false match, starting again
     * from the earlier model finds the true ones. */
    if (!ubiquitous_references(plate, &references))
        return false;
    for (size_t i = 0; i < plate->count; i++) {
        pk_plate_spot *spot = &plate->spots[i];
        pk_spot_model first = spot->model;
        pk_set_model(spot, before[i]);
        if (calibrate_spot(plate, spot, &references) &&
            spot->model.matched >= first.matched * (first.basis == PK_BY_CALIBRANTS))
            spot->anchored = true;
        else
            pk_set_model(spot, first);
    }
    return true;
}

/* Fits the masses that a group has in common to trypsin's peptides. No fit unless that is beyond chance. They
 * may be absent, so they must also ask for a correction below `most`, unless that is 0. */
static pk_line_fit fit_autolysis(const pk_plate *plate, pk_masses common, pk_tolerance window, double most,
                                 pk_mass_match *matches)
{
    for (int set = 0; set < AUTOLYSIS_SETS; set++) {
        double room[MOST_AUTOLYSIS];
        pk_references anchors = anchors_of(plate, set, room);
        anchors.sigma *= 2; /* room for the curvature that a line cannot follow */
        pk_line_fit fit =
            pk_fit_matches(matches, pk_match_masses(common, &anchors, window, matches), (pk_line_model){0});
        if (most > 0 && pk_correction_size(fit.correction) > most)
            continue;
        /* Some two of the eight in the last set are often matched by chance, and in a long list three. */
        size_t needed = set + 1 < AUTOLYSIS_SETS ? 2 : 3 + (common.count > LONG_LIST);
        if (fit.range >= PK_SHORT_RANGE && fit.matched >= needed)
            return fit;
    }
    return (pk_line_fit){0};
}

/* The known masses among those that a group has in common, which `rule` has corrected if it is a fit. */
static pk_line_fit fit_known_masses(pk_plate *plate, pk_masses common, size_t spots, const pk_line_fit *rule,
                                    pk_makeup composition, pk_mass_match *matches)
{
    bool few = LEAST_ANCHOR_SHARE * spots <= 1, by_rule = rule->matched > 0;
    /* A tree's root may be the worst spot of the plate, and common masses are too few to match by chance. */
    pk_tolerance window = pk_window_for(plate, by_rule, by_rule);
    window.value *= by_rule || few ? 1 : 2;
    if (plate->settings.anchors.count > 0) {
        pk_line_fit fit = pk_fit_anchors(plate, common, (pk_anchor_search){window, spots, by_rule}, matches);
        plate->used_anchors |= fit.matched > 0;
        return fit;
    }
    double error = composition == PK_UNUSUAL_PROTEIN ? pk_rule_error_of(composition) : PK_RULE_ERROR;
    double most = few && by_rule ? RULE_SIGMAS * hypot(rule->uncertainty, error) : 0;
    return fit_autolysis(plate, common, window, most, matches);
}

bool pk_anchor_group(pk_plate *plate, pk_spot_group group)
{
    pk_arena_mark mark = pk_arena_save(&plate->arena);
    pk_masses distinct;
    pk_clusters shared;
    if (!pk_distinct_masses(plate, group, &distinct, &shared))
        return false;
    pk_mass_match *matches = PK_TAKE(&plate->arena, pk_mass_match, 2 * distinct.count);
    double *common = PK_TAKE(&plate->arena, double, distinct.count);
    if (!matches || !common)
        return false;
    pk_line_fit rule = pk_fit_mass_rule(distinct, plate->settings.polarity, matches);
    size_t foreign = 0;
    for (size_t i = 0; i < group.count; i++)
        foreign += group.spots[i]->own == PK_NOT_PEPTIDES;
    /* Pooling adds up the stray peaks of the lists, which then scatter like peptides. */
    pk_makeup composition =
        2 * foreign > group.count ? PK_NOT_PEPTIDES : pk_judge_composition(&rule, plate->doubts_rule);
    if (composition == PK_USUAL_PROTEIN && pk_commonest_scale(group) == PK_UNUSUAL_PROTEIN)
        composition = PK_UNUSUAL_PROTEIN;
    if (composition <= PK_NOT_PEPTIDES)
        rule = (pk_line_fit){0};

    /* Among a few spots, any peak passes the test for a shared mass. */
    bool few = LEAST_ANCHOR_SHARE * group.count <= 1;
    size_t count = 0;
    for (size_t i = 0; i < (few ? distinct.count : shared.count); i++) {
        double mz = few ? distinct.mz[i] : shared.items[i].mz;
        if (few || shared.items[i].count >= LEAST_ANCHOR_SHARE * group.count)
            common[count++] = mz + pk_correction_at(rule.correction, mz);
    }
    pk_line_fit anchors =
        fit_known_masses(plate, (pk_masses){common, count}, group.count, &rule, composition, matches);
    for (size_t i = 0; i < group.count; i++) {
        pk_plate_spot *spot = group.spots[i];
        spot->anchored = anchors.matched > 0;
        spot->scale = composition;
        pk_shift_spot(spot, rule.correction);
        if (group.count == 1 && spot->anchored)
            pk_adopt_fit(spot, PK_BY_CALIBRANTS, &anchors);
        else
            pk_shift_spot(spot, anchors.correction);
        /* What a line leaves of three anchors or more is the instrument's curve. */
        spot->model.uncertainty =
            hypot(spot->model.uncertainty,
                  spot->anchored ? anchors.residual_ppm * 1e-6 * PK_USUAL_MZ : rule.uncertainty);
    }
    pk_arena_restore(&plate->arena, mark);
    return true;
}

bool pk_anchor_lone_spot(pk_plate *plate, pk_plate_spot *spot)
{
    pk_plate_spot before = *spot;
    if (!pk_anchor_group(plate, (pk_spot_group){&spot, 1}))
        return false;
    /* A list may pass for peptides and yet be none; the mass rule has then moved it off its anchors. */
    if (!spot->anchored && plate->settings.anchors.count > 0) {
        pk_set_model(spot, (pk_spot_model){0});
        spot->anchored = put_on_anchors(plate, spot);
    }
    if (!spot->anchored) {
        pk_set_model(spot, before.model);
        spot->scale = before.scale;
    }
    return true;
}
