#include "deisotope/templates/template.h"

#include "deisotope/templates/penalty.h"
#include "deisotope/templates/stick_pattern.h"

#include <math.h>

/* Below this, what composition changes is less than the noise. */
static const double COMPOSITION_SHOWS_SIGMAS = 15;

/* The terms of one peak, in the window that starts at the cell `start`. */
PK_KERNEL_BODY void draw_window(const pk_weighted_spectrum *spectrum, const pk_stick_pattern *shape,
                                const pk_stick *one, int32_t start, size_t term_count, pk_lanes *terms)
{
    ptrdiff_t from = PK_LANES + PK_PEAK_LEAD + start - one->cell;
    pk_lanes weight = PK_LANES_AT(spectrum->weight + start) * one->scale;
    pk_lanes value = PK_LANES_AT(shape->table->value[one->phase] + from) * weight;
    terms[PK_HEIGHT] = value * one->peak->height;
    if (term_count == 1)
        return;
    pk_lanes slope = PK_LANES_AT(shape->table->slope[one->phase] + from) * weight;
    terms[PK_POSITION] = slope * one->peak->height;
    if (term_count == 2)
        return;
    terms[PK_CARBON_TERM] = value * one->peak->carbon;
    terms[PK_SULPHUR_TERM] =
        value * one->peak->sulphur + slope * (one->peak->sulphur_shift * shape->cells_per_dalton);
}

/* Peaks with tails, or close together, share windows that start at multiples of eight. */
PK_KERNEL_BODY size_t draw_in_blocks(const pk_weighted_spectrum *spectrum, const pk_stick_pattern *shape,
                                     size_t term_count, int32_t *start, pk_lanes *terms)
{
    size_t used = 0;
    for (const pk_stick *one = shape->sticks; one < shape->sticks + shape->count; one++) {
        int32_t origin = one->cell - PK_PEAK_LEAD, end = origin + (int32_t)shape->table->end;
        for (int32_t cell = (origin + (int32_t)shape->table->first) & -PK_LANES; cell < end;
             cell += PK_LANES) {
            if (!used || start[used - 1] < cell) {
                draw_window(spectrum, shape, one, cell, term_count, terms + used * term_count);
                start[used++] = cell;
                continue;
            }
            /* Peaks ascend, so one that overlaps the last finds its windows at the end of the list. */
            size_t window = used - 1 - (size_t)(start[used - 1] - cell) / PK_LANES;
            pk_lanes part[PK_TERMS];
            draw_window(spectrum, shape, one, cell, term_count, part);
            for (size_t term = 0; term < term_count; term++)
                terms[window * term_count + term] += part[term];
        }
    }
    return used;
}

/* Returns the number of windows. */
PK_KERNEL_BODY size_t draw_sticks(const pk_weighted_spectrum *spectrum, const pk_stick_pattern *shape,
                                  size_t term_count, int32_t *start, pk_lanes *terms)
{
    if (!shape->is_tight)
        return draw_in_blocks(spectrum, shape, term_count, start, terms);
    for (size_t i = 0; i < shape->count; i++) {
        start[i] = shape->sticks[i].cell - PK_WINDOW_LEAD;
        draw_window(spectrum, shape, &shape->sticks[i], start[i], term_count, terms + i * term_count);
    }
    return shape->count;
}

PK_KERNEL_BODY void draw(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, pk_arena *arena,
                         pk_template **result)
{
    pk_stick_pattern shape;
    pk_list_sticks(spectrum, candidate, false, &shape);
    bool shows_composition =
        (candidate->charge != PK_LONE_PEAK) &
        (candidate->height >=
         COMPOSITION_SHOWS_SIGMAS * pk_noise_at(spectrum, pk_cell_of(candidate->position)));
    size_t term_count = shows_composition ? PK_TERMS : PK_CARBON_TERM;
    /* The struct and the starts are the readable memory around the terms. */
    size_t before = (sizeof(pk_template) - 1) / sizeof(pk_lanes) + 1, own = term_count * shape.most_windows;
    pk_lanes *memory = PK_TAKE(arena, pk_lanes, before + own + shape.most_windows / PK_LANES + 1);
    pk_template *pattern = *result = (pk_template *)memory;
    if (!pattern)
        return;
    pk_lanes *terms = pattern->terms = memory + before, squares = {0};
    int32_t *start = pattern->start = (int32_t *)(terms + own);
    size_t windows = shows_composition ? draw_sticks(spectrum, &shape, PK_TERMS, start, terms)
                                       : draw_sticks(spectrum, &shape, PK_CARBON_TERM, start, terms);
    for (size_t i = 0; i < windows; i++)
        squares += terms[i * term_count] * terms[i * term_count];
    pattern->length = sqrtf(pk_lanes_sum(&squares));
    pattern->window_count = (uint16_t)windows;
    pattern->term_count = (uint16_t)term_count;
    pattern->candidate = *candidate;
    pattern->coefficient = (pk_quad){0};
    pattern->visit = 0;
    pattern->overlap = 0;
    pattern->alive = pattern->settled = pattern->challenged = pattern->has_products = false;
    pattern->penalty = pk_penalty_of(spectrum, candidate);
}
PK_KERNEL(draw,
          (const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, pk_arena *arena,
           pk_template **result),
          (spectrum, candidate, arena, result))

pk_template *pk_draw_template(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate,
                              pk_arena *arena)
{
    pk_template *pattern;
    PK_DISPATCH(spectrum->search.cpu, draw)(spectrum, candidate, arena, &pattern);
    return pattern;
}

PK_KERNEL_BODY void sketch(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate,
                           pk_arena *arena, pk_sparse_column *column)
{
    pk_stick_pattern shape;
    pk_list_sticks(spectrum, candidate, true, &shape);
    size_t before = shape.most_windows / PK_LANES + 1;
    pk_lanes *memory = PK_TAKE(arena, pk_lanes, before + shape.most_windows + 1);
    *column = (pk_sparse_column){0, (int32_t *)memory, memory ? memory + before : NULL};
    if (memory)
        column->count = draw_sticks(spectrum, &shape, 1, column->start, column->value);
}
PK_KERNEL(sketch,
          (const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, pk_arena *arena,
           pk_sparse_column *column),
          (spectrum, candidate, arena, column))

bool pk_sketch_template(const pk_weighted_spectrum *spectrum, const pk_candidate *candidate, pk_arena *arena,
                        pk_sparse_column *column)
{
    PK_DISPATCH(spectrum->search.cpu, sketch)(spectrum, candidate, arena, column);
    return column->value;
}
