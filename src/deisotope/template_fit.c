#include "deisotope/template_fit.h"

#include "deisotope/placement.h"

#include <math.h>
#include <string.h>

/* All in sigmas of the noise: how high a peak must be to get templates, what a template must gain to enter
 * the fit, and what a merged one must explain to be kept. */
static const double PLACEMENT_SIGMAS = 2.5, ENTRY_SIGMAS = 2, KEEPING_SIGMAS = 3;
/* In cells: two thirds of a width. */
static const double MERGING_DISTANCE = 2.1;

typedef struct dictionary {
    pk_guess *guesses; /* in the order of their positions */
    pk_column *columns;
    size_t count;
} dictionary;

static pk_status place_templates(pk_scene *scene, dictionary *templates, pk_error *error)
{
    pk_anchors anchors;
    PK_TRY(pk_find_anchors(scene, PLACEMENT_SIGMAS, true, &anchors, error));
    size_t room = 0;
    for (size_t i = 0; i < anchors.count; i++) {
        if (templates->count + PK_MAX_CHARGE > room) {
            room = 2 * room + 2 * anchors.count + PK_MAX_CHARGE;
            pk_guess *roomier = PK_TAKE(scene->arena, pk_guess, room);
            if (!roomier)
                return PK_FAIL_MEMORY(error);
            if (templates->count)
                memcpy(roomier, templates->guesses, templates->count * sizeof *roomier);
            templates->guesses = roomier;
        }
        templates->count +=
            pk_plausible_guesses(scene, anchors.items[i], templates->guesses + templates->count);
    }
    templates->columns = PK_TAKE(scene->scratch, pk_column, templates->count);
    for (size_t j = 0; templates->columns && j < templates->count; j++) {
        pk_template pattern;
        if (!pk_draw_template(scene, templates->guesses[j], 1, scene->scratch, &pattern))
            return PK_FAIL_MEMORY(error);
        templates->columns[j] = pk_template_column(&pattern, PK_HEIGHT);
    }
    return templates->columns ? PK_OK : PK_FAIL_MEMORY(error);
}

/* Eq. 8. For neighbours less than a width apart, the one peak that fits their sum best lies at their centre
 * of gravity, up to the third order in their distance; the later refits start from there. */
static size_t merge_neighbours(const pk_scene *scene, dictionary *templates, double *height)
{
    size_t kept = 0;
    for (size_t j = 0; j < templates->count; j++) {
        if (height[j] <= 0)
            continue;
        pk_guess merged = templates->guesses[j];
        double sum = 0, moment = 0;
        for (size_t i = j;
             i < templates->count && templates->guesses[i].position < merged.position + MERGING_DISTANCE;
             i++) {
            if (templates->guesses[i].charge != merged.charge)
                continue;
            sum += height[i];
            moment += height[i] * (templates->guesses[i].position - merged.position);
            height[i] = 0;
        }
        merged.height = sum;
        if (sum * sqrtf(pk_column_dot_self(&templates->columns[j])) >= KEEPING_SIGMAS)
            templates->guesses[kept++] = pk_guess_moved(scene, merged, moment / sum);
    }
    return kept;
}

static pk_status fit_and_merge(pk_scene *scene, pk_loss loss, dictionary *templates, pk_error *error)
{
    PK_TRY(place_templates(scene, templates, error));
    size_t blocks = scene->grid.axis.cell_count / PK_LANES;
    double *height = PK_TAKE_ZEROED(scene->scratch, double, templates->count);
    if (!height)
        return PK_FAIL_MEMORY(error);
    pk_nonnegative_problem problem = {templates->columns, templates->count, blocks, loss,
                                      ENTRY_SIGMAS,       scene->cpu};
    PK_TRY(pk_solve_nonnegative(&problem, scene->scratch, height, (pk_lanes *)scene->residual, error));
    for (size_t j = 0; j < templates->count; j++)
        if (height[j] > 0)
            pk_column_add(&templates->columns[j], (float)height[j], (pk_lanes *)scene->residual);
    templates->count = merge_neighbours(scene, templates, height);
    return PK_OK;
}

pk_status pk_fit_templates(pk_scene *scene, pk_loss loss, pk_guess **guesses, size_t *count, pk_error *error)
{
    dictionary templates = {0};
    pk_arena_mark mark = pk_arena_save(scene->scratch);
    pk_status status = fit_and_merge(scene, loss, &templates, error);
    pk_arena_restore(scene->scratch, mark);
    *guesses = templates.guesses;
    *count = templates.count;
    return status;
}
