#include "simulate/peak_shape.h"

#include <math.h>

/* In sigmas and in time constants: where the peak has fallen to about 1e-8 and 1e-6. */
static const double GAUSSIAN_REACH = 6, TAIL_REACH = 14;

/* The position, in entries, at which the heights fall below a half when walking from the top. */
static double half_height_at(const float *height, int top, int direction)
{
    int i = top;
    while (height[i + direction] > 0.5)
        i += direction;
    return i + direction * (height[i] - 0.5) / (height[i] - height[i + direction]);
}

void pk_simulated_shape_init(pk_simulated_shape *table, double tail)
{
    double step = (2 * GAUSSIAN_REACH + TAIL_REACH * tail) / (PK_PEAK_TABLE_SIZE - 1);
    double kept = tail > 0 ? exp(-step / tail) : 0, level = 0;
    float *height = table->height;
    int top = 0;
    for (int i = 0; i < PK_PEAK_TABLE_SIZE; i++) {
        double x = i * step - GAUSSIAN_REACH;
        level = kept * level + exp(-x * x / 2);
        height[i] = (float)level;
        top = height[i] > height[top] ? i : top;
    }
    float tallest = height[top];
    for (int i = 0; i < PK_PEAK_TABLE_SIZE; i++)
        height[i] /= tallest;

    double left = height[top - 1] - 1.0, right = height[top + 1] - 1.0;
    double apex = top + (left - right) / (2 * (left + right));
    table->step = 1 / (half_height_at(height, top, 1) - half_height_at(height, top, -1));
    table->reach = (pk_range){-apex * table->step, (PK_PEAK_TABLE_SIZE - 1 - apex) * table->step};
}

double pk_simulated_shape_at(const pk_simulated_shape *table, double distance)
{
    double position = (distance - table->reach.low) / table->step;
    if (!(position >= 0 && position < PK_PEAK_TABLE_SIZE - 1))
        return 0;
    int i = (int)position;
    return table->height[i] + (position - i) * (table->height[i + 1] - table->height[i]);
}
