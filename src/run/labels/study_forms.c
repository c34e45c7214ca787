/* From ions that were named one label at a time to rows with a value for each label. */
#include "chem/labels/labelled_peptide.h"
#include "numeric/order.h"
#include "quantify/labels/unmix.h"
#include "run/labels/labelled_study.h"
#include "run/labels/survey_spans.h"
#include "run/messages.h"

#include <stdlib.h>
#include <string.h>

/* In seconds: the forms of a peptide elute closer than this, whatever their deuterium. */
static const double SAME_ELUTION = 30;
/* For a run without features: in seconds, and as a share of the m/z. */
static const double USUAL_FWHM = 10, LEAST_PPM = 10;

/* An ion of the label-free table, which is one form of a row. */
typedef struct member {
    const pk_quantified_ion *ion;
    const pk_ion_value *values;
    const char *bare;
    pk_labelled_forms forms;
    int own;
    size_t row;
} member;

/* The member that a row is measured from in a run. */
typedef struct source {
    const member *from;
    pk_ion_value value;
} source;

typedef struct regrouping {
    pk_quantitation *study;
    pk_quantified_ion *old_ions;
    pk_ion_value *old_values;
    size_t old_count;
    member *members, **member_of; /* the second by old ion; NULL where it is of no use */
    size_t count;
    pk_isotope_model *model;
    pk_arena arena, scratch;

    const pk_quantified_run *run;
    source *sources; /* by row, and then by anchor */
    pk_feature_map anchors;
} regrouping;

static pk_status add_member(regrouping *self, const pk_mass_labels *labels, size_t number, pk_buffer *bare,
                            pk_error *error)
{
    const pk_match_set *set = &self->study->search.set;
    const pk_match *match = self->old_ions[number].match;
    pk_sequence sequence;
    pk_arena_reset(&self->scratch);
    pk_status status = pk_proforma_parse(match->peptide, &self->scratch, &sequence, NULL);
    if (status != PK_OK)
        return status == PK_ERROR_MEMORY ? PK_FAIL_MEMORY(error) : PK_OK;
    member *one = &self->members[self->count];
    *one = (member){&self->old_ions[number], .values = self->old_values + number * self->study->sample_count};
    pk_buffer_restart(bare);
    bool ends_protein = match->evidence_count && set->evidence[match->first_evidence].after == '-';
    one->own = pk_read_label_of_peptide(labels, &sequence, ends_protein, &one->forms, bare);
    if (bare->failed || !(one->bare = pk_arena_keep(&self->arena, pk_buffer_string(bare))))
        return PK_FAIL_MEMORY(error);
    self->count += one->own >= 0;
    return PK_OK;
}

static int compare_precursors(const member *a, const member *b)
{
    if (a->ion->alignment != b->ion->alignment)
        return a->ion->alignment < b->ion->alignment ? -1 : 1;
    float voltage = fmaxf(a->ion->faims, -INFINITY), other = fmaxf(b->ion->faims, -INFINITY);
    int order = a->ion->charge != b->ion->charge ? a->ion->charge - b->ion->charge : strcmp(a->bare, b->bare);
    return order ? order : (voltage > other) - (voltage < other);
}

static int by_elution(const void *left, const void *right)
{
    const member *a = left, *b = right;
    int order = compare_precursors(a, b);
    order = order ? order : (a->ion->rt > b->ion->rt) - (a->ion->rt < b->ion->rt);
    return order ? order : (a->ion > b->ion) - (a->ion < b->ion);
}

/* Its match is a copy of the members' best, with the peptide that they share. */
static pk_status add_row(pk_job *job, regrouping *self, member *members, size_t count, pk_error *error)
{
    const member *best = members;
    size_t spectra = 0;
    for (member *one = members; one < members + count; one++) {
        best = one->ion->match->score > best->ion->match->score ? one : best;
        spectra += one->ion->spectra;
        one->row = self->study->ion_count;
        self->member_of[one->ion - self->old_ions] = one;
    }
    pk_match *match = PK_TAKE(&job->arena, pk_match, 1);
    double *shifts = PK_TAKE(&job->arena, double, self->study->channel_count);
    if (!match || !shifts)
        return PK_FAIL_MEMORY(error);
    for (const pk_labelled_form *form = best->forms.forms; form < best->forms.forms + best->forms.count;
         form++)
        if (!form->is_partial)
            shifts[form->label] = form->shift / abs(best->ion->charge);
    *match = *best->ion->match;
    match->site_probabilities = "";
    if (!(match->peptide = pk_arena_keep(&job->arena, best->bare)))
        return PK_FAIL_MEMORY(error);
    pk_quantified_ion row = *best->ion;
    row.mz -= best->forms.forms[best->own].shift / abs(row.charge);
    row.match = match;
    row.shifts = shifts;
    row.spectra = spectra;
    return pk_add_quantified_ion(self->study, row, error);
}

static pk_status make_rows(pk_job *job, regrouping *self, const pk_mass_labels *labels, pk_error *error)
{
    pk_buffer bare = {0};
    pk_status status = PK_OK;
    size_t named = 0;
    for (size_t i = 0; status == PK_OK && i < self->old_count; i++)
        if (self->old_ions[i].match && self->old_ions[i].charge) {
            named++;
            status = add_member(self, labels, i, &bare, error);
        }
    pk_buffer_free(&bare);
    PK_TRY(status);
    member *members = self->members;
    qsort(members, self->count, sizeof *members, by_elution);
    for (size_t first = 0, end = 0; first < self->count; first = end) {
        while (++end < self->count && compare_precursors(&members[first], &members[end]) == 0 &&
               members[end].ion->rt - members[end - 1].ion->rt <= SAME_ELUTION) {
        }
        PK_TRY(add_row(job, self, members + first, end - first, error));
    }
    if (named > self->count)
        pk_job_note(job, "%zu of %zu identified ions mix the labels, or have no site that tells them apart",
                    named - self->count, named);
    return PK_OK;
}

/* A feature that this run has identified comes first, and then the strongest. */
static bool is_better(pk_ion_value value, const source *held)
{
    bool is_identified = value.origin == PK_VALUE_IDENTIFIED;
    if (!held->from || is_identified != (held->value.origin == PK_VALUE_IDENTIFIED))
        return !held->from || is_identified;
    return value.intensity > held->value.intensity;
}

static void choose_sources(regrouping *self)
{
    const pk_quantitation *study = self->study;
    const pk_match_set *set = &study->search.set;
    size_t sample = self->run->lead;
    memset(self->sources, 0, study->ion_count * sizeof *self->sources);
    for (const member *one = self->members; one < self->members + self->count; one++)
        if (one->ion->alignment == self->run->alignment && one->values[sample].intensity > 0 &&
            is_better(one->values[sample], &self->sources[one->row]))
            self->sources[one->row] = (source){one, one->values[sample]};
    for (size_t i = 0; i < set->count; i++) {
        const member *one =
            study->ion_of_match[i] == PK_NONE ? NULL : self->member_of[study->ion_of_match[i]];
        if (one && set->matches[i].run == self->run->searched && !self->sources[one->row].from)
            self->sources[one->row] =
                (source){one, {NAN, NAN, PK_NO_FEATURE, PK_VALUE_IDENTIFIED, (float)set->matches[i].rt}};
    }
}

/* As the raw signal has it. */
static pk_feature place_source(const pk_quantified_run *run, const source *one, double fwhm)
{
    if (one->value.feature != PK_NO_FEATURE)
        return pk_raw_feature(run, one->value.feature);
    const pk_quantified_ion *ion = one->from->ion;
    pk_feature feature = pk_feature_at(ion->mz, ion->rt, 0);
    pk_place_as_measured(run, &feature.mz, &feature.rt);
    feature.rt = isnan(one->value.rt) ? feature.rt : one->value.rt;
    feature.charge = ion->charge;
    feature.faims = ion->faims;
    feature.fwhm = (float)fwhm;
    return feature;
}

static pk_status measure_row(void *context, size_t number, const pk_held_scan *scans, size_t count,
                             pk_error *error)
{
    regrouping *self = context;
    const source *one = &self->sources[number];
    const member *from = one->from;
    bool has_feature = one->value.feature != PK_NO_FEATURE;
    /* Without a feature there may be no centroids to estimate it from. */
    pk_tolerance linked = self->study->alignments[self->run->alignment].within.mz;
    double reach = pk_max(pk_tolerance_at(linked, from->ion->mz), 1e-6 * LEAST_PPM * from->ion->mz);
    pk_anchor anchor;
    pk_form_signal signals[PK_MOST_FORMS];
    pk_arena_reset(&self->scratch);
    PK_TRY(pk_place_anchor(&self->anchors.features[number],
                           (pk_tolerance){has_feature ? 0 : reach, PK_DALTON}, scans, count, self->model,
                           &self->scratch, &anchor, error));
    pk_sequence sequence;
    PK_TRY(pk_proforma_parse(from->ion->match->peptide, &self->scratch, &sequence, error));
    PK_TRY(pk_give_anchor_formula(&sequence.formula, &self->scratch, &anchor, error));
    PK_TRY(pk_measure_forms(&anchor, &from->forms, from->own, &self->scratch, signals, error));
    double amounts[PK_MOST_LABELS];
    pk_amounts_of_signals(&from->forms, signals, amounts);
    bool is_found = has_feature || signals[from->own].evidence > 0;
    for (int i = 0; i < from->forms.count; i++) {
        int label = from->forms.forms[i].label;
        if (from->forms.forms[i].is_partial || self->run->samples[label] == PK_NONE)
            continue;
        pk_ion_value value = {
            (float)amounts[label], one->value.q_value, i == from->own ? one->value.feature : PK_NO_FEATURE,
            i == from->own ? one->value.origin : PK_VALUE_REMEASURED, (float)(anchor.rt + signals[i].delay)};
        pk_values_of_ion(self->study, from->row)[self->run->samples[label]] =
            is_found && value.intensity > 0 ? value : PK_MISSING_VALUE;
    }
    return PK_OK;
}

static pk_status measure_run(pk_job *job, regrouping *self, pk_error *error)
{
    const pk_feature_map *map = &self->run->map;
    pk_arena_reset(&self->scratch);
    double *widths = PK_TAKE(&self->scratch, double, map->count);
    if (!widths)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0; i < map->count; i++)
        count += (widths[count] = map->features[i].fwhm) > 0;
    double fwhm = count ? pk_median(widths, count) : USUAL_FWHM;
    choose_sources(self);
    self->anchors.count = 0;
    for (size_t row = 0; row < self->study->ion_count; row++)
        if (self->sources[row].from) {
            pk_feature anchor = place_source(self->run, &self->sources[row], fwhm);
            self->sources[self->anchors.count] = self->sources[row];
            PK_TRY(pk_feature_map_add(&self->anchors, &anchor, error));
        }
    return pk_visit_anchors(job, self->run->path, &self->anchors, measure_row, self, error);
}

static pk_status regroup(pk_job *job, regrouping *self, const pk_mass_labels *labels, pk_error *error)
{
    pk_quantitation *study = self->study;
    self->members = PK_TAKE(&self->arena, member, self->old_count);
    self->member_of = PK_TAKE_ZEROED(&self->arena, member *, self->old_count);
    self->sources = PK_TAKE(&self->arena, source, self->old_count);
    if (!self->members || !self->member_of || !self->sources || !(self->model = pk_peptide_model_new()))
        return PK_FAIL_MEMORY(error);
    PK_TRY(make_rows(job, self, labels, error));
    for (pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++) {
        self->run = run;
        if (run->state != PK_RUN_FAILED)
            PK_TRY(pk_fail_run(job, run, measure_run(job, self, error), error));
    }
    for (size_t i = 0; i < study->search.set.count; i++) {
        const member *one =
            study->ion_of_match[i] == PK_NONE ? NULL : self->member_of[study->ion_of_match[i]];
        study->ion_of_match[i] = one ? one->row : PK_NONE;
    }
    return PK_OK;
}

pk_status pk_quantify_forms(pk_job *job, const pk_label_options *options, pk_quantitation *study,
                            pk_error *error)
{
    regrouping self = {study, study->ions, study->values, .old_count = study->ion_count};
    study->ions = NULL;
    study->values = NULL;
    study->ion_count = study->ion_capacity = study->value_capacity = 0;
    pk_status status = regroup(job, &self, &options->parsed, error);
    free(self.old_ions);
    free(self.old_values);
    pk_isotope_model_free(self.model);
    pk_feature_map_free(&self.anchors);
    pk_arena_free(&self.arena);
    pk_arena_free(&self.scratch);
    return status == PK_OK ? pk_add_unnamed_multiplets(job, options, study, error) : status;
}
