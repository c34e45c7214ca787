#include "deconvolve/mass_spectrum.h"

#include "deisotope/series/profile_fit.h"
#include "numeric/order.h"

/* In widths. */
static const double REACH = 1.6, STEP = 0.1;
/* In Da: a narrower isotope peak would take many points and show no more. */
static const double NARROWEST = 0.02;

/* Evenly spaced points under molecules that overlap. */
typedef struct stretch {
    pk_range mass;
    double step;
    size_t first, end; /* among the molecules, in the order of their starts */
} stretch;

static double width_of(const pk_molecule *molecule)
{
    return molecule->isotopes.count ? pk_max(molecule->isotopes.width, NARROWEST) : molecule->series->width;
}

static pk_range extent_of(const pk_molecule *molecule)
{
    const pk_isotope_sum *isotopes = &molecule->isotopes;
    double reach = REACH * width_of(molecule);
    if (!isotopes->count)
        return (pk_range){molecule->series->mass - reach, molecule->series->mass + reach};
    return (pk_range){isotopes->mass[0] - reach, isotopes->mass[isotopes->count - 1] + reach};
}

static size_t points_in(stretch part)
{
    return (size_t)((part.mass.high - part.mass.low) / part.step) + 1;
}

/* The stretch that starts with this molecule. Each ends clear of the next. */
static stretch stretch_from(const pk_molecule_list *molecules, const pk_ranked *order, size_t first)
{
    stretch part = {extent_of(&molecules->items[order[first].index]), INFINITY, first, first};
    for (; part.end < molecules->count; part.end++) {
        const pk_molecule *molecule = &molecules->items[order[part.end].index];
        pk_range extent = extent_of(molecule);
        if (extent.low > part.mass.high + 1)
            break;
        part.mass = (pk_range){pk_min(part.mass.low, extent.low), pk_max(part.mass.high, extent.high)};
        part.step = pk_min(part.step, STEP * width_of(molecule));
    }
    return part;
}

static void draw_isotopes(const pk_molecule *molecule, stretch part, double *values)
{
    double width = width_of(molecule);
    for (int k = 0; k < molecule->isotopes.count; k++) {
        double mass = molecule->isotopes.mass[k];
        size_t i = (size_t)pk_max((mass - REACH * width - part.mass.low) / part.step + 1, 0);
        for (double at;
             i < points_in(part) && (at = part.mass.low + (double)i * part.step - mass) < REACH * width; i++)
            values[i] += molecule->isotopes.height[k] * pk_gaussian(at / width * PK_FWHM_PER_SIGMA);
    }
}

static void draw_series(const pk_series_list *list, const pk_molecule *molecule, const float *drawn,
                        stretch part, double *values)
{
    pk_range extent = extent_of(molecule);
    size_t first = (size_t)((extent.low - part.mass.low) / part.step), count = points_in(part) - first;
    count = (size_t)pk_min((double)count, (extent.high - extent.low) / part.step + 1);
    pk_project_series(list, molecule->series, drawn, part.mass.low + (double)first * part.step, part.step,
                      count, values + first);
}

pk_status pk_draw_mass_spectrum(const pk_molecule_list *molecules, const pk_series_list *series,
                                pk_arena *arena, pk_points *spectrum, pk_error *error)
{
    pk_ranked *order = PK_TAKE(arena, pk_ranked, 2 * molecules->count);
    bool has_profile = series->count && !series->peaks.centroids;
    const float *drawn = has_profile ? pk_draw_series(series, arena) : NULL;
    if (!order || (has_profile && !drawn))
        return PK_FAIL_MEMORY(error);
    for (uint32_t i = 0; i < molecules->count; i++)
        order[i] = (pk_ranked){(float)extent_of(&molecules->items[i]).low, i};
    pk_sort_ranked(order, order + molecules->count, molecules->count);
    size_t count = 0;
    for (stretch part = {0}; part.end < molecules->count; count += points_in(part))
        part = stretch_from(molecules, order, part.end);
    double *mass = PK_TAKE(arena, double, count), *values = PK_TAKE_ZEROED(arena, double, count);
    if (!mass || !values)
        return PK_FAIL_MEMORY(error);
    *spectrum = (pk_points){mass, values, count};
    for (stretch part = {0}; part.end < molecules->count; mass += count, values += count) {
        part = stretch_from(molecules, order, part.end);
        count = points_in(part);
        for (size_t i = 0; i < count; i++)
            mass[i] = part.mass.low + (double)i * part.step;
        for (size_t i = part.first; i < part.end; i++) {
            const pk_molecule *molecule = &molecules->items[order[i].index];
            if (molecule->isotopes.count)
                draw_isotopes(molecule, part, values);
            else
                draw_series(series, molecule, drawn, part, values);
        }
        values[0] = values[count - 1] = 0;
    }
    return PK_OK;
}
