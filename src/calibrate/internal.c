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

pk_tolerance pk_window_for(const pk_plate *plate, bool calibrated, bool between_lists)
{
    /* Table 2 of Wolski et al. 2005. */
    static const pk_tolerance PAPER[2][2] = {{{450, PK_PPM}, {250, PK_PPM}},
                                             {{0.4, PK_DALTON}, {0.25, PK_DALTON}}};
    pk_tolerance given = calibrated ? plate->settings.narrow : plate->settings.window;
    return given.value > 0 ? given : PAPER[between_lists][calibrated];
}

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

bool pk_internal_step(pk_plate *plate)
{
    double room[MOST_AUTOLYSIS];
    pk_references references = anchors_of(plate, AUTOLYSIS_SETS - 1, room);
    pk_spot_model *before = PK_TAKE(&plate->arena, pk_spot_model, plate->count);
    if (!before)
        return false;
    for (size_t i = 0; i < plate->count; i++) {
        before[i] = plate->spots[i].model;
        plate->spots[i].anchored = calibrate_spot(plate, &plate->spots[i], &references);
    }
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

/* Fits the masses that the group has in common to the anchors. No fit unless that is beyond chance.
 * Trypsin's peptides, which may be absent, must also ask for a correction below `most`, unless that is 0. */
static pk_line_fit fit_anchors(const pk_plate *plate, pk_masses common, pk_tolerance window, double most,
                               pk_mass_match *matches)
{
    bool given = plate->settings.anchors.count > 0;
    for (int set = 0; set < (given ? 1 : AUTOLYSIS_SETS); set++) {
        double room[MOST_AUTOLYSIS];
        pk_references anchors = anchors_of(plate, set, room);
        anchors.sigma *= 2; /* room for the curvature that a line cannot follow */
        pk_line_fit fit =
            pk_fit_matches(matches, pk_match_masses(common, &anchors, window, matches), (pk_line_model){0});
        if (!given && most > 0 && pk_correction_size(fit.correction) > most)
            continue;
        /* Some two of the eight in the last set are often matched by chance, and in a long list three. */
        size_t needed = set + 1 < AUTOLYSIS_SETS ? 2 : 3 + (common.count > LONG_LIST);
        if ((fit.range >= PK_SHORT_RANGE && fit.matched >= needed) ||
            (given && fit.matched >= anchors.masses.count))
            return fit;
    }
    return (pk_line_fit){0};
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

    /* Among a few spots, any peak passes the test for a shared mass. */
    bool few = LEAST_ANCHOR_SHARE * group.count <= 1;
    size_t count = 0;
    for (size_t i = 0; i < (few ? distinct.count : shared.count); i++) {
        double mz = few ? distinct.mz[i] : shared.items[i].mz;
        if (few || shared.items[i].count >= LEAST_ANCHOR_SHARE * group.count)
            common[count++] = mz + pk_correction_at(rule.correction, mz);
    }
    /* A tree's root may be the worst spot of the plate, and common masses are too few to match by chance. */
    pk_tolerance window = pk_window_for(plate, rule.matched > 0, rule.matched > 0);
    window.value *= rule.matched > 0 || few ? 1 : 2;
    double most = few && rule.matched > 0 ? RULE_SIGMAS * pk_with_rule_error(rule.uncertainty) : 0;
    pk_line_fit anchors = fit_anchors(plate, (pk_masses){common, count}, window, most, matches);
    for (size_t i = 0; i < group.count; i++) {
        pk_plate_spot *spot = group.spots[i];
        spot->anchored = anchors.matched > 0;
        pk_shift_spot(spot, rule.correction);
        if (group.count == 1 && spot->anchored)
            pk_adopt_fit(spot, PK_BY_CALIBRANTS, &anchors);
        else
            pk_shift_spot(spot, anchors.correction);
        if (!spot->anchored)
            spot->model.uncertainty =
                hypot(spot->model.uncertainty, rule.matched ? rule.uncertainty : PK_MOST_INTERCEPT);
    }
    pk_arena_restore(&plate->arena, mark);
    return true;
}

bool pk_anchor_lone_spot(pk_plate *plate, pk_plate_spot *spot)
{
    pk_spot_model before = spot->model;
    if (!pk_anchor_group(plate, (pk_spot_group){&spot, 1}))
        return false;
    /* The mass rule miscalibrates lists that are not of peptides, and moves them off their anchors. */
    if (!spot->anchored && plate->settings.anchors.count > 0) {
        pk_set_model(spot, (pk_spot_model){0});
        pk_line_fit fit =
            fit_anchors(plate, pk_spot_masses(spot), pk_window_for(plate, false, false), 0, plate->matches);
        spot->anchored = fit.matched > 0;
        pk_adopt_fit(spot, PK_BY_CALIBRANTS, &fit);
    }
    if (!spot->anchored)
        pk_set_model(spot, before);
    return true;
}
