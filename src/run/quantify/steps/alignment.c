/* The runs of a fraction are aligned in a star. Those that share too little with its centre try again among
 * themselves, until each run is in an alignment, if only of its own. Then each alignment is linked. */
#include "run/maps/alignment.h"
#include "quantify/link.h"
#include "run/maps/feature_maps.h"
#include "run/messages.h"
#include "run/quantify/steps.h"

#include <math.h>

/* For runs that are too small to tell: enough for an instrument that resolves isotopes. */
static const pk_feature_tolerance UNMEASURED = {{10, PK_PPM}, 20};

typedef struct star {
    pk_quantitation *study;
    size_t *open, count; /* the runs that have no alignment yet */
    size_t reference;
} star;

static pk_status choose_reference(star *self, pk_error *error)
{
    pk_feature_map maps[PK_MOST_REFERENCE_CANDIDATES] = {0};
    size_t chosen = 0, candidates = pk_reference_candidate_count(self->count);
    for (size_t i = 0; i < candidates; i++)
        maps[i] = self->study->runs[self->open[pk_reference_candidate(self->count, i)]].map;
    PK_TRY(pk_choose_reference(maps, candidates, &chosen, error));
    self->reference = self->open[pk_reference_candidate(self->count, chosen)];
    return PK_OK;
}

/* A run that cannot be aligned is left without pairs. */
static pk_status fit_warp(void *context, size_t number, pk_error *error)
{
    const star *self = context;
    pk_quantified_run *run = &self->study->runs[self->open[number]];
    if (self->open[number] == self->reference)
        return PK_OK;
    pk_pairing_options pairing = pk_default_pairing();
    pk_warp_options models = pk_default_warp();
    pk_arena arena = {0};
    pk_pairs pairs = {0};
    pk_feature_tolerance within;
    pk_warp_fit fit;
    pk_status status = pk_find_pairs(run->path, &run->map, &self->study->runs[self->reference].map, &pairing,
                                     &arena, &within, &pairs, error);
    if (status == PK_OK)
        status = pk_fit_warp(&pairs, (pk_warp_model)models.rt, (pk_warp_model)models.mz, &arena, &run->warp,
                             &fit, error);
    if (status == PK_OK) {
        run->pairs = pairs.moving.count;
        run->rt_scatter = fit.rt.after;
        pk_warp_features(&run->warp, &run->map);
    } else {
        pk_warp_free(&run->warp);
    }
    pk_pairs_free(&pairs);
    pk_arena_free(&arena);
    return status == PK_ERROR_DATA ? PK_OK : status;
}

static pk_run_alignment *start_alignment(pk_quantitation *study, size_t reference)
{
    pk_run_alignment *alignment = &study->alignments[study->alignment_count];
    *alignment = (pk_run_alignment){study->runs[reference].fraction, reference, 1, UNMEASURED};
    study->runs[reference].alignment = study->alignment_count++;
    return alignment;
}

static pk_status align_star(const pk_job *job, star *self, pk_error *error)
{
    pk_quantitation *study = self->study;
    PK_TRY(choose_reference(self, error));
    PK_TRY(pk_for_each_map(job, "aligning", self->count, fit_warp, self, error));
    pk_run_alignment *alignment = start_alignment(study, self->reference);
    size_t left = 0;
    for (size_t i = 0; i < self->count; i++) {
        pk_quantified_run *run = &study->runs[self->open[i]];
        if (run->pairs) {
            run->alignment = study->alignment_count - 1;
            alignment->run_count++;
        } else if (self->open[i] != self->reference) {
            self->open[left++] = self->open[i];
        }
    }
    self->count = left;
    return PK_OK;
}

/* Names the runs outside the fraction's largest alignment; all of them if no two could be aligned. */
static pk_status flag_strays(pk_job *job, pk_quantitation *study, size_t first, pk_error *error)
{
    size_t largest = first;
    for (size_t i = first; i < study->alignment_count; i++)
        largest = study->alignments[i].run_count > study->alignments[largest].run_count ? i : largest;
    for (size_t i = 0; study->alignment_count > first + 1 && i < study->run_count; i++) {
        pk_quantified_run *run = &study->runs[i];
        if (run->alignment == PK_NONE || run->alignment < first)
            continue;
        if (study->alignments[run->alignment].run_count == 1)
            PK_TRY(pk_flag_run(
                job, run,
                "it could not be aligned, so only its own identifications are compared with other runs",
                error));
        else if (run->alignment != largest)
            PK_TRY(pk_flag_run(job, run,
                               "it could be aligned with only some of the runs, and is compared with the "
                               "rest by identifications",
                               error));
    }
    return PK_OK;
}

pk_status pk_align_fractions(pk_job *job, pk_quantitation *study, pk_error *error)
{
    star self = {study, .open = PK_TAKE(&job->arena, size_t, study->run_count)};
    study->alignments = PK_TAKE(&job->arena, pk_run_alignment, study->run_count);
    if (!self.open || !study->alignments)
        return PK_FAIL_MEMORY(error);
    for (size_t fraction = 0; fraction < study->fraction_count; fraction++) {
        size_t first = study->alignment_count;
        for (size_t i = 0; i < study->run_count; i++)
            if (study->runs[i].fraction == fraction && study->runs[i].state == PK_RUN_GOOD)
                self.open[self.count++] = i;
        while (self.count)
            PK_TRY(align_star(job, &self, error));
        PK_TRY(flag_strays(job, study, first, error));
    }
    for (size_t i = 0; i < study->run_count; i++)
        if (study->runs[i].state == PK_RUN_BLANK)
            start_alignment(study, i);
    return PK_OK;
}

static pk_status add_rows(pk_quantitation *study, size_t alignment, const pk_consensus *table,
                          const size_t *runs, pk_error *error)
{
    for (const pk_consensus_row *row = table->rows; row < table->rows + table->row_count; row++) {
        PK_TRY(pk_add_quantified_ion(
            study, (pk_quantified_ion){row->mz, row->rt, row->faims, row->charge, .alignment = alignment},
            error));
        pk_ion_value *values = pk_values_of_ion(study, study->ion_count - 1);
        for (size_t i = row->first; i < row->first + row->count; i++) {
            pk_member member = table->members[i];
            values[study->runs[runs[member.map]].lead] =
                (pk_ion_value){(float)pk_member_feature(table, member)->intensity, NAN, member.feature,
                               PK_VALUE_LINKED, NAN};
        }
    }
    return PK_OK;
}

static pk_status link_alignment(const pk_job *job, pk_quantitation *study, size_t number,
                                pk_feature_map *maps, size_t *runs, pk_error *error)
{
    pk_run_alignment *alignment = &study->alignments[number];
    pk_consensus table = {.maps = maps};
    for (size_t i = 0; i < study->run_count; i++)
        if (study->runs[i].alignment == number) {
            runs[table.map_count] = i;
            maps[table.map_count++] = study->runs[i].map;
        }
    pk_feature_tolerance within = {0};
    double drift;
    pk_status status = table.map_count > 1
                           ? pk_estimate_link_tolerance(maps, table.map_count, &within, &drift, error)
                           : PK_ERROR_DATA;
    if (status == PK_OK)
        alignment->within = within;
    else if (status != PK_ERROR_DATA)
        return status;
    status = pk_link_maps(&table, alignment->within, 1, error);
    if (status == PK_OK)
        status = add_rows(study, number, &table, runs, error);
    if (status == PK_OK && table.map_count > 1)
        pk_job_note(job, "%zu runs aligned to %s, and linked within %s and %s s", table.map_count,
                    study->runs[alignment->reference].name, pk_tolerance_text(alignment->within.mz).text,
                    pk_number_text(alignment->within.rt, 2).text);
    pk_consensus_free(&table);
    return status;
}

pk_status pk_link_runs(pk_job *job, pk_quantitation *study, pk_error *error)
{
    pk_feature_map *maps = PK_TAKE(&job->arena, pk_feature_map, study->run_count);
    size_t *runs = PK_TAKE(&job->arena, size_t, study->run_count);
    if (!maps || !runs)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < study->alignment_count; i++) {
        PK_TRY(pk_check_cancelled(job, error));
        PK_TRY(link_alignment(job, study, i, maps, runs, error));
    }
    return PK_OK;
}
