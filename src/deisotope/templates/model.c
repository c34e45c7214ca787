#include "deisotope/templates/model.h"

/* Patterns that overlap less than this hardly change each other's fit. */
static const float LEAST_COSINE = 0.03F;
/* Windows whose starts are further apart than this have next to nothing in common. */
enum { REACH = 5, MOST_MEETINGS = 2048, REMOVED = -2 * PK_LANES };

typedef struct pk_window_link {
    struct pk_window_link *next;
    pk_template *pattern;
    const pk_lanes *terms;
    int32_t start; /* REMOVED once its pattern is */
} link;

pk_status pk_model_start(pk_model *model, pk_weighted_spectrum *spectrum, pk_error *error)
{
    size_t blocks = spectrum->grid.axis.cell_count / PK_LANES;
    *model = (pk_model){.spectrum = spectrum,
                        .near_block = PK_TAKE_ZEROED(spectrum->search.arena, link *, blocks)};
    return model->near_block ? PK_OK : PK_FAIL_MEMORY(error);
}

PK_KERNEL_BODY void change_coefficients(pk_template *pattern, pk_quad coefficient, float *residual)
{
    pk_quad back = pattern->coefficient - coefficient;
    const pk_lanes *terms = pattern->terms;
    const int32_t *start = pattern->start;
    size_t windows = pattern->window_count, term_count = pattern->term_count;
    pattern->coefficient = coefficient;
    /* With two terms, the last two coefficients are 0. */
    for (size_t i = 0; i < windows; i++, terms += term_count)
        PK_LANES_AT(residual + start[i]) +=
            terms[0] * back[0] + terms[1] * back[1] +
            (terms[term_count - 2] * back[2] + terms[term_count - 1] * back[3]);
}
PK_KERNEL(change_coefficients, (pk_template * pattern, pk_quad coefficient, float *residual),
          (pattern, coefficient, residual))

void pk_model_update(pk_model *model, pk_template *pattern, pk_quad coefficient)
{
    PK_DISPATCH(model->spectrum->search.cpu, change_coefficients)
    (pattern, coefficient, model->spectrum->residual);
}

void pk_model_remove(pk_model *model, pk_template *pattern)
{
    pk_model_update(model, pattern, (pk_quad){0});
    pattern->alive = false;
    for (size_t i = 0; i < pattern->link_count; i++)
        pattern->links[i].start = REMOVED;
}

static bool make_room(pk_model *model)
{
    if (model->count < model->room)
        return true;
    size_t room = 2 * model->room + 256;
    pk_template **patterns = pk_arena_enlarge(model->spectrum->search.arena, model->patterns, model->count,
                                              room, sizeof(pk_template *));
    if (!patterns)
        return false;
    model->patterns = patterns;
    model->room = room;
    return true;
}

pk_template *pk_model_add(pk_model *model, const pk_candidate *candidate, pk_quad coefficient)
{
    enum { LINKS_PER_WINDOW = 3 };
    pk_arena *arena = model->spectrum->search.arena;
    pk_template *pattern = make_room(model) ? pk_draw_template(model->spectrum, candidate, arena) : NULL;
    link *links = pattern ? PK_TAKE(arena, link, (size_t)LINKS_PER_WINDOW * pattern->window_count) : NULL;
    if (!links) {
        model->out_of_memory = true;
        return NULL;
    }
    pattern->links = links;
    for (uint32_t i = 0; i < pattern->window_count; i++) {
        int32_t start = pattern->start[i];
        for (int32_t block = (start > REACH ? start - REACH : 0) / PK_LANES;
             block <= (start + REACH) / PK_LANES; block++) {
            *links = (link){model->near_block[block], pattern, pk_window_terms(pattern, i), start};
            model->near_block[block] = links++;
        }
    }
    pattern->link_count = (uint16_t)(links - pattern->links);
    model->patterns[model->count++] = pattern;
    pattern->alive = true;
    if (pattern->term_count < PK_TERMS)
        coefficient[PK_CARBON_TERM] = coefficient[PK_SULPHUR_TERM] = 0;
    pk_model_update(model, pattern, coefficient);
    return pattern;
}

PK_KERNEL_BODY void rank(pk_neighbours *found, pk_template *pattern, float cosine)
{
    size_t at = found->count;
    for (; at > 0 && found->cosine[at - 1] < cosine; at--) {
        found->pattern[at] = found->pattern[at - 1];
        found->cosine[at] = found->cosine[at - 1];
    }
    found->pattern[at] = pattern;
    found->cosine[at] = cosine;
    found->count += found->count < PK_MOST_NEIGHBOURS;
}

/* A window of another pattern, and the one of the searcher that it overlaps. */
typedef struct meeting {
    const link *other;
    size_t own;
} meeting;

/* Takes the windows of removed patterns off the lists as it goes. What a list holds is hard to predict, so
 * this decides by arithmetic and not by branches. */
PK_KERNEL_BODY size_t list_meetings(pk_model *model, const pk_template *pattern, meeting *meetings)
{
    size_t count = 0;
    for (size_t i = 0; i < pattern->window_count; i++) {
        int32_t start = pattern->start[i];
        link **at = &model->near_block[(uint32_t)start / PK_LANES];
        for (link *window = *at; window; window = window->next) {
            meetings[count] = (meeting){window, i};
            count += (window->pattern != pattern) & ((uint32_t)(window->start - start + REACH) <= 2 * REACH) &
                     (count < MOST_MEETINGS);
            *at = window;
            at = window->start == REMOVED ? at : &window->next;
        }
        *at = NULL;
    }
    return count;
}

PK_KERNEL_BODY void find_neighbours(pk_model *model, const pk_template *pattern, pk_neighbours *found)
{
    meeting meetings[MOST_MEETINGS + 1];
    pk_template *met[MOST_MEETINGS];
    size_t count = 0, meeting_count = list_meetings(model, pattern, meetings);
    uint32_t search = ++model->searches;
    for (const meeting *one = meetings; one < meetings + meeting_count; one++) {
        pk_template *other = met[count] = one->other->pattern;
        pk_lanes product = {0};
        pk_add_window_product(&product, pk_window_terms(pattern, one->own), one->other->terms,
                              one->other->start - pattern->start[one->own]);
        bool is_known = other->visit == search;
        other->overlap = other->overlap * (float)is_known + pk_lanes_sum(&product);
        other->visit = search;
        count += !is_known;
    }
    found->count = 0;
    for (size_t i = 0; i < count; i++) {
        float cosine = met[i]->overlap / (pattern->length * met[i]->length);
        if (cosine > LEAST_COSINE)
            rank(found, met[i], cosine);
    }
}
PK_KERNEL(find_neighbours, (pk_model * model, const pk_template *pattern, pk_neighbours *found),
          (model, pattern, found))

void pk_model_neighbours(pk_model *model, const pk_template *pattern, pk_neighbours *found)
{
    PK_DISPATCH(model->spectrum->search.cpu, find_neighbours)(model, pattern, found);
}
