#include "calibrate/plate.h"

#include "core/model/range.h"
#include "numeric/order.h"

#include <math.h>
#include <string.h>

/* An uncalibrated peak is taken for an ignored mass up to here: half way to the next nominal mass. */
static const double IGNORED_REACH = 0.5;

static bool is_letter(char character)
{
    return (character | ' ') >= 'a' && (character | ' ') <= 'z';
}

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

void pk_place_spot(const char *name, bool skip_last, pk_spot *spot)
{
    enum { LETTERS = 26, TOO_FAR = 1000 };
    pk_spot last = {.row = -1, .column = -1};
    spot->row = spot->column = -1;
    while (*name) {
        int row = 0, column = 0;
        for (; is_letter(*name); name++)
            row = row > TOO_FAR ? row : row * LETTERS + (*name | ' ') - 'a' + 1;
        for (; is_digit(*name); name++)
            column = column > TOO_FAR ? column : column * 10 + *name - '0';
        if (!is_letter(*name) && row >= 1 && row <= PK_PLATE_ROWS && column >= 1 &&
            column <= PK_PLATE_COLUMNS) {
            bool lags = skip_last && last.row >= 0;
            spot->row = lags ? last.row : row - 1;
            spot->column = lags ? last.column : column - 1;
            last = (pk_spot){.row = row - 1, .column = column - 1};
        }
        while (is_letter(*name) || is_digit(*name))
            name++;
        name += *name != '\0';
    }
}

static bool is_ignored(pk_masses ignored, double mz)
{
    return ignored.count > 0 && pk_masses_near(ignored, mz, IGNORED_REACH).count > 0;
}

bool pk_load_plate(pk_plate *plate, const pk_spot *spots, size_t count)
{
    size_t longest = 0;
    plate->count = count;
    plate->spots = PK_TAKE_ZEROED(&plate->arena, pk_plate_spot, count);
    for (size_t i = 0; plate->spots && i < count; i++) {
        pk_masses peaks = spots[i].peaks;
        pk_plate_spot *spot = &plate->spots[i];
        *spot = (pk_plate_spot){.raw = PK_TAKE(&plate->arena, double, 2 * peaks.count),
                                .row = spots[i].row,
                                .column = spots[i].column};
        if (!spot->raw)
            return false;
        spot->mz = spot->raw + peaks.count;
        for (size_t k = 0; k < peaks.count; k++) {
            /* A list counts once towards a shared mass, even if it repeats it. */
            bool repeated = k > 0 && peaks.mz[k] - peaks.mz[k - 1] < plate->settings.precision;
            if (!repeated && !is_ignored(plate->settings.ignored, peaks.mz[k]))
                spot->raw[spot->count++] = peaks.mz[k] + pk_mass_curve_at(&plate->curve, peaks.mz[k]);
        }
        pk_set_model(spot, (pk_spot_model){.residual_ppm = NAN});
        plate->peak_count += spot->count;
        longest = spot->count > longest ? spot->count : longest;
    }
    plate->matches = PK_TAKE(&plate->arena, pk_mass_match, 2 * longest);
    return plate->spots && plate->matches;
}

pk_tolerance pk_window_for(const pk_plate *plate, bool calibrated, bool between_lists)
{
    /* Table 2 of Wolski et al. 2005. */
    static const pk_tolerance PAPER[2][2] = {{{450, PK_PPM}, {250, PK_PPM}},
                                             {{0.4, PK_DALTON}, {0.25, PK_DALTON}}};
    pk_tolerance given = calibrated ? plate->settings.narrow : plate->settings.window;
    return given.value > 0 ? given : PAPER[between_lists][calibrated];
}

void pk_set_model(pk_plate_spot *spot, pk_spot_model model)
{
    spot->model = model;
    for (size_t k = 0; k < spot->count; k++)
        spot->mz[k] = spot->raw[k] + pk_correction_at(model.correction, spot->raw[k]);
}

void pk_shift_spot(pk_plate_spot *spot, pk_correction correction)
{
    spot->model.correction = pk_compose(spot->model.correction, correction);
    pk_set_model(spot, spot->model);
}

void pk_adopt_fit(pk_plate_spot *spot, pk_basis basis, const pk_line_fit *fit)
{
    spot->model.basis = basis;
    spot->model.matched = fit->matched;
    spot->model.residual_ppm = fit->residual_ppm;
    spot->model.uncertainty = fit->uncertainty;
    pk_shift_spot(spot, fit->correction);
}

static bool select_spots(pk_plate *plate, pk_basis basis, bool wanted, pk_spot_group *group)
{
    *group = (pk_spot_group){PK_TAKE(&plate->arena, pk_plate_spot *, plate->count), 0};
    for (size_t i = 0; group->spots && i < plate->count; i++)
        if ((plate->spots[i].model.basis == basis) == wanted)
            group->spots[group->count++] = &plate->spots[i];
    return group->spots != NULL;
}

bool pk_spots_by_basis(pk_plate *plate, pk_basis basis, pk_spot_group *group)
{
    return select_spots(plate, basis, true, group);
}

bool pk_calibrated_spots(pk_plate *plate, pk_spot_group *group)
{
    return select_spots(plate, PK_UNCALIBRATED, false, group);
}

bool pk_pool_masses(pk_plate *plate, pk_spot_group group, pk_masses *pooled)
{
    size_t total = 0;
    for (size_t i = 0; i < group.count; i++)
        total += group.spots[i]->count;
    double *mz = PK_TAKE(&plate->arena, double, total);
    if (!mz)
        return false;
    *pooled = (pk_masses){mz, 0};
    for (size_t i = 0; i < group.count; i++) {
        memcpy(mz + pooled->count, group.spots[i]->mz, group.spots[i]->count * sizeof *mz);
        pooled->count += group.spots[i]->count;
    }
    pk_sort(mz, total);
    return true;
}

bool pk_distinct_masses(pk_plate *plate, pk_spot_group group, pk_masses *distinct, pk_clusters *shared)
{
    double reach = plate->settings.precision;
    pk_masses pooled;
    if (!pk_pool_masses(plate, group, &pooled) || !pk_find_clusters(pooled, reach, &plate->arena, shared))
        return false;
    double *mz = PK_TAKE(&plate->arena, double, pooled.count);
    if (!mz)
        return false;
    *distinct = (pk_masses){mz, 0};
    const pk_cluster *last = NULL;
    for (size_t i = 0; i < pooled.count; i++) {
        const pk_cluster *cluster = pk_cluster_near(shared, pooled.mz[i], reach);
        if (!cluster || cluster != last)
            mz[distinct->count++] = cluster ? cluster->mz : pooled.mz[i];
        last = cluster;
    }
    return true;
}
