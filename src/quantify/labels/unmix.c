/* The isotope peaks of all forms fall into slots, one for each nominal mass. Least squares turns the slots of
 * each scan into the heights of the forms, which parts overlapping patterns. Each form's chromatogram is then
 * held against the anchor's, weighted by it, so that both are compared over the same part of their elution.
 */
#include "quantify/labels/unmix.h"

#include "chem/isotopes/pattern.h"
#include "chem/mass.h"
#include "numeric/cholesky.h"
#include "numeric/order.h"

enum { MOST_ISOTOPES = 12, MOST_SLOTS = PK_MOST_FORMS * (MOST_ISOTOPES + 1), DELAY_STEPS = 20 };

/* Against the tallest isotope: those that are traced, and those that must be there. */
static const float FAINT_ISOTOPE = 0.01F, MAJOR_ISOTOPE = 0.5F;
/* Reagents are 96% to 99% pure in each heavy atom, which puts a peak before the first isotope. */
static const double LIGHTER_SHARE = 0.15;
/* Sulphur can raise the tail of a pattern above the model's by this share of its top, up to so many Da out.
 */
static const double TAIL_ERROR = 0.02, TAIL_REACH = 5;
/* An isotope this far above what the others allow has another ion in it. */
static const double MOST_EXCESS = 1.5;
/* Deuterium moves a peptide forward by up to this many peak widths. */
static const double MOST_DELAY = 1;
/* On the flank of a cut peak any delay fits, so one of a whole width must raise the cosine by this much. */
static const double DELAY_PENALTY = 0.02;
/* A delay may move no more of the anchor's squared signal than this leaves beyond the ends of the run. */
static const double LEAST_OVERLAP = 0.9;
/* A form with this share of the strongest one's amount has about as good an elution profile. */
static const double REFERENCE_SHARE = 0.5;
/* Of the product of the cosines of pattern and elution. Composition alone keeps it this far below 1. */
static const double LEAST_FIT = 0.8, MODEL_ERROR = 0.003;
/* Centroids of overlapping patterns pull each other by some ppm, however precise the analyser is. */
static const double LEAST_TOLERANCE = 8e-6, TOLERANCE_IN_SIGMAS = 5;
/* In Da: farther from a feature's m/z, a centroid is not its own in any analyser. */
static const double FARTHEST = 0.3;
static const double SHORTEST_PEAK = 0.1; /* seconds */

typedef struct slot {
    long nominal;
    pk_range mz;
    double pattern[PK_MOST_FORMS];
} slot;

typedef struct unmixing {
    const pk_anchor *anchor;
    const pk_labelled_form *form;
    int forms, own, isotopes, slot_count;
    slot slots[MOST_SLOTS];
    int slot_of[PK_MOST_FORMS][MOST_ISOTOPES + 1]; /* entry 0 is the place before the first isotope */
    double *heights, *errors;                      /* slot by slot, for each scan */
    double *traces;                                /* form by form, for each scan */
    double *weights, *shifted;                     /* for each scan */
} unmixing;

pk_isotope_model *pk_peptide_model_new(void)
{
    pk_chemistry peptides;
    return pk_chemistry_parse((pk_chemistry_choice){0}, &peptides, NULL) == PK_OK
               ? pk_isotope_model_new(&peptides)
               : NULL;
}

static double width_of(const pk_feature *feature)
{
    return fmax(feature->fwhm > 0 ? feature->fwhm : (feature->rt_end - feature->rt_start) / 3, SHORTEST_PEAK);
}

static pk_range extent_of(const pk_feature *feature)
{
    double reach = 1.5 * width_of(feature);
    return (pk_range){fmax(feature->rt_start, feature->rt - reach),
                      fmin(feature->rt_end, feature->rt + reach)};
}

pk_range pk_span_of_anchor(const pk_feature *feature)
{
    pk_range extent = extent_of(feature);
    return (pk_range){extent.low - MOST_DELAY * width_of(feature),
                      extent.high + MOST_DELAY * width_of(feature)};
}

/* The sum of the centroids, and their mean distance from the range. */
static double height_in(const pk_held_scan *scan, pk_range mz, double tolerance, double *error)
{
    double sum = 0, moment = 0;
    for (size_t i = pk_lower_bound(scan->mz, scan->count, mz.low - tolerance);
         i < scan->count && scan->mz[i] <= mz.high + tolerance; i++) {
        sum += scan->intensity[i];
        moment += scan->intensity[i] * (scan->mz[i] - pk_clamp(scan->mz[i], mz.low, mz.high));
    }
    *error = sum > 0 ? moment / sum : 0;
    return sum;
}

static double estimate_tolerance(const pk_anchor *anchor, double *errors)
{
    size_t count = 0;
    for (size_t s = 0; s < anchor->count; s++) {
        const pk_held_scan *scan = anchor->scans[s];
        size_t i = pk_lower_bound(scan->mz, scan->count, anchor->mz);
        double error = pk_min(i < scan->count ? scan->mz[i] - anchor->mz : INFINITY,
                              i > 0 ? anchor->mz - scan->mz[i - 1] : INFINITY);
        if (fabs(scan->rt - anchor->rt) <= anchor->fwhm / 2 && error < FARTHEST / anchor->charge)
            errors[count++] = error;
    }
    double sigma = count ? PK_MAD_TO_SIGMA * pk_median(errors, count) : 0;
    return pk_min(pk_max(TOLERANCE_IN_SIGMAS * sigma, LEAST_TOLERANCE * anchor->mz),
                  FARTHEST / anchor->charge);
}

pk_status pk_place_anchor(const pk_feature *feature, pk_tolerance tolerance, const pk_held_scan *scans,
                          size_t count, pk_isotope_model *model, pk_arena *arena, pk_anchor *anchor,
                          pk_error *error)
{
    int charge = feature->charge < 0 ? -feature->charge : feature->charge;
    *anchor =
        (pk_anchor){feature->mz,        feature->rt, width_of(feature),
                    extent_of(feature), charge,      .envelope = pk_envelope_at(model, feature->mz * charge)};
    anchor->scans = PK_TAKE(arena, const pk_held_scan *, count);
    double *errors = PK_TAKE(arena, double, count);
    if (!anchor->scans || !errors)
        return PK_FAIL_MEMORY(error);
    for (size_t s = 0; s < count; s++)
        if ((scans[s].channel.polarity == PK_NEGATIVE) == (feature->charge < 0) &&
            (isnan(feature->faims) || (float)scans[s].channel.faims_voltage == feature->faims) &&
            pk_range_contains(scans[s].scanned, feature->mz))
            anchor->scans[anchor->count++] = &scans[s];
    anchor->tolerance =
        tolerance.value > 0 ? pk_tolerance_at(tolerance, feature->mz) : estimate_tolerance(anchor, errors);
    return PK_OK;
}

pk_status pk_give_anchor_formula(const pk_formula *formula, pk_arena *arena, pk_anchor *anchor,
                                 pk_error *error)
{
    pk_pattern *pattern = PK_TAKE(arena, pk_pattern, 1);
    pk_model_envelope *envelope = PK_TAKE(arena, pk_model_envelope, 1);
    pk_model_isotope *peaks = PK_TAKE(arena, pk_model_isotope, MOST_ISOTOPES);
    if (!pattern || !envelope || !peaks)
        return PK_FAIL_MEMORY(error);
    pk_status status = pk_pattern_of(formula, FAINT_ISOTOPE / 10, pattern, NULL);
    if (status != PK_OK || pattern->first != 0 || pattern->tallest >= MOST_ISOTOPES)
        return status == PK_ERROR_MEMORY ? PK_FAIL_MEMORY(error) : PK_OK;
    *envelope = (pk_model_envelope){peaks, .count = (int)pk_min(pattern->count, MOST_ISOTOPES),
                                    .tallest = pattern->tallest};
    for (int k = 0; k < envelope->count; k++) {
        peaks[k] = (pk_model_isotope){
            .offset = (float)(pattern->mass[k] - pattern->mass[0]),
            .height = (float)(pattern->abundance[k] / pattern->abundance[pattern->tallest])};
        envelope->height_sum += peaks[k].height;
    }
    anchor->envelope = envelope;
    return PK_OK;
}

bool pk_has_signal_at(const pk_anchor *anchor, double shift)
{
    double mz =
        anchor->mz + (shift + anchor->envelope->peak[anchor->envelope->tallest].offset) / anchor->charge;
    double error;
    for (size_t s = 0; s < anchor->count; s++)
        if (fabs(anchor->scans[s]->rt - anchor->rt) <= anchor->fwhm / 2 &&
            height_in(anchor->scans[s], (pk_range){mz, mz}, anchor->tolerance, &error) > 0)
            return true;
    return false;
}

static void lay_out_slots(unmixing *self, const pk_labelled_forms *forms)
{
    const pk_anchor *anchor = self->anchor;
    const pk_model_envelope *envelope = anchor->envelope;
    self->isotopes = (int)pk_min(pk_end_of_peaks_above(envelope, FAINT_ISOTOPE), MOST_ISOTOPES);
    for (int form = 0; form < self->forms; form++)
        for (int k = -1; k < self->isotopes; k++) {
            double shift = forms->forms[form].shift - forms->forms[self->own].shift;
            double offset = k < 0 ? envelope->peak[0].offset - PK_CARBON_13_SHIFT : envelope->peak[k].offset;
            double mz = anchor->mz + (shift + offset) / anchor->charge;
            long nominal = lround(shift) + k;
            int place = 0;
            while (place < self->slot_count && self->slots[place].nominal != nominal)
                place++;
            if (place == self->slot_count)
                self->slots[self->slot_count++] = (slot){nominal, .mz = {mz, mz}};
            slot *into = &self->slots[place];
            into->mz = (pk_range){pk_min(into->mz.low, mz), pk_max(into->mz.high, mz)};
            into->pattern[form] = k < 0 ? 0 : envelope->peak[k].height;
            self->slot_of[form][k + 1] = place;
        }
}

static bool trace_forms(unmixing *self)
{
    size_t forms = (size_t)self->forms, scans = self->anchor->count;
    double gram[PK_MOST_FORMS * PK_MOST_FORMS] = {0};
    for (int i = 0; i < self->slot_count; i++)
        for (size_t cell = 0; cell < forms * forms; cell++)
            gram[cell] += self->slots[i].pattern[cell / forms] * self->slots[i].pattern[cell % forms];
    if (!pk_cholesky_factor(gram, forms))
        return false;
    for (size_t s = 0; s < scans; s++) {
        double amounts[PK_MOST_FORMS] = {0};
        for (size_t i = 0; i < (size_t)self->slot_count; i++) {
            double height = height_in(self->anchor->scans[s], self->slots[i].mz, self->anchor->tolerance,
                                      &self->errors[i * scans + s]);
            self->heights[i * scans + s] = height;
            for (size_t form = 0; form < forms; form++)
                amounts[form] += height * self->slots[i].pattern[form];
        }
        pk_cholesky_solve(gram, forms, amounts);
        for (size_t form = 0; form < forms; form++)
            self->traces[form * scans + s] = pk_max(amounts[form], 0);
    }
    return true;
}

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

typedef struct comparison {
    double cosine, anchor_squares;
} comparison;

/* Holds a trace, taken `delay` later, against the anchor's wherever both were scanned. `shifted` gets the
 * weight that each scan had in that. */
static comparison compare(unmixing *self, const double *trace, double delay)
{
    const pk_held_scan **scans = self->anchor->scans;
    size_t count = self->anchor->count;
    double product = 0, squares = 0, anchor_squares = 0;
    for (size_t s = 0; s < count; s++)
        self->shifted[s] = 0;
    for (size_t s = 0, at = 0; s < count; s++) {
        double rt = scans[s]->rt + delay, weight = self->weights[s];
        if (!pk_range_contains(self->anchor->extent, scans[s]->rt) || rt < scans[0]->rt ||
            rt > scans[count - 1]->rt)
            continue;
        while (at + 2 < count && scans[at + 1]->rt < rt)
            at++;
        double step = scans[at + 1]->rt - scans[at]->rt, later = step > 0 ? (rt - scans[at]->rt) / step : 0;
        double height = trace[at] + later * (trace[at + 1] - trace[at]);
        self->shifted[at] += weight * (1 - later);
        self->shifted[at + 1] += weight * later;
        product += weight * height;
        squares += height * height;
        anchor_squares += weight * weight;
    }
    return (comparison){product > 0 ? product / sqrt(squares * anchor_squares) : 0, anchor_squares};
}

/* `direction` is -1 for a form with more deuterium than the anchor, and 1 for one with less. */
static double find_delay(unmixing *self, const double *trace, int direction)
{
    double best = 0, found = 0, whole = dot(self->weights, self->weights, self->anchor->count);
    for (int step = 0; direction && step <= DELAY_STEPS; step++) {
        double widths = MOST_DELAY * step / DELAY_STEPS, delay = direction * widths * self->anchor->fwhm;
        comparison fit = compare(self, trace, delay);
        double score = fit.cosine - DELAY_PENALTY * widths * widths;
        if (score > best && fit.anchor_squares >= LEAST_OVERLAP * whole) {
            best = score;
            found = delay;
        }
    }
    return found;
}

typedef struct pattern_fit {
    double amount, cosine, error; /* the last in m/z */
    bool stands_out;              /* two isotopes are seen, and the tallest is mostly its own */
} pattern_fit;

/* The form's isotopes, summed with the weights in `shifted`, less what the other forms put there. */
static pattern_fit fit_pattern(const unmixing *self, int form)
{
    size_t scans = self->anchor->count;
    double amounts[PK_MOST_FORMS] = {0}, product = 0, squares = 0, model_squares = 0, limit = INFINITY;
    for (int other = 0; other < self->forms; other++)
        amounts[other] = dot(self->shifted, self->traces + (size_t)other * scans, scans);
    pattern_fit fit = {0};
    int seen = 0;
    for (int k = -1; k < self->isotopes; k++) {
        size_t place = (size_t)self->slot_of[form][k + 1];
        const double *pattern = self->slots[place].pattern, *heights = self->heights + place * scans;
        double all = dot(self->shifted, heights, scans), expected = pattern[form];
        double net = all - dot(amounts, pattern, (size_t)self->forms) + amounts[form] * expected;
        net = k < 0 ? pk_max(net - LIGHTER_SHARE * amounts[form], 0) : net;
        product += net * expected;
        squares += net * net;
        model_squares += expected * expected;
        seen += k >= 0 && all > 0;
        if (expected >= MAJOR_ISOTOPE && (net > 0 || k == self->anchor->envelope->tallest))
            limit = pk_min(limit, MOST_EXCESS * pk_max(net, 0) / expected);
        if (k == self->anchor->envelope->tallest && all > 0) {
            fit.stands_out = 2 * net > all;
            for (size_t s = 0; s < scans; s++)
                fit.error += self->shifted[s] * heights[s] * self->errors[place * scans + s] / all;
        }
    }
    fit.stands_out &= seen > 1;
    for (int lighter = 0; lighter < form; lighter++)
        fit.stands_out &= self->form[form].shift - self->form[lighter].shift > TAIL_REACH ||
                          amounts[form] > TAIL_ERROR * amounts[lighter];
    fit.amount = pk_min(amounts[form], limit);
    fit.cosine = product > 0 ? product / sqrt(squares * model_squares) : 0;
    return fit;
}

static double weigh_anchor(unmixing *self)
{
    const pk_anchor *anchor = self->anchor;
    double area = 0;
    for (size_t s = 0; s < anchor->count; s++) {
        bool is_within = pk_range_contains(anchor->extent, anchor->scans[s]->rt);
        self->weights[s] = is_within ? self->traces[(size_t)self->own * anchor->count + s] : 0;
        area += self->weights[s] *
                (anchor->scans[s + (s + 1 < anchor->count)]->rt - anchor->scans[s - (s > 0)]->rt) / 2;
    }
    return area * anchor->envelope->height_sum;
}

static void measure_forms(unmixing *self, const pk_labelled_forms *forms, pk_form_signal *signals)
{
    double area = weigh_anchor(self);
    for (int form = 0; area > 0 && form < self->forms; form++) {
        const double *trace = self->traces + (size_t)form * self->anchor->count;
        int more = forms->forms[form].deuterium - forms->forms[self->own].deuterium;
        signals[form].delay = find_delay(self, trace, (more < 0) - (more > 0));
        comparison elution = compare(self, trace, signals[form].delay);
        pattern_fit pattern = fit_pattern(self, form);
        double fit = elution.cosine * pattern.cosine, error = pattern.error / self->anchor->tolerance;
        double widths = signals[form].delay / self->anchor->fwhm;
        signals[form].amount = area * pattern.amount / elution.anchor_squares;
        if (pattern.stands_out && fit >= LEAST_FIT)
            signals[form].evidence =
                pk_max(-log(1 + MODEL_ERROR - fit) - 2 * error * error - widths * widths, 0);
    }
}

pk_status pk_unmix_forms(const pk_anchor *anchor, const pk_labelled_forms *forms, int own, pk_arena *arena,
                         pk_form_signal signals[PK_MOST_FORMS], pk_error *error)
{
    for (int form = 0; form < PK_MOST_FORMS; form++)
        signals[form] = (pk_form_signal){0};
    if (anchor->count < 2)
        return PK_OK;
    unmixing self = {anchor, forms->forms, forms->count, .own = own};
    lay_out_slots(&self, forms);
    pk_arena_mark mark = pk_arena_save(arena);
    size_t scans = anchor->count, slots = (size_t)self.slot_count;
    self.heights = PK_TAKE(arena, double, (2 * slots + (size_t)self.forms + 2) * scans);
    if (!self.heights)
        return PK_FAIL_MEMORY(error);
    self.errors = self.heights + slots * scans;
    self.weights = self.errors + slots * scans;
    self.shifted = self.weights + scans;
    self.traces = self.shifted + scans;
    if (trace_forms(&self))
        measure_forms(&self, forms, signals);
    pk_arena_restore(arena, mark);
    return PK_OK;
}

pk_status pk_measure_forms(const pk_anchor *anchor, const pk_labelled_forms *forms, int own, pk_arena *arena,
                           pk_form_signal signals[PK_MOST_FORMS], pk_error *error)
{
    PK_TRY(pk_unmix_forms(anchor, forms, own, arena, signals, error));
    double strongest = signals[own].amount;
    for (int form = 0; form < forms->count; form++)
        strongest = signals[form].evidence > 0 ? pk_max(strongest, signals[form].amount) : strongest;
    int reference = 0;
    while ((reference != own && signals[reference].evidence == 0) ||
           signals[reference].amount < REFERENCE_SHARE * strongest)
        reference++;
    if (reference == own)
        return PK_OK;
    double delay = signals[reference].delay;
    pk_anchor moved = *anchor;
    moved.mz += (forms->forms[reference].shift - forms->forms[own].shift) / anchor->charge;
    moved.rt += delay;
    moved.extent = (pk_range){anchor->extent.low + delay, anchor->extent.high + delay};
    pk_form_signal again[PK_MOST_FORMS];
    PK_TRY(pk_unmix_forms(&moved, forms, reference, arena, again, error));
    for (int form = 0; again[reference].amount > 0 && form < forms->count; form++) {
        signals[form].amount = again[form].amount;
        signals[form].delay = delay + again[form].delay;
    }
    return PK_OK;
}

void pk_amounts_of_signals(const pk_labelled_forms *forms, const pk_form_signal *signals,
                           double of_labels[PK_MOST_LABELS])
{
    double of_forms[PK_MOST_FORMS];
    for (int i = 0; i < forms->count; i++)
        of_forms[i] = signals[i].amount;
    pk_amounts_of_labels(forms, of_forms, of_labels);
}
