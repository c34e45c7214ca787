/* The part of the error that is not a line in m/z. It belongs to the instrument, so all spots share it. */
#include "calibrate/plate.h"

#include "core/model/range.h"
#include "numeric/lattice_spline.h"
#include "numeric/order.h"

#include <math.h>

/* Calibrants follow their spot's line only to within the curve; this many times the precision allows for it.
 */
static const double CURVE_ROOM = 3;
/* With fewer peptides, the rule's scatter hides a curve of a few hundredths of a dalton. */
enum { FEWEST_PEPTIDES = 2000, FEWEST_CALIBRANTS = 3 };
/* The share of the peptides at each end that are too sparse to shape the curve. */
static const double SPARSE_END = 0.01;
/* The peptides of a plate deviate from the mass rule by up to this much themselves: a root mean square, in
 * Da. */
static const double LEAST_CURVE = 0.007;

/* A cubic smoothing spline through the residuals' errors, fitted again without the outliers. */
static bool fit_curve(const pk_mass_match *residuals, size_t count, pk_arena *arena, pk_mass_curve *curve)
{
    pk_spline_point *points = PK_TAKE(arena, pk_spline_point, count);
    double *distances = PK_TAKE(arena, double, count);
    pk_lattice lattice = {PK_CURVE_NODES, 1, curve->values, NULL};
    if (!points || !distances)
        return false;
    for (size_t i = 0; i < count; i++)
        points[i] = (pk_spline_point){pk_mass_curve_position(curve, residuals[i].mz), 0, residuals[i].error,
                                      pow(residuals[i].sigma, -2)};
    if (!pk_fit_spline(points, count, arena, &lattice))
        return false;
    for (size_t i = 0; i < count; i++)
        distances[i] = fabs(points[i].value - pk_lattice_at(&lattice, points[i].x, 0)) / residuals[i].sigma;
    double limit = PK_OUTLIER_SIGMAS * PK_MAD_TO_SIGMA * pk_median(distances, count);
    for (size_t i = 0; i < count; i++)
        if (fabs(points[i].value - pk_lattice_at(&lattice, points[i].x, 0)) / residuals[i].sigma > limit)
            points[i].weight = 0;
    return pk_fit_spline(points, count, arena, &lattice);
}

static void subtract_line(pk_mass_match *matches, const pk_line_fit *fit)
{
    for (size_t i = 0; i < fit->matched; i++)
        matches[i].error -= pk_correction_at(fit->correction, matches[i].mz);
}

/* The model of a spot that is taken to be like the calibrant spots, whose `lines` these are. */
static pk_spot_model mean_model(const pk_mass_curve *curve, const pk_correction *lines, size_t spots,
                                const pk_mass_match *residuals, size_t count)
{
    pk_correction mean = {0};
    for (size_t i = 0; i < spots; i++)
        mean = (pk_correction){mean.c0 + lines[i].c0 / spots, mean.c1 + lines[i].c1 / spots, 0};
    double middle = (curve->low + curve->high) / 2, ppm_squares = 0, squares = 0;
    for (const pk_mass_match *match = residuals; match < residuals + count; match++)
        ppm_squares += pow((match->error - pk_mass_curve_at(curve, match->mz)) / match->mz * 1e6, 2);
    /* Other spots differ from the mean as the calibrant spots do; one alone does not tell by how much. */
    for (size_t i = 0; i < spots; i++)
        squares += pow(pk_correction_at(lines[i], middle) - pk_correction_at(mean, middle), 2);
    return (pk_spot_model){.basis = PK_BY_EXTERNAL,
                           .correction = mean,
                           .matched = count,
                           .residual_ppm = sqrt(ppm_squares / count),
                           .uncertainty = spots > 1 ? sqrt(squares / (spots - 1)) : PK_MOST_INTERCEPT};
}

/* Wolski et al. 2005, "External calibration". Each spot's own line is taken out first, since spots differ in
 * that by far more than the curve. */
bool pk_external_curve(pk_plate *plate, pk_spot_model *mean, size_t *used)
{
    const pk_calibration_settings *settings = &plate->settings;
    pk_references known = {.masses = settings->external_masses,
                           .sigma = CURVE_ROOM * settings->precision / PK_OUTLIER_SIGMAS};
    size_t room = 0, count = 0;
    for (size_t i = 0; i < settings->external_count; i++)
        room += 2 * settings->externals[i].peaks.count;
    pk_mass_match *residuals = PK_TAKE(&plate->arena, pk_mass_match, room);
    pk_correction *lines = PK_TAKE(&plate->arena, pk_correction, settings->external_count);
    if (!residuals || !lines)
        return false;
    pk_range range = {INFINITY, -INFINITY};
    *used = 0;
    for (size_t i = 0; i < settings->external_count; i++) {
        pk_mass_match *matches = residuals + count;
        size_t found = pk_match_masses(settings->externals[i].peaks, &known,
                                       pk_window_for(plate, false, false), matches);
        pk_line_fit fit = pk_fit_matches(matches, found, (pk_line_model){0});
        if (fit.range < PK_SHORT_RANGE ||
            fit.matched < pk_min(known.masses.count, pk_max(FEWEST_CALIBRANTS, known.masses.count / 5.0)))
            continue;
        subtract_line(matches, &fit);
        range = (pk_range){pk_min(range.low, matches[0].mz), pk_max(range.high, matches[fit.matched - 1].mz)};
        count += fit.matched;
        lines[(*used)++] = fit.correction;
    }
    if (*used == 0)
        return true;
    plate->curve = (pk_mass_curve){.low = range.low, .high = range.high};
    if (!fit_curve(residuals, count, &plate->arena, &plate->curve))
        return false;
    *mean = mean_model(&plate->curve, lines, *used, residuals, count);
    return true;
}

static double root_mean_square(const pk_mass_curve *curve, const pk_mass_match *at, size_t count)
{
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += pow(pk_mass_curve_at(curve, at[i].mz), 2);
    return sqrt(squares / count);
}

static void adopt_curve(pk_plate *plate, const pk_mass_curve *curve)
{
    plate->curve = *curve;
    for (pk_plate_spot *spot = plate->spots; spot < plate->spots + plate->count; spot++) {
        for (size_t k = 0; k < spot->count; k++)
            spot->raw[k] += pk_mass_curve_at(curve, spot->raw[k]);
        pk_set_model(spot, spot->model);
    }
}

/* One list fixes the centre of the rule's clusters only roughly, but the thousands of different peptides on a
 * plate fix it to a few thousandths of a dalton all along the mass range. */
bool pk_rule_curve_step(pk_plate *plate, pk_spot_group group)
{
    pk_arena_mark mark = pk_arena_save(&plate->arena);
    pk_masses distinct;
    pk_clusters shared;
    if (!pk_distinct_masses(plate, group, &distinct, &shared))
        return false;
    pk_mass_match *matches = PK_TAKE(&plate->arena, pk_mass_match, distinct.count);
    if (!matches)
        return false;
    pk_line_fit fit = pk_fit_mass_rule(distinct, plate->settings.polarity, matches);
    if (fit.matched >= FEWEST_PEPTIDES &&
        pk_judge_composition(&fit, plate->doubts_rule) == PK_USUAL_PROTEIN) {
        size_t end = (size_t)(SPARSE_END * fit.matched), count = fit.matched - 2 * end;
        subtract_line(matches, &fit);
        pk_mass_curve curve = {.low = matches[end].mz, .high = matches[end + count - 1].mz};
        if (!fit_curve(matches + end, count, &plate->arena, &curve))
            return false;
        if (root_mean_square(&curve, matches + end, count) > LEAST_CURVE)
            adopt_curve(plate, &curve);
    }
    pk_arena_restore(&plate->arena, mark);
    return true;
}
