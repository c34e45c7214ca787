/* Each step is a loop over all the peaks, and most become vector code. The walks down the flanks start side
 * by side too, and only the few that go far or meet a rise are finished one by one. */
#include "signal/pick/landmarks.h"

#include "signal/pick/wavelet.h"

#include <float.h>

enum { PEAKS = PK_BOXES_AT_ONCE };
/* In cells: a neighbour this near adds much to a flank's area. */
enum { CROWDING = 6 };
/* As shares of the height: where a flank is over, how high it may end, and where the cap begins. */
static const float FOOT = 0.02F, HIGHEST_ENDPOINT = 0.8F, CAP = 0.5F;
/* The steps that a usual peak's flank needs. */
enum { FLANK_STEPS = 5, ROWS = FLANK_STEPS + 2 };

typedef struct surroundings {
    float y[2][ROWS][PEAKS]; /* by side, and by the distance from the top cell */
    /* On a shoulder the signal has no maximum, and the transform's stands in: its change from the top cell.
     */
    float shoulder[2][PEAKS];
    float noise[PEAKS];
} surroundings;

PK_KERNEL_BODY ptrdiff_t direction_of(int side)
{
    return side == PK_LEFT ? -1 : 1;
}

PK_KERNEL_BODY void find_tops(const pk_peak_in_box *peaks, size_t count, pk_landmarks *restrict all,
                              surroundings *restrict near)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const float *residual = peaks[i].box->residual,
                    *y = residual + (ptrdiff_t)(peaks[i].peak->fit.position + 0.5);
        near->shoulder[PK_LEFT][kept] = near->shoulder[PK_RIGHT][kept] = 0;
        if (y[-1] > y[0] || y[1] > y[0]) {
            ptrdiff_t uphill = y[1] > y[-1] ? 1 : -1;
            y += y[uphill] >= y[uphill + uphill] ? uphill : 0;
            near->shoulder[PK_LEFT][kept] = pk_marr(y - 1) - pk_marr(y);
            near->shoulder[PK_RIGHT][kept] = pk_marr(y + 1) - pk_marr(y);
        }
        for (ptrdiff_t row = 0; row < ROWS; row++) {
            near->y[PK_LEFT][row][kept] = y[-row];
            near->y[PK_RIGHT][row][kept] = y[row];
        }
        near->noise[kept] = peaks[i].box->noise;
        all->of[kept] = peaks[i];
        all->top[kept] = y - residual;
        if (y[0] >= FLT_MIN)
            kept++;
        else
            peaks[i].peak->is_noise = true;
    }
    all->count = kept;
}

/* Through the three top cells: a Gaussian, or a parabola where one of them is too low for a logarithm. */
PK_KERNEL_BODY void find_apexes(pk_landmarks *restrict all, const surroundings *restrict near)
{
    for (size_t i = 0; i < all->count; i++) {
        float top = near->y[PK_LEFT][0][i], left = near->y[PK_LEFT][1][i], right = near->y[PK_RIGHT][1][i];
        bool shoulder = pk_maxf(left, right) > top, logarithmic = pk_minf(left, right) > 0.1F * top;
        float log_left = pk_logf(left /= top), log_right = pk_logf(right /= top);
        float shoulder_left = near->shoulder[PK_LEFT][i], shoulder_right = near->shoulder[PK_RIGHT][i];
        left = logarithmic ? log_left : left - 1;
        right = logarithmic ? log_right : right - 1;
        left = shoulder ? shoulder_left : left;
        right = shoulder ? shoulder_right : right;
        float offset = pk_clampf(0.5F * (left - right) / (left + right), -0.5F, 0.5F);
        offset = left + right < 0 ? offset : 0;
        float rise = pk_minf(0.25F * (right - left) * offset, 0.2F);
        rise = shoulder ? 0 : rise;
        all->offset[i] = offset;
        all->height[i] = top * (1 + rise * (1 + rise / 2));
    }
}

/* Towards a neighbour that is still in the signal, the flank ends in the transform's trough. */
static int find_trough(const float *y, ptrdiff_t direction, int longest)
{
    int trough = 1;
    while (trough + 1 < longest && pk_marr(y + direction * (trough + 1)) < pk_marr(y + direction * trough))
        trough++;
    return trough;
}

PK_KERNEL_BODY void find_longest_flanks(pk_landmarks *restrict all, int side, int *restrict longest)
{
    for (size_t i = 0; i < all->count; i++) {
        const pk_box_peak *neighbour = pk_neighbour_of(all->of[i], side);
        longest[i] = PK_LONGEST_FLANK;
        all->sides[side].crowded[i] = false;
        if (!neighbour)
            continue;
        longest[i] = (int)pk_clamp(fabs(neighbour->fit.position - (double)all->top[i]), 1, PK_LONGEST_FLANK);
        all->sides[side].crowded[i] = longest[i] < CROWDING;
        if (!neighbour->fit.curve && longest[i] < CROWDING)
            longest[i] = find_trough(all->of[i].box->residual + all->top[i], direction_of(side), longest[i]);
    }
}

/* A flank ends in the noise, or at a minimum beyond which the transform climbs too. */
PK_KERNEL_BODY void walk_flanks(pk_landmarks *restrict all, const surroundings *restrict near, int side,
                                float *restrict endpoint)
{
    pk_flanks *flank = &all->sides[side];
    int longest[PEAKS], unfinished[PEAKS];
    float floor[PEAKS];
    find_longest_flanks(all, side, longest);
    for (size_t i = 0; i < all->count; i++) {
        floor[i] = pk_maxf(FOOT * all->height[i], pk_minf(near->noise[i], all->height[i]) / 4);
        float area = 0, last = near->y[side][1][i];
        int length = 1;
        for (int step = 1; step <= FLANK_STEPS; step++) {
            float here = near->y[side][step][i], next = near->y[side][step + 1][i];
            int goes_on = (length == step) & (step < longest[i]) & (here > floor[i]) & (next <= here);
            length += goes_on;
            area += goes_on ? here : 0;
            last = goes_on ? next : last;
        }
        flank->length[i] = length;
        flank->area[i] = area;
        endpoint[i] = last;
        unfinished[i] = (length < longest[i]) & (last > floor[i]);
    }
    for (size_t i = 0; i < all->count; i++) {
        if (!unfinished[i])
            continue;
        ptrdiff_t direction = direction_of(side);
        const float *y = all->of[i].box->residual + all->top[i] + direction * flank->length[i];
        for (; flank->length[i] < longest[i] && y[0] > floor[i]; flank->length[i]++, y += direction) {
            if (y[direction] > y[0] && pk_marr(y + direction) > pk_marr(y))
                break;
            flank->area[i] += y[0];
        }
        endpoint[i] = y[0];
    }
}

PK_KERNEL_BODY void measure_flanks(pk_landmarks *restrict all, const surroundings *restrict near, int side)
{
    pk_flanks *flank = &all->sides[side];
    float endpoint[PEAKS];
    walk_flanks(all, near, side, endpoint);
    for (size_t i = 0; i < all->count; i++) {
        float toward = (float)direction_of(side) * all->offset[i],
              slope = (near->y[side][1][i] - near->y[!side][1][i]) / 2;
        float in_top_cell = near->y[side][0][i] * (0.5F - toward) + slope * (0.25F - toward * toward) / 2;
        float level = pk_clampf(endpoint[i] / all->height[i], 0, HIGHEST_ENDPOINT);
        flank->area[i] += in_top_cell + level * all->height[i] / 2;
        flank->root_fall[i] = sqrtf(1 - level);
    }
}

/* What lies above the cap's level on one side, with straight lines between the cells. */
typedef struct caps {
    float area[PEAKS], moment[PEAKS]; /* both doubled */
    float inner[PEAKS]; /* the height above the level at the last cell, or 0 once the cap is over */
} caps;

/* Adds the slice that reaches to the cell `step` from the top. */
PK_KERNEL_BODY void add_slice(caps *cap, size_t i, int step, float outer, int last_step)
{
    float inner = cap->inner[i], end = pk_maxf(outer, 0);
    float length = inner / (inner + (end - outer) + FLT_MIN), slice = length * (inner + end);
    cap->area[i] += slice;
    cap->moment[i] += (float)(step - 1) * slice + length * length * (inner + end + end) * (1.F / 3);
    cap->inner[i] = end * (float)((step < last_step) & (inner > 0));
}

PK_KERNEL_BODY void measure_caps(const pk_landmarks *restrict all, const surroundings *restrict near,
                                 int side, caps *restrict cap)
{
    const int *length = all->sides[side].length;
    for (size_t i = 0; i < all->count; i++) {
        float level = CAP * all->height[i];
        cap->area[i] = cap->moment[i] = 0;
        cap->inner[i] = near->y[side][0][i] - level;
        add_slice(cap, i, 1, near->y[side][1][i] - level, length[i]);
        add_slice(cap, i, 2, near->y[side][2][i] - level, length[i]);
    }
    for (size_t i = 0; i < all->count; i++) {
        for (int step = 3; cap->inner[i] > 0; step++) {
            float y = all->of[i].box->residual[all->top[i] + direction_of(side) * step];
            add_slice(cap, i, step, y - CAP * all->height[i], length[i]);
        }
    }
}

PK_KERNEL_BODY void outline_peaks(const pk_peak_in_box *peaks, size_t count, pk_landmarks *all)
{
    surroundings near;
    caps left, right;
    find_tops(peaks, count, all, &near);
    find_apexes(all, &near);
    measure_flanks(all, &near, PK_LEFT);
    measure_flanks(all, &near, PK_RIGHT);
    measure_caps(all, &near, PK_LEFT, &left);
    measure_caps(all, &near, PK_RIGHT, &right);
    for (size_t i = 0; i < all->count; i++)
        all->centroid[i] =
            (right.moment[i] - left.moment[i]) / (left.area[i] + right.area[i]) - all->offset[i];
}
PK_KERNEL(outline_peaks, (const pk_peak_in_box *peaks, size_t count, pk_landmarks *all), (peaks, count, all))

void pk_find_landmarks(const pk_peak_in_box *peaks, size_t count, pk_landmarks *landmarks)
{
    PK_DISPATCH(peaks->box->cpu, outline_peaks)(peaks, count, landmarks);
}
