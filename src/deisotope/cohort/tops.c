#include "deisotope/cohort/tops.h"

#include "numeric/order.h"

#include <math.h>

/* In widths. An ion nearer to a top than the first is on it, as far as a skewed envelope tells; one further
 * than the second is a shoulder; and a valley is no wider than twice the third. */
static const double ON_TOP = 0.1, OWN_TOP = 0.45, VALLEY = 1;

static pk_ion moved(pk_ion ion, double by)
{
    ion.mz += by;
    ion.mass += by * pk_max(ion.charge, 1);
    ion.average_mass += by * pk_max(ion.charge, 1);
    return ion;
}

static bool has_ion(const pk_ion_list *ions, const pk_ion_model *model, double top)
{
    for (size_t i = 0; i < ions->count; i++) {
        pk_footprint print = pk_footprint_of(model, &ions->items[i]);
        if (fabs(print.top - top) < OWN_TOP * print.width)
            return true;
    }
    return false;
}

pk_status pk_put_on_tops(pk_ion_list *ions, const pk_clear_peaks *peaks, const pk_ion_model *model,
                         pk_error *error)
{
    for (size_t i = 0, count = ions->count; i < count; i++) {
        pk_ion ion = ions->items[i];
        pk_footprint print = pk_footprint_of(model, &ion);
        size_t above = pk_lower_bound_in(peaks->items, peaks->count, sizeof *peaks->items, print.top);
        double down = above ? print.top - peaks->items[above - 1].mz : INFINITY;
        double up = above < peaks->count ? peaks->items[above].mz - print.top : INFINITY;
        double nearest = pk_min(down, up) / print.width;
        if (print.spacing || nearest < ON_TOP)
            continue;
        if (nearest < OWN_TOP) {
            ions->items[i] = moved(ion, up < down ? up : -down);
        } else if (pk_max(down, up) < VALLEY * print.width && !has_ion(ions, model, print.top - down) &&
                   !has_ion(ions, model, print.top + up)) {
            ions->items[i] = moved(ion, -down);
            PK_TRY(pk_ion_list_add(ions, moved(ion, up), error));
        }
    }
    return PK_OK;
}
