#include "identify/fingerprint/series.h"

typedef struct peak_list {
    const pk_searched_mass *peaks;
    size_t count;
    pk_tolerance tolerance;
    const pk_mod_rules *rules;
} peak_list;

typedef struct relative {
    const pk_searched_mass *peak; /* NULL for none */
    bool is_more_modified;
} relative;

static const pk_searched_mass *first_from(const peak_list *list, double mass)
{
    size_t low = 0, high = list->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (list->peaks[middle].mass < mass)
            low = middle + 1;
        else
            high = middle;
    }
    return list->peaks + low;
}

/* Of two that are as strong, the lighter counts as the stronger. */
static bool is_stronger(const pk_searched_mass *peak, const pk_searched_mass *other)
{
    return !other || peak->intensity_rank < other->intensity_rank ||
           (peak->intensity_rank == other->intensity_rank && peak < other);
}

/* Among the peaks that have one modification up to `most` times more or less. */
static relative strongest_relative(const peak_list *list, const pk_searched_mass *peak, int most)
{
    relative best = {0};
    double reach = pk_tolerance_at(list->tolerance, peak->mass);
    for (const pk_mod_rule *rule = list->rules->rules; rule < list->rules->rules + list->rules->count;
         rule++) {
        int steps = rule->position == PK_ON_RESIDUE ? most : most > 0;
        for (int step = -steps; !rule->fixed && step <= steps; step++) {
            double mass = peak->mass + step * rule->modification.mass;
            for (const pk_searched_mass *other = first_from(list, mass - reach);
                 step != 0 && other < list->peaks + list->count && other->mass <= mass + reach; other++)
                if (other != peak && is_stronger(other, best.peak))
                    best = (relative){other, step > 0};
        }
    }
    return best;
}

size_t pk_thin_series(const pk_peptide_space *space, const pk_searched_mass *peaks, size_t count,
                      pk_tolerance tolerance, pk_searched_mass *kept)
{
    peak_list list = {peaks, count, tolerance, &space->rules};
    size_t used = 0;
    for (const pk_searched_mass *peak = peaks; peak < peaks + count; peak++) {
        relative next = strongest_relative(&list, peak, space->max_variable);
        if (!is_stronger(peak, next.peak))
            continue;
        if (next.peak)
            next = strongest_relative(&list, peak, 1);
        if (!next.peak || strongest_relative(&list, next.peak, space->max_variable).peak != peak) {
            kept[used++] = *peak;
            continue;
        }
        kept[used++] = next.is_more_modified ? *peak : *next.peak;
        kept[used] = next.is_more_modified ? *next.peak : *peak;
        kept[used++].is_second = true;
    }
    return used;
}
