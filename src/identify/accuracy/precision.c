#include "identify/accuracy/precision.h"

#include "chem/mass.h"
#include "chem/peptides/amino_acids.h"
#include "numeric/order.h"

#include <math.h>
#include <string.h>

/* Wide enough for an instrument whose calibration is some days old. */
static const pk_tolerance FOURIER_TOLERANCE = {20, PK_PPM}, OTHER_ACCURATE_TOLERANCE = {50, PK_PPM};
static const pk_tolerance TRAP_FRAGMENTS = {0.5, PK_DALTON}, TRAP_PRECURSORS = {2.5, PK_DALTON};

/* In Da. Of the distances between strong peaks that are NEAR a residue's mass, those that are CLOSE to it
 * number a tenth in an ion trap, and 40% or more in accurate spectra. */
static const double NEAR = 0.3, CLOSE = 0.012, ACCURATE_SHARE = 0.22;
enum { STRONG_PEAKS = 30, LEAST_DISTANCES = 20, ENOUGH_DISTANCES = 2000 };

/* Peptide masses cluster at multiples of this, with a standard deviation of under 0.1 Da up to 3 kDa. So the
 * mean cosine of their phase is above 0.7 if they are accurate, and below 0.3 in an ion trap. */
static const double CLUSTER_SPACING = 1.000495, ACCURATE_COHERENCE = 0.5;
enum { LEAST_PRECURSORS = 20 };

pk_analyser_kind pk_analyser_named(const char *analyser, const char *filter)
{
    static const struct {
        const char *word;
        pk_analyser_kind kind;
    } NAMES[] = {
        {"FTMS", PK_FOURIER_ANALYSER},     {"ITMS", PK_TRAP_ANALYSER},       {"ASTMS", PK_TOF_ANALYSER},
        {"orbitrap", PK_FOURIER_ANALYSER}, {"fourier", PK_FOURIER_ANALYSER}, {"ICR", PK_FOURIER_ANALYSER},
        {"flight", PK_TOF_ANALYSER},       {"TOF", PK_TOF_ANALYSER},         {"trap", PK_TRAP_ANALYSER}};
    const char *texts[] = {filter, analyser};
    for (size_t i = 0; i < PK_COUNT(texts); i++)
        for (size_t k = 0; texts[i] && k < PK_COUNT(NAMES); k++)
            if (strcasestr(texts[i], NAMES[k].word))
                return NAMES[k].kind;
    return PK_UNKNOWN_ANALYSER;
}

static pk_tolerance accurate_tolerance(pk_analyser_kind kind)
{
    return kind == PK_FOURIER_ANALYSER ? FOURIER_TOLERANCE : OTHER_ACCURATE_TOLERANCE;
}

static size_t strongest_peaks(const pk_query *query, pk_query_peak strong[STRONG_PEAKS])
{
    size_t count = 0;
    for (const pk_query_peak *peak = query->peaks; peak < query->peaks + query->peak_count; peak++) {
        if (count == STRONG_PEAKS && peak->intensity <= strong[count - 1].intensity)
            continue;
        size_t place = count < STRONG_PEAKS ? count++ : count - 1;
        for (; place > 0 && peak->intensity > strong[place - 1].intensity; place--)
            strong[place] = strong[place - 1];
        strong[place] = *peak;
    }
    return count;
}

/* An offset of the m/z scale hardly changes the distance between two peaks. */
static void count_distances(const pk_query *query, double *near, double *close)
{
    pk_query_peak strong[STRONG_PEAKS];
    size_t count = strongest_peaks(query, strong);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < i; k++) {
            double distance = fabs((double)strong[i].mz - strong[k].mz), least = INFINITY;
            for (const char *residue = "GASPVTLNDQEFY"; *residue; residue++)
                least = pk_min(least, fabs(distance - pk_residue_mass(*residue)));
            *near += least <= NEAR;
            *close += least <= CLOSE;
        }
}

pk_tolerance pk_usual_fragment_tolerance(const pk_queries *queries, size_t analyser)
{
    enum { PASSES = 64 }; /* each spread over the run, whose first spectra are often noise */
    pk_analyser_kind kind = queries->analysers.items[analyser].kind;
    /* No ion trap shares its configuration, and its noise would hide the distances in faint spectra. */
    if (kind == PK_TOF_ANALYSER)
        return accurate_tolerance(kind);
    double near = 0, close = 0;
    for (size_t pass = 0; pass < PASSES && near < ENOUGH_DISTANCES; pass++)
        for (size_t i = pass; i < queries->count; i += PASSES)
            if (queries->items[i].analyser == analyser)
                count_distances(&queries->items[i], &near, &close);
    bool is_accurate = near >= LEAST_DISTANCES ? close >= ACCURATE_SHARE * near : kind == PK_FOURIER_ANALYSER;
    return is_accurate ? accurate_tolerance(kind) : TRAP_FRAGMENTS;
}

pk_tolerance pk_usual_precursor_tolerance(const pk_queries *queries)
{
    double along = 0, across = 0, count = 0;
    for (const pk_query *query = queries->items; query < queries->items + queries->count; query++) {
        bool is_surveyed = query->ion_count && query->ions[0].is_selected;
        /* Where the file gives no charge, most are 2. */
        int charge = query->charges & (query->charges - 1) ? 2 : __builtin_ctz(query->charges);
        double mass = is_surveyed ? pk_neutral_mass(query->ions[0].mz, query->ions[0].charge, query->polarity)
                                  : pk_neutral_mass(query->mz, charge, query->polarity);
        along += cos(2 * M_PI * mass / CLUSTER_SPACING);
        across += sin(2 * M_PI * mass / CLUSTER_SPACING);
        count++;
    }
    pk_analyser_kind kind = queries->analysers.of_survey_scans ? queries->analysers.of_survey_scans
                                                               : queries->analysers.items[0].kind;
    bool is_coherent = count >= LEAST_PRECURSORS && hypot(along, across) >= ACCURATE_COHERENCE * count;
    bool is_trap = kind == PK_TRAP_ANALYSER ? queries->analysers.of_survey_scans || count >= LEAST_PRECURSORS
                                            : kind == PK_UNKNOWN_ANALYSER && count >= LEAST_PRECURSORS;
    return is_trap && !is_coherent ? TRAP_PRECURSORS : accurate_tolerance(kind);
}
