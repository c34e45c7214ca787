#include "deisotope/model.h"

#include <math.h>

/* Patterns that overlap less than this hardly change each other's fit. */
static const double LEAST_COSINE = 0.03;
enum { MOST_NEIGHBOURS = 32, MOST_MET = 256 };

pk_status pk_model_start(pk_model *model, pk_scene *scene, double price, pk_error *error)
{
    size_t blocks = scene->grid.axis.cell_count / PK_LANES;
    *model = (pk_model){
        .scene = scene, .price = price, .on_block = PK_TAKE_ZEROED(scene->arena, pk_template_link *, blocks)};
    return model->on_block ? PK_OK : PK_FAIL_MEMORY(error);
}

PK_KERNEL_BODY void change_coefficients(pk_template *pattern, const double *coefficient, pk_lanes *residual)
{
    for (size_t term = 0; term < pattern->term_count; term++) {
        pk_column column = pk_template_column(pattern, term);
        if (pattern->coefficient[term] != coefficient[term])
            pk_column_add(&column, (float)(pattern->coefficient[term] - coefficient[term]), residual);
        pattern->coefficient[term] = coefficient[term];
    }
}
PK_KERNEL(change_coefficients, (pk_template * pattern, const double *coefficient, pk_lanes *residual),
          (pattern, coefficient, residual))

void pk_model_update(pk_model *model, pk_template *pattern, const double coefficient[PK_TERMS])
{
    PK_DISPATCH(model->scene->cpu, change_coefficients)
    (pattern, coefficient, (pk_lanes *)model->scene->residual);
}

void pk_model_remove(pk_model *model, pk_template *pattern)
{
    pk_model_update(model, pattern, (double[PK_TERMS]){0});
    pattern->alive = false;
}

pk_template *pk_model_add(pk_model *model, pk_guess guess, const double coefficient[PK_TERMS])
{
    pk_arena *arena = model->scene->arena;
    pk_template *pattern = PK_TAKE(arena, pk_template, 1);
    pk_template_link *links = pattern && pk_draw_template(model->scene, guess, PK_TERMS, arena, pattern)
                                  ? PK_TAKE(arena, pk_template_link, pattern->block_count + 1)
                                  : NULL;
    if (!links) {
        model->out_of_memory = true;
        return NULL;
    }
    for (size_t i = 0; i < pattern->block_count; i++) {
        *links =
            (pk_template_link){pattern, &pattern->term[PK_HEIGHT][i], model->on_block[pattern->block[i]]};
        model->on_block[pattern->block[i]] = links++;
    }
    *links = (pk_template_link){pattern, NULL, NULL};
    *(model->last ? &model->last->next : &model->first) = links;
    model->last = links;

    pattern->alive = true;
    pk_model_update(model, pattern, coefficient);
    return pattern;
}

typedef struct ranking {
    pk_template **patterns;
    double closeness[MOST_NEIGHBOURS];
    size_t count, room;
} ranking;

static void rank(ranking *best, pk_template *pattern, double closeness)
{
    size_t at = best->count;
    for (best->count += at<best->room; at> 0 && best->closeness[at - 1] < closeness; at--) {
        if (at < best->room) {
            best->patterns[at] = best->patterns[at - 1];
            best->closeness[at] = best->closeness[at - 1];
        }
    }
    if (at < best->room) {
        best->patterns[at] = pattern;
        best->closeness[at] = closeness;
    }
}

PK_KERNEL_BODY void find_neighbours(pk_model *model, const pk_template *pattern, ranking *best)
{
    size_t search = ++model->searches, count = 0;
    pk_template *met[MOST_MET];
    for (size_t i = 0; i < pattern->block_count; i++) {
        for (pk_template_link **link = &model->on_block[pattern->block[i]]; *link;) {
            pk_template *other = (*link)->pattern;
            if (!other->alive) {
                *link = (*link)->next;
                continue;
            }
            if (other != pattern) {
                if (other->visit != search && count < MOST_MET) {
                    met[count++] = other;
                    other->visit = search;
                    other->overlap = 0;
                }
                pk_lanes product = *(*link)->value * pattern->term[PK_HEIGHT][i];
                other->overlap += pk_lanes_sum(&product);
            }
            link = &(*link)->next;
        }
    }
    for (size_t i = 0; i < count; i++) {
        double cosine = met[i]->overlap / (pattern->length * met[i]->length);
        if (cosine > LEAST_COSINE)
            rank(best, met[i], cosine);
    }
}
PK_KERNEL(find_neighbours, (pk_model * model, const pk_template *pattern, ranking *best),
          (model, pattern, best))

size_t pk_model_neighbours(pk_model *model, const pk_template *pattern, pk_template **neighbours, size_t room)
{
    ranking best;
    best.patterns = neighbours;
    best.count = 0;
    best.room = room < MOST_NEIGHBOURS ? room : MOST_NEIGHBOURS;
    PK_DISPATCH(model->scene->cpu, find_neighbours)(model, pattern, &best);
    return best.count;
}
