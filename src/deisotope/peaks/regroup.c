#include "deisotope/peaks/regroup.h"

#include "chem/elements.h"

#include <math.h>

/* Large clouds of ions pull at each other in an Orbitrap or a cyclotron, so that isotopes move towards their
 * common centre. In real scans that reaches this share of the m/z, at about this signal-to-noise ratio. */
static const float MOST_DISPLACEMENT = 6e-6F, FULL_CLOUD = 8000;
/* It affects the peaks of one pattern: those so near in m/z, and above this share of the strong one. */
static const double CLOUD_REACH = 3, CLOUD_SHARE = 0.002;
/* In Da: formulas of small molecules hardly come closer, and a peak's side lobes do. */
static const float LEAST_WIDTH = 0.001F;
/* In Da: nitrogen-15 and deuterium, or chlorine-37 and two carbon-13, are less far apart. */
static const double FINE_STRUCTURE = 0.0135;

static void widen_clouds(pk_peak_list *list)
{
    for (size_t top = 0; top < list->count; top++) {
        pk_listed_peak *strong = &list->peaks[top];
        float displacement = (float)list->mz[top] * MOST_DISPLACEMENT *
                             pk_minf(strong->height / strong->noise / FULL_CLOUD, 1);
        float width = PK_DISPLACEMENTS_PER_WIDTH * displacement;
        if (2 * width < strong->width)
            continue;
        for (size_t i = pk_nearest_peak(list, list->mz[top] - CLOUD_REACH);
             list->mz[i] < list->mz[top] + CLOUD_REACH; i++) {
            pk_listed_peak *peak = &list->peaks[i];
            if (peak->height > CLOUD_SHARE * strong->height && list->mz[i] > list->mz[top] - CLOUD_REACH) {
                peak->width = pk_maxf(peak->width, width);
                peak->is_displaced = true;
            }
        }
    }
}

/* The height that the peak at this m/z may have as an isotope of this element, going by the peak that it
 * would stem from; 0 if there is none. No more than `share` of a molecule's mass is that element. */
static double room_as_isotope(const pk_peak_list *list, size_t peak, int element, int isotope, double share)
{
    const pk_isotope *isotopes = PK_ELEMENTS[element].isotopes;
    double mz = list->mz[peak] - (isotopes[isotope].mass - isotopes[0].mass);
    size_t parent = pk_nearest_peak(list, mz);
    if (fabs(list->mz[parent] - mz) > list->peaks[peak].width / 4)
        return 0;
    double atoms = pk_max(share * mz / isotopes[0].mass, 1);
    return list->peaks[parent].height * atoms * isotopes[isotope].abundance / isotopes[0].abundance;
}

/* Whether a singly charged ion below it accounts for the peak, by one heavy atom. */
static bool is_isotopologue(const pk_peak_list *list, size_t peak)
{
    static const struct {
        int element, isotope;
        double share;
    } HEAVY[] = {{PK_CARBON, 1, 1.2}, {PK_NITROGEN, 1, 0.6}, {PK_HYDROGEN, 1, 0.2},
                 {PK_OXYGEN, 2, 0.7}, {PK_SULPHUR, 1, 0.5},  {PK_SULPHUR, 2, 0.5},
                 {PK_CHLORINE, 1, 1}, {PK_BROMINE, 1, 1},    {PK_POTASSIUM, 2, 0}};
    for (size_t i = 0; i < PK_COUNT(HEAVY); i++)
        if (list->peaks[peak].height <
            room_as_isotope(list, peak, HEAVY[i].element, HEAVY[i].isotope, HEAVY[i].share))
            return true;
    return false;
}

static void join(pk_peak_list *list, size_t kept, size_t other)
{
    pk_listed_peak *peak = &list->peaks[kept];
    float height = peak->height + list->peaks[other].height;
    list->mz[kept] += (list->mz[other] - list->mz[kept]) * list->peaks[other].height / height;
    if (list->peaks[other].height > peak->height)
        *peak = list->peaks[other];
    peak->height = height;
}

void pk_regroup_peaks(pk_peak_list *list)
{
    widen_clouds(list);
    for (size_t i = 0; i < list->count; i++)
        list->peaks[i].width = pk_maxf(list->peaks[i].width, LEAST_WIDTH);
    for (size_t i = 0; i < list->count; i++)
        list->peaks[i].is_isotopologue = pk_min(list->mz[i + 1] - list->mz[i],
                                                list->mz[i] - list->mz[(ptrdiff_t)i - 1]) < FINE_STRUCTURE &&
                                         is_isotopologue(list, i);
    size_t count = 0;
    for (size_t i = 0; i < list->count; i++) {
        const pk_listed_peak *peak = &list->peaks[i], *last = &list->peaks[count - !!count];
        double gap = list->mz[i] - list->mz[(ptrdiff_t)count - 1];
        if (gap < pk_maxf(peak->width, last->width) / 2 ||
            (gap < FINE_STRUCTURE && peak->is_isotopologue && last->is_isotopologue)) {
            join(list, count - 1, i);
            continue;
        }
        list->mz[count] = list->mz[i];
        list->peaks[count++] = *peak;
    }
    list->count = count;
    pk_finish_peak_list(list, list->wing_share);
}
