#include "deisotope/series/tidy.h"

/* In widths: two forms that are this close have one maximum. */
static const double SAME_MASS = 0.6;

static pk_series_member member_at(const pk_charge_series *series, int charge)
{
    bool has_it = charge >= series->lowest && charge <= series->highest;
    return has_it ? series->members[charge - series->lowest] : (pk_series_member){0};
}

static pk_status join(pk_charge_series *whole, const pk_charge_series *piece, pk_arena *arena,
                      pk_error *error)
{
    int lowest = (int)pk_min(whole->lowest, piece->lowest),
        highest = (int)pk_max(whole->highest, piece->highest);
    pk_series_member *members = PK_TAKE(arena, pk_series_member, (size_t)(highest - lowest + 1));
    if (!members)
        return PK_FAIL_MEMORY(error);
    for (int charge = lowest; charge <= highest; charge++) {
        pk_series_member own = member_at(whole, charge), other = member_at(piece, charge);
        members[charge - lowest] = own.peak || own.height > other.height ? own : other;
    }
    whole->members = members;
    whole->lowest = lowest;
    whole->highest = highest;
    return PK_OK;
}

static double sum_of_heights(const pk_charge_series *series, double *mean_charge)
{
    double sum = 0, moment = 0;
    for (int charge = series->lowest; charge <= series->highest; charge++) {
        sum += member_at(series, charge).height;
        moment += member_at(series, charge).height * charge;
    }
    *mean_charge = moment / sum;
    return sum;
}

/* A molecule of half the mass, with half the charges, lies under the stronger one at each of them; one of two
 * thirds at every other. */
static bool is_leftover_of(const pk_charge_series *series, const pk_charge_series *stronger)
{
    static const double LEAST_EXCESS = 1;
    double multiple = rint(2 * stronger->mass / series->mass) / 2, own = 0, others = 0;
    if (multiple < 1.5 || multiple > 4 || fabs(stronger->mass - multiple * series->mass) > stronger->width)
        return false;
    for (int charge = series->lowest; charge <= series->highest; charge++) {
        int same_mz = (int)(charge * multiple);
        own += member_at(series, charge).height;
        others += pk_max(member_at(stronger, same_mz - 1).height, member_at(stronger, same_mz + 1).height);
    }
    return own < LEAST_EXCESS * others;
}

/* Harmonics and side bands of the ions' frequencies repeat a series faintly at a multiple of its m/z. A
 * molecule of so different a mass would have other charges. */
static bool is_echo_of(const pk_charge_series *series, const pk_charge_series *stronger)
{
    static const double MOST_SHARE = 0.005, LEAST_MASS_RATIO = 1.2, CHARGE_TOLERANCE = 0.04;
    double charge, other_charge,
        share = sum_of_heights(series, &charge) / sum_of_heights(stronger, &other_charge);
    return share < MOST_SHARE && fabs(log(series->mass / stronger->mass)) > log(LEAST_MASS_RATIO) &&
           fabs(charge / other_charge - 1) < CHARGE_TOLERANCE;
}

pk_status pk_tidy_series(const pk_ion_search *search, pk_series_list *list, pk_error *error)
{
    size_t kept = 0;
    for (const pk_charge_series *series = list->items; series < list->items + list->count; series++) {
        bool is_own = true;
        for (pk_charge_series *other = list->items; is_own && other < list->items + kept; other++) {
            if (fabs(series->mass - other->mass) < SAME_MASS * pk_max(series->width, other->width)) {
                PK_TRY(join(other, series, search->arena, error));
                other->error_probability = pk_min(other->error_probability, series->error_probability);
                other->log_odds = pk_max(other->log_odds, series->log_odds);
                is_own = false;
            } else if (other->error_probability < 0.5) {
                is_own = !is_leftover_of(series, other) &&
                         !((search->trend.is_fourier || list->peaks.centroids) && is_echo_of(series, other));
            }
        }
        if (is_own)
            list->items[kept++] = *series;
    }
    list->count = kept;
    return PK_OK;
}
