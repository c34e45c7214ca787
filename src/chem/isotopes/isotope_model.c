#include "chem/isotopes/isotope_model.h"

#include <stdlib.h>

/* The chance that one more atom moves a peak up by one or two isotopes. */
static const double CARBON_13 = 0.0107, SULPHUR_33 = 0.0075, SULPHUR_34 = 0.0425;
static const double SULPHUR_34_DEFECT = -0.0100;
/* In Da. Nitrogen-15 is 6.3 mDa lighter than carbon-13, and makes up from 0 to 12% of an isotope's step. */
static const double SPACING_SCATTER = 0.00025;

static const pk_model_isotope LONE_PEAK = {.height = 1};
const pk_model_envelope PK_LONE_ENVELOPE = {
    .peak = &LONE_PEAK, .count = 1, .height_sum = 1, .share = 1, .shows_its_start = true};

/* Carbon gives one maximum with even steps. That holds while isotopes below the commonest are absent, and
 * those further above it are as rare as in a protein that is rich in sulphur. */
static bool has_uneven_patterns(const pk_composition *composition)
{
    double next = 0, others = 0;
    for (const struct pk_constituent *one = composition->of; one < composition->of + composition->count;
         one++) {
        for (int k = 1; k < PK_MAX_ELEMENT_ISOTOPES && one->element.isotopes[k].abundance > 0; k++) {
            int number = pk_isotope_number(&one->element, k);
            if (number < 0)
                return true;
            *(number == 1 ? &next : &others) += one->per_dalton * one->element.isotopes[k].abundance;
        }
    }
    return others > next / 5;
}

pk_isotope_model *pk_isotope_model_new(const pk_chemistry *chemistry)
{
    pk_isotope_model *model = calloc(1, sizeof *model);
    if (!model)
        return NULL;
    pk_mean_formula residue = pk_mean_residue(chemistry);
    pk_composition_of(&residue, &model->composition);
    model->chemistry = *chemistry;
    model->traits = pk_traits_of(chemistry, &model->composition);
    model->averagine = chemistry->molecules == PK_PEPTIDES ? pk_averagine_new(PK_AVERAGINE_SENKO)
                                                           : pk_averagine_of(&model->composition);
    model->is_uneven = model->traits.variant_count > 1 || chemistry->adduct == PK_ADDUCT_K ||
                       has_uneven_patterns(&model->composition);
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
    pk_arena_free(&model->arena);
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
        *height = number > 1 && height[-1] < height[-2]
                      ? height[-1] * height[-1] / height[-2] * (number - 1) / number
                      : height[-1] / 4;
        envelope->offset[k] = 2 * envelope->offset[k - 1] - envelope->offset[k - 2];
    }
}

/* The number of enriched atoms varies among molecules, and no enrichment is known exactly. A peak takes that
 * error once for each isotope that it lies below the tallest. */
static void add_label_variances(const pk_composition *composition, pk_model_isotope *peaks, int tallest)
{
    static const float ERROR = 0.25F;
    bool is_enriched = false;
    for (size_t i = 0; i < composition->count; i++)
        is_enriched |= composition->of[i].is_enriched;
    for (int k = 0; is_enriched && k < tallest; k++)
        peaks[k].unfitted_variance += ERROR * ERROR * (float)((tallest - k) * (tallest - k)) / (float)tallest;
}

/* The faint ends of a halogen's pattern are each made of several isotopologues, which a Fourier transform may
 * show apart or not at all. */
static void add_tail_variances(pk_model_isotope *peaks, int count)
{
    static const float SHARE_OF_TALLEST = 0.02F, MOST = 2;
    for (int k = 0; k < count; k++)
        peaks[k].unfitted_variance += pk_minf(powf(SHARE_OF_TALLEST / peaks[k].height, 2), MOST);
}

static double scatter_at(pk_atom_scatter scatter, double root)
{
    double by_chance = scatter.per_root * root, by_family = scatter.per_dalton * root * root;
    return sqrt(scatter.fixed * scatter.fixed + by_chance * by_chance + by_family * by_family);
}

static double root_of(size_t index)
{
    return ((double)index + 0.5) / PK_ENVELOPES_PER_ROOT;
}

/* What raises the peak two isotopes up, in atoms of sulphur. */
typedef struct second_term {
    double scatter, most_lost;
    double defect; /* in Da, against the rest of that peak */
} second_term;

/* Sulphur-34 lies where a heavy halogen does, and two carbon-13 lie 9 mDa above it. In a light ion, a Fourier
 * transform half resolves that share of the peak, and can lose all of it. */
static second_term second_term_of(const pk_isotope_model *model, double root, const pk_variant *atoms)
{
    static const double SULPHUR_BESIDE_HALOGENS = 0.5, LOST_PAIRS = 0.6, PAIR_EXCESS = 0.009;
    second_term term = {scatter_at(model->traits.sulphur, root),
                        model->traits.sulphurs_per_dalton * root * root, SULPHUR_34_DEFECT};
    if (!pk_has_halogens(atoms))
        return term;
    double next = model->composition.of[0].per_dalton * root * root * CARBON_13;
    double pairs = next * next / 2 / (1 + pow(next, 4)) / SULPHUR_34;
    return (second_term){hypot(term.scatter + SULPHUR_BESIDE_HALOGENS, LOST_PAIRS * pairs),
                         term.most_lost + 1.5 * pairs,
                         PAIR_EXCESS * pairs / (pairs + SULPHUR_BESIDE_HALOGENS)};
}

/* `root` is that of the mass which has the mean composition. */
static pk_model_envelope describe_envelope(const pk_isotope_model *model, const pk_envelope *exact,
                                           double root, int variant, pk_model_isotope *peaks)
{
    const pk_variant *atoms = &model->traits.variants[variant];
    second_term second = second_term_of(model, root, atoms);
    double carbons = scatter_at(model->traits.carbon, root), sulphurs = second.scatter, sum = 0;
    for (int k = 0; k < exact->count; k++) {
        double height = exact->height[k], one_below = k > 0 ? exact->height[k - 1] : 0,
               two_below = k > 1 ? exact->height[k - 2] : 0, four_below = k > 3 ? exact->height[k - 4] : 0;
        peaks[k] = (pk_model_isotope){
            .offset = (float)exact->offset[k],
            .height = exact->height[k],
            .carbon = (float)(carbons * CARBON_13 * (one_below - height)),
            .sulphur =
                (float)(sulphurs * (SULPHUR_33 * (one_below - height) + SULPHUR_34 * (two_below - height))),
            .sulphur_squared =
                (float)(pow(sulphurs * SULPHUR_34, 2) / 2 * (four_below - 2 * two_below + height)),
            .sulphur_shift = (float)(sulphurs * SULPHUR_34 * two_below * second.defect)};
        sum += height;
    }
    add_variances(peaks, exact->count, exact->tallest);
    add_label_variances(&model->composition, peaks, exact->tallest);
    if (pk_has_halogens(atoms))
        add_tail_variances(peaks, exact->count);
    float least_sulphur = (float)(-second.most_lost / sulphurs);
    int start = -exact->first;
    return (pk_model_envelope){peaks,
                               exact->first,
                               exact->count,
                               exact->tallest,
                               (float)sum,
                               (float)exact->average_offset,
                               pk_minf(least_sulphur, -0.05F),
                               atoms->share,
                               (int16_t)variant,
                               start >= 0 && start < exact->count && exact->height[start] > 0.1F,
                               model->is_uneven};
}

void pk_tabulate_envelope(pk_isotope_model *model, size_t index)
{
    double root = root_of(index);
    pk_envelope exact;
    if (model->chemistry.molecules == PK_PEPTIDES)
        pk_averagine_envelope(model->averagine, root * root, &exact);
    else
        pk_composition_envelope(&model->composition, root * root, NULL, &exact);
    add_late_isotopes(&exact);
    model->envelope[index] = describe_envelope(model, &exact, root, 0, model->peaks + model->peak_count);
    model->peak_count += (size_t)exact.count;
}

static pk_formula atoms_of_variant(const pk_isotope_model *model, int variant)
{
    const pk_variant *own = &model->traits.variants[variant];
    return (pk_formula){
        {[PK_CHLORINE] = own->chlorine, [PK_BROMINE] = own->bromine, [PK_SULPHUR] = own->sulphur}};
}

int pk_find_variant(const pk_isotope_model *model, int chlorine, int bromine, int sulphur)
{
    int variant = model->traits.variant_count;
    for (const pk_variant *all = model->traits.variants; variant--;)
        if (all[variant].chlorine == chlorine && all[variant].bromine == bromine &&
            all[variant].sulphur == sulphur)
            break;
    return variant;
}

bool pk_variant_fits(const pk_isotope_model *model, int variant, double mass)
{
    /* In whole daltons. Beyond the first, three halogens need a carbon. */
    const pk_variant *own = &model->traits.variants[variant];
    int carbons = (own->chlorine + own->bromine + 1) / 3;
    return mass + 2 > 35 * own->chlorine + 79 * own->bromine + 32 * own->sulphur + 12 * carbons;
}

/* NULL when out of memory. */
static pk_model_envelope *table_of_form(pk_isotope_model *model, pk_ion_form form)
{
    size_t variants = (size_t)model->traits.variant_count;
    if (!model->form_tables)
        model->form_tables =
            PK_TAKE_ZEROED(&model->arena, pk_model_envelope *, variants * (PK_MOST_POTASSIUM + 1));
    if (!model->form_tables)
        return NULL;
    pk_model_envelope **table = &model->form_tables[(size_t)form.potassium * variants + (size_t)form.variant];
    if (!*table)
        *table = PK_TAKE_ZEROED(&model->arena, pk_model_envelope, PK_ENVELOPES);
    return *table;
}

/* False when out of memory. */
static bool tabulate_form(pk_isotope_model *model, size_t index, pk_ion_form form, pk_model_envelope *entry)
{
    pk_formula extra = atoms_of_variant(model, form.variant), adducts = {{[PK_POTASSIUM] = form.potassium}};
    double rest = pk_max(root_of(index) * root_of(index) - pk_formula_mass(&extra), 1);
    pk_formula_add(&extra, &adducts, 1);
    pk_envelope exact;
    pk_composition_envelope(&model->composition, rest, &extra, &exact);
    exact.average_offset -= pk_formula_average_mass(&adducts) - pk_formula_mass(&adducts);
    add_late_isotopes(&exact);
    pk_model_isotope *peaks = PK_TAKE(&model->arena, pk_model_isotope, (size_t)exact.count);
    if (peaks)
        *entry = describe_envelope(model, &exact, sqrt(rest), form.variant, peaks);
    return peaks;
}

const pk_model_envelope *pk_tabulated_form(pk_isotope_model *model, double mono_mass, pk_ion_form form)
{
    size_t index = pk_envelope_index(mono_mass);
    pk_model_envelope *table = table_of_form(model, form);
    if (table && (table[index].count || tabulate_form(model, index, form, &table[index])))
        return &table[index];
    model->out_of_memory = true;
    return pk_envelope_at(model, mono_mass);
}

void pk_mean_envelope(pk_isotope_model *model, double mono_mass, pk_ion_form form, pk_envelope *envelope)
{
    if (!(form.variant | form.potassium)) {
        pk_averagine_envelope(model->averagine, mono_mass, envelope);
        return;
    }
    const pk_model_envelope *tabulated = pk_tabulated_form(model, mono_mass, form);
    envelope->first = tabulated->first;
    envelope->tallest = tabulated->tallest;
    envelope->average_offset = tabulated->average_offset;
    envelope->count = tabulated->count;
    while (envelope->count > envelope->tallest + 2 && tabulated->peak[envelope->count - 1].height < 1e-3F)
        envelope->count--;
    for (int k = 0; k < envelope->count; k++) {
        envelope->height[k] = tabulated->peak[k].height;
        envelope->offset[k] = tabulated->peak[k].offset;
    }
}
