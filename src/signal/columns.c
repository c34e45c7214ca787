#include "signal/columns.h"

#include "signal/single.h"

/* The products of one column with four others, which are summed side by side. */
static inline pk_four products(const pk_model_column *one, const pk_model_column *const others[4],
                               size_t first, size_t end)
{
    pk_four a = {0}, b = {0}, c = {0}, d = {0};
    end = one->end < end ? one->end : end;
    for (size_t i = one->first > first ? one->first : first; i < end; i += PK_COLUMN_BLOCK) {
        pk_four values = pk_four_at(one->value + i);
        a += values * pk_four_at(others[0]->value + i);
        b += values * pk_four_at(others[1]->value + i);
        c += values * pk_four_at(others[2]->value + i);
        d += values * pk_four_at(others[3]->value + i);
    }
    pk_four ab = (pk_four){a[0], b[0], a[1], b[1]} + (pk_four){a[2], b[2], a[3], b[3]};
    pk_four cd = (pk_four){c[0], d[0], c[1], d[1]} + (pk_four){c[2], d[2], c[3], d[3]};
    return (pk_four){ab[0], ab[1], cd[0], cd[1]} + (pk_four){ab[2], ab[3], cd[2], cd[3]};
}

void pk_add_columns(pk_normal_equations *equations, const pk_model_column *columns)
{
    size_t size = equations->size;
    for (size_t first = 0; first < size; first += 4) {
        size_t width = size - first < 4 ? size - first : 4;
        const pk_model_column *others[4];
        size_t from = SIZE_MAX, to = 0;
        for (size_t j = 0; j < 4; j++) {
            others[j] = &columns[first + (j < width ? j : 0)];
            from = others[j]->first < from ? others[j]->first : from;
            to = others[j]->end > to ? others[j]->end : to;
        }
        for (size_t row = first; row <= size; row++) {
            pk_four sums = products(&columns[row], others, from, to);
            double *into = (row < size ? equations->matrix + row * size : equations->gradient) + first;
            for (size_t j = 0; j < width; j++)
                into[j] += sums[j];
        }
    }
    pk_four squares = {0};
    for (size_t i = columns[size].first; i < columns[size].end; i += PK_COLUMN_BLOCK)
        squares += pk_four_at(columns[size].value + i) * pk_four_at(columns[size].value + i);
    equations->cost += pk_sum_of_four(squares);
}
