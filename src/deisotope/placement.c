/* The paper places a template of each charge at every point above the noise. Most of those can be ruled out
 * at a glance, and positions are refined later, so here only peaks get one, and only for plausible charges.
 */
#include "deisotope/placement.h"

#include "chem/mass.h"

#include <math.h>

/* The middle of a peak on the grid, which is all that a search for peaks needs: cells 0, 1 and 2 from the
 * apex. */
static const float MATCH[] = {1, 0.75F, 0.31F};

/* A peak of a pattern must reach this share of its expected height, if that is at least this share of the
 * tallest. */
static const double LEAST_SHARE = 0.25, TELLING_SHARE = 0.3;
/* From about this mass on, the peak before the tallest can outdo the one after. */
static const double SECOND_PEAK_LEADS = 1500;
/* Below this, nearly every residue would have to carry a charge. */
static const double LEAST_MULTIPLY_CHARGED_MZ = 120;
/* A flank is worth a template only where the signal is clearer than an apex has to be. */

static const double FLANK_MARGIN = 1.5;

/* The square root of what a peak at this cell would take off the weighted sum of squares, and its height. */
static inline float match_at(const pk_scene *scene, size_t cell, float *height)
{
    float product = 0, energy = 1e-30F;
    for (size_t i = 0; i < 5; i++) {
        float shape = MATCH[i < 2 ? 2 - i : i - 2] * scene->weight[cell + i - 2];
        product += shape * scene->residual[cell + i - 2];
        energy += shape * shape;
    }
    *height = product / energy;
    return product / sqrtf(energy);
}

/* The residual around a cell without its weights, smoothed by the peak's own shape. */
static inline float smooth_at(const float *plain, size_t i)
{
    return MATCH[0] * plain[i] + MATCH[1] * (plain[i - 1] + plain[i + 1]) +
           MATCH[2] * (plain[i - 2] + plain[i + 2]);
}

static bool is_crowded(const pk_scene *scene, size_t cell)
{
    const pk_axis *axis = &scene->grid.axis;
    /* Beyond charge 4, it takes a resolving power at which chance overlaps are rare. */
    int charge = scene->max_charge < 4 ? scene->max_charge : 4;
    return axis->cells_per_mz[pk_axis_knot(axis, (double)cell)] < PK_CROWDED_SPACING * charge;
}

static void search_run(const pk_scene *scene, pk_cell_run run, double least_sigmas, bool with_flanks,
                       float *plain, pk_anchors *anchors)
{
    enum { EDGE = 3 };
    size_t length = run.end - run.first, origin = run.first - EDGE;
    for (size_t i = 0; i < length + EDGE + EDGE; i++)
        plain[i] = scene->residual[origin + i] / (scene->weight[origin + i] + 1e-30F);
    float before = smooth_at(plain, EDGE - 1), here = smooth_at(plain, EDGE);
    for (size_t i = EDGE; i < length + EDGE; i++) {
        float after = smooth_at(plain, i + 1), height;
        bool is_apex = here > before && here >= after;
        size_t cell = origin + i;
        if (here > 0 && (is_apex || (with_flanks && is_crowded(scene, cell))) &&
            match_at(scene, cell, &height) >= least_sigmas * (is_apex ? 1 : FLANK_MARGIN) &&
            pk_scene_resolved_charge(scene, (double)cell) >= 1) {
            double shift = is_apex ? (after - before) / (2 * (2 * here - before - after)) : 0;
            anchors->items[anchors->count++] =
                (pk_anchor){(double)cell + pk_clamp(shift, -0.5, 0.5), height, is_apex};
        }
        before = here;
        here = after;
    }
}

pk_status pk_find_anchors(const pk_scene *scene, double least_sigmas, bool with_flanks, pk_anchors *anchors,
                          pk_error *error)
{
    const pk_grid *grid = &scene->grid;
    size_t cells = 0, longest = 0;
    for (size_t run = 0; run < grid->run_count; run++) {
        size_t length = grid->runs[run].end - grid->runs[run].first;
        cells += length;
        longest = length > longest ? length : longest;
    }
    pk_arena_mark mark = pk_arena_save(scene->scratch);
    pk_anchors found = {PK_TAKE(scene->scratch, pk_anchor, cells), 0};
    float *plain = PK_TAKE(scene->scratch, float, longest + PK_LANES);
    if (!found.items || !plain)
        return PK_FAIL_MEMORY(error);
    for (size_t run = 0; run < grid->run_count; run++)
        search_run(scene, grid->runs[run], least_sigmas, with_flanks, plain, &found);
    *anchors = (pk_anchors){PK_TAKE(scene->arena, pk_anchor, found.count), found.count};
    for (size_t i = 0; anchors->items && i < found.count; i++)
        anchors->items[i] = found.items[i];
    pk_arena_restore(scene->scratch, mark);
    return anchors->items ? PK_OK : PK_FAIL_MEMORY(error);
}

/* The signal at a position; infinite where nothing was measured, since a peak may well be there. */
static inline double signal_at(const pk_scene *scene, double position)
{
    if (position < (double)scene->grid.measured.first || position >= (double)scene->grid.measured.end - 1)
        return INFINITY;
    size_t cell = (size_t)(ptrdiff_t)position;
    return pk_max(pk_scene_value(scene, cell), pk_scene_value(scene, cell + 1));
}

bool pk_is_plausible(const pk_scene *scene, const pk_guess *guess, const pk_envelope *envelope)
{
    double noise = pk_scene_noise(scene, (size_t)guess->position);
    const pk_axis *axis = &scene->grid.axis;
    size_t knot = pk_axis_knot(axis, guess->position);
    double cutoff = scene->background.cutoff[(size_t)guess->position / PK_CELLS_PER_PATCH];
    double allowance = pk_max(noise, cutoff / 2);
    for (int k = envelope->tallest > 2 ? envelope->tallest - 2 : 0;
         k <= envelope->tallest + 2 && k < envelope->count; k++) {
        double least = LEAST_SHARE * envelope->height[k] * guess->height - allowance;
        /* Near a cutoff, peaks shrink or vanish out of proportion. */
        least = cutoff > 0 ? pk_min(least, cutoff) : least;
        if (least > 0 && envelope->height[k] > TELLING_SHARE &&
            signal_at(scene, pk_axis_position(axis, guess->mz + envelope->offset[k] / guess->charge, &knot)) <
                least)
            return false;
    }
    return true;
}

size_t pk_plausible_guesses(const pk_scene *scene, pk_anchor anchor, pk_guess guesses[PK_MAX_CHARGE])
{
    const pk_axis *axis = &scene->grid.axis;
    size_t count = 0, knot = pk_axis_knot(axis, anchor.position);
    double noise = pk_scene_noise(scene, (size_t)anchor.position), mz = pk_axis_mz(axis, anchor.position);
    int resolved = (int)pk_max(pk_scene_resolved_charge(scene, anchor.position), PK_CHARGE_BY_OUTLINE);
    /* Humps of neighbouring charges look alike, so a few of them stand for all. */
    for (int charge = scene->min_charge; charge <= scene->max_charge;
         charge += charge <= resolved ? 1 : (charge + 1) / 2) {
        if (mz * charge > PK_AVERAGINE_MAX_MASS ||
            (charge > scene->min_charge && mz < LEAST_MULTIPLY_CHARGED_MZ) ||
            (charge > resolved && !anchor.is_apex))
            break;
        double spacing = PK_CARBON_13_SHIFT / charge;
        double after = signal_at(scene, pk_axis_position(axis, mz + spacing, &knot));
        double before = mz * charge > SECOND_PEAK_LEADS
                            ? signal_at(scene, pk_axis_position(axis, mz - spacing, &knot))
                            : 0;
        if (pk_max(before, after) < noise)
            continue;
        pk_envelope envelope;
        guesses[count] = pk_guess_at(scene, anchor.position, charge, anchor.height, &envelope);
        count += pk_is_plausible(scene, &guesses[count], &envelope);
    }
    return count;
}
