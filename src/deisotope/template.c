#include "deisotope/template.h"

#include "deisotope/price.h"
#include "deisotope/weights.h"

#include <math.h>

/* Peaks below so many sigmas are left out, unless they reach this share of the tallest. */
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
/* A sketch has no freedom of composition, so there any shortfall of a peak this faint counts as a loss. */
static const double FAINT_SHARE = 0.05;

typedef struct stick {
    const pk_stencil_peak *peak;
    int32_t cell, phase; /* the apex lies so many of the table's phases after the cell */
    float trust;
} stick;

/* The peaks that are to be drawn. */
typedef struct outline {
    size_t count, most_windows;
    bool is_tight; /* each peak has one window to itself */
    const pk_peak_table *table;
    float cells_per_dalton;
    stick sticks[PK_MAX_ENVELOPE];
} outline;

/* Weights follow the data, so a peak that is missing would count by the noise alone, and a faint one of a
 * strong pattern could veto it. The residual there is this pattern's alone, so it can carry a lower weight
 * itself. Where the instrument drops what is small, peaks are lost more easily still. */
PK_KERNEL_BODY float trust_in_cell(const pk_scene *scene, size_t cell, float tallest, float share,
                                   bool is_sketch)
{
    float least = is_sketch && share < (float)FAINT_SHARE ? 1 : (float)LOST_SHARE;
    bool is_lost = pk_scene_value(scene, cell) <= least * share * tallest;
    float error = pk_scene_cutoff(scene, cell) > 0 ? (float)LOST_PEAK_ERROR : (float)PK_MISFIT;
    float allowed = (float)is_lost * error * tallest * scene->weight[cell];
    return 1 / sqrtf(1 + allowed * allowed * share);
}

/* Whether a peak is seen is hard to predict, so this decides by arithmetic and not by branches. */
PK_KERNEL_BODY void list_sticks(const pk_scene *scene, const pk_guess *guess, bool is_sketch, outline *shape)
{
    const pk_axis *axis = &scene->grid.axis;
    const pk_stencil *stencil = guess->stencil;
    size_t knot = pk_axis_knot(axis, guess->position), count = 0;
    shape->table = scene->peak_at_knot[knot];
    shape->cells_per_dalton = (float)(axis->cells_per_mz[knot] * scene->per_charge[guess->charge]);
    float least = (float)(is_sketch ? FAINTEST_IN_SKETCH : FAINTEST_SIGMAS) *
                  pk_scene_noise(scene, pk_cell_of(guess->position)) / guess->height;
    least = least < (float)ALWAYS_DRAWN ? least : (float)ALWAYS_DRAWN;
    float least_where_empty = stencil->tallest ? 0 : (float)FAINTEST_WHERE_EMPTY / guess->height;
    double last_position = (double)(ptrdiff_t)(axis->cell_count - PK_LONGEST_PEAK);
    int k = 0;
    while (stencil->peak[k].height < least)
        k++;
    for (; k < stencil->count && stencil->peak[k].height >= least; k++) {
        float share = stencil->peak[k].height;
        double position = pk_isotope_position(scene, guess, k, &knot);
        double inside = pk_clamp(position, PK_PEAK_LEAD, last_position);
        size_t steps = pk_cell_of(inside * PK_PEAK_PHASES + 0.5);
        size_t apex = (steps + PK_PEAK_PHASES / 2) / PK_PEAK_PHASES;
        shape->sticks[count] =
            (stick){&stencil->peak[k], (int32_t)(steps / PK_PEAK_PHASES), (int32_t)(steps % PK_PEAK_PHASES),
                    trust_in_cell(scene, apex, guess->height, share, is_sketch)};
        bool matters = scene->block_is_filled[apex / PK_LANES] |
                       (share >= least_where_empty * pk_scene_cutoff(scene, apex));
        /* The tallest peak is drawn in any case, so that no pattern is empty. */
        count += (matters & (inside == position)) | (k == stencil->tallest);
    }
    shape->count = shape->most_windows = count;
    /* Isotopes are almost evenly spaced, so with two cells to spare no windows meet. */
    shape->is_tight = shape->table->fits_window && (count == 1 || shape->cells_per_dalton > PK_LANES + 2);
    if (shape->is_tight)
        return;
    size_t per_peak = (shape->table->end - shape->table->first + PK_LANES - 2) / PK_LANES + 1;
    int32_t cells = count > 1 ? shape->sticks[count - 1].cell - shape->sticks[0].cell : 0;
    size_t span = (size_t)cells / PK_LANES + 1 + per_peak;
    shape->most_windows = span < count * per_peak ? span : count * per_peak;
}

/* The terms of one peak, in the window that starts at the cell `start`. */
PK_KERNEL_BODY void draw_window(const pk_scene *scene, const outline *shape, const stick *one, int32_t start,
                                size_t term_count, pk_lanes *terms)
{
    ptrdiff_t from = PK_LANES + PK_PEAK_LEAD + start - one->cell;
    pk_lanes weight = PK_LANES_AT(scene->weight + start) * one->trust;
    pk_lanes value = PK_LANES_AT(shape->table->value[one->phase] + from) * weight;
    terms[PK_HEIGHT] = value * one->peak->height;
    if (term_count == 1)
        return;
    pk_lanes slope = PK_LANES_AT(shape->table->slope[one->phase] + from) * weight;
    terms[PK_POSITION] = slope * one->peak->height;
    if (term_count == 2)
        return;
    terms[PK_CARBON] = value * one->peak->carbon;
    terms[PK_SULPHUR] =
        value * one->peak->sulphur + slope * (one->peak->sulphur_shift * shape->cells_per_dalton);
}

/* Peaks with tails, or close together, share windows that start at multiples of eight. */
PK_KERNEL_BODY size_t draw_in_blocks(const pk_scene *scene, const outline *shape, size_t term_count,
                                     int32_t *start, pk_lanes *terms)
{
    size_t used = 0;
    for (const stick *one = shape->sticks; one < shape->sticks + shape->count; one++) {
        int32_t origin = one->cell - PK_PEAK_LEAD, end = origin + (int32_t)shape->table->end;
        for (int32_t cell = (origin + (int32_t)shape->table->first) & -PK_LANES; cell < end;
             cell += PK_LANES) {
            if (!used || start[used - 1] < cell) {
                draw_window(scene, shape, one, cell, term_count, terms + used * term_count);
                start[used++] = cell;
                continue;
            }
            /* Peaks ascend, so one that overlaps the last finds its windows at the end of the list. */
            size_t window = used - 1 - (size_t)(start[used - 1] - cell) / PK_LANES;
            pk_lanes part[PK_TERMS];
            draw_window(scene, shape, one, cell, term_count, part);
            for (size_t term = 0; term < term_count; term++)
                terms[window * term_count + term] += part[term];
        }
    }
    return used;
}

/* Returns the number of windows. */
PK_KERNEL_BODY size_t draw_sticks(const pk_scene *scene, const outline *shape, size_t term_count,
                                  int32_t *start, pk_lanes *terms)
{
    if (!shape->is_tight)
        return draw_in_blocks(scene, shape, term_count, start, terms);
    for (size_t i = 0; i < shape->count; i++) {
        start[i] = shape->sticks[i].cell - PK_WINDOW_LEAD;
        draw_window(scene, shape, &shape->sticks[i], start[i], term_count, terms + i * term_count);
    }
    return shape->count;
}

PK_KERNEL_BODY bool is_interleaved(const pk_scene *scene, const pk_guess *guess, const outline *shape)
{
    if (!guess->charge || 2 * guess->charge > scene->max_charge ||
        shape->cells_per_dalton < 3 * PK_CELLS_PER_FWHM)
        return false;
    double noise = pk_scene_noise(scene, pk_cell_of(guess->position));
    size_t filled = 0;
    for (const stick *one = shape->sticks; one + 1 < shape->sticks + shape->count; one++) {
        double lower = pk_min(one[0].trust * one[0].peak->height, one[1].trust * one[1].peak->height);
        if (lower < ALWAYS_DRAWN)
            continue;
        int32_t twice = one[0].cell + one[1].cell + 1 + (one[0].phase + one[1].phase) / PK_PEAK_PHASES;
        if (pk_scene_value(scene, (size_t)twice / 2) < INTERLEAVED_SHARE * lower * guess->height + 2 * noise)
            return false;
        filled++;
    }
    return filled;
}

PK_KERNEL_BODY void draw(const pk_scene *scene, const pk_guess *guess, pk_arena *arena, pk_template **result)
{
    outline shape;
    list_sticks(scene, guess, false, &shape);
    bool shows_composition =
        (guess->charge != PK_LONE_PEAK) &
        (guess->height >= COMPOSITION_SHOWS_SIGMAS * pk_scene_noise(scene, pk_cell_of(guess->position)));
    size_t term_count = shows_composition ? PK_TERMS : PK_CARBON;
    /* The struct and the starts are the readable memory around the terms. */
    size_t before = (sizeof(pk_template) - 1) / sizeof(pk_lanes) + 1, own = term_count * shape.most_windows;
    pk_lanes *memory = PK_TAKE(arena, pk_lanes, before + own + shape.most_windows / PK_LANES + 1);
    pk_template *pattern = *result = (pk_template *)memory;
    if (!pattern)
        return;
    pk_lanes *terms = pattern->terms = memory + before, squares = {0};
    int32_t *start = pattern->start = (int32_t *)(terms + own);
    size_t windows = shows_composition ? draw_sticks(scene, &shape, PK_TERMS, start, terms)
                                       : draw_sticks(scene, &shape, PK_CARBON, start, terms);
    for (size_t i = 0; i < windows; i++)
        squares += terms[i * term_count] * terms[i * term_count];
    pattern->length = sqrtf(pk_lanes_sum(&squares));
    pattern->window_count = (uint16_t)windows;
    pattern->term_count = (uint16_t)term_count;
    pattern->guess = *guess;
    pattern->coefficient = (pk_quad){0};
    pattern->visit = 0;
    pattern->overlap = 0;
    pattern->alive = pattern->settled = pattern->challenged = pattern->has_products = false;
    pattern->interleaved = is_interleaved(scene, guess, &shape);
    pattern->price = pk_price_of(scene, guess, pattern->interleaved);
}
PK_KERNEL(draw, (const pk_scene *scene, const pk_guess *guess, pk_arena *arena, pk_template **result),
          (scene, guess, arena, result))

pk_template *pk_draw_template(const pk_scene *scene, const pk_guess *guess, pk_arena *arena)
{
    pk_template *pattern;
    PK_DISPATCH(scene->cpu, draw)(scene, guess, arena, &pattern);
    return pattern;
}

PK_KERNEL_BODY void sketch(const pk_scene *scene, const pk_guess *guess, pk_arena *arena, pk_column *column)
{
    outline shape;
    list_sticks(scene, guess, true, &shape);
    size_t before = shape.most_windows / PK_LANES + 1;
    pk_lanes *memory = PK_TAKE(arena, pk_lanes, before + shape.most_windows + 1);
    *column = (pk_column){0, (int32_t *)memory, memory ? memory + before : NULL};
    if (memory)
        column->count = draw_sticks(scene, &shape, 1, column->start, column->value);
}
PK_KERNEL(sketch, (const pk_scene *scene, const pk_guess *guess, pk_arena *arena, pk_column *column),
          (scene, guess, arena, column))

bool pk_sketch_template(const pk_scene *scene, const pk_guess *guess, pk_arena *arena, pk_column *column)
{
    PK_DISPATCH(scene->cpu, sketch)(scene, guess, arena, column);
    return column->value;
}
