#include "chem/isotopes/isotope_model.h"

#include <stdlib.h>

/* The chance that one more atom moves a peak up by one or two isotopes. */
static const double CARBON_13 = 0.0107, SULPHUR_33 = 0.0075, SULPHUR_34 = 0.0425;
static const double SULPHUR_34_DEFECT = -0.0100;
/* In Da. Nitrogen-15 is 6.3 mDa lighter than carbon-13, and makes up from 0 to 12% of an isotope's step. */
static const double SPACING_SCATTER = 0.00025;

static const pk_model_isotope LONE_PEAK = {.height = 1};
const pk_model_envelope PK_LONE_ENVELOPE = {.peak = &LONE_PEAK, .count = 1, .height_sum = 1};

pk_isotope_model *pk_peptide_model_new(void)
{
    pk_isotope_model *model = calloc(1, sizeof *model);
    if (!model)
        return NULL;
    model->averagine = pk_averagine_new(PK_AVERAGINE_SENKO);
    model->spacing = 1.0028;
    model->monoisotopic_share = 0.99936;
    /* Of residues that are drawn at their natural frequencies. */
    model->carbon_scatter = 0.11;
    model->sulphur_scatter = 0.02;
    model->sulphurs_per_dalton = 0.000375;
    /* Deamidation. */
    model->companion_shift = 0.984016;
    model->companion_share = 0.02;
    model->peaks = malloc(sizeof *model->peaks * PK_ENVELOPES * PK_MAX_ENVELOPE);
    if (model->averagine && model->peaks)
        return model;
    pk_isotope_model_free(model);
    return NULL;
}

void pk_isotope_model_free(pk_isotope_model *model)
{
    if (!model)
        return;
    pk_averagine_free(model->averagine);
    free(model->peaks);
    free(model);
}

static void add_variances(pk_model_isotope *peaks, int count, int tallest)
{
    const pk_model_isotope top = peaks[tallest];
    for (int k = 0; k < count; k++) {
        pk_model_isotope *peak = &peaks[k];
        float carbon = peak->carbon / peak->height - top.carbon;
        float sulphur = peak->sulphur / peak->height - top.sulphur;
        float shift = peak->sulphur_shift / peak->height - top.sulphur_shift;
        float drift = (float)SPACING_SCATTER * (float)(k - tallest);
        peak->height_variance = carbon * carbon + sulphur * sulphur;
        peak->offset_variance = shift * shift + drift * drift;
    }
}

/* A molecule that is rich in sulphur shows isotopes beyond the usual ones. They fall as a Poisson's do. */
static void add_late_isotopes(pk_envelope *envelope)
{
    enum { LATE_ISOTOPES = 2 };
    for (int late = 0; late < LATE_ISOTOPES && envelope->count > 1 && envelope->count < PK_MAX_ENVELOPE;
         late++) {
        int k = envelope->count++;
        float number = (float)(envelope->first + k), *height = envelope->height + k;
        *height = height[-1] * height[-1] / height[-2] * (number - 1) / number;
        envelope->offset[k] = 2 * envelope->offset[k - 1] - envelope->offset[k - 2];
    }
}

void pk_tabulate_envelope(pk_isotope_model *model, size_t index)
{
    double root = ((double)index + 0.5) / PK_ENVELOPES_PER_ROOT;
    double carbons = model->carbon_scatter * root, sulphurs = model->sulphur_scatter * root, sum = 0;
    pk_envelope exact;
    pk_averagine_envelope(model->averagine, root * root, &exact);
    add_late_isotopes(&exact);
    pk_model_isotope *peaks = model->peaks + model->peak_count;
    for (int k = 0; k < exact.count; k++) {
        double height = exact.height[k], one_below = k > 0 ? exact.height[k - 1] : 0,
               two_below = k > 1 ? exact.height[k - 2] : 0, four_below = k > 3 ? exact.height[k - 4] : 0;
        peaks[k] = (pk_model_isotope){
            .offset = (float)exact.offset[k],
            .height = exact.height[k],
            .carbon = (float)(carbons * CARBON_13 * (one_below - height)),
            .sulphur =
                (float)(sulphurs * (SULPHUR_33 * (one_below - height) + SULPHUR_34 * (two_below - height))),
            .sulphur_squared =
                (float)(pow(sulphurs * SULPHUR_34, 2) / 2 * (four_below - 2 * two_below + height)),
            .sulphur_shift = (float)(sulphurs * SULPHUR_34 * two_below * SULPHUR_34_DEFECT)};
        sum += height;
    }
    add_variances(peaks, exact.count, exact.tallest);
    model->peak_count += (size_t)exact.count;
    model->envelope[index] =
        (pk_model_envelope){peaks,
                            exact.first,
                            exact.count,
                            exact.tallest,
                            (float)sum,
                            (float)exact.average_offset,
                            (float)(-model->sulphurs_per_dalton * root * root / sulphurs)};
}
