#include "numeric/order.h"

#include "core/cpu.h"

#include <stdlib.h>
#include <string.h>

static int compare_doubles(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

void pk_sort(double *values, size_t count)
{
    if (count > 1)
        qsort(values, count, sizeof *values, compare_doubles);
}

/* A byte of the key, whose bits are turned so that they ascend with it. */
static inline uint8_t digit_of(pk_ranked item, size_t place)
{
    uint32_t bits;
    memcpy(&bits, &item.key, sizeof bits);
    return (uint8_t)((bits ^ (-(bits >> 31) | 1U << 31)) >> 8 * place);
}

void pk_sort_ranked(pk_ranked *items, pk_ranked *spare, size_t count)
{
    /* Four passes end in `items` again. */
    for (size_t place = 0; place < sizeof(float); place++) {
        const pk_ranked *from = place % 2 ? spare : items;
        pk_ranked *to = place % 2 ? items : spare;
        uint32_t start[UINT8_MAX + 2] = {0};
        for (size_t i = 0; i < count; i++)
            start[digit_of(from[i], place) + 1]++;
        for (size_t digit = 0; digit < UINT8_MAX; digit++)
            start[digit + 1] += start[digit];
        for (size_t i = 0; i < count; i++)
            to[start[digit_of(from[i], place)]++] = from[i];
    }
}

/* Moves the values below the pivot (or not above it) to the front, and returns how many they are. It has no
 * branch on the data, which noise would mispredict half of the time. */
static inline size_t partition(double *values, size_t count, double pivot, bool with_equal)
{
    size_t front = 0;
    for (size_t i = 0; i < count; i++) {
        double value = values[i];
        values[i] = values[front];
        values[front] = value;
        front += with_equal ? value <= pivot : value < pivot;
    }
    return front;
}

double pk_select(double *values, size_t count, size_t rank)
{
    /* Far more rounds than any input needs whose pivots are not all bad. */
    enum { MOST_ROUNDS = 100 };
    for (int round = 0; count > 1 && round < MOST_ROUNDS; round++) {
        double a = values[count / 4], b = values[count / 2], c = values[count - 1 - count / 4];
        double pivot = pk_clamp(c, pk_min(a, b), pk_max(a, b));
        size_t front = partition(values, count, pivot, false);
        if (front == 0) {
            front = partition(values, count, pivot, true);
            if (rank < front)
                return pivot;
        }
        if (rank < front) {
            count = front;
        } else {
            values += front;
            count -= front;
            rank -= front;
        }
    }
    pk_sort(values, count);
    return values[rank];
}

double pk_quantile(double *values, size_t count, double fraction)
{
    double position = fraction * (double)(count - 1);
    size_t rank = (size_t)position;
    double below = pk_select(values, count, rank);
    if (position == (double)rank)
        return below;
    double above = values[rank + 1];
    for (size_t i = rank + 2; i < count; i++)
        above = pk_min(above, values[i]);
    return below + (position - (double)rank) * (above - below);
}

double pk_median(double *values, size_t count)
{
    return pk_quantile(values, count, 0.5);
}

/* Many running extremes side by side, since each step of one waits for the last. */
PK_KERNEL_BODY void find_extremes(const double *values, size_t count, pk_range *found)
{
    enum { LANES = 32 };
    double low[LANES], high[LANES];
    size_t i = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        low[lane] = high[lane] = values[0];
    for (; i + LANES <= count; i += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            low[lane] = pk_min(low[lane], values[i + lane]);
            high[lane] = pk_max(high[lane], values[i + lane]);
        }
    }
    pk_range all = {values[0], values[0]};
    for (size_t lane = 0; lane < LANES; lane++)
        all = (pk_range){pk_min(all.low, low[lane]), pk_max(all.high, high[lane])};
    for (; i < count; i++)
        all = (pk_range){pk_min(all.low, values[i]), pk_max(all.high, values[i])};
    *found = all;
}
PK_KERNEL(find_extremes, (const double *values, size_t count, pk_range *found), (values, count, found))

pk_range pk_extremes(const double *values, size_t count)
{
    pk_range found;
    PK_DISPATCH(pk_cpu_detect(), find_extremes)(values, count, &found);
    return found;
}

size_t pk_lower_bound(const double *values, size_t count, double key)
{
    size_t first = 0;
    for (; count > 1; count -= count / 2)
        first += values[first + count / 2 - 1] < key ? count / 2 : 0;
    return first + (count && values[first] < key);
}

size_t pk_lower_bound_in(const void *items, size_t count, size_t size, double key)
{
    size_t low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = (low + high) / 2;
        if (*(const double *)(const void *)((const char *)items + middle * size) < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
