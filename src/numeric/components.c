#include "numeric/components.h"

#include <math.h>
#include <string.h>

/* Only components of nearly equal variance take as long, and any mixture of those serves as well. */
enum { MOST_STEPS = 300 };
static const double SETTLED = 1e-10;

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static void centre_columns(double *matrix, size_t rows, size_t columns, double *means)
{
    memset(means, 0, columns * sizeof *means);
    for (size_t i = 0; i < rows * columns; i++)
        means[i % columns] += matrix[i];
    for (size_t i = 0; i < rows * columns; i++)
        matrix[i] -= means[i % columns] / (double)rows;
}

/* Returns the sum of the squared scores. */
static double leading_component(const double *matrix, size_t rows, size_t columns, double *loading,
                                double *scores)
{
    /* An irregular start, so that no symmetry of the data hides a component from it. */
    for (size_t row = 0; row < rows; row++)
        scores[row] = sin((double)(row + 1) * (double)(row + 1));
    double squares = 0, before = -1;
    for (int step = 0; step < MOST_STEPS && squares - before > SETTLED * squares; step++) {
        memset(loading, 0, columns * sizeof *loading);
        for (size_t row = 0; row < rows; row++)
            for (size_t column = 0; column < columns; column++)
                loading[column] += scores[row] * matrix[row * columns + column];
        double length = sqrt(dot(loading, loading, columns));
        for (size_t column = 0; length > 0 && column < columns; column++)
            loading[column] /= length;
        for (size_t row = 0; row < rows; row++)
            scores[row] = dot(matrix + row * columns, loading, columns);
        before = squares;
        squares = dot(scores, scores, rows);
    }
    return squares;
}

bool pk_principal_components(double *matrix, size_t rows, size_t columns, size_t wanted, pk_arena *arena,
                             double *scores, double *shares)
{
    double *loading = PK_TAKE(arena, double, columns);
    if (!loading)
        return false;
    centre_columns(matrix, rows, columns, loading);
    double total = dot(matrix, matrix, rows * columns);
    for (size_t component = 0; component < wanted; component++, scores += rows) {
        double squares = leading_component(matrix, rows, columns, loading, scores);
        shares[component] = total > 0 ? squares / total : 0;
        for (size_t row = 0; row < rows; row++)
            for (size_t column = 0; column < columns; column++)
                matrix[row * columns + column] -= scores[row] * loading[column];
    }
    return true;
}
