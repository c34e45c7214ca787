#include "chem/isotopes/composition.h"

#include "chem/isotopes/pattern.h"
#include "chem/mass.h"
#include "core/model/range.h"

#include <math.h>
#include <string.h>

/* As a share of the tallest peak: where an envelope ends, and what changes none of its peaks by a thousandth.
 */
static const double CUTOFF = 1e-3, NEGLIGIBLE = 1e-8;
/* In isotopes: the standard deviation of the widest pattern whose peaks down to the cutoff have room. */
static const double WIDEST = 14;

/* The element of which this one is a pure isotope; else itself. */
static int natural_element(int index)
{
    const char *symbol = PK_ELEMENTS[index].symbol;
    symbol += strspn(symbol, "0123456789");
    int natural = 0;
    while (strcmp(PK_ELEMENTS[natural].symbol, symbol) != 0)
        natural++;
    return natural;
}

/* One element with the abundances of all its forms in the formula, which are taken out of that. */
static struct pk_constituent pool_labels(pk_mean_formula *formula, int natural)
{
    struct pk_constituent pooled = {PK_ELEMENTS[natural], formula->atoms[natural], true, natural};
    double most = pooled.per_dalton * pooled.element.isotopes[0].abundance;
    pk_isotope *isotopes = pooled.element.isotopes;
    for (int k = 0; k < PK_MAX_ELEMENT_ISOTOPES; k++)
        isotopes[k].abundance *= pooled.per_dalton;
    for (int label = natural + 1; label < PK_ELEMENT_COUNT; label++) {
        if (natural_element(label) != natural)
            continue;
        for (int k = 0; k < PK_MAX_ELEMENT_ISOTOPES; k++)
            if (isotopes[k].mass == PK_ELEMENTS[label].isotopes[0].mass)
                isotopes[k].abundance += formula->atoms[label];
        pooled.index = formula->atoms[label] > most ? label : pooled.index;
        most = pk_max(most, formula->atoms[label]);
        pooled.per_dalton += formula->atoms[label];
        formula->atoms[label] = 0;
    }
    for (int k = 0; k < PK_MAX_ELEMENT_ISOTOPES; k++) {
        pk_isotope own = {isotopes[k].mass, isotopes[k].abundance / pooled.per_dalton};
        bool is_commonest = k > 0 && own.abundance > isotopes[0].abundance;
        isotopes[k] = is_commonest ? isotopes[0] : own;
        isotopes[0] = is_commonest ? own : isotopes[0];
    }
    return pooled;
}

static bool is_labelled_by_chance(const pk_mean_formula *formula, int natural)
{
    const double *atoms = formula->atoms;
    for (int label = natural + 1; label < PK_ELEMENT_COUNT; label++)
        if (atoms[label] > 0 && natural_element(label) == natural &&
            (atoms[label] != floor(atoms[label]) || atoms[natural] != floor(atoms[natural])))
            return true;
    return false;
}

void pk_composition_of(const pk_mean_formula *formula, pk_composition *composition)
{
    pk_mean_formula left = *formula;
    double mass = 0, variance = 0;
    *composition = (pk_composition){0};
    for (int i = 0; i < PK_ELEMENT_COUNT; i++) {
        if (!(left.atoms[i] > 0))
            continue;
        struct pk_constituent *one = &composition->of[composition->count++];
        *one = is_labelled_by_chance(&left, i)
                   ? pool_labels(&left, i)
                   : (struct pk_constituent){PK_ELEMENTS[i], left.atoms[i], false, i};
        mass += one->per_dalton * one->element.isotopes[0].mass;
    }
    for (struct pk_constituent *one = composition->of; one < composition->of + composition->count; one++) {
        const pk_isotope *isotopes = one->element.isotopes;
        double mean = 0, square = 0;
        for (int k = 0; k < PK_MAX_ELEMENT_ISOTOPES; k++) {
            double excess = isotopes[k].mass - isotopes[0].mass;
            mean += isotopes[k].abundance * excess;
            square += isotopes[k].abundance * excess * excess;
        }
        one->per_dalton /= mass;
        composition->average_excess += one->per_dalton * mean;
        variance += one->per_dalton * (square - mean * mean);
    }
    composition->unit_mass = mass;
    composition->heaviest = pk_min(WIDEST * WIDEST / pk_max(variance, 1e-9), PK_AVERAGINE_MAX_MASS);
}

static void keep_tallest_peaks(const pk_pattern *pattern, double mono_mass, pk_envelope *envelope)
{
    int begin = 0, end = pattern->count;
    while (end - begin > PK_MAX_ENVELOPE - 1)
        if (pattern->abundance[begin] < pattern->abundance[end - 1])
            begin++;
        else
            end--;
    envelope->first = pattern->first + begin;
    envelope->count = end - begin;
    envelope->tallest = pattern->tallest - begin;
    for (int k = 0; k < envelope->count; k++) {
        double height = pattern->abundance[begin + k] / pattern->abundance[pattern->tallest];
        envelope->height[k] = pk_maxf((float)height, PK_GAP_HEIGHT);
        envelope->offset[k] = pattern->mass[begin + k] - mono_mass;
    }
    if (envelope->tallest + 1 < envelope->count)
        return;
    envelope->height[envelope->count] = PK_GAP_HEIGHT;
    envelope->offset[envelope->count++] = envelope->offset[envelope->tallest] + PK_CARBON_13_SHIFT;
}

void pk_composition_envelope(const pk_composition *composition, double mass, const pk_formula *extra,
                             pk_envelope *envelope)
{
    pk_atoms atoms[2 * PK_ELEMENT_COUNT];
    size_t count = 0;
    double mono_mass = pk_clamp(mass, 0, composition->heaviest);
    envelope->average_offset = pk_max(mass, 0) * composition->average_excess;
    /* A heavier molecule gets the widest pattern, about its own mean. */
    int beyond = (int)((pk_max(mass, 0) - mono_mass) * composition->average_excess);
    for (; count < composition->count; count++)
        atoms[count] =
            (pk_atoms){&composition->of[count].element, mono_mass * composition->of[count].per_dalton};
    for (int i = 0; extra && i < PK_ELEMENT_COUNT; i++)
        atoms[count++] = (pk_atoms){&PK_ELEMENTS[i], extra->atoms[i]};
    if (extra) {
        mono_mass += pk_formula_mass(extra);
        envelope->average_offset += pk_formula_average_mass(extra) - pk_formula_mass(extra);
    }
    pk_pattern pattern;
    pk_error too_wide;
    if (pk_pattern_of_atoms(atoms, count, NEGLIGIBLE, CUTOFF, &pattern, &too_wide) != PK_OK)
        pattern = (pk_pattern){.count = 1, .abundance = {1}, .mass = {mono_mass}};
    keep_tallest_peaks(&pattern, mono_mass - beyond, envelope);
    envelope->first += beyond;
}
