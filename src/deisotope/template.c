#include "deisotope/template.h"

#include "chem/mass.h"

#include <math.h>
#include <string.h>

/* One more atom moves these shares of each peak up by one or two isotopes. */
static const double CARBON_13 = 0.0107, SULPHUR_33 = 0.0075, SULPHUR_34 = 0.0425;
static const double SULPHUR_34_DEFECT = -0.0100;
/* Residues are drawn at random, so the numbers of these atoms in a peptide scatter with the root of its mass.
 */
static const double CARBON_SCATTER = 0.11, SULPHUR_SCATTER = 0.02;
/* Peaks below so many sigmas are left out, unless they reach this share of the tallest. The first fit, of one
 * term each, needs less detail. */
static const double FAINTEST_SIGMAS = 0.3, FAINTEST_IN_SKETCH = 1.5, ALWAYS_DRAWN = 0.2;
/* Where nothing was stored, a peak below this share of the cutoff changes no fit of a light pattern. */
static const double FAINTEST_WHERE_EMPTY = 0.7;
/* Below this, what composition changes is less than the noise. */
static const double COMPOSITION_SHOWS_SIGMAS = 15;
/* A peak midway counts if it has this share of its lower neighbour's height. */
static const double INTERLEAVED_SHARE = 0.5;
/* A peak is lost if less than the second share of it is there. Its error is then the first share of the
 * geometric mean of its height and the tallest peak's. */
static const double LOST_PEAK_ERROR = 0.25, LOST_SHARE = 0.15;
/* The first fit has no freedom of composition, so there any shortfall of a peak this faint counts as a loss.
 */
static const double FAINT_SHARE = 0.05;

typedef struct stick {
    double position;
    float size[PK_TERMS];
    float sulphur_shift; /* sulphur-34 is lighter than two carbon-13, which pulls the peak left */
} stick;

void pk_guess_envelope(const pk_scene *scene, const pk_guess *guess, pk_envelope *envelope)
{
    if (guess->charge != PK_LONE_PEAK) {
        pk_averagine_envelope(scene->averagine, pk_neutral_mass(guess->mz, guess->charge, scene->polarity),
                              envelope);
        for (int k = 0; scene->spacing_excess != 0 && k < envelope->count; k++)
            envelope->offset[k] += (envelope->first + k) * scene->spacing_excess;
        return;
    }
    envelope->first = envelope->tallest = 0;
    envelope->count = 1;
    envelope->height[0] = 1;
    envelope->offset[0] = envelope->average_offset = 0;
}

pk_guess pk_guess_at(const pk_scene *scene, double position, int charge, double height, pk_envelope *envelope)
{
    /* The monoisotopic mass of averagine, as a share of its average mass. */
    static const double MONOISOTOPIC_SHARE = 0.99936;
    double mz = pk_axis_mz(&scene->grid.axis, position);
    pk_guess guess = {mz * MONOISOTOPIC_SHARE, position, height, charge};
    pk_guess_envelope(scene, &guess, envelope);
    guess.mz = mz - (charge ? envelope->offset[envelope->tallest] / charge : 0);
    return guess;
}

pk_guess pk_guess_moved(const pk_scene *scene, pk_guess guess, double cells)
{
    const pk_axis *axis = &scene->grid.axis;
    double position = pk_clamp(guess.position + cells, 0, (double)axis->cell_count - 1);
    guess.mz += pk_axis_mz(axis, position) - pk_axis_mz(axis, guess.position);
    guess.position = position;
    return guess;
}

/* Weights follow the data, so a peak that is missing would count by the noise alone, and a faint one of a
 * strong pattern could veto it. The residual there is this pattern's alone, so it can carry a lower weight
 * itself. Where the instrument drops what is small, peaks are lost more easily still. */
static double trust_in_cell(const pk_scene *scene, size_t cell, double tallest, double share, bool is_sketch)
{
    double least = is_sketch && share < FAINT_SHARE ? 1 : LOST_SHARE;
    if (pk_scene_value(scene, cell) > least * share * tallest)
        return 1;
    double error = scene->background.cutoff[cell / PK_CELLS_PER_PATCH] > 0 ? LOST_PEAK_ERROR : PK_MISFIT;
    double allowed = error * tallest * scene->weight[cell];
    return 1 / sqrt(1 + allowed * allowed * share);
}

static size_t list_sticks(const pk_scene *scene, const pk_guess *guess, size_t term_count, stick *sticks)
{
    pk_envelope envelope;
    pk_guess_envelope(scene, guess, &envelope);
    const pk_axis *axis = &scene->grid.axis;
    const float *height = envelope.height;
    double root_mass = sqrt(pk_max(guess->mz, 0) * guess->charge),
           per_charge = guess->charge ? 1.0 / guess->charge : 0;
    double carbons = CARBON_SCATTER * root_mass, sulphurs = SULPHUR_SCATTER * root_mass;
    double least_sigmas = term_count == 1 ? FAINTEST_IN_SKETCH : FAINTEST_SIGMAS;
    double faintest =
        pk_min(least_sigmas * pk_scene_noise(scene, (size_t)guess->position) / guess->height, ALWAYS_DRAWN);
    size_t knot = pk_axis_knot(axis, guess->position), count = 0;
    for (int k = 0; k < envelope.count; k++) {
        if (height[k] < faintest)
            continue;
        double position = pk_axis_position(axis, guess->mz + envelope.offset[k] * per_charge, &knot);
        /* The tallest peak is drawn in any case, so that no pattern is empty. */
        double inside = pk_clamp(position, PK_PEAK_LEAD, (double)(axis->cell_count - PK_LONGEST_PEAK));
        if (inside != position && k != envelope.tallest)
            continue;
        size_t cell = (size_t)(ptrdiff_t)(inside + 0.5);
        if (!scene->block_is_filled[cell / PK_LANES] && envelope.tallest == 0 && k > 0 &&
            guess->height * height[k] <
                FAINTEST_WHERE_EMPTY * scene->background.cutoff[cell / PK_CELLS_PER_PATCH])
            continue;
        double share = trust_in_cell(scene, cell, guess->height, height[k], term_count == 1);
        double one_below = k > 0 ? height[k - 1] : 0, two_below = k > 1 ? height[k - 2] : 0;
        double up_one = share * (one_below - height[k]), up_two = share * (two_below - height[k]);
        double defect = SULPHUR_34_DEFECT * per_charge * axis->cells_per_mz[knot];
        sticks[count++] = (stick){inside,
                                  {(float)(share * height[k]), (float)(share * height[k]),
                                   (float)(carbons * CARBON_13 * up_one),
                                   (float)(sulphurs * (SULPHUR_33 * up_one + SULPHUR_34 * up_two))},
                                  (float)(share * sulphurs * SULPHUR_34 * two_below * defect)};
    }
    return count;
}

static bool is_interleaved(const pk_scene *scene, const pk_guess *guess, const stick *sticks, size_t count)
{
    if (count < 2 || 2 * guess->charge > scene->max_charge ||
        sticks[1].position - sticks[0].position < 3 * PK_CELLS_PER_FWHM)
        return false;
    double noise = pk_scene_noise(scene, (size_t)guess->position);
    size_t filled = 0;
    for (size_t i = 0; i + 1 < count; i++) {
        double lower = pk_min(sticks[i].size[PK_HEIGHT], sticks[i + 1].size[PK_HEIGHT]);
        if (lower < ALWAYS_DRAWN)
            continue;
        double middle =
            pk_scene_value(scene, (size_t)((sticks[i].position + sticks[i + 1].position + 1) / 2));
        if (middle < INTERLEAVED_SHARE * lower * guess->height + 2 * noise)
            return false;
        filled++;
    }
    return filled;
}

PK_KERNEL_BODY void draw_sticks(const stick *sticks, size_t count, const pk_peak_table *table,
                                const float *weight, pk_template *pattern)
{
    size_t used = 0, terms = pattern->term_count;
    for (const stick *peak = sticks; peak < sticks + count; peak++) {
        size_t steps = (size_t)(peak->position * PK_PEAK_PHASES + 0.5), phase = steps % PK_PEAK_PHASES;
        size_t origin = steps / PK_PEAK_PHASES - PK_PEAK_LEAD, last = (origin + table->end - 1) / PK_LANES;
        for (size_t block = (origin + table->first) / PK_LANES; block <= last; block++) {
            pk_lanes value, slope, weights = ((const pk_lanes *)weight)[block];
            size_t from = PK_LANES + block * PK_LANES - origin;
            memcpy(&value, &table->value[phase][from], sizeof value);
            memcpy(&slope, &table->slope[phase][from], sizeof slope);
            value *= weights;
            slope *= weights;
            /* Peaks ascend, so one that overlaps the last finds its blocks at the end of the list. */
            bool is_new = !used || pattern->block[used - 1] < block;
            size_t at = is_new ? used++ : used - 1 - (pattern->block[used - 1] - block);
            pattern->block[at] = (uint32_t)block;
            for (size_t term = 0; term < terms; term++) {
                pk_lanes part = (term == PK_POSITION ? slope : value) * peak->size[term];
                if (term == PK_SULPHUR)
                    part += slope * peak->sulphur_shift;
                if (!is_new)
                    part += pattern->term[term][at];
                pattern->term[term][at] = part;
            }
        }
    }
    pattern->block_count = used;
    pk_column column = pk_template_column(pattern, PK_HEIGHT);
    pattern->length = sqrtf(pk_column_dot_self(&column));
}
PK_KERNEL(draw_sticks,
          (const stick *sticks, size_t count, const pk_peak_table *table, const float *weight,
           pk_template *pattern),
          (sticks, count, table, weight, pattern))

bool pk_draw_template(const pk_scene *scene, pk_guess guess, size_t term_count, pk_arena *arena,
                      pk_template *pattern)
{
    stick sticks[PK_MAX_ENVELOPE];
    size_t count = list_sticks(scene, &guess, term_count, sticks);
    const pk_peak_table *table = scene->peak_at_knot[pk_axis_knot(&scene->grid.axis, guess.position)];
    size_t per_peak = (table->end - table->first + PK_LANES - 2) / PK_LANES + 1, room = count * per_peak;
    size_t span =
        count ? (size_t)(sticks[count - 1].position - sticks[0].position) / PK_LANES + 1 + per_peak : 0;
    room = span < room ? span : room;
    /* Field by field, since clearing the products too would take as long as drawing. */
    pattern->guess = guess;
    pattern->term_count = term_count;
    memset(pattern->coefficient, 0, sizeof pattern->coefficient);
    pattern->visit = 0;
    pattern->alive = pattern->settled = pattern->challenged = pattern->has_products = false;
    pattern->interleaved = term_count > 1 && is_interleaved(scene, &guess, sticks, count);
    bool is_faint = guess.height < COMPOSITION_SHOWS_SIGMAS * pk_scene_noise(scene, (size_t)guess.position);
    if ((guess.charge == PK_LONE_PEAK || is_faint) && term_count > PK_CARBON)
        pattern->term_count = PK_CARBON;
    pk_lanes *memory = PK_TAKE(arena, pk_lanes, pattern->term_count * room + room / PK_LANES + 1);
    if (!memory)
        return false;
    for (size_t term = 0; term < pattern->term_count; term++)
        pattern->term[term] = memory + term * room;
    pattern->block = (uint32_t *)(memory + pattern->term_count * room);
    PK_DISPATCH(scene->cpu, draw_sticks)(sticks, count, table, scene->weight, pattern);
    return true;
}
