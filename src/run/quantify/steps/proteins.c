/* From ions to peptides and protein groups. A peptide belongs to the best group that contains it. A group is
 * measured by the peptides that no other group has, and by its shared ones only if it has no such. */
#include "quantify/proteins/delayed_normalisation.h"
#include "quantify/proteins/maxlfq.h"
#include "run/maps/feature_maps.h"
#include "run/messages.h"
#include "run/quantify/steps.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Unidentified ions include the solvent's, which do not follow the load. They are used only where fewer ions
 * than this have a peptide. */
enum { ENOUGH_PEPTIDE_IONS = 100 };

/* By peptide and charge, so that the rows of one ion in all fractions follow each other. Within a fraction
 * the strongest comes first. */
static int by_peptide(const void *left, const void *right, void *context)
{
    const pk_quantitation *study = context;
    size_t first = *(const size_t *)left, second = *(const size_t *)right;
    const pk_quantified_ion *a = &study->ions[first], *b = &study->ions[second];
    if (!a->match != !b->match)
        return a->match ? -1 : 1;
    int order = a->match ? strcmp(a->match->peptide, b->match->peptide) : 0;
    order = order ? order : (a->charge > b->charge) - (a->charge < b->charge);
    if (!order && a->match && pk_fraction_of_ion(study, first) == pk_fraction_of_ion(study, second))
        return pk_compare_ion_strength(study, first, second);
    return order ? order : (a > b) - (a < b);
}

/* The named ions come first. */
static size_t *order_ions(const pk_quantitation *study, pk_arena *arena, size_t *named)
{
    size_t *order = PK_TAKE(arena, size_t, study->ion_count);
    *named = 0;
    for (size_t i = 0; order && i < study->ion_count; i++) {
        order[i] = i;
        *named += study->ions[i].match != NULL;
    }
    if (order)
        qsort_r(order, study->ion_count, sizeof *order, by_peptide, (void *)study);
    return order;
}

static bool is_same_precursor(const pk_quantified_ion *a, const pk_quantified_ion *b)
{
    return a->match && b->match && a->charge == b->charge &&
           strcmp(a->match->peptide, b->match->peptide) == 0;
}

/* A run that is the only good one of its fraction has nothing to be compared with. */
static pk_status flag_unscaled(pk_job *job, pk_quantitation *study, const pk_fraction_table *table,
                               const bool *is_good, pk_error *error)
{
    for (pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++) {
        size_t peers = 0;
        bool is_scaled = false;
        for (size_t i = 0; i < table->samples; i++)
            peers += is_good[run->fraction * table->samples + i];
        for (size_t k = 0; k < study->channel_count && !is_scaled; k++)
            is_scaled =
                run->samples[k] != PK_NONE && pk_can_scale_sample(table, run->fraction, run->samples[k]);
        if (run->state == PK_RUN_GOOD && peers > 1 && !is_scaled)
            PK_TRY(
                pk_flag_run(job, run, "it shares too few ions with other samples to be normalised", error));
    }
    return PK_OK;
}

static pk_status fit_scales(pk_job *job, pk_quantitation *study, pk_arena *arena, pk_error *error)
{
    size_t named, samples = study->sample_count, *order = order_ions(study, arena, &named);
    size_t count = named >= ENOUGH_PEPTIDE_IONS ? named : study->ion_count;
    pk_fraction_row *rows = PK_TAKE(arena, pk_fraction_row, count);
    float *intensities = PK_TAKE(arena, float, count *samples);
    bool *is_good = PK_TAKE_ZEROED(arena, bool, study->fraction_count *samples);
    if (!order || !rows || !intensities || !is_good)
        return PK_FAIL_MEMORY(error);
    for (const pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++)
        for (size_t k = 0; k < study->channel_count; k++)
            if (run->samples[k] != PK_NONE)
                is_good[run->fraction * samples + run->samples[k]] = run->state == PK_RUN_GOOD;
    for (size_t i = 0; i < count; i++) {
        const pk_ion_value *values = pk_values_of_ion(study, order[i]);
        size_t fraction = pk_fraction_of_ion(study, order[i]);
        rows[i] =
            (pk_fraction_row){intensities + i * samples, fraction,
                              i && is_same_precursor(&study->ions[order[i - 1]], &study->ions[order[i]])};
        for (size_t k = 0; k < samples; k++)
            intensities[i * samples + k] = is_good[fraction * samples + k] ? values[k].intensity : NAN;
    }
    pk_fraction_table table = {rows, count, samples, study->fraction_count, study->mixtures};
    PK_TRY(flag_unscaled(job, study, &table, is_good, error));
    return pk_fit_sample_scales(&table, arena, study->scales, error);
}

pk_status pk_normalise_samples(pk_job *job, bool wanted, pk_quantitation *study, pk_error *error)
{
    size_t count = study->fraction_count * study->sample_count;
    if (!(study->scales = PK_TAKE(&job->arena, double, count)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        study->scales[i] = 1;
    pk_arena arena = {0};
    pk_status status = wanted && study->sample_count > 1 ? fit_scales(job, study, &arena, error) : PK_OK;
    pk_arena_free(&arena);
    return status;
}

typedef struct grouping {
    pk_quantitation *study;
    size_t *row_of_group; /* by the number of the group; PK_NONE if it has not passed */
    size_t *order, named; /* the ions with a peptide */
    size_t *first_ion;    /* in that order, for each group */
} grouping;

static pk_status list_groups(pk_job *job, grouping *self, pk_error *error)
{
    pk_quantitation *study = self->study;
    const pk_match_set *set = &study->search.set;
    size_t count, *grouped = pk_match_set_grouped(set, &job->arena, &count);
    study->groups = PK_TAKE_ZEROED(&job->arena, pk_quantified_group, set->protein_count);
    self->row_of_group = PK_TAKE(&job->arena, size_t, set->protein_count + 1);
    if (!grouped || !study->groups || !self->row_of_group)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i <= set->protein_count; i++)
        self->row_of_group[i] = PK_NONE;
    for (size_t i = 0; i < count; i++) {
        const pk_protein_hit *protein = &set->proteins[grouped[i]];
        if (protein->decoy || !(protein->q_value <= study->most_q_value))
            continue;
        size_t *row = &self->row_of_group[protein->group];
        if (*row == PK_NONE) {
            study->groups[ *row = study->group_count++].proteins = grouped + i;
            if (!(study->groups[*row].intensity = PK_TAKE(&job->arena, double, study->sample_count)))
                return PK_FAIL_MEMORY(error);
        }
        study->groups[*row].protein_count++;
    }
    return PK_OK;
}

static void assign_group(const grouping *self, pk_quantified_peptide *peptide)
{
    peptide->group = PK_NONE;
    peptide->is_unique = true;
    for (size_t i = 0; i < peptide->match->evidence_count; i++) {
        size_t row = self->row_of_group[pk_match_protein(&self->study->search.set, peptide->match, i)->group];
        peptide->is_unique &= row == PK_NONE || peptide->group == PK_NONE || row == peptide->group;
        peptide->group = row < peptide->group ? row : peptide->group;
    }
}

/* From all matches that have passed, whether or not they could be measured. */
static pk_status count_sequences(const grouping *self, pk_error *error)
{
    const pk_match_set *set = &self->study->search.set;
    pk_dictionary seen = {0};
    pk_buffer residues = {0};
    for (size_t i = 0; i < set->count && !residues.failed; i++) {
        pk_quantified_peptide peptide = {.match = &set->matches[i]};
        if (!pk_match_is_accepted(peptide.match, self->study->most_q_value))
            continue;
        size_t known = seen.count;
        pk_buffer_restart(&residues);
        pk_buffer_residues(&residues, peptide.match->peptide);
        residues.failed |= pk_dictionary_add(&seen, pk_buffer_string(&residues)) == PK_NO_ENTRY;
        assign_group(self, &peptide);
        if (seen.count > known && peptide.group != PK_NONE) {
            self->study->groups[peptide.group].peptides++;
            self->study->groups[peptide.group].unique_peptides += peptide.is_unique;
        }
    }
    pk_status status = pk_buffer_status(&residues, error);
    pk_buffer_free(&residues);
    pk_dictionary_free(&seen);
    return status;
}

static pk_status list_peptides(pk_job *job, grouping *self, pk_error *error)
{
    pk_quantitation *study = self->study;
    self->order = order_ions(study, &job->arena, &self->named);
    study->peptides = PK_TAKE_ZEROED(&job->arena, pk_quantified_peptide, self->named);
    if (!self->order || !study->peptides)
        return PK_FAIL_MEMORY(error);
    pk_quantified_peptide *peptide = NULL;
    for (size_t i = 0; i < self->named; i++) {
        pk_quantified_ion *ion = &study->ions[self->order[i]];
        if (!peptide || strcmp(peptide->match->peptide, ion->match->peptide) != 0) {
            peptide = &study->peptides[study->peptide_count++];
            peptide->match = ion->match;
            assign_group(self, peptide);
            if (!(peptide->intensity = PK_TAKE(&job->arena, double, study->sample_count)))
                return PK_FAIL_MEMORY(error);
        }
        peptide->match = ion->match->score > peptide->match->score ? ion->match : peptide->match;
        peptide->ions++;
        ion->peptide = study->peptide_count - 1;
    }
    return PK_OK;
}

/* MaxLFQ of these ions, after each precursor has been summed over its peaks and fractions. */
static pk_status combine_ions(const pk_quantitation *study, const size_t *ions, size_t count, double *profile,
                              pk_error *error)
{
    pk_arena arena = {0};
    size_t samples = study->sample_count, rows = 0;
    double *table = PK_TAKE(&arena, double, count *samples);
    for (size_t i = 0, end = 0; table && i < count; i = end) {
        const pk_quantified_ion *ion = &study->ions[ions[i]];
        size_t fraction = pk_fraction_of_ion(study, ions[i]);
        while (end < count && is_same_precursor(ion, &study->ions[ions[end]]) &&
               pk_fraction_of_ion(study, ions[end]) == fraction)
            end++;
        bool continues = i && is_same_precursor(&study->ions[ions[i - 1]], ion);
        rows += !continues;
        double *row = table + (rows - 1) * samples;
        for (size_t k = 0; k < samples; k++) {
            double value =
                pk_precursor_intensity(study, ions + i, end - i, k) * study->scales[fraction * samples + k];
            row[k] = continues && !isnan(row[k]) ? row[k] + fmax(value, 0) : value;
        }
    }
    pk_status status = table ? pk_maxlfq(table, rows, samples, study->mixtures, &arena, profile, error)
                             : PK_FAIL_MEMORY(error);
    pk_arena_free(&arena);
    return status;
}

static pk_status quantify_peptide(void *context, size_t number, pk_error *error)
{
    const grouping *self = context;
    const pk_quantified_peptide *peptide = &self->study->peptides[number];
    return combine_ions(self->study, self->order + self->first_ion[number], peptide->ions, peptide->intensity,
                        error);
}

static pk_status quantify_group(void *context, size_t number, pk_error *error)
{
    const grouping *self = context;
    return combine_ions(self->study, self->order + self->first_ion[number],
                        self->first_ion[number + 1] - self->first_ion[number],
                        self->study->groups[number].intensity, error);
}

size_t pk_group_measured_by(const pk_quantitation *study, size_t ion)
{
    if (study->ions[ion].peptide == PK_NONE)
        return PK_NONE;
    const pk_quantified_peptide *peptide = &study->peptides[study->ions[ion].peptide];
    return peptide->group != PK_NONE && (peptide->is_unique || !study->groups[peptide->group].unique_peptides)
               ? peptide->group
               : PK_NONE;
}

static int by_group(const void *left, const void *right, void *context)
{
    const pk_quantitation *study = context;
    size_t a = pk_group_measured_by(study, *(const size_t *)left),
           b = pk_group_measured_by(study, *(const size_t *)right);
    return a != b ? (a > b) - (a < b) : by_peptide(left, right, context);
}

pk_status pk_quantify_proteins(pk_job *job, pk_quantitation *study, pk_error *error)
{
    grouping self = {.study = study};
    PK_TRY(list_groups(job, &self, error));
    PK_TRY(count_sequences(&self, error));
    PK_TRY(list_peptides(job, &self, error));
    if (!(self.first_ion =
              PK_TAKE_ZEROED(&job->arena, size_t, study->peptide_count + study->group_count + 1)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < study->peptide_count; i++)
        self.first_ion[i + 1] = self.first_ion[i] + study->peptides[i].ions;
    PK_TRY(
        pk_for_each_map(job, "quantifying peptides", study->peptide_count, quantify_peptide, &self, error));
    qsort_r(self.order, self.named, sizeof *self.order, by_group, study);
    for (size_t group = 0, i = 0; group < study->group_count; self.first_ion[++group] = i)
        while (i < self.named && pk_group_measured_by(study, self.order[i]) == group)
            i++;
    return pk_for_each_map(job, "quantifying proteins", study->group_count, quantify_group, &self, error);
}
