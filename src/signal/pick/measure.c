/* One peak, as Lange et al. 2006 measure it: endpoints, cap centroid, and widths from the two half areas. */
#include "signal/pick/box.h"
#include "signal/pick/wavelet.h"

#include <math.h>

/* In cells. A neighbour within CROWDING adds much to a flank's area; one within COMPANY, to its tail. */
enum { LONGEST_FLANK = 14, CROWDING = 6, COMPANY = 9, MODEL_NEIGHBOURS = 3 };
/* A neighbour below this share of a peak may be a ripple on its tail. */
static const float SLIGHT = 0.02F;
static const float FOOT = 0.02F, HIGHEST_ENDPOINT = 0.8F, CAP = 0.5F;
/* Bounds on a half width, over the expected one. Beside a neighbour the area says little. */
static const pk_range FREE_WIDTH = {0.5, 3}, CROWDED_WIDTH = {0.85, 1.1};
/* A curve that misses by less than this share of the squared signal, plus the noise, needs no rival. */
static const float CLOSE_FIT = 1e-3F;

typedef struct flank {
    int length; /* from the top cell to the endpoint */
    float area, root_fall;
    bool crowded, alone;
} flank;

typedef struct outline {
    ptrdiff_t top;
    float offset, height; /* of the apex, from the top cell */
    flank sides[2];
} outline;

float pk_box_model(const pk_box *box, size_t index, double position)
{
    float sum = 0, slope;
    for (size_t i = index > MODEL_NEIGHBOURS ? index - MODEL_NEIGHBOURS : 0;
         i <= index + MODEL_NEIGHBOURS && i < box->count; i++)
        if (box->peaks[i].fit.curve)
            sum += pk_curve_at(&box->peaks[i].fit, position, &slope);
    return sum;
}

/* Through the three top cells: a Gaussian, or a parabola where one of them is too low for a logarithm. On a
 * shoulder the signal has no maximum, and the transform's is taken. */
static bool find_apex(const float *residual, double start, outline *peak)
{
    peak->top = (ptrdiff_t)(start + 0.5);
    const float *y = residual + peak->top;
    int uphill = y[1] > y[-1] ? 1 : -1;
    if (y[uphill] > y[0] && y[uphill] >= y[uphill + uphill]) {
        peak->top += uphill;
        y += uphill;
    }
    if (y[0] <= 0)
        return false;
    bool shoulder = y[-1] > y[0] || y[1] > y[0], logarithmic = pk_min(y[-1], y[1]) > 0.1F * y[0];
    float left = y[-1] / y[0] - 1, right = y[1] / y[0] - 1;
    if (shoulder) {
        left = pk_marr(y - 1) - pk_marr(y);
        right = pk_marr(y + 1) - pk_marr(y);
    } else if (logarithmic) {
        left = logf(1 + left);
        right = logf(1 + right);
    }
    peak->offset = left + right < 0 ? (float)pk_clamp(0.5F * (left - right) / (left + right), -0.5, 0.5) : 0;
    float rise = shoulder ? 0 : (float)pk_min(0.25F * (right - left) * peak->offset, 0.2);
    peak->height = y[0] * (1 + rise * (1 + rise / 2));
    return true;
}

/* Towards a neighbour that is still in the signal, the flank ends in the transform's trough. */
static int longest_flank(const float *y, ptrdiff_t direction, const pk_box_peak *neighbour, double distance)
{
    int length = (int)pk_clamp(distance, 1, LONGEST_FLANK);
    if (neighbour && !neighbour->fit.curve && distance < CROWDING) {
        int trough = 1;
        while (trough + 1 < length && pk_marr(y + direction * (trough + 1)) < pk_marr(y + direction * trough))
            trough++;
        return trough;
    }
    return length;
}

/* A flank ends in the noise, or at a minimum beyond which the transform climbs too. */
static void follow_flank(const pk_box *box, size_t index, int side, outline *peak)
{
    ptrdiff_t direction = side == PK_LEFT ? -1 : 1;
    const float *y = box->residual + peak->top;
    size_t other = index + (size_t)direction;
    while (other < box->count && box->peaks[other].is_noise)
        other += (size_t)direction;
    const pk_box_peak *neighbour = other < box->count ? &box->peaks[other] : NULL;
    double distance = neighbour ? fabs(neighbour->fit.position - (double)peak->top) : LONGEST_FLANK;
    int longest = longest_flank(y, direction, neighbour, distance), length = 1;

    float floor = (float)pk_max(FOOT * peak->height, pk_min(box->noise, peak->height) / 4);
    float toward = (float)direction * peak->offset, slope = (y[direction] - y[-direction]) / 2;
    float area = y[0] * (0.5F - toward) + slope * (0.25F - toward * toward) / 2;
    for (y += direction; length < longest && y[0] > floor; length++, y += direction) {
        if (y[direction] > y[0] && pk_marr(y + direction) > pk_marr(y))
            break;
        area += y[0];
    }
    bool alone =
        !neighbour || distance >= COMPANY || neighbour->response < SLIGHT * box->peaks[index].response;
    float level = (float)pk_clamp(y[0] / peak->height, 0, HIGHEST_ENDPOINT);
    peak->sides[side] =
        (flank){length, area + level * peak->height / 2, sqrtf(1 - level), distance < CROWDING, alone};
}

/* The weighted mean of what lies above the cap's level, with straight lines between the cells. */
static float cap_centroid(const float *y, const outline *peak)
{
    float level = CAP * peak->height, area = 0, moment = 0;
    for (int side = PK_LEFT, direction = -1; side <= PK_RIGHT; side++, direction = 1) {
        float inner = y[0] - level;
        for (int i = 0; i < peak->sides[side].length && inner > 0; i++) {
            float outer = y[(ptrdiff_t)direction * (i + 1)] - level;
            float length = outer < 0 ? inner / (inner - outer) : 1, end = outer < 0 ? 0 : outer;
            float slice = length * (inner + end) / 2;
            area += slice;
            moment += (float)direction * ((float)i * slice + length * length * (inner + 2 * end) / 6);
            inner = outer;
        }
    }
    return area > 0 ? moment / area - peak->offset : 0;
}

static float half_width(const pk_curve *curve, const outline *peak, int side)
{
    const flank *half = &peak->sides[side];
    return half->area / (peak->height * pk_curve_area_down_to(curve, side, half->root_fall));
}

static pk_placed_curve match_areas(const pk_box *box, const pk_curve *curve, const outline *peak)
{
    pk_placed_curve fit = {curve, (double)peak->top + peak->offset, peak->height, {0}};
    for (int side = PK_LEFT; side <= PK_RIGHT; side++) {
        const flank *half = &peak->sides[side];
        float width = half_width(curve, peak, side);
        double expected = PK_BLURRED_FWHM * box->curves[0]->width_share[side];
        pk_range bounds = half->crowded ? CROWDED_WIDTH : FREE_WIDTH;
        fit.width[side] =
            (float)pk_clamp(width, bounds.low * expected, pk_min(bounds.high * expected, PK_WIDEST_HALF));
    }
    return fit;
}

static float sum_of_squares(const float *y, const outline *peak)
{
    float sum = 0;
    for (int i = -peak->sides[PK_LEFT].length; i <= peak->sides[PK_RIGHT].length; i++)
        sum += y[i] * y[i];
    return sum;
}

static float misfit_of(const pk_box *box, const pk_placed_curve *fit, const outline *peak)
{
    return pk_curve_misfit(fit, box->residual, peak->top, -peak->sides[PK_LEFT].length,
                           peak->sides[PK_RIGHT].length);
}

bool pk_box_measure(pk_box *box, size_t index)
{
    pk_box_peak *found = &box->peaks[index];
    if (found->fit.curve)
        pk_curve_add(&found->fit, 1, box->residual);
    found->fit.curve = NULL;
    outline peak;
    if (!find_apex(box->residual, found->fit.position, &peak))
        return false;
    follow_flank(box, index, PK_LEFT, &peak);
    follow_flank(box, index, PK_RIGHT, &peak);
    const float *y = box->residual + peak.top;
    found->centroid = cap_centroid(y, &peak);

    found->fit = match_areas(box, box->curves[0], &peak);
    found->widening =
        (half_width(box->curves[0], &peak, PK_LEFT) + half_width(box->curves[0], &peak, PK_RIGHT)) /
        (float)PK_BLURRED_FWHM;
    float signal = sum_of_squares(y, &peak), misfit = misfit_of(box, &found->fit, &peak);
    float cells = (float)(peak.sides[PK_LEFT].length + peak.sides[PK_RIGHT].length + 1);
    float excused = CLOSE_FIT * signal + cells * (box->noise * box->noise + box->counting * peak.height / 2);
    /* What a neighbour adds to a flank would pass for a long tail. */
    if (misfit > excused && peak.sides[PK_LEFT].alone && peak.sides[PK_RIGHT].alone) {
        for (size_t choice = 1; choice < PK_CURVE_CHOICES; choice++) {
            pk_placed_curve rival = match_areas(box, box->curves[choice], &peak);
            float rival_misfit = misfit_of(box, &rival, &peak);
            found->fit = rival_misfit < misfit ? rival : found->fit;
            misfit = (float)pk_min(misfit, rival_misfit);
        }
    }
    found->quality = misfit < signal ? 1 - misfit / signal : 0;
    pk_curve_add(&found->fit, -1, box->residual);
    return true;
}
