#include "deisotope/templates/template_fit.h"

#include "deisotope/templates/placement.h"

#include <math.h>

/* All in sigmas of the noise: how high a peak must be to get templates, what a template must gain to enter
 * the fit, and what a merged one must explain to be kept. */
static const double PLACEMENT_SIGMAS = 2.5, ENTRY_SIGMAS = 2, KEEPING_SIGMAS = 3.2;
/* In cells: two thirds of a width. */
static const double MERGING_DISTANCE = 2.1;

typedef struct dictionary {
    pk_candidate *candidates; /* in the order of their positions */
    pk_sparse_column *columns;
    size_t count, room;
} dictionary;

/* For all that one more anchor can add. */
static bool make_room(const pk_weighted_spectrum *spectrum, dictionary *templates)
{
    if (templates->count + PK_MAX_CHARGE <= templates->room)
        return true;
    size_t room = 2 * templates->room + spectrum->filled_count + PK_MAX_CHARGE, count = templates->count;
    dictionary roomier = {
        pk_arena_enlarge(spectrum->search.arena, templates->candidates, count, room, sizeof(pk_candidate)),
        pk_arena_enlarge(spectrum->search.arena, templates->columns, count, room, sizeof(pk_sparse_column)),
        count, room};
    if (!roomier.candidates || !roomier.columns)
        return false;
    *templates = roomier;
    return true;
}

static bool place_on_anchors(const pk_weighted_spectrum *spectrum, const pk_anchor *anchors, size_t count,
                             dictionary *templates)
{
    for (size_t i = 0; i < count; i++) {
        if (!make_room(spectrum, templates))
            return false;
        size_t j = templates->count;
        templates->count += pk_plausible_candidates(spectrum, anchors[i], templates->candidates + j);
        for (; j < templates->count; j++)
            if (!pk_sketch_template(spectrum, &templates->candidates[j], spectrum->search.scratch,
                                    &templates->columns[j]))
                return false;
    }
    return true;
}

/* A stretch at a time, which stays in the cache. */
static pk_status place_templates(const pk_weighted_spectrum *spectrum, dictionary *templates, pk_error *error)
{
    enum { STRETCH = 512 };
    pk_anchor *anchors = PK_TAKE(spectrum->search.scratch, pk_anchor, (size_t)STRETCH * PK_LANES);
    if (!anchors)
        return PK_FAIL_MEMORY(error);
    for (size_t first = 0; first < spectrum->filled_count; first += STRETCH) {
        size_t end = first + STRETCH < spectrum->filled_count ? first + STRETCH : spectrum->filled_count;
        size_t count = pk_find_anchors(spectrum, first, end, PLACEMENT_SIGMAS, true, anchors);
        if (!place_on_anchors(spectrum, anchors, count, templates))
            return PK_FAIL_MEMORY(error);
    }
    return PK_OK;
}

/* Eq. 8. For neighbours less than a width apart, the one peak that fits their sum best lies at their centre
 * of gravity, up to the third order in their distance; the later refits start from there. */
static size_t merge_neighbours(const pk_weighted_spectrum *spectrum, dictionary *templates, double *height)
{
    size_t kept = 0;
    for (size_t j = 0; j < templates->count; j++) {
        if (height[j] <= 0)
            continue;
        pk_candidate merged = templates->candidates[j];
        double sum = 0, moment = 0;
        for (size_t i = j;
             i < templates->count && templates->candidates[i].position < merged.position + MERGING_DISTANCE;
             i++) {
            if (!pk_are_of_a_kind(&templates->candidates[i], &merged))
                continue;
            sum += height[i];
            moment += height[i] * (templates->candidates[i].position - merged.position);
            height[i] = 0;
        }
        merged.height = (float)sum;
        if (sum * sqrtf(pk_sparse_dot_self(&templates->columns[j])) >= KEEPING_SIGMAS)
            templates->candidates[kept++] = pk_candidate_moved(spectrum, merged, moment / sum);
    }
    return kept;
}

static pk_status fit_and_merge(pk_weighted_spectrum *spectrum, pk_loss loss, dictionary *templates,
                               pk_error *error)
{
    PK_TRY(place_templates(spectrum, templates, error));

    double *height = PK_TAKE_ZEROED(spectrum->search.scratch, double, templates->count);
    if (!height)
        return PK_FAIL_MEMORY(error);
    pk_nonnegative_problem problem = {
        templates->columns, templates->count,    spectrum->grid.axis.cell_count, loss,
        ENTRY_SIGMAS,       spectrum->search.cpu};
    PK_TRY(pk_solve_nonnegative(&problem, spectrum->search.scratch, height, spectrum->residual, error));
    for (size_t j = 0; j < templates->count; j++)
        if (height[j] > 0)
            pk_sparse_add(&templates->columns[j], (float)height[j], spectrum->residual);
    templates->count = merge_neighbours(spectrum, templates, height);
    return PK_OK;
}

pk_status pk_fit_templates(pk_weighted_spectrum *spectrum, pk_loss loss, pk_candidate **candidates,
                           size_t *count, pk_error *error)
{
    dictionary templates = {0};
    pk_arena_mark mark = pk_arena_save(spectrum->search.scratch);
    pk_status status = fit_and_merge(spectrum, loss, &templates, error);
    pk_arena_restore(spectrum->search.scratch, mark);
    *candidates = templates.candidates;
    *count = templates.count;
    return status;
}
