/* Steps 3 to 11 of Barbarini and Magni 2010: which charge, residue and placing explain a peak best. */
#include "chem/mass.h"
#include "deisotope/subtractive/steps.h"
#include "numeric/order.h"
#include "signal/replicates/set.h"

#include <math.h>

/* In cells: how far around a peak the score looks, and the fine movement of step 8. */
static const double PEAK_REACH = 2, FINE_STEP = 0.1;
/* A movement that lowers the score by less than this follows noise. */
static const double LEAST_GAIN = 0.002;
enum { FINE_STEPS = 8 };
/* An isotope agrees with those before it to within this share, beside the noise. */
static const double AGREEMENT = 0.2;
/* Signal in excess of the pattern may be another ion's. It counts this much where the charge must be read. */
static const double EXCESS_WEIGHT = 0.5;
/* It counts up to this multiple of the pattern, so that a strong neighbour cannot outweigh all else. */
static const double MOST_EXCESS = 3;
/* Peaks of one ion correlate almost fully across replicates, so the weight must fall steeply. */
static const double CORRELATION_POWER = 8;
/* Differences up to so many standard deviations are noise. */
static const double NOISE_ALLOWANCE = 0.3;
/* Step 9: electrospray rarely gives low charges. It is assumed from this highest charge on. */
enum { ELECTROSPRAY_CHARGE = 4 };
static const double LOW_CHARGE_PENALTY = 0.05;
/* An unresolved envelope's width says little about its charge: each doubling must gain this much. */
static const double UNRESOLVED_CHARGE_PENALTY = 0.08;
/* What a variant must gain for being rare. */
static const double PENALTY_PER_LOG_ODDS = 0.005;

static double value_at(const float *cells, double position)
{
    const float *y = cells + (size_t)(position + 0.5);
    double t = position - floor(position + 0.5);
    return y[0] + t * (y[1] - y[-1] + t * (y[1] + y[-1] - 2 * y[0])) / 2;
}

static double value_at_mz(const pk_weighted_spectrum *spectrum, double mz)
{
    const pk_axis *axis = &spectrum->grid.axis;
    size_t knot = pk_lower_bound(axis->knot_mz, axis->knot_count - 2, mz);
    return value_at(spectrum->residual,
                    pk_clamp(pk_axis_position(axis, mz, &knot), 1, (double)axis->cell_count - 2));
}

double pk_matcher_correlation(const pk_matcher *matcher, double position, double other)
{
    if (!matcher->replicates)
        return 0;
    const pk_axis *axis = &matcher->spectrum->grid.axis;
    pk_replicate_heights(matcher->replicates, pk_axis_mz(axis, position), matcher->reference_heights);
    pk_replicate_heights(matcher->replicates, pk_axis_mz(axis, other), matcher->other_heights);
    return pk_correlation(matcher->reference_heights, matcher->other_heights,
                          matcher->replicates->kept_count);
}

/* Step 7. The reference peak sets the scale, and those that follow refine it for as long as they agree. */
static void set_scale(const pk_weighted_spectrum *spectrum, pk_placing *match)
{
    const pk_drawn_pattern *pattern = &match->pattern;
    double cross = 0, squares = 0, noise = pk_noise_at(spectrum, (size_t)pattern->position[match->reference]);
    for (int i = match->reference; i < pattern->count; i++) {
        double model = pk_pattern_at(pattern, i, pattern->position[i]);
        double seen = value_at(spectrum->residual, pattern->position[i]);
        if (squares > 0) {
            double expected = model * cross / squares;
            if (!match->resolved ||
                fabs(seen - expected) > AGREEMENT * expected + 2 * noise * sqrt(1 + model * model / squares))
                break;
        }
        cross += model * seen;
        squares += model * model;
    }
    match->scale = (float)(cross / squares);
    match->support = (float)sqrt(squares);
}

static double excess_weight(const pk_matcher *matcher, const pk_placing *match, int isotope)
{
    const pk_weighted_spectrum *spectrum = matcher->spectrum;
    if (isotope <= match->reference)
        return 1;
    if (spectrum->search.isotopes->traits.variant_count > 1)
        return 1;
    double weight =
        spectrum->max_charge > spectrum->search.min_charge || !match->resolved ? EXCESS_WEIGHT : 0;
    if (!matcher->replicates || !match->resolved)
        return weight;
    /* Excess that rises and falls with the reference peak is no other ion's. */
    double correlation = pk_matcher_correlation(matcher, match->pattern.position[match->reference],
                                                match->pattern.position[isotope]);
    return pk_max(weight, EXCESS_WEIGHT) * pow(pk_max(correlation, 0), CORRELATION_POWER);
}

static double stray_at(const pk_weighted_spectrum *spectrum, const pk_placing *match, int isotope,
                       double position, double most)
{
    if (position < 1)
        return 0;
    double excess = value_at(spectrum->residual, position) -
                    match->scale * pk_pattern_at(&match->pattern, isotope, position);
    return pk_clamp(excess - 2 * pk_noise_at(spectrum, (size_t)position), 0, most);
}

/* Signal an isotope before the pattern, or midway between its peaks, speaks for another pattern. */
static double stray_signal(const pk_weighted_spectrum *spectrum, const pk_placing *match)
{
    const pk_drawn_pattern *pattern = &match->pattern;
    if (!match->resolved || pattern->count < 2)
        return 0;
    double sum = stray_at(spectrum, match, 0, 2 * pattern->position[0] - pattern->position[1],
                          2 * match->scale * pattern->height[0]);
    for (int i = 1; i < pattern->count && 2 * match->charge <= spectrum->max_charge; i++)
        sum += stray_at(spectrum, match, i, (pattern->position[i - 1] + pattern->position[i]) / 2,
                        match->scale * pattern->height[i - 1]);
    /* So does a halogen's isotope, which lies a little before that of carbon. */
    const pk_class_traits *traits = &spectrum->search.isotopes->traits;
    if (traits->variant_count > 1 && !pk_has_halogens(&traits->variants[match->variant])) {
        double step = (pattern->position[1] - pattern->position[0]) / PK_CARBON_13_SHIFT;
        sum += PK_CELLS_PER_FWHM * stray_at(spectrum, match, pattern->count > 2 ? 2 : 1,
                                            pk_min(pattern->position[0] + PK_SECOND_ISOTOPE * step,
                                                   (double)spectrum->grid.axis.cell_count - 2),
                                            match->scale);
    }
    return sum;
}

/* Light ions have so little beyond their first peak that a lone peak would score well enough. */
static bool lacks_next_isotope(const pk_weighted_spectrum *spectrum, const pk_placing *match)
{
    int next = match->reference + 1;
    if (!match->resolved || next >= match->pattern.count)
        return false;
    double position = match->pattern.position[next], expected = match->scale * match->pattern.height[next];
    return value_at(spectrum->residual, position) + 2 * pk_noise_at(spectrum, (size_t)position) <
           expected / 3;
}

/* Step 9: the sum of the absolute differences, over the sum of the pattern. */
static void set_score(const pk_matcher *matcher, pk_placing *match)
{
    const pk_weighted_spectrum *spectrum = matcher->spectrum;
    const pk_drawn_pattern *pattern = &match->pattern;
    const pk_class_traits *traits = &spectrum->search.isotopes->traits;
    set_scale(spectrum, match);
    double differences = 0, total = 0;
    double allowance = NOISE_ALLOWANCE * pk_noise_at(spectrum, (size_t)pattern->position[match->reference]);
    size_t cell = 0;
    for (int i = 0; i < pattern->count; i++) {
        double position = pattern->position[i], end = position + PEAK_REACH,
               weight = excess_weight(matcher, match, i);
        if (i + 1 < pattern->count)
            end = pk_min(end, (position + pattern->position[i + 1]) / 2);
        /* What a halogen would add is held against the patterns that lack it. */
        double halogen = traits->variant_count > 1 && i >= 2 ? match->scale * pattern->height[i - 2] : 0;
        for (cell = (size_t)pk_max((double)cell, ceil(position - PEAK_REACH)); (double)cell < end; cell++) {
            double model = match->scale * pk_pattern_at(pattern, i, (double)cell),
                   excess = spectrum->residual[cell] - model;
            differences +=
                excess > 0 ? weight * pk_clamp(excess - allowance, 0, pk_max(MOST_EXCESS * model, halogen))
                           : pk_max(-excess - allowance, 0);
            total += model;
        }
    }
    match->score = total > 0 && !lacks_next_isotope(spectrum, match)
                       ? (differences + stray_signal(spectrum, match)) / total
                       : INFINITY;
    if (match->variant)
        match->score -= PENALTY_PER_LOG_ODDS * log((double)traits->variants[match->variant].share);
    if (!match->resolved)
        match->score += UNRESOLVED_CHARGE_PENALTY * log2((double)match->charge / spectrum->search.min_charge);
    else if (spectrum->max_charge >= ELECTROSPRAY_CHARGE)
        match->score += LOW_CHARGE_PENALTY / match->charge;
}

typedef struct trial {
    double mz, height, position; /* of the peak */
    pk_placed_curve profile;
    int charge, variant;
    bool resolved;
} trial;

/* A glance at the isotopes that a halogen raises, which spares most of the variants' fits. */
static bool shows_variant(const pk_weighted_spectrum *spectrum, const trial *peak,
                          const pk_envelope *envelope, int entry)
{
    static const double LEAST_SHARE = 0.45, MOST_SHARE = 1.5;
    double scale = peak->height / envelope->height[entry],
           noise = pk_noise_at(spectrum, (size_t)peak->position);
    /* The method meets a pattern at its first peak that is clear of the noise. */
    if (entry >= 2 && scale * envelope->height[entry - 2] > pk_max(10 * noise, peak->height / 2))
        return false;
    int last = envelope->tallest + 4 < envelope->count ? envelope->tallest + 4 : envelope->count - 1;
    for (int k = entry + 2; k <= last; k += 2) {
        double seen =
            value_at_mz(spectrum, peak->mz + (envelope->offset[k] - envelope->offset[entry]) / peak->charge);
        double expected = scale * envelope->height[k], slack = 2 * noise + scale / 20;
        if (seen < LEAST_SHARE * expected - slack || seen > MOST_SHARE * expected + slack ||
            (k == entry + 2 && seen < 3 * noise))
            return false;
    }
    return entry + 2 <= last;
}

/* Steps 6 to 9, with the peak as the envelope's entry `entry`. Returns the score. */
static double try_entry(const pk_matcher *matcher, const trial *peak, const pk_envelope *envelope, int entry,
                        pk_placing *best)
{
    const pk_weighted_spectrum *spectrum = matcher->spectrum;
    if (peak->variant && !shows_variant(spectrum, peak, envelope, entry))
        return INFINITY;
    pk_placing match = {.charge = peak->charge,
                        .variant = peak->variant,
                        .resolved = peak->resolved,
                        .average_offset = envelope->average_offset,
                        .mono_mz = peak->mz - envelope->offset[entry] / peak->charge};
    double tallest =
        value_at_mz(spectrum, match.mono_mz + envelope->offset[envelope->tallest] / peak->charge);
    double slack = 3 * pk_noise_at(spectrum, (size_t)peak->position);
    if (peak->resolved && 2 * (tallest + slack) * envelope->height[entry] < peak->height)
        return INFINITY;
    pk_lay_pattern(&spectrum->grid.axis, envelope, match.mono_mz, peak->charge, &peak->profile,
                   &match.pattern);
    if (!match.pattern.count)
        return INFINITY;
    const double *position = match.pattern.position;
    while (match.reference + 1 < match.pattern.count &&
           position[match.reference] + position[match.reference + 1] < 2 * peak->position)
        match.reference++;
    set_score(matcher, &match);
    if (match.score < best->score)
        *best = match;
    return match.score;
}

/* The paper's three residues for peptides; for other molecules, the model's variants. */
static void reference_envelope(const pk_matcher *matcher, int reference, double mass, int charge,
                               pk_envelope *envelope)
{
    const pk_ion_search *search = &matcher->spectrum->search;
    if (matcher->residues)
        pk_averagine_envelope(matcher->residues[reference], mass, envelope);
    else
        pk_mean_envelope(
            search->isotopes, mass,
            (pk_ion_form){reference, pk_potassium_of(search->isotopes, charge, search->polarity)}, envelope);
}

/* Steps 4 to 10 for one charge. The monoisotopic mass follows from the most likely peak by iteration, which
 * stands in for the paper's regression. */
static void try_charge(const pk_matcher *matcher, trial *peak, pk_placing *best)
{
    const pk_isotope_model *isotopes = matcher->spectrum->search.isotopes;
    double mass = pk_mass_at(&matcher->spectrum->search, peak->mz, peak->charge);
    bool has_second = isotopes->traits.variant_count > 1 && peak->charge <= isotopes->traits.most_charges &&
                      value_at_mz(matcher->spectrum, peak->mz + PK_SECOND_ISOTOPE / peak->charge) >
                          3 * pk_noise_at(matcher->spectrum, (size_t)peak->position);
    int references = matcher->residues              ? PK_REFERENCE_RESIDUES
                     : peak->resolved && has_second ? isotopes->traits.variant_count
                                                    : 1;
    for (int reference = 0; reference < references; reference++) {
        peak->variant = matcher->residues ? 0 : reference;
        if (peak->variant && !pk_variant_fits(isotopes, peak->variant, mass))
            continue;
        pk_envelope envelope;
        reference_envelope(matcher, reference, mass, peak->charge, &envelope);
        if (!peak->resolved)
            reference_envelope(matcher, reference, mass - envelope.offset[envelope.tallest], peak->charge,
                               &envelope);
        int first = peak->resolved ? 0 : envelope.tallest - 1, last = envelope.tallest + !peak->resolved;
        double least = INFINITY;
        for (int entry = first < 0 ? 0 : first; entry <= last && entry < envelope.count; entry++)
            least = pk_min(least, try_entry(matcher, peak, &envelope, entry, best));
        /* The residues differ too little to save a charge that is far off. */
        if (matcher->residues && least > 2 * PK_WORST_SCORE)
            return;
    }
}

static void move_by(const pk_matcher *matcher, pk_placing *match, double cells)
{
    const pk_axis *axis = &matcher->spectrum->grid.axis;
    match->mono_mz += cells / pk_cells_per_mz(axis, match->pattern.position[match->reference]);
    for (int i = 0; i < match->pattern.count; i++)
        match->pattern.position[i] += cells;
    set_score(matcher, match);
}

/* The second movement of step 8. */
static void move_finely(const pk_matcher *matcher, pk_placing *best)
{
    for (int direction = -1; direction <= 1; direction += 2) {
        pk_placing moved = *best;
        for (int step = 0; step < FINE_STEPS; step++) {
            move_by(matcher, &moved, direction * FINE_STEP);
            if (moved.score >= best->score - LEAST_GAIN)
                break;
            *best = moved;
        }
    }
}

void pk_match_peak(pk_matcher *matcher, size_t cell, pk_placing *best)
{
    const pk_weighted_spectrum *spectrum = matcher->spectrum;
    const float *y = spectrum->residual + cell;

    trial peak = {.position = (double)cell + pk_apex_offset(y), .height = y[0]};
    peak.mz = pk_axis_mz(&spectrum->grid.axis, peak.position);
    peak.profile = pk_peak_profile_at(&spectrum->search.trend, peak.mz, matcher->stretch, &matcher->curve);
    double fwhm = matcher->stretch * pk_trend_fwhm(&spectrum->search.trend, pk_max(peak.mz, 1));
    best->score = INFINITY;
    for (peak.charge = spectrum->search.min_charge; peak.charge <= spectrum->max_charge; peak.charge++) {
        double spacing = PK_CARBON_13_SHIFT / peak.charge;
        peak.resolved = fwhm < spacing;
        /* Only a neighbouring isotope can tell a higher charge. */
        double neighbour =
            pk_max(value_at_mz(spectrum, peak.mz + spacing), value_at_mz(spectrum, peak.mz - spacing));
        if (peak.charge == spectrum->search.min_charge ||
            neighbour > pk_max(peak.height / 10, 2 * pk_noise_at(spectrum, cell)))
            try_charge(matcher, &peak, best);
        /* Among many charges, some would fit any unresolved envelope. */
        if (!peak.resolved && peak.charge == spectrum->search.min_charge &&
            spectrum->max_charge >= ELECTROSPRAY_CHARGE)
            break;
    }
    if (best->score < 2 * PK_WORST_SCORE)
        move_finely(matcher, best);
}
