/* Finding the user's anchors in a list. They are sought in the window and then in ever wider ones, and the
 * line that chance is least likely to give wins. The wider the window, the more anchors have to agree. */
#include "calibrate/plate.h"

#include "core/model/range.h"

#include <math.h>

/* How many lines as good may be expected by chance: within the window, and beyond it. */
static const double CHANCE_WITHIN = 0.05, CHANCE_BEYOND = 0.01;
/* The density of peaks is taken over this many Da on each side of an anchor. */
static const double NEIGHBOURHOOD = 100;
/* Anchors that this share of the lists hold are on the plate beyond doubt. */
static const double TELLING_SHARE = 0.2;

/* Per Da. Masses cluster near whole numbers, so this is also the chance that a line which suits one anchor
 * finds a peak for another. */
static double density_at(pk_masses masses, double mz)
{
    return pk_min(pk_masses_near(masses, mz, NEIGHBOURHOOD).count / (2 * NEIGHBOURHOOD), 1);
}

typedef struct agreement {
    pk_line_fit fit;
    size_t anchors;    /* that are matched */
    double log_chance; /* of the number of lines as good that unrelated masses would give */
} agreement;

static agreement agree_within(const pk_plate *plate, pk_masses masses, pk_tolerance window,
                              pk_mass_match *matches)
{
    /* Twice the scatter leaves room for the curvature that a line cannot follow. */
    pk_references anchors = {.masses = plate->settings.anchors,
                             .sigma = 2 * plate->settings.precision / PK_OUTLIER_SIGMAS};
    size_t count = pk_match_masses(masses, &anchors, window, matches);
    agreement found = {.fit = pk_fit_matches(matches, count, (pk_line_model){0})};
    if (found.fit.matched == 0)
        return found;
    double low = matches[0].mz, high = low + found.fit.range, reach = pk_tolerance_at(window, high);
    double first = masses.mz[0], last = masses.mz[masses.count - 1];
    double in_range = (double)pk_masses_near(anchors.masses, (first + last) / 2,
                                             (last - first) / 2 + 2 * pk_tolerance_at(window, last))
                          .count;
    for (const pk_mass_match *match = matches; match < matches + found.fit.matched; match++) {
        if (match > matches && match->mz - match[-1].mz < PK_OUTLIER_SIGMAS * 2 * anchors.sigma)
            continue;
        /* With the choice of which anchors are matched. */
        found.log_chance +=
            log(density_at(masses, match->mz) * pk_max(in_range - found.anchors, 1) / (found.anchors + 1.0));
        found.anchors++;
    }
    /* The first match may lie anywhere in the window, and the second wherever the intercept allows. */
    found.log_chance += log(2 * reach * pk_max(1, 2 * PK_MOST_INTERCEPT * found.fit.range / low));
    return found;
}

static bool is_convincing(const pk_plate *plate, const agreement *found, pk_anchor_search search,
                          bool is_beyond)
{
    size_t given = plate->settings.anchors.count;
    /* Until the anchors are known to be on the plate, each search is one more chance to go wrong. */
    double share = plate->holds_anchors ? 1 : (double)search.spots / plate->count;
    if (!is_beyond && found->anchors == given && 2 * share >= 1)
        return true;
    /* Any two matches lie on a line, so beyond the window they count only if they are most of the anchors. */
    size_t fewest = is_beyond && (search.is_calibrated || given > 3) ? 3 : 2;
    return found->anchors >= fewest &&
           found->log_chance < log(share * (is_beyond ? CHANCE_BEYOND : CHANCE_WITHIN));
}

pk_line_fit pk_fit_anchors(const pk_plate *plate, pk_masses masses, pk_anchor_search search,
                           pk_mass_match *matches)
{
    agreement best = {.log_chance = INFINITY};
    double widest = PK_WIDEST_WINDOW_PPM * 1e-6 * PK_USUAL_MZ;
    pk_tolerance window = search.window;
    for (bool is_beyond = false, is_last = false; !is_last; is_beyond = true) {
        agreement found = agree_within(plate, masses, window, matches);
        if (found.log_chance < best.log_chance && is_convincing(plate, &found, search, is_beyond))
            best = found;
        double reach = pk_tolerance_at(window, PK_USUAL_MZ);
        is_last = reach > 0.999 * widest;
        window = (pk_tolerance){pk_min(2 * reach / PK_USUAL_MZ * 1e6, PK_WIDEST_WINDOW_PPM), PK_PPM};
    }
    return best.fit;
}

void pk_survey_anchors(pk_plate *plate)
{
    pk_anchor_search search = {pk_window_for(plate, false, false), plate->count, false};
    size_t holders = 0;
    for (size_t i = 0; plate->settings.anchors.count > 0 && i < plate->count; i++)
        holders +=
            pk_fit_anchors(plate, pk_spot_masses(&plate->spots[i]), search, plate->matches).matched > 0;
    plate->holds_anchors = holders >= pk_max(2, TELLING_SHARE * plate->count);
}
