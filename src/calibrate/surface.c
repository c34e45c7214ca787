/* The two-pass thin-plate spline of Wolski et al. 2005. They smooth the slope and average the intercept, but
 * the errors of those two nearly cancel. Here one surface is the correction in the middle of the mass range,
 * which each list fixes well, and a second is the intercept. */
#include "calibrate/plate.h"

#include "chem/peptides/mass_rule.h"
#include "core/model/range.h"
#include "numeric/lattice_spline.h"
#include "numeric/order.h"

#include <math.h>

enum { SHIFT, INTERCEPT, SURFACES };
enum { FEWEST_SOURCES = 8 };
/* The paper's limits on a model's distance from the first surface. They widen on a plate that is rough. */
static const double MOST_SLOPE_OFF = 1e-4, MOST_SHIFT_OFF = 0.2;

typedef struct surfaces {
    pk_spot_group sources;
    double pivot;  /* the mean m/z */
    int top, left; /* the lattice's first row and column on the plate */
    pk_spline_point *points[SURFACES];
    pk_lattice lattices[SURFACES];
    double scatter[SURFACES]; /* of the sources about them */
    double *work;
} surfaces;

static double off_surface(const surfaces *fit, int surface, size_t source)
{
    const pk_spline_point *point = &fit->points[surface][source];
    return point->value - pk_lattice_at(&fit->lattices[surface], point->x, point->y);
}

static bool prepare(pk_plate *plate, surfaces *fit)
{
    int bottom = 0, right = 0;
    fit->top = PK_PLATE_ROWS;
    fit->left = PK_PLATE_COLUMNS;
    for (const pk_plate_spot *spot = plate->spots; spot < plate->spots + plate->count; spot++) {
        for (size_t k = 0; k < spot->count; k++)
            fit->pivot += spot->raw[k] / plate->peak_count;
        if (spot->row < 0)
            continue;
        fit->top = spot->row < fit->top ? spot->row : fit->top;
        fit->left = spot->column < fit->left ? spot->column : fit->left;
        bottom = spot->row > bottom ? spot->row : bottom;
        right = spot->column > right ? spot->column : right;
    }
    size_t width = (size_t)bottom + 1 - (size_t)fit->top, height = (size_t)right + 1 - (size_t)fit->left;
    for (int surface = 0; surface < SURFACES; surface++) {
        fit->lattices[surface] =
            (pk_lattice){width, height, PK_TAKE(&plate->arena, double, width *height), NULL};
        fit->points[surface] = PK_TAKE(&plate->arena, pk_spline_point, fit->sources.count);
        if (!fit->lattices[surface].values || !fit->points[surface])
            return false;
        for (size_t i = 0; i < fit->sources.count; i++) {
            const pk_plate_spot *spot = fit->sources.spots[i];
            double value = pk_correction_at(spot->model.correction, surface == SHIFT ? fit->pivot : 0);
            fit->points[surface][i] =
                (pk_spline_point){spot->row - fit->top, (size_t)(spot->column - fit->left), value,
                                  pow(spot->model.uncertainty, -2)};
        }
    }
    fit->lattices[SHIFT].errors = PK_TAKE(&plate->arena, double, width *height);
    fit->work = PK_TAKE(&plate->arena, double, fit->sources.count);
    return fit->lattices[SHIFT].errors && fit->work;
}

static bool fit_surfaces(pk_plate *plate, surfaces *fit)
{
    for (int surface = 0; surface < SURFACES; surface++) {
        if (!pk_fit_spline(fit->points[surface], fit->sources.count, &plate->arena, &fit->lattices[surface]))
            return false;
        for (size_t i = 0; i < fit->sources.count; i++)
            fit->work[i] = fabs(off_surface(fit, surface, i));
        fit->scatter[surface] = PK_MAD_TO_SIGMA * pk_median(fit->work, fit->sources.count);
    }
    return true;
}

static void discard_outliers(surfaces *fit)
{
    double most_shift = pk_max(MOST_SHIFT_OFF, PK_OUTLIER_SIGMAS * fit->scatter[SHIFT]);
    double most_slope = pk_max(
        MOST_SLOPE_OFF, PK_OUTLIER_SIGMAS * hypot(fit->scatter[SHIFT], fit->scatter[INTERCEPT]) / fit->pivot);
    for (size_t i = 0; i < fit->sources.count; i++) {
        double shift = off_surface(fit, SHIFT, i),
               slope = (shift - off_surface(fit, INTERCEPT, i)) / fit->pivot;
        if (fabs(shift) > most_shift || fabs(slope) > most_slope)
            fit->points[SHIFT][i].weight = fit->points[INTERCEPT][i].weight = 0;
    }
}

/* The variance of the spots about the surface that their own uncertainty does not explain. */
static double roughness_of(surfaces *fit)
{
    for (size_t i = 0; i < fit->sources.count; i++)
        fit->work[i] = fit->sources.spots[i]->model.uncertainty;
    return pk_max(0, pow(fit->scatter[SHIFT], 2) - pow(pk_median(fit->work, fit->sources.count), 2));
}

static void apply(pk_plate *plate, surfaces *fit, pk_basis source, pk_smoothing smoothing)
{
    double roughness = roughness_of(fit);
    size_t next_source = 0;
    pk_makeup scale = pk_commonest_scale(fit->sources);
    for (pk_plate_spot *spot = plate->spots; spot < plate->spots + plate->count; spot++) {
        bool is_source = spot->model.basis == source;
        if (spot->row < 0 || (is_source && smoothing == PK_KEEP_MODELS))
            continue;
        size_t node =
            (size_t)(spot->column - fit->left) * fit->lattices[SHIFT].width + (size_t)(spot->row - fit->top);
        double values[SURFACES] = {fit->lattices[SHIFT].values[node], fit->lattices[INTERCEPT].values[node]},
               own = 0;
        if (is_source && smoothing == PK_BLEND_MODELS && fit->points[SHIFT][next_source].weight > 0) {
            own = roughness / (roughness + pow(spot->model.uncertainty, 2));
            values[SHIFT] += own * off_surface(fit, SHIFT, next_source);
        }
        next_source += is_source;
        double variance = (1 - own) * ((1 - own) * pow(fit->lattices[SHIFT].errors[node], 2) + roughness);
        double present = hypot(spot->model.uncertainty, PK_PEPTIDE_OFFSET_ERROR);
        if (smoothing == PK_KEEP_MODELS && spot->model.basis != PK_UNCALIBRATED && present < sqrt(variance))
            continue;
        pk_set_model(spot,
                     (pk_spot_model){.basis = PK_BY_SPLINE,
                                     .correction = {values[INTERCEPT],
                                                    (values[SHIFT] - values[INTERCEPT]) / fit->pivot, 0},
                                     .residual_ppm = NAN,
                                     .uncertainty = sqrt(variance)});
        spot->anchored = fit->sources.spots[0]->anchored;
        spot->scale = scale;
    }
}

bool pk_spline_step(pk_plate *plate, pk_basis source, pk_smoothing smoothing)
{
    pk_arena_mark mark = pk_arena_save(&plate->arena);
    surfaces fit = {0};
    if (!pk_spots_by_basis(plate, source, &fit.sources))
        return false;
    size_t placed = 0;
    for (size_t i = 0; i < fit.sources.count; i++)
        if (fit.sources.spots[i]->row >= 0)
            fit.sources.spots[placed++] = fit.sources.spots[i];
    fit.sources.count = placed;
    if (placed >= FEWEST_SOURCES) {
        if (!prepare(plate, &fit) || !fit_surfaces(plate, &fit))
            return false;
        discard_outliers(&fit);
        if (!fit_surfaces(plate, &fit))
            return false;
        apply(plate, &fit, source, smoothing);
    }
    pk_arena_restore(&plate->arena, mark);
    return true;
}
