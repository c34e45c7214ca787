/* The multiplets that no spectrum has named: found run by run as `multiplex` does, and linked by their
 * lightest form. */
#include "chem/mass.h"
#include "numeric/order.h"
#include "quantify/labels/multiplets.h"
#include "quantify/link.h"
#include "run/labels/labelled_study.h"
#include "run/labels/survey_spans.h"
#include "run/messages.h"

#include <stdlib.h>
#include <string.h>

/* In m/z. Two readings of the sites differ by far more. */
static const double SAME_SHIFT = 1e-4;

typedef struct measured_multiplet {
    double shifts[PK_MOST_LABELS];
    pk_ion_value values[PK_MOST_LABELS];
} measured_multiplet;

/* A form of a peptide that has been measured, as the run has it. */
typedef struct named_form {
    double mz, rt;
    int charge;
} named_form;

typedef struct collection {
    pk_quantitation *study;
    const pk_label_options *options;
    size_t named_ions;
    /* For each run of one alignment: its number, the lightest forms in the alignment, and what belongs to
     * each. */
    size_t *runs, count;
    pk_feature_map *maps;
    measured_multiplet **measured;
    pk_arena arena;
} collection;

static int by_mz(const void *left, const void *right)
{
    const named_form *a = left, *b = right;
    return (a->mz > b->mz) - (a->mz < b->mz);
}

static named_form *list_named_forms(const collection *self, const pk_quantified_run *run, pk_arena *arena,
                                    size_t *count)
{
    const pk_quantitation *study = self->study;
    named_form *forms = PK_TAKE(arena, named_form, study->channel_count * self->named_ions);
    *count = 0;
    for (size_t i = 0; forms && i < self->named_ions; i++)
        for (size_t k = 0; study->ions[i].alignment == run->alignment && k < study->channel_count; k++) {
            const pk_quantified_ion *ion = &study->ions[i];
            if (run->samples[k] == PK_NONE || !(pk_values_of_ion(study, i)[run->samples[k]].intensity > 0))
                continue;
            named_form *form = &forms[(*count)++];
            *form = (named_form){ion->mz + ion->shifts[k], ion->rt, ion->charge};
            pk_place_as_measured(run, &form->mz, &form->rt);
            form->rt = pk_values_of_ion(study, i)[run->samples[k]].rt;
        }
    if (forms)
        qsort(forms, *count, sizeof *forms, by_mz);
    return forms;
}

/* Whether one of its forms is a peptide's, even if it is read an isotope off. */
static bool is_named(const pk_multiplet *one, const named_form *forms, size_t count)
{
    for (int form = 0; form < one->forms.count; form++)
        for (int isotope = -1; isotope <= 1 && one->signals[form].evidence > 0; isotope++) {
            double mz =
                one->mz + (one->forms.forms[form].shift + isotope * PK_CARBON_13_SHIFT) / abs(one->charge);
            for (size_t i = pk_lower_bound_in(forms, count, sizeof *forms, mz - one->tolerance);
                 i < count && forms[i].mz <= mz + one->tolerance; i++)
                if (forms[i].charge == one->charge &&
                    fabs(forms[i].rt - one->rt - one->signals[form].delay) <= one->fwhm)
                    return true;
        }
    return false;
}

static pk_status keep_multiplet(collection *self, const pk_quantified_run *run, const pk_multiplet *one,
                                pk_error *error)
{
    pk_feature_map *map = &self->maps[self->count];
    measured_multiplet *kept = &self->measured[self->count][map->count];
    pk_feature lightest =
        pk_feature_at(pk_polyline_at(&run->warp.mz, pk_drift_corrected(&run->drift, one->rt, one->mz)),
                      pk_polyline_at(&run->warp.rt, one->rt), 0);
    lightest.charge = one->charge;
    lightest.faims = one->faims;
    double amounts[PK_MOST_LABELS];
    pk_amounts_of_signals(&one->forms, one->signals, amounts);
    for (int i = 0; i < one->forms.count; i++) {
        const pk_labelled_form *form = &one->forms.forms[i];
        if (form->is_partial)
            continue;
        pk_ion_value value = {(float)amounts[form->label], (float)one->q_value, PK_NO_FEATURE,
                              one->signals[i].evidence > 0 ? PK_VALUE_LINKED : PK_VALUE_REMEASURED,
                              (float)(one->rt + one->signals[i].delay)};
        kept->shifts[form->label] = form->shift / abs(one->charge);
        kept->values[form->label] = value.intensity > 0 ? value : PK_MISSING_VALUE;
        lightest.intensity += amounts[form->label];
    }
    return pk_feature_map_add(map, &lightest, error);
}

static pk_status find_in_run(pk_job *job, collection *self, const pk_quantified_run *run, pk_feature_map *raw,
                             pk_multiplet_finder *finder, pk_error *error)
{
    for (size_t i = 0; i < run->map.count; i++) {
        pk_feature feature = pk_raw_feature(run, i);
        PK_TRY(pk_feature_map_add(raw, &feature, error));
    }
    PK_TRY(pk_multiplet_finder_start(finder, error));
    PK_TRY(pk_visit_anchors(job, run->path, raw, pk_try_feature_as_anchor, finder, error));
    PK_TRY(pk_select_multiplets(finder, error));
    size_t count;
    const named_form *named = list_named_forms(self, run, &finder->arena, &count);
    if (!named || !(self->measured[self->count] = PK_TAKE(&self->arena, measured_multiplet, finder->count)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < finder->count; i++)
        if (finder->found[i].q_value <= self->options->q_value && !is_named(&finder->found[i], named, count))
            PK_TRY(keep_multiplet(self, run, &finder->found[i], error));
    return PK_OK;
}

static pk_status add_run(pk_job *job, collection *self, size_t number, pk_error *error)
{
    pk_feature_map raw = {0};
    pk_multiplet_finder finder = {&raw, &self->options->parsed, .most_sites = self->options->most_sites};
    pk_status status = find_in_run(job, self, &self->study->runs[number], &raw, &finder, error);
    self->runs[self->count++] = number;
    pk_multiplet_finder_free(&finder);
    pk_feature_map_free(&raw);
    return status;
}

static bool has_shifts(const pk_quantitation *study, size_t ion, const double *shifts)
{
    for (size_t k = 0; k < study->channel_count; k++)
        if (fabs(study->ions[ion].shifts[k] - shifts[k]) > SAME_SHIFT)
            return false;
    return true;
}

/* Members that disagree on the sites get a row for each reading. */
static pk_status add_rows(pk_job *job, collection *self, const pk_consensus *table,
                          const pk_consensus_row *row, pk_error *error)
{
    pk_quantitation *study = self->study;
    for (size_t i = row->first, first = study->ion_count; i < row->first + row->count; i++) {
        const pk_quantified_run *run = &study->runs[self->runs[table->members[i].map]];
        const measured_multiplet *one = &self->measured[table->members[i].map][table->members[i].feature];
        size_t ion = first;
        while (ion < study->ion_count && !has_shifts(study, ion, one->shifts))
            ion++;
        if (ion == study->ion_count) {
            double *shifts = PK_TAKE(&job->arena, double, study->channel_count);
            if (!shifts)
                return PK_FAIL_MEMORY(error);
            memcpy(shifts, one->shifts, study->channel_count * sizeof *shifts);
            PK_TRY(pk_add_quantified_ion(study,
                                         (pk_quantified_ion){row->mz, row->rt, row->faims, row->charge,
                                                             run->alignment, .shifts = shifts},
                                         error));
        }
        for (size_t k = 0; k < study->channel_count; k++)
            if (run->samples[k] != PK_NONE)
                pk_values_of_ion(study, ion)[run->samples[k]] = one->values[k];
    }
    return PK_OK;
}

static pk_status add_alignment(pk_job *job, collection *self, size_t alignment, pk_error *error)
{
    pk_quantitation *study = self->study;
    for (size_t i = 0; i < study->run_count; i++)
        if (study->runs[i].alignment == alignment && study->runs[i].state != PK_RUN_FAILED)
            PK_TRY(add_run(job, self, i, error));
    pk_consensus table = {self->maps, .map_count = self->count};
    pk_status status = pk_link_maps(&table, study->alignments[alignment].within, 1, error);
    for (size_t i = 0; status == PK_OK && i < table.row_count; i++)
        status = add_rows(job, self, &table, &table.rows[i], error);
    pk_consensus_free(&table);
    return status;
}

pk_status pk_add_unnamed_multiplets(pk_job *job, const pk_label_options *options, pk_quantitation *study,
                                    pk_error *error)
{
    collection self = {study, options, study->ion_count,
                       .runs = PK_TAKE(&job->arena, size_t, study->run_count)};
    self.maps = PK_TAKE_ZEROED(&job->arena, pk_feature_map, study->run_count);
    self.measured = PK_TAKE(&job->arena, measured_multiplet *, study->run_count);
    if (!self.runs || !self.maps || !self.measured)
        return PK_FAIL_MEMORY(error);
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && i < study->alignment_count; i++) {
        status = add_alignment(job, &self, i, error);
        while (self.count)
            pk_feature_map_free(&self.maps[--self.count]);
        pk_arena_free(&self.arena);
    }
    if (status == PK_OK)
        pk_job_note(job, "%zu multiplet%s a peptide, and %zu none", self.named_ions,
                    self.named_ions == 1 ? " has" : "s have", study->ion_count - self.named_ions);
    return status;
}
