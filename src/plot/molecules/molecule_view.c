#include "plot/molecules/molecule_view.h"

#include <stdlib.h>

/* Shares of the strongest molecule, and of a family's strongest, below which one decides no range. */
static const double FAINT = 0.01, FAINT_IN_FAMILY = 0.02;
/* A family ends at a gap of this share of the mass, or in light molecules of this many Da. */
static const double GAP = 0.015, LEAST_GAP = 100;
/* On either side, as a share of a family's extent. */
static const double MARGIN = 0.15;

pk_phrase pk_say_mass(const pk_molecule *molecule)
{
    double width = molecule->resolved || !molecule->series ? 0 : molecule->series->width;
    int decimals = !molecule->resolved ? width < 30 : molecule->mass < 5000 ? 3 : 2;
    return pk_say_fixed(pk_measured_mass(molecule), decimals);
}

pk_range pk_mass_extent(const pk_molecule *molecule)
{
    const pk_isotope_sum *isotopes = &molecule->isotopes;
    if (isotopes->count)
        return (pk_range){isotopes->mass[0] - 1, isotopes->mass[isotopes->count - 1] + 1};
    double reach = molecule->series ? 2 * molecule->series->width : 1;
    return (pk_range){molecule->average_mass - reach, molecule->average_mass + reach};
}

static int by_mass(const void *a, const void *b)
{
    const pk_family *left = a, *right = b;
    return left->mass.low != right->mass.low
               ? (left->mass.low > right->mass.low) - (left->mass.low < right->mass.low)
               : (left->strongest > right->strongest) - (left->strongest < right->strongest);
}

static int by_intensity(const void *a, const void *b)
{
    const pk_family *left = a, *right = b;
    return left->intensity != right->intensity
               ? (left->intensity < right->intensity) - (left->intensity > right->intensity)
               : by_mass(a, b);
}

/* Joins the first with those that follow it closely, and returns how many that makes. */
static size_t join(const pk_family *single, size_t count, pk_family *family)
{
    pk_family joined = {PK_EMPTY_RANGE, 0, single->strongest};
    size_t end = 0;
    for (double high = single->mass.high;
         end < count && single[end].mass.low < high + pk_max(GAP * high, LEAST_GAP); end++) {
        high = pk_max(high, single[end].mass.high);
        joined.intensity += single[end].intensity;
        joined.strongest =
            single[end].strongest < joined.strongest ? single[end].strongest : joined.strongest;
    }
    for (size_t i = 0; i < end; i++) {
        if (single[i].intensity >= FAINT_IN_FAMILY * joined.strongest->intensity) {
            pk_range_include(&joined.mass, single[i].mass.low);
            pk_range_include(&joined.mass, single[i].mass.high);
        }
    }
    joined.mass = pk_range_padded(joined.mass, MARGIN);
    *family = joined;
    return end;
}

pk_status pk_find_families(const pk_molecule_view *view, pk_arena *arena, pk_family_list *families,
                           pk_error *error)
{
    pk_family *items = PK_TAKE(arena, pk_family, view->count + 1);
    if (!items)
        return PK_FAIL_MEMORY(error);
    *families = (pk_family_list){.items = items};
    size_t count = 0;
    for (const pk_molecule *molecule = view->molecules; molecule < view->molecules + view->count;
         molecule++) {
        if (!pk_range_contains(view->mass, pk_measured_mass(molecule)) ||
            (count && molecule->intensity < FAINT * items->intensity))
            continue;
        items[count++] = (pk_family){pk_mass_extent(molecule), molecule->intensity, molecule};
        families->intensity += molecule->intensity;
    }
    qsort(items, count, sizeof *items, by_mass);
    for (size_t first = 0; first < count; families->count++)
        first += join(items + first, count - first, &items[families->count]);
    qsort(items, families->count, sizeof *items, by_intensity);
    return PK_OK;
}
