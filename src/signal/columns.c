#include "signal/columns.h"

#include <string.h>

typedef float block __attribute__((vector_size(PK_COLUMN_BLOCK * sizeof(float))));

static inline block block_at(const pk_column *column, size_t first)
{
    block values;
    memcpy(&values, column->value + first, sizeof values);
    return values;
}

/* The products of one column with four others, which are summed side by side. */
static inline block products(const pk_column *one, const pk_column *const others[4], size_t count)
{
    block a = {0}, b = {0}, c = {0}, d = {0};
    for (size_t i = 0; i < count; i += PK_COLUMN_BLOCK) {
        block values = block_at(one, i);
        a += values * block_at(others[0], i);
        b += values * block_at(others[1], i);
        c += values * block_at(others[2], i);
        d += values * block_at(others[3], i);
    }
    block ab = (block){a[0], b[0], a[1], b[1]} + (block){a[2], b[2], a[3], b[3]};
    block cd = (block){c[0], d[0], c[1], d[1]} + (block){c[2], d[2], c[3], d[3]};
    return (block){ab[0], ab[1], cd[0], cd[1]} + (block){ab[2], ab[3], cd[2], cd[3]};
}

void pk_add_columns(pk_normal_equations *equations, const pk_column *columns, size_t count)
{
    size_t size = equations->size;
    for (size_t first = 0; first < size; first += 4) {
        size_t width = size - first < 4 ? size - first : 4;
        const pk_column *others[4];
        for (size_t j = 0; j < 4; j++)
            others[j] = &columns[first + (j < width ? j : 0)];
        for (size_t row = first; row <= size; row++) {
            block sums = products(&columns[row], others, count);
            double *into = (row < size ? equations->matrix + row * size : equations->gradient) + first;
            for (size_t j = 0; j < width; j++)
                into[j] += sums[j];
        }
    }
    block squares = {0};
    for (size_t i = 0; i < count; i += PK_COLUMN_BLOCK)
        squares += block_at(&columns[size], i) * block_at(&columns[size], i);
    equations->cost += (squares[0] + squares[2]) + (squares[1] + squares[3]);
}
