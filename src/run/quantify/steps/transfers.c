/* A run is searched for three kinds of target in one pass: the ions that only other runs have identified,
 * whether linking gave them a feature here or not; the unnamed ions that it lacks; and, as controls, some of
 * its own features, which put the measurements on the features' scale. The first two have decoys, and an
 * error rate each, so that a sparse run is not covered by the others. */
#include "run/quantify/steps/transfers.h"

#include "numeric/order.h"
#include "numeric/q_values.h"
#include "quantify/transfer/decoys.h"
#include "quantify/transfer/interference.h"
#include "run/messages.h"
#include "run/quantify/measure_targets.h"
#include "run/quantify/steps/donors.h"
#include "run/quantify/steps/ion_places.h"

#include <math.h>

/* A single weak centroid strays further than the features that were linked, which average many. */
static const double CENTROID_SLACK = 1.5, LEAST_PPM = 10;
enum { MOST_CONTROLS = 2000, FEWEST_CONTROLS = 10 };

typedef enum target_kind { NAMED, UNNAMED, CONTROL, KINDS } target_kind;

typedef struct target_list {
    size_t *ions, count, decoys_each;
    size_t first; /* among the run's targets */
} target_list;

typedef struct transfer {
    pk_job *job;
    const pk_transfer_options *wanted;
    pk_quantitation *study;
    const pk_ion_place *places;
    const double *donor_errors;
    size_t ion_count;     /* that have places */
    size_t *unnamed_rows; /* where each one's features go that fail as transfers; 0 until one has */

    /* Of one run. */
    pk_quantified_run *run;
    pk_arena scratch;
    pk_target_tolerance within;
    target_list lists[KINDS];
    pk_target *targets;
    pk_measurement *found;
    size_t target_count;
    pk_held_places held;
    const pk_match **own; /* for each ion */
    double scale;         /* takes a measurement to a feature's intensity */
    double level;         /* of the run's intensities, against the places' */
} transfer;

/* KINDS for an ion that is not looked for. */
static target_kind kind_of(const transfer *self, size_t ion)
{
    const pk_quantified_ion *row = &self->study->ions[ion];
    if (row->alignment != self->run->alignment || !row->charge)
        return KINDS;
    pk_value_origin origin = pk_value_in_run(self->study, ion, self->run)->origin;
    if (origin != PK_VALUE_MISSING)
        return origin == PK_VALUE_LINKED && row->match ? NAMED : CONTROL;
    if (!self->wanted->remeasures)
        return KINDS;
    /* With labels, only ions with a peptide are listed. */
    return row->match                                                      ? NAMED
           : !self->study->channels && pk_count_features(self->study, ion) ? UNNAMED
                                                                           : KINDS;
}

static pk_target target_of(const transfer *self, size_t ion)
{
    const pk_ion_place *place = &self->places[ion];
    const pk_quantified_ion *row = &self->study->ions[ion];
    pk_target target = {place->mz, place->rt, place->fwhm, row->faims, row->charge};
    pk_place_as_measured(self->run, &target.mz, &target.rt);
    return target;
}

static bool list_targets(transfer *self)
{
    for (target_list *list = self->lists; list < self->lists + KINDS; list++)
        if (!(*list = (target_list){.ions = PK_TAKE(&self->scratch, size_t, self->ion_count)}).ions)
            return false;
    size_t stride = self->run->map.count / MOST_CONTROLS + 1, controls = 0;
    for (size_t ion = 0; ion < self->ion_count; ion++) {
        target_kind kind = kind_of(self, ion);
        if (kind < CONTROL || (kind == CONTROL && controls++ % stride == 0))
            self->lists[kind].ions[self->lists[kind].count++] = ion;
    }
    self->target_count = 0;
    for (target_list *list = self->lists; list < self->lists + KINDS; list++) {
        list->decoys_each = list == &self->lists[CONTROL] ? 0 : pk_decoys_per_target(list->count);
        list->first = self->target_count;
        self->target_count += list->count * (1 + list->decoys_each);
    }
    self->targets = PK_TAKE(&self->scratch, pk_target, self->target_count);
    self->found = PK_TAKE(&self->scratch, pk_measurement, self->target_count);
    if (!self->targets || !self->found)
        return false;
    for (const target_list *list = self->lists; list < self->lists + KINDS; list++)
        for (size_t i = 0; i < list->count; i++) {
            pk_target *target = &self->targets[list->first + i];
            *target = target_of(self, list->ions[i]);
            for (size_t k = 0; k < list->decoys_each; k++)
                target[(k + 1) * list->count] = pk_decoy_of(target, k);
        }
    return true;
}

/* The linked feature, if the target's peak is that feature; else NULL. */
static const pk_feature *feature_found(const transfer *self, const target_list *list, size_t item)
{
    uint32_t number = pk_value_in_run(self->study, list->ions[item], self->run)->feature;
    const pk_measurement *peak = &self->found[list->first + item];
    if (number == PK_NO_FEATURE || !peak->points)
        return NULL;
    const pk_feature *feature = &self->run->map.features[number];
    return pk_is_peak_of(peak, feature, self->within.mz) ? feature : NULL;
}

static bool calibrate(transfer *self)
{
    double *scales = PK_TAKE(&self->scratch, double, self->ion_count),
           *levels = PK_TAKE(&self->scratch, double, self->ion_count);
    if (!scales || !levels)
        return false;
    size_t count = 0, level_count = 0;
    for (const target_list *list = self->lists; list < self->lists + KINDS; list++)
        for (size_t i = 0; i < list->count; i++) {
            const pk_feature *feature = feature_found(self, list, i);
            if (feature)
                scales[count++] = feature->intensity / self->found[list->first + i].intensity;
            if (feature && list == &self->lists[NAMED] && self->places[list->ions[i]].intensity > 0)
                levels[level_count++] = feature->intensity / self->places[list->ions[i]].intensity;
        }
    self->scale = count >= FEWEST_CONTROLS ? pk_median(scales, count) : 1;
    self->level = level_count >= FEWEST_CONTROLS ? pk_median(levels, level_count) : 1;
    return true;
}

/* The feature stays in the table as an ion that is not known, in one row with the others that leave. */
static pk_status detach_feature(transfer *self, size_t ion, pk_error *error)
{
    pk_quantitation *study = self->study;
    pk_ion_value *value = pk_value_in_run(study, ion, self->run), detached = *value;
    *value = PK_MISSING_VALUE;
    if (detached.feature == PK_NO_FEATURE)
        return PK_OK;
    if (!self->unnamed_rows[ion]) {
        const pk_feature *feature = &self->run->map.features[detached.feature];
        pk_quantified_ion row = {feature->mz, feature->rt, feature->faims, feature->charge,
                                 .alignment = self->run->alignment};
        self->unnamed_rows[ion] = study->ion_count;
        PK_TRY(pk_add_quantified_ion(study, row, error));
    }
    *pk_value_in_run(study, self->unnamed_rows[ion], self->run) = detached;
    return PK_OK;
}

/* One signal counts in one row. A peak that is another row's feature is another ion, unless linking has
 * split one ion in two; then the feature changes rows. */
static pk_ion_value value_of_peak(transfer *self, size_t ion, size_t target)
{
    const pk_measurement *peak = &self->found[target];
    const pk_held_place *holder = pk_holder_of(&self->held, &self->targets[target], peak, self->within.mz);
    if (!holder)
        return (pk_ion_value){(float)(self->scale * peak->intensity), NAN, PK_NO_FEATURE, PK_VALUE_REMEASURED,
                              (float)peak->rt};
    pk_ion_value *held = pk_value_in_run(self->study, holder->ion, self->run), value = *held;
    if (value.feature == PK_NO_FEATURE || !pk_is_part_of_ion(self->study, holder->ion, ion))
        return PK_MISSING_VALUE;
    *held = PK_MISSING_VALUE;
    return value;
}

static pk_status settle_value(transfer *self, const target_list *list, size_t item, double q_value,
                              bool passes, pk_error *error)
{
    size_t ion = list->ions[item];
    if (!passes || !feature_found(self, list, item)) {
        PK_TRY(detach_feature(self, ion, error));
        if (passes && self->wanted->remeasures)
            *pk_value_in_run(self->study, ion, self->run) = value_of_peak(self, ion, list->first + item);
    }
    pk_ion_value *value = pk_value_in_run(self->study, ion, self->run);
    value->q_value = value->origin == PK_VALUE_MISSING ? NAN : (float)q_value;
    return PK_OK;
}

/* A linked feature has been fitted apart from its neighbours, and need not be clean. So neither need a decoy
 * that meets a feature, in a list that holds such. */
static void drop_doubtful_peaks(transfer *self, target_kind kind)
{
    const target_list *list = &self->lists[kind];
    pk_tolerance precision = self->study->alignments[self->run->alignment].within.mz;
    for (size_t item = 0; item < list->count * (1 + list->decoys_each); item++) {
        const pk_target *target = &self->targets[list->first + item];
        pk_measurement *peak = &self->found[list->first + item];
        /* Without a feature, the place is that of a spectrum, anywhere in the peak. */
        bool has_apex = !isnan(self->places[list->ions[item % list->count]].intensity);
        bool is_feature = item < list->count
                              ? feature_found(self, list, item) != NULL
                              : kind == NAMED && pk_holder_of(&self->held, target, peak, precision);
        if ((has_apex && fabs(peak->rt - target->rt) > fmax(self->within.rt, target->fwhm / 2)) ||
            (!is_feature && !pk_is_clean_peak(target, peak, precision)))
            *peak = (pk_measurement){.intensity = NAN};
    }
}

/* The run's own match, if its spectrum was taken within the peak. That is then no transfer. */
static const pk_match *match_in_peak(const transfer *self, const target_list *list, size_t item)
{
    const pk_measurement *peak = &self->found[list->first + item];
    const pk_match *match = self->own[list->ions[item]];
    return peak->points && match && fabs(match->rt - peak->rt) <= peak->fwhm ? match : NULL;
}

/* Turns the peaks' q-values into the transfers'. */
static pk_status add_donor_errors(transfer *self, double *q_values, pk_error *error)
{
    const target_list *list = &self->lists[NAMED];
    double *rates = PK_TAKE(&self->scratch, double, list->count);
    size_t *items = PK_TAKE(&self->scratch, size_t, list->count), count = 0;
    if (!rates || !items)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < list->count; i++) {
        const pk_match *match = match_in_peak(self, list, i);
        if (match) {
            q_values[i] = match->q_value;
        } else if (self->found[list->first + i].points) {
            rates[count] = q_values[i];
            items[count++] = i;
        }
    }
    PK_TRY(pk_probabilities_from_q_values(rates, count, &self->scratch, error));
    for (size_t i = 0; i < count; i++)
        rates[i] = 1 - (1 - rates[i]) * (1 - self->donor_errors[list->ions[items[i]]]);
    PK_TRY(pk_q_values_from_probabilities(rates, count, sizeof *rates, &self->scratch, error));
    for (size_t i = 0; i < count; i++)
        q_values[items[i]] = rates[i];
    return PK_OK;
}

static void count_value(pk_transfer_tally *tally, const pk_ion_value *value, bool was_linked, bool is_own)
{
    if (is_own) {
        tally->own += value->origin == PK_VALUE_REMEASURED;
        return;
    }
    tally->sought++;
    tally->linked += value->origin == PK_VALUE_LINKED;
    tally->remeasured += value->origin == PK_VALUE_REMEASURED;
    tally->refused += was_linked && value->origin == PK_VALUE_MISSING;
    tally->error_rate = fmax(tally->error_rate, value->q_value);
}

/* Intensity does not count for unnamed ions: that would favour the values that show no change. */
static pk_status settle_list(transfer *self, target_kind kind, pk_transfer_tally *tally, pk_error *error)
{
    const target_list *list = &self->lists[kind];
    double *expected = PK_TAKE(&self->scratch, double, list->count),
           *q_values = PK_TAKE(&self->scratch, double, list->count);
    if (!expected || !q_values)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < list->count; i++)
        expected[i] = self->places[list->ions[i]].intensity * self->level / self->scale;
    drop_doubtful_peaks(self, kind);
    pk_decoy_trial trial = {self->targets + list->first,
                            self->found + list->first,
                            kind == NAMED ? expected : NULL,
                            list->count,
                            list->decoys_each,
                            self->within};
    PK_TRY(pk_rate_targets(&trial, &self->scratch, q_values, error));
    if (kind == NAMED)
        PK_TRY(add_donor_errors(self, q_values, error));
    double most = kind == NAMED ? self->wanted->most_q_value : self->wanted->most_unnamed_q_value;
    for (size_t i = 0; i < list->count; i++) {
        size_t ion = list->ions[i];
        bool was_linked = pk_value_in_run(self->study, ion, self->run)->origin == PK_VALUE_LINKED;
        bool passes = match_in_peak(self, list, i) || (trial.found[i].points && q_values[i] <= most);
        PK_TRY(settle_value(self, list, i, q_values[i], passes, error));
        count_value(tally, pk_value_in_run(self->study, ion, self->run), was_linked, self->own[ion]);
    }
    return PK_OK;
}

static pk_target_tolerance tolerance_of(pk_feature_tolerance linked)
{
    pk_target_tolerance within = {linked.mz, linked.rt};
    within.mz.value *= CENTROID_SLACK;
    if (within.mz.unit == PK_PPM)
        within.mz.value = pk_max(within.mz.value, LEAST_PPM);
    return within;
}

static pk_status transfer_to_run(transfer *self, pk_error *error)
{
    pk_quantified_run *run = self->run;
    pk_arena_reset(&self->scratch);
    self->within = tolerance_of(self->study->alignments[run->alignment].within);
    if (!list_targets(self))
        return PK_FAIL_MEMORY(error);
    if (!self->lists[NAMED].count && !self->lists[UNNAMED].count)
        return PK_OK;
    PK_TRY(pk_measure_targets(self->job, run->path, self->targets, self->target_count, self->within,
                              &self->wanted->chemistry, self->found, error));
    self->own = pk_own_matches(self->study, run, &self->scratch);
    if (!self->own || !calibrate(self) || !pk_list_held_places(self->study, run, &self->scratch, &self->held))
        return PK_FAIL_MEMORY(error);
    PK_TRY(settle_list(self, NAMED, &run->transfers, error));
    return settle_list(self, UNNAMED, &run->unnamed, error);
}

static void add_tally(pk_transfer_tally *sum, const pk_transfer_tally *part)
{
    sum->sought += part->sought;
    sum->linked += part->linked;
    sum->remeasured += part->remeasured;
    sum->refused += part->refused;
    sum->own += part->own;
    sum->error_rate += part->error_rate * (double)(part->linked + part->remeasured);
}

static void report(pk_job *job, const pk_transfer_options *wanted, const pk_quantitation *study)
{
    pk_transfer_tally named = {0}, unnamed = {0};
    for (const pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++) {
        add_tally(&named, &run->transfers);
        add_tally(&unnamed, &run->unnamed);
    }
    pk_add_tally(job, "transfers", named.linked + named.remeasured);
    pk_add_tally(job, "remeasured", named.own + named.remeasured + unnamed.remeasured);
    if (named.own)
        pk_job_note(job, "%zu identified ion%s without a feature %s measured in the raw signal", named.own,
                    pk_plural(named.own), named.own == 1 ? "was" : "were");
    if (named.sought)
        pk_job_note(job, "%zu of %zu transfers passed, %zu of them re-measured; about %.0f may be false",
                    named.linked + named.remeasured, named.sought, named.remeasured, named.error_rate);
    if (named.refused > named.linked && wanted->most_q_value > 0)
        pk_job_warn(
            job,
            "%zu of %zu linked features are not sure enough to take their ion's peptide, so many values "
            "are missing; a higher `transfer-q-value` lets more pass",
            named.refused, named.refused + named.linked);
    if (unnamed.sought)
        pk_job_note(job,
                    "%zu of %zu missing values of ions without a peptide were filled; by the decoys, "
                    "about %.0f are false",
                    unnamed.linked + unnamed.remeasured, unnamed.sought, unnamed.error_rate);
}

pk_status pk_transfer_ions(pk_job *job, const pk_transfer_options *wanted, pk_quantitation *study,
                           pk_error *error)
{
    pk_arena arena = {0};
    transfer self = {job,
                     wanted,
                     study,
                     pk_place_ions(study, &arena),
                     pk_donor_errors(study, &arena),
                     study->ion_count,
                     .unnamed_rows = PK_TAKE_ZEROED(&arena, size_t, study->ion_count)};
    pk_status status = self.places && self.donor_errors && self.unnamed_rows ? PK_OK : PK_FAIL_MEMORY(error);
    for (self.run = study->runs; status == PK_OK && self.run < study->runs + study->run_count; self.run++)
        if (self.run->state != PK_RUN_FAILED)
            status = transfer_to_run(&self, error);
    if (status == PK_OK)
        report(job, wanted, study);
    pk_arena_free(&self.scratch);
    pk_arena_free(&arena);
    return status;
}
