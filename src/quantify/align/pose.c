/* Geometric hashing, which Kohlbacher et al. 2007 use for a translation, extended to a stretch: any two pairs
 * define a line, and vote for its cell in a table. A line is named by its shifts at two fixed times, so that
 * both axes of the table are in seconds. */
#include "quantify/align/pose.h"

#include "core/random.h"
#include "numeric/order.h"

#include <math.h>
#include <string.h>

enum {
    CELLS = 128,
    TABLE_CELLS = CELLS * CELLS,
    /* If one pair in twenty is true, their cell gets a hundred votes, and any other a handful. */
    VOTES = 40000,
    FEWEST_FOR_A_STRETCH = 6,
};

static const double MOST_STRETCH = 3;

typedef struct vote_table {
    double early, late; /* the two fixed times */
    double lowest_shift, cell_width;
    unsigned *votes;
} vote_table;

static void cast_votes(vote_table *box, const double *from, const double *to, size_t count)
{
    pk_random random = {1};
    for (int vote = 0; vote < VOTES; vote++) {
        size_t a = pk_random_below(&random, count), b = pk_random_below(&random, count);
        /* Close pairs say little about the slope. */
        if (fabs(from[b] - from[a]) < (box->late - box->early) / 2)
            continue;
        double slope = (to[b] - to[a]) / (from[b] - from[a]);
        double early = to[a] + slope * (box->early - from[a]) - box->early;
        double late = to[a] + slope * (box->late - from[a]) - box->late;
        double row = (early - box->lowest_shift) / box->cell_width;
        double column = (late - box->lowest_shift) / box->cell_width;
        if (slope > 1 / MOST_STRETCH && slope < MOST_STRETCH && pk_min(row, column) >= 0 &&
            pk_max(row, column) < CELLS)
            box->votes[(size_t)row * CELLS + (size_t)column]++;
    }
}

/* Finds the centre of the fullest square of nine cells. False if there were no votes. */
static bool count_votes(const vote_table *box, double *early_shift, double *late_shift)
{
    double most = 0;
    for (int row = 1; row < CELLS - 1; row++) {
        for (int column = 1; column < CELLS - 1; column++) {
            double sum = 0, row_sum = 0, column_sum = 0;
            for (int r = row - 1; r <= row + 1; r++) {
                for (int c = column - 1; c <= column + 1; c++) {
                    unsigned votes = box->votes[r * CELLS + c];
                    sum += votes;
                    row_sum += votes * (r + 0.5);
                    column_sum += votes * (c + 0.5);
                }
            }
            if (sum > most) {
                most = sum;
                *early_shift = box->lowest_shift + row_sum / sum * box->cell_width;
                *late_shift = box->lowest_shift + column_sum / sum * box->cell_width;
            }
        }
    }
    return most > 0;
}

pk_status pk_vote_for_pose(const double *from, const double *to, size_t count, pk_arena *arena,
                           pk_polyline *line, pk_error *error)
{
    double *work = PK_TAKE(arena, double, count);
    vote_table box = {.votes = PK_TAKE_ZEROED(arena, unsigned, TABLE_CELLS)};
    if (!work || !box.votes)
        return PK_FAIL_MEMORY(error);
    memcpy(work, from, count * sizeof *work);
    box.early = pk_quantile(work, count, 0.2);
    box.late = pk_quantile(work, count, 0.8);
    for (size_t i = 0; i < count; i++)
        work[i] = to[i] - from[i];
    double shift = pk_median(work, count), reach = 1.5 * (box.late - box.early);
    box.lowest_shift = shift - reach;
    box.cell_width = 2 * reach / CELLS;
    line->count = 0;
    if (count >= FEWEST_FOR_A_STRETCH && reach > 0)
        cast_votes(&box, from, to, count);
    double early_shift = 0, late_shift = 0;
    if (!count_votes(&box, &early_shift, &late_shift))
        return pk_polyline_add(line, 0, shift, error);
    PK_TRY(pk_polyline_add(line, box.early, box.early + early_shift, error));
    return pk_polyline_add(line, box.late, box.late + late_shift, error);
}
