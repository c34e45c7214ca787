#include "deisotope/series/profile_fit.h"

#include "numeric/order.h"

#include <string.h>

enum { ROUNDS = 8 };
/* In sigmas. */
static const double REACH = 3.5;
/* A real peak has wings of about this share of its height, within that reach. They keep a tail with its peak.
 */
static const double WINGS = 0.02;

/* A Gaussian on the grid, in cells. */
typedef struct curve {
    double centre, sigma;
    size_t first, end;
} curve;

static size_t knot_near(const pk_unresolved_list *peaks, double mz)
{
    size_t near = pk_lower_bound(peaks->mz, peaks->count, mz);
    return peaks->items[near < peaks->count ? near : near - 1].knot;
}

static curve curve_at(const pk_unresolved_list *peaks, double mz, double width)
{
    const pk_grid *grid = &peaks->grid;
    size_t knot = knot_near(peaks, mz);
    double centre = pk_axis_position(&grid->axis, mz, &knot);
    double sigma = pk_max(width / PK_FWHM_PER_SIGMA * grid->axis.cells_per_mz[knot], 0.7);
    double first = (double)grid->measured.first, end = (double)grid->measured.end;
    return (curve){centre, sigma, (size_t)pk_clamp(centre - REACH * sigma + 1, first, end),
                   (size_t)pk_clamp(centre + REACH * sigma + 1, first, end)};
}

static curve curve_of(const pk_series_list *list, const pk_charge_series *series, int charge)
{
    return curve_at(&list->peaks, pk_member_mz(list, series, charge), series->width / charge);
}

static double shape(double sigmas)
{
    return fabs(sigmas) < REACH ? pk_gaussian(sigmas) + WINGS * (1 - fabs(sigmas) / REACH) : 0;
}

static void draw(curve line, double height, float *drawn)
{
    for (size_t cell = line.first; cell < line.end; cell++)
        drawn[cell] += (float)(height * shape(((double)cell - line.centre) / line.sigma));
}

/* The height that a member's neighbours in charge suggest, blended with its own. */
static double expected_height(const pk_charge_series *series, int charge)
{
    const pk_series_member *member = &series->members[charge - series->lowest];
    if (charge == series->lowest || charge == series->highest)
        return member->height;
    /* A neighbour that was lost suggests little. */
    double least = member->height / 10;
    double between = sqrt(pk_max(member[-1].height, least) * pk_max(member[1].height, least));
    return sqrt(between * pk_max(member->height, between / 4));
}

static void draw_all(const pk_series_list *list, float *drawn)
{
    const pk_unresolved_list *peaks = &list->peaks;
    memset(drawn, 0, peaks->grid.axis.cell_count * sizeof *drawn);
    for (const pk_unresolved *peak = peaks->items; peak < peaks->items + peaks->count; peak++)
        if (peak->noise_probability <= PK_MOST_NOISE_PROBABILITY &&
            (peak->is_set_aside || pk_unclaimed_height(peak)))
            draw(curve_at(peaks, peak->mz, peak->width),
                 peak->height * (1 - peak->claimed) / peaks->grid.scale, drawn);
    for (const pk_charge_series *series = list->items; series < list->items + list->count; series++)
        for (int charge = series->lowest; charge <= series->highest; charge++)
            draw(curve_of(list, series, charge), expected_height(series, charge) / peaks->grid.scale, drawn);
}

float *pk_draw_series(const pk_series_list *list, pk_arena *arena)
{
    float *drawn = PK_TAKE(arena, float, list->peaks.grid.axis.cell_count);
    if (drawn)
        draw_all(list, drawn);
    return drawn;
}

typedef struct member_fit {
    double height, shift; /* the second in sigmas */
    double share;         /* of the signal under it that is its own */
} member_fit;

static member_fit fit_member(const pk_grid *grid, curve line, double expected, const float *drawn)
{
    double product = 0, squares = 0, moment = 0, top = 0, own = 0;
    for (size_t cell = line.first; cell < line.end; cell++) {
        double at = ((double)cell - line.centre) / line.sigma, weight = pk_gaussian(at);
        double share = drawn[cell] > 0 ? pk_min(expected * shape(at) / drawn[cell], 1) : 0;
        double value = share * grid->value[cell];
        product += value * weight;
        squares += weight * weight;
        own += share * weight * weight;
        /* A narrower window finds the top, which a tail pulls less. */
        top += value * weight * weight;
        moment += value * weight * weight * at;
    }
    if (product <= 0 || top <= 0)
        return (member_fit){0};
    return (member_fit){product / squares, pk_clamp(1.5 * moment / top, -0.5, 0.5), own / squares};
}

static void fit_series(const pk_series_list *list, pk_charge_series *series, const float *drawn)
{
    const pk_grid *grid = &list->peaks.grid;
    double height[PK_MAX_SERIES_CHARGE + 1], shift = 0, weights = 0;
    pk_series_member *members = series->members;
    for (int charge = series->lowest; charge <= series->highest; charge++) {
        member_fit fit = fit_member(grid, curve_of(list, series, charge),
                                    expected_height(series, charge) / grid->scale, drawn);
        height[charge] = fit.height * grid->scale;
        bool tells_mass = list->source == PK_SOURCE_ELECTROSPRAY || charge == series->lowest;
        double weight = tells_mass ? fit.height * pow(fit.share, 4) : 0;
        shift += weight * fit.shift;
        weights += weight;
    }
    for (int charge = series->lowest; charge <= series->highest; charge++)
        members[charge - series->lowest].height = height[charge];
    series->mass += weights ? shift / weights * series->width / PK_FWHM_PER_SIGMA : 0;
}

/* As an ion's: isotope peaks of the instrument's width with this much area would have heights of this sum. */
static void set_intensities(const pk_series_list *list, const pk_shape_trend *instrument,
                            pk_charge_series *series)
{
    for (int charge = series->lowest; charge <= series->highest; charge++) {
        pk_series_member *member = &series->members[charge - series->lowest];
        member->intensity = member->height * series->width / charge /
                            pk_trend_fwhm(instrument, pk_member_mz(list, series, charge));
    }
}

pk_status pk_fit_series_to_profile(pk_series_list *list, const pk_shape_trend *instrument, pk_arena *scratch,
                                   pk_error *error)
{
    if (!list->count || list->peaks.centroids)
        return PK_OK;
    float *drawn = PK_TAKE(scratch, float, list->peaks.grid.axis.cell_count);
    if (!drawn)
        return PK_FAIL_MEMORY(error);
    for (int round = 0; round < ROUNDS; round++) {
        draw_all(list, drawn);
        for (pk_charge_series *series = list->items; series < list->items + list->count; series++)
            fit_series(list, series, drawn);
    }
    for (pk_charge_series *series = list->items; series < list->items + list->count; series++)
        set_intensities(list, instrument, series);
    return PK_OK;
}

/* Between two cells. */
static double value_at(const float *values, double position)
{
    size_t cell = (size_t)position;
    return values[cell] + (position - (double)cell) * (values[cell + 1] - values[cell]);
}

void pk_project_series(const pk_series_list *list, const pk_charge_series *series, const float *drawn,
                       double first_mass, double step, size_t count, double *values)
{
    const pk_unresolved_list *peaks = &list->peaks;
    for (int charge = series->lowest; charge <= series->highest; charge++) {
        size_t knot = knot_near(peaks, pk_member_mz(list, series, charge));
        for (size_t i = 0; i < count; i++) {
            double mass = first_mass + step * (double)i, mz = mass / charge + list->carrier;
            double sigmas = (mass - series->mass) / series->width * PK_FWHM_PER_SIGMA;
            if (!drawn) {
                values[i] += series->members[charge - series->lowest].height * pk_gaussian(sigmas);
            } else if (shape(sigmas) && pk_range_contains(peaks->measured, mz)) {
                double position = pk_axis_position(&peaks->grid.axis, mz, &knot);
                double all = value_at(drawn, position) * peaks->grid.scale,
                       own = expected_height(series, charge) * shape(sigmas);
                double share = own < all ? own / all : 1;
                values[i] += share * pk_max(value_at(peaks->grid.value, position), 0) * peaks->grid.scale;
            }
        }
    }
}
