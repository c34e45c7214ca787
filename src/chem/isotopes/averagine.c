/* Fractional averagine (Barbarini and Magni 2010, after Renard et al. 2008), without rounding any element.
 *
 * Let P(x) = sum of p_k x^k be an element's isotope abundances. The pattern of n atoms is P(x)^n, which has a
 * power series for any real n. So the pattern of a mass m is Q = exp(m L), where L sums the elements' log P
 * by their atoms per dalton, and Q' = m L' Q gives each peak from those before it. Likewise the peaks' first
 * moments are m R Q, where R sums D / P, and D holds the isotopes' abundances times their extra masses. */
#include "chem/isotopes/averagine.h"

#include "chem/elements.h"
#include "core/model/range.h"

#include <math.h>
#include <stdlib.h>

enum {
    ELEMENTS = PK_SULPHUR + 1,
    TERMS = 20,         /* of L' and R, which shrink more than fourfold with each term */
    LAST_ISOTOPE = 176, /* six standard deviations above the mean of the heaviest pattern */
    /* A pattern's width grows as the root of the mass. Nodes evenly spaced in that root are a fortieth of the
     * width apart, and interpolate to about 1e-4. */
    NODES_PER_ROOT = 2,
    INTERVALS = 413 * NODES_PER_ROOT,
};

static const float CUTOFF = 1e-3F;

/* Atoms of C, H, N, O and S. */
static const double RESIDUES[][ELEMENTS] = {
    [PK_AVERAGINE_SENKO] = {4.9384, 7.7583, 1.3577, 1.4773, 0.0417},
    [PK_LEUCINE] = {6, 11, 1, 1, 0},
    [PK_AVERAGINE_UPDATED] = {4.949, 7.833, 1.361, 1.473, 0.038},
};

/* One isotope peak at the start of an interval, and its change up to the end. */
typedef struct peak {
    float height, height_change, offset, offset_change;
} peak;

typedef struct interval {
    int first, count; /* count is 0 until it is computed */
    int tallest;      /* at the start */
} interval;

struct pk_averagine {
    const pk_composition *composition;            /* NULL for a reference residue */
    double log_slope[TERMS], moment_ratio[TERMS]; /* x L' and R */
    double average_offset_per_dalton;
    interval intervals[INTERVALS];
    peak (*peaks)[PK_MAX_ENVELOPE]; /* per interval; apart, so that it need not be zeroed */
};

typedef struct node {
    double height[LAST_ISOTOPE + 1], offset[LAST_ISOTOPE + 1]; /* heights sum to 1 */
    int tallest;
} node;

/* Adds `weight` times the series of numerator / denominator to `sum`. */
static void add_quotient(const double *numerator, const double *denominator, double weight, double *sum)
{
    double quotient[TERMS];
    for (int k = 0; k < TERMS; k++) {
        double rest = numerator[k];
        for (int j = 0; j < k; j++)
            rest -= quotient[j] * denominator[k - j];
        quotient[k] = rest / denominator[0];
        sum[k] += weight * quotient[k];
    }
}

static void add_element(pk_averagine *table, const pk_element *element, double atoms_per_dalton)
{
    double abundance[TERMS] = {0}, slope[TERMS] = {0}, moment[TERMS] = {0};
    for (int i = 0; i < PK_MAX_ELEMENT_ISOTOPES && element->isotopes[i].abundance > 0; i++) {
        int k = pk_isotope_number(element, i);
        abundance[k] = element->isotopes[i].abundance;
        slope[k] = k * abundance[k];
        moment[k] = abundance[k] * (element->isotopes[i].mass - element->isotopes[0].mass);
        table->average_offset_per_dalton += atoms_per_dalton * moment[k];
    }
    add_quotient(slope, abundance, atoms_per_dalton, table->log_slope);
    add_quotient(moment, abundance, atoms_per_dalton, table->moment_ratio);
}

static pk_averagine *new_table(void)
{
    pk_averagine *table = calloc(1, sizeof *table);
    if (!table)
        return NULL;
    table->peaks = malloc(INTERVALS * sizeof *table->peaks);
    if (!table->peaks) {
        free(table);
        return NULL;
    }
    return table;
}

pk_averagine *pk_averagine_of(const pk_composition *composition)
{
    pk_averagine *table = new_table();
    if (!table)
        return NULL;
    table->composition = composition;
    table->average_offset_per_dalton = composition->average_excess;
    return table;
}

pk_averagine *pk_averagine_new(pk_residue residue)
{
    pk_averagine *table = new_table();
    if (!table)
        return NULL;
    double residue_mass = 0;
    for (int i = 0; i < ELEMENTS; i++)
        residue_mass += RESIDUES[residue][i] * PK_ELEMENTS[i].isotopes[0].mass;
    for (int i = 0; i < ELEMENTS; i++)
        add_element(table, &PK_ELEMENTS[i], RESIDUES[residue][i] / residue_mass);
    return table;
}

void pk_averagine_free(pk_averagine *table)
{
    if (table)
        free(table->peaks);
    free(table);
}

static void compute_node(const pk_averagine *table, int index, node *result)
{
    double root = (double)index / NODES_PER_ROOT, mass = root * root, total = 1;
    *result = (node){.height = {1}};
    for (int k = 1; k <= LAST_ISOTOPE; k++) {
        double slope = 0, moment = 0;
        for (int j = 1; j < TERMS && j <= k; j++) {
            slope += table->log_slope[j] * result->height[k - j];
            moment += table->moment_ratio[j] * result->height[k - j];
        }
        result->height[k] = mass * slope / k;
        result->offset[k] = k * moment / slope;
        total += result->height[k];
        if (result->height[k] > result->height[result->tallest])
            result->tallest = k;
        if (result->height[k] < CUTOFF * CUTOFF * result->height[result->tallest])
            break;
    }
    for (int k = 0; k <= LAST_ISOTOPE; k++)
        result->height[k] /= total;
}

static bool is_kept(const node *pattern, int isotope)
{
    return pattern->height[isotope] >= CUTOFF * pattern->height[pattern->tallest];
}

/* The tallest peak of a halogen's pattern moves by leaps, so that of the middle serves the whole interval. */
static void compute_step(pk_averagine *table, int index)
{
    double root = (index + 0.5) / NODES_PER_ROOT;
    pk_envelope middle;
    pk_composition_envelope(table->composition, root * root, NULL, &middle);
    for (int k = 0; k < middle.count; k++)
        table->peaks[index][k] = (peak){middle.height[k], 0, (float)middle.offset[k], 0};
    table->intervals[index] = (interval){middle.first, middle.count, middle.tallest};
}

__attribute__((noinline)) static void compute_interval(pk_averagine *table, int index)
{
    if (table->composition) {
        compute_step(table, index);
        return;
    }
    node start, end;
    compute_node(table, index, &start);
    compute_node(table, index + 1, &end);
    int first = start.tallest, last = end.tallest;
    while (first > 0 && is_kept(&start, first - 1))
        first--;
    while (last < LAST_ISOTOPE && last - first + 1 < PK_MAX_ENVELOPE && is_kept(&end, last + 1))
        last++;
    for (int k = first; k <= last; k++)
        table->peaks[index][k - first] =
            (peak){(float)start.height[k], (float)(end.height[k] - start.height[k]), (float)start.offset[k],
                   (float)(end.offset[k] - start.offset[k])};
    table->intervals[index] = (interval){first, last - first + 1, start.tallest - first};
}

static inline float height_at(const peak *isotope, float fraction)
{
    return isotope->height + fraction * isotope->height_change;
}

void pk_averagine_envelope(pk_averagine *table, double mono_mass, pk_envelope *envelope)
{
    double mass = pk_clamp(mono_mass, PK_AVERAGINE_MIN_MASS, PK_AVERAGINE_MAX_MASS);
    double position = sqrt(mass) * NODES_PER_ROOT;
    int index = (int)position;
    float fraction = (float)(position - index);
    const interval *span = &table->intervals[index];
    if (span->count == 0)
        compute_interval(table, index);
    const peak *peaks = table->peaks[index];

    /* Within an interval the top and each end move by one peak at most. */
    int tallest = span->tallest;
    tallest += tallest + 1 < span->count &&
               height_at(&peaks[tallest + 1], fraction) > height_at(&peaks[tallest], fraction);
    float top = height_at(&peaks[tallest], fraction);
    int begin = height_at(&peaks[0], fraction) < CUTOFF * top;
    int end = span->count - (height_at(&peaks[span->count - 1], fraction) < CUTOFF * top);

    for (int k = begin; k < end; k++) {
        envelope->height[k - begin] = height_at(&peaks[k], fraction) / top;
        envelope->offset[k - begin] = (double)peaks[k].offset + (double)(fraction * peaks[k].offset_change);
    }
    envelope->first = span->first + begin;
    envelope->count = end - begin;
    envelope->tallest = tallest - begin;
    envelope->average_offset = mass * table->average_offset_per_dalton;
}
