#include "identify/fragments/side_peaks.h"

#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"

#include <math.h>

/* Labels are known by their mass, so that one given as a number counts too. */
static const struct label {
    double mass, lightest_reporter;
    int steps; /* of one neutron, up to the heaviest reporter */
} LABELS[] = {
    {224.1525, 126.1277, 0}, {225.1558, 126.1277, 1}, {229.1629, 126.1277, 5}, /* TMT */
    {295.1896, 126.1277, 0}, {304.2071, 126.1277, 9},                          /* TMTpro */
    {329.2266, 126.1277, 5},                                                   /* iodoTMT */
    {144.1021, 114.1112, 3}, {304.2054, 113.1078, 8},                          /* iTRAQ */
};

static void mark_range(const pk_query *query, pk_range range, pk_tolerance tolerance, bool *aside)
{
    double width = pk_tolerance_at(tolerance, range.high);
    for (size_t i = 0; i < query->peak_count; i++)
        aside[i] |= (query->peaks[i].mz >= range.low - width) & (query->peaks[i].mz <= range.high + width);
}

static void mark_label(const pk_query *query, const struct label *label, pk_tolerance tolerance, bool *aside)
{
    /* A reporter has up to two 15N in the place of 13C, and each is this much lighter. */
    static const double NITROGEN_DEFECT = 0.00632;
    double tag = pk_ion_mz(label->mass, 1, PK_POSITIVE);
    mark_range(query, (pk_range){tag, tag}, tolerance, aside);
    for (int step = 0; step <= label->steps; step++) {
        double mz = label->lightest_reporter + step * PK_CARBON_13_SHIFT;
        pk_range reporter = {mz - 2 * NITROGEN_DEFECT, mz};
        mark_range(query, reporter, tolerance, aside);
        /* What a reporter and CO leave of the precursor. An ion trap would lose too many fragments with it.
         */
        for (int charge = 2; query->charges >> charge && pk_is_accurate(tolerance); charge++) {
            double rest = query->mz * charge - PK_CARBON_MONOXIDE;
            if (query->charges >> charge & 1)
                mark_range(
                    query,
                    (pk_range){(rest - reporter.high) / (charge - 1), (rest - reporter.low) / (charge - 1)},
                    tolerance, aside);
        }
    }
}

/* A precursor keeps its protons when it takes electrons, and then sheds ammonia, water and side chains. */
static void mark_reduced_precursors(const pk_query *query, int charge, pk_tolerance tolerance, bool *aside)
{
    /* In Da. Singly charged, no fragment lies closer below the precursor than a glycine. */
    static const double ISOTOPES = 4, BELOW_GLYCINE = 55;
    double mass = query->mz * charge;
    for (int left = 1; left < charge; left++) {
        double lowest = mass - (left == 1 ? BELOW_GLYCINE : PK_HYDROGEN_ATOM);
        mark_range(query, (pk_range){lowest / left, (mass + ISOTOPES) / left}, tolerance, aside);
        mark_range(query, (pk_range){(mass - PK_WATER) / left, (mass - PK_AMMONIA) / left}, tolerance, aside);
    }
}

void pk_mark_side_peaks(const pk_query *query, const pk_mod_rules *rules, pk_tolerance tolerance, bool *aside)
{
    static const double SAME_MASS = 0.01;
    for (const struct label *label = LABELS; label < LABELS + PK_COUNT(LABELS); label++) {
        bool used = false;
        for (int i = 0; i < rules->count; i++)
            used |= fabs(rules->rules[i].modification.mass - label->mass) < SAME_MASS;
        if (used)
            mark_label(query, label, tolerance, aside);
    }
    for (int charge = 2; query->series != PK_BY_IONS && query->charges >> charge; charge++)
        if (query->charges >> charge & 1)
            mark_reduced_precursors(query, charge, tolerance, aside);
}
