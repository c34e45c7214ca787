#include "chem/isotope_model.h"

#include <stdlib.h>

/* The chance that one more atom moves a peak up by one or two isotopes. */
static const double CARBON_13 = 0.0107, SULPHUR_33 = 0.0075, SULPHUR_34 = 0.0425;
static const double SULPHUR_34_DEFECT = -0.0100;
/* Residues are drawn at random, so the numbers of these atoms scatter with the root of the mass. */
static const double CARBON_SCATTER = 0.11, SULPHUR_SCATTER = 0.02;
/* Of the tallest peak. */
static const double TELLING_SHARE = 0.3;

static const pk_model_isotope LONE_PEAK = {.height = 1};
const pk_model_envelope PK_LONE_ENVELOPE = {.peak = &LONE_PEAK, .count = 1, .height_sum = 1};

pk_isotope_model *pk_isotope_model_new(pk_averagine *averagine)
{
    pk_isotope_model *isotopes = calloc(1, sizeof *isotopes);
    if (!isotopes)
        return NULL;
    isotopes->averagine = averagine;
    isotopes->peaks = malloc(sizeof *isotopes->peaks * PK_ENVELOPES * PK_MAX_ENVELOPE);
    if (isotopes->peaks)
        return isotopes;
    free(isotopes);
    return NULL;
}

void pk_isotope_model_free(pk_isotope_model *isotopes)
{
    if (isotopes)
        free(isotopes->peaks);
    free(isotopes);
}

void pk_tabulate_envelope(pk_isotope_model *isotopes, size_t index)
{
    double root = ((double)index + 0.5) / PK_ENVELOPES_PER_ROOT;
    double carbons = CARBON_SCATTER * root, sulphurs = SULPHUR_SCATTER * root, sum = 0;
    pk_envelope envelope;
    pk_averagine_envelope(isotopes->averagine, root * root, &envelope);
    pk_model_isotope *peak = isotopes->peaks + isotopes->peak_count;
    for (int k = 0; k < envelope.count; k++) {
        double height = envelope.height[k], one_below = k > 0 ? envelope.height[k - 1] : 0,
               two_below = k > 1 ? envelope.height[k - 2] : 0;
        peak[k] = (pk_model_isotope){
            .offset = (float)envelope.offset[k],
            .height = envelope.height[k],
            .carbon = (float)(carbons * CARBON_13 * (one_below - height)),
            .sulphur =
                (float)(sulphurs * (SULPHUR_33 * (one_below - height) + SULPHUR_34 * (two_below - height))),
            .sulphur_shift = (float)(sulphurs * SULPHUR_34 * two_below * SULPHUR_34_DEFECT)};
        sum += height;
    }
    isotopes->peak_count += (size_t)envelope.count;
    pk_model_envelope *entry = &isotopes->envelope[index];
    *entry = (pk_model_envelope){
        peak, envelope.first, envelope.count, envelope.tallest, (float)sum, (float)envelope.average_offset,
        {0}};
    for (int step = -PK_TELLING_REACH; step <= PK_TELLING_REACH; step++) {
        int k = envelope.tallest + step;
        if (k >= 0 && k < envelope.count && envelope.height[k] > TELLING_SHARE)
            entry->telling[PK_TELLING_REACH + step] = envelope.height[k];
    }
}
