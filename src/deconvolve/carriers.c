#include "deconvolve/carriers.h"

#include "numeric/order.h"

enum { VOTERS = 24 };

static double carrier_mass(int carrier)
{
    return carrier == PK_NEGATIVE_CARRIER ? pk_carrier_mass(PK_ADDUCT_H, PK_NEGATIVE)
                                          : pk_carrier_mass((pk_adduct)(carrier - 1), PK_POSITIVE);
}

pk_status pk_vote_on_carriers(const pk_ion_finder *finder, pk_carrier_votes *votes, pk_error *error)
{
    static const double TOLERANCE = 0.3, MOST_TOLERANCE = 0.1; /* in widths, and in Da */
    const pk_ion_search *search = &finder->search;
    const pk_ion_list *ions = finder->ions;
    pk_ranked *order = PK_TAKE(search->scratch, pk_ranked, 2 * ions->count);
    if (!order)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (uint32_t i = 0; i < ions->count; i++)
        if (ions->items[i].resolved && ions->items[i].charge && ions->items[i].q_value < 0.5)
            order[count++] = (pk_ranked){(float)-ions->items[i].intensity, i};
    pk_sort_ranked(order, order + ions->count, count);
    count = count < VOTERS ? count : VOTERS;
    *votes = (pk_carrier_votes){0};
    for (size_t pair = 0; pair < count * count; pair++) {
        const pk_ion *ion = &ions->items[order[pair / count].index],
                     *next = &ions->items[order[pair % count].index];
        if (next->charge != ion->charge + 1)
            continue;
        double step = next->mass - ion->mass;
        double tolerance = pk_min(TOLERANCE * pk_trend_fwhm(&search->trend, pk_max(ion->mz, 1)) * ion->charge,
                                  MOST_TOLERANCE);
        votes->chosen += fabs(step) < tolerance;
        for (int carrier = 0; carrier < PK_CARRIERS && fabs(step) > 0.5; carrier++)
            votes->others[carrier] += fabs(step - (carrier_mass(carrier) - search->carrier)) < tolerance;
    }
    return PK_OK;
}

void pk_add_carrier_votes(pk_carrier_votes *sum, const pk_carrier_votes *part)
{
    sum->chosen += part->chosen;
    for (int carrier = 0; carrier < PK_CARRIERS; carrier++)
        sum->others[carrier] += part->others[carrier];
}

const char *pk_better_carrier(const pk_carrier_votes *votes)
{
    static const char *const OPTIONS[PK_CARRIERS] = {"`polarity` negative",
                                                     "`polarity` positive with `adduct` H", "`adduct` Na",
                                                     "`adduct` K", "`adduct` NH4"};
    enum { FEWEST_VOTES = 3, LEAST_MAJORITY = 2 };
    int best = 0;
    for (int carrier = 1; carrier < PK_CARRIERS; carrier++)
        best = votes->others[carrier] > votes->others[best] ? carrier : best;
    size_t count = votes->others[best];
    return count >= FEWEST_VOTES && count > LEAST_MAJORITY * votes->chosen ? OPTIONS[best] : NULL;
}
