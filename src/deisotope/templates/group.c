#include "deisotope/templates/group.h"

#include <string.h>

/* Two windows that have cells in common. */
typedef struct contact {
    const pk_lanes *first, *second;
    ptrdiff_t shift;
} contact;

/* There is room for one more than the windows of both. */
PK_KERNEL_BODY size_t list_contacts(const pk_template *a, const pk_template *b, contact *contacts)
{
    size_t count = 0;
    for (size_t i = 0, j = 0; (i < a->window_count) & (j < b->window_count);) {
        ptrdiff_t shift = b->start[j] - a->start[i];
        contacts[count] = (contact){pk_window_terms(a, i), pk_window_terms(b, j), shift};
        count += (shift > -PK_LANES) & (shift < PK_LANES);
        i += shift >= 0;
        j += shift <= 0;
    }
    return count;
}

/* Stores the products of two terms from `row` on with two from `column` on. */
PK_KERNEL_BODY void store_products(pk_group_row *gram, size_t row, size_t column, pk_quad products)
{
    for (size_t i = 0; i < 4; i++)
        gram[row + i / 2].term[column + i % 2] = products[i];
    for (size_t i = 0; i < 4; i++)
        gram[column + i / 2].term[row + i % 2] = products[i % 2 * 2 + i / 2];
}

PK_KERNEL_BODY void multiply_members(pk_group *group, size_t later, size_t earlier)
{
    const pk_template *a = group->member[later], *b = group->member[earlier];
    contact contacts[2 * PK_MOST_WINDOWS];
    size_t count = list_contacts(a, b, contacts);
    /* Terms come in pairs. */
    for (size_t row = 0; count && row < a->term_count; row += 2) {
        for (size_t column = 0; column < b->term_count; column += 2) {
            pk_lanes sums[4] = {{0}};
            for (const contact *one = contacts; one < contacts + count; one++)
                for (size_t i = 0; i < 4; i++)
                    pk_add_window_product(&sums[i], one->first + row + i / 2, one->second + column + i % 2,
                                          one->shift);
            store_products(group->gram, group->first_term[later] + row, group->first_term[earlier] + column,
                           pk_lanes_sums(sums));
        }
    }
}

PK_KERNEL_BODY void multiply_own_terms(pk_template *pattern, size_t term_count)
{
    for (size_t row = 0; row < term_count; row++) {
        pk_lanes sums[PK_TERMS] = {{0}};
        const pk_lanes *terms = pattern->terms;
        for (size_t i = 0; i < pattern->window_count; i++, terms += term_count)
            for (size_t column = 0; column < term_count; column++)
                sums[column] += terms[row] * terms[column];
        pattern->products[row] = pk_lanes_sums(sums);
    }
    pattern->has_products = true;
}

PK_KERNEL_BODY void enter_own_terms(pk_group *group, pk_template *pattern, size_t first, size_t term_count)
{
    pk_lanes sums[PK_TERMS] = {{0}};
    const pk_lanes *terms = pattern->terms;
    for (size_t i = 0; i < pattern->window_count; i++, terms += term_count)
        for (size_t term = 0; term < term_count; term++)
            sums[term] += terms[term] * PK_LANES_AT(group->spectrum->residual + pattern->start[i]);
    pk_quad unexplained = pk_lanes_sums(sums);
    size_t bytes = term_count * sizeof(float);
    memcpy(group->unexplained.term + first, &unexplained, bytes);
    memcpy(group->coefficient.term + first, &pattern->coefficient, bytes);
    if (!pattern->has_products)
        multiply_own_terms(pattern, term_count);
    for (size_t term = 0; term < term_count; term++) {
        for (size_t i = 0; i < PK_COUNT(group->gram->lanes); i++)
            group->gram[first + term].lanes[i] = (pk_lanes){0};
        memcpy(group->gram[first + term].term + first, &pattern->products[term], bytes);
    }
    for (size_t row = 0; row < first; row++)
        memset(group->gram[row].term + first, 0, bytes);
}

PK_KERNEL_BODY void add(pk_group *group, pk_template *pattern)
{
    size_t last = group->count++, first = group->first_term[last];
    group->member[last] = pattern;
    group->first_term[last + 1] = first + pattern->term_count;
    if (pattern->term_count == PK_TERMS)
        enter_own_terms(group, pattern, first, PK_TERMS);
    else
        enter_own_terms(group, pattern, first, PK_CARBON_TERM);
    for (size_t other = 0; other < last; other++)
        multiply_members(group, last, other);
}
PK_KERNEL(add, (pk_group * group, pk_template *pattern), (group, pattern))

void pk_group_add(pk_group *group, pk_template *pattern)
{
    PK_DISPATCH(group->spectrum->search.cpu, add)(group, pattern);
}

void pk_group_start(pk_group *group, const pk_weighted_spectrum *spectrum)
{
    group->spectrum = spectrum;
    group->count = group->first_term[0] = 0;
    for (size_t i = 0; i < PK_COUNT(group->gram->lanes); i++)
        group->coefficient.lanes[i] = group->unexplained.lanes[i] = (pk_lanes){0};
}
