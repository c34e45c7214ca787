#include "deconvolve/steps.h"

#include "chem/formula.h"

#include <stdio.h>
#include <string.h>

enum { ANY_SOURCE = -1 };

/* A prior of 0 stands for a step that is named only where it is regular. */
static const struct {
    const char *name, *formula;
    pk_step_direction direction;
    int most_at_once;
    double prior;
    int source;
} USUAL[] = {
    {"Na", "NaH-1", PK_ADDED, 3, 1, ANY_SOURCE},
    {"K", "KH-1", PK_ADDED, 2, 0.4, ANY_SOURCE},
    {"Fe", "FeH-3", PK_ADDED, 1, 0.15, ANY_SOURCE},
    {"NH3", "NH3", PK_EITHER, 1, 0.2, ANY_SOURCE},
    {"H2O", "H2O", PK_LOST, 1, 0.4, ANY_SOURCE},
    {"Oxidation", "O", PK_ADDED, 2, 0.8, ANY_SOURCE},
    {"Methyl", "CH2", PK_EITHER, 1, 0.1, ANY_SOURCE},
    {"Acetyl", "C2H2O", PK_EITHER, 1, 0.2, ANY_SOURCE},
    {"Phospho", "HPO3", PK_EITHER, 1, 0.3, ANY_SOURCE},
    {"H3PO4", "H3PO4", PK_ADDED, 1, 0.2, ANY_SOURCE},
    {"TFA", "C2HF3O2", PK_ADDED, 1, 0.1, ANY_SOURCE},
    {"Cysteinyl", "C3H5NO2S", PK_ADDED, 1, 0.2, ANY_SOURCE},
    {"Lys", "C6H12N2O", PK_EITHER, 1, 0.1, ANY_SOURCE},
    {"dHex", "C6H10O4", PK_EITHER, 1, 0.2, ANY_SOURCE},
    {"Hex", "C6H10O5", PK_EITHER, 2, 0.8, ANY_SOURCE},
    {"HexNAc", "C8H13NO5", PK_EITHER, 1, 0.2, ANY_SOURCE},
    {"NeuAc", "C11H17NO8", PK_EITHER, 1, 0.2, ANY_SOURCE},
    {"HexNAcHex", "C14H23NO10", PK_EITHER, 1, 0.1, ANY_SOURCE},
    {"Sinapoyl", "C11H10O4", PK_ADDED, 1, 1, PK_SOURCE_MALDI},
    {"C2H4O", "C2H4O", PK_EITHER, 1, 0, ANY_SOURCE},
    {"C3H6O", "C3H6O", PK_EITHER, 1, 0, ANY_SOURCE},
    {"C2H6OSi", "C2H6OSi", PK_EITHER, 1, 0, ANY_SOURCE},
    {"DMPC", "C36H72NO8P", PK_BOUND, 2, 0.1, ANY_SOURCE},
    {"POPE", "C39H76NO8P", PK_BOUND, 2, 0.1, ANY_SOURCE},
    {"DPPC", "C40H80NO8P", PK_BOUND, 2, 0.1, ANY_SOURCE},
    {"POPG", "C40H77O10P", PK_BOUND, 2, 0.1, ANY_SOURCE},
    {"POPC", "C42H82NO8P", PK_BOUND, 2, 0.1, ANY_SOURCE},
    {"DOPC", "C44H84NO8P", PK_BOUND, 2, 0.1, ANY_SOURCE},
};

void pk_list_steps(pk_ion_source source, pk_step_list *steps)
{
    _Static_assert(PK_COUNT(USUAL) < PK_MOST_STEPS, "there is room for a regular step");
    steps->count = 0;
    for (size_t i = 0; i < PK_COUNT(USUAL); i++) {
        pk_formula formula;
        if ((USUAL[i].source != ANY_SOURCE && USUAL[i].source != (int)source) ||
            pk_formula_parse(USUAL[i].formula, strlen(USUAL[i].formula), &formula, NULL) != PK_OK)
            continue;
        pk_step *step = &steps->items[steps->count++];
        *step = (pk_step){.mass = pk_formula_mass(&formula),
                          .average_mass = pk_formula_average_mass(&formula),
                          .direction = USUAL[i].direction,
                          .most_at_once = USUAL[i].most_at_once,
                          .prior = USUAL[i].prior};
        snprintf(step->name, sizeof step->name, "%s", USUAL[i].name);
    }
}

double pk_mass_scatter(const pk_molecule *molecule)
{
    static const double RESOLVED = 0.05, UNRESOLVED = 0.03, BY_NOISE = 0.4; /* in widths */
    double width = molecule->isotopes.count ? molecule->isotopes.width : molecule->series->width;
    return width * hypot(molecule->resolved ? RESOLVED : UNRESOLVED, BY_NOISE / pk_max(molecule->snr, 2));
}

/* Among so many of the strongest molecules, so many in a row make a series. */
enum { SEARCHED = 40, STARTS = 3, FEWEST_IN_SERIES = 5 };

typedef struct chain {
    int count;
    double step, scatter, intensity;
} chain;

static const pk_molecule *molecule_at(pk_molecule *const *molecules, size_t count, double mass,
                                      double scatter)
{
    for (size_t i = 0; i < count; i++)
        if (fabs(pk_measured_mass(molecules[i]) - mass) < 3 * hypot(scatter, pk_mass_scatter(molecules[i])))
            return molecules[i];
    return NULL;
}

static chain follow_chain(pk_molecule *const *molecules, size_t count, const pk_molecule *start, double step)
{
    double scatter = pk_mass_scatter(start), origin = pk_measured_mass(start);
    double ends[2] = {origin, origin};
    chain found = {1, step, scatter, start->intensity};
    for (int side = 0; side < 2 && step > 20 * scatter; side++) {
        const pk_molecule *next;
        while ((size_t)found.count < count &&
               (next = molecule_at(molecules, count, ends[1 - side] + (side ? -found.step : found.step),
                                   scatter))) {
            ends[1 - side] = pk_measured_mass(next);
            found.step = (ends[1] - ends[0]) / found.count++;
            found.intensity += next->intensity;
        }
    }
    found.scatter = 2 * scatter / found.count;
    return found;
}

void pk_find_regular_step(pk_molecule *const *by_intensity, size_t count, pk_step_list *steps)
{
    count = count < SEARCHED ? count : SEARCHED;
    chain best = {0};
    for (size_t start = 0; start < STARTS && start < count; start++) {
        for (size_t other = start + 1; other < count; other++) {
            double step = fabs(pk_measured_mass(by_intensity[other]) - pk_measured_mass(by_intensity[start]));
            chain found = follow_chain(by_intensity, count, by_intensity[start], step);
            best = found.count >= FEWEST_IN_SERIES && found.intensity > best.intensity ? found : best;
        }
    }
    if (!best.count)
        return;
    bool resolved = by_intensity[0]->resolved;
    pk_step *known = NULL;
    double least = 4 * best.scatter;
    for (pk_step *step = steps->items; step < steps->items + steps->count; step++) {
        double off = fabs((resolved ? step->mass : step->average_mass) - best.step);
        known = off < least ? step : known;
        least = pk_min(least, off);
    }
    if (!known) {
        known = &steps->items[steps->count++];
        *known = (pk_step){.mass = best.step, .average_mass = best.step, .direction = PK_EITHER};
        /* In whole units, since a library must not print decimals by the locale. */
        long unit = best.scatter < 0.01 ? 1000 : 10, units = lround(best.step * (double)unit);
        snprintf(known->name, sizeof known->name, "(%d.%0*d)", (int)(units / unit), unit == 10 ? 1 : 3,
                 (int)(units % unit));
    }
    known->direction = known->direction == PK_BOUND ? PK_EITHER : known->direction;
    known->is_regular = true;
    known->most_at_once = 8;
    known->prior = 5;
}
