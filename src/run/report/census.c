/* The groups are those that the searches accepted. Files that were searched apart group a protein
 * differently, by the peptides that each has seen: {A, B} in one and {A} in another are the one group {A}. */
#include "run/report/census.h"

#include "identify/parsimony.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct searched_group {
    const pk_match_set *set;
    const size_t *members;
    size_t count, order;
} searched_group;

typedef struct counting {
    pk_run_inputs *inputs;
    double q_value;
    pk_arena *arena;
    pk_census *census;
    searched_group *searched;
    size_t searched_count, searched_capacity, peptide_capacity;
    pk_dictionary accessions, peptides;
    pk_counted_group **group_of; /* for each accession of an accepted group */
    pk_buffer residues;
} counting;

static pk_status group_if_need_be(pk_match_set *set, pk_error *error)
{
    for (size_t i = 0; i < set->protein_count; i++)
        if (set->proteins[i].group)
            return PK_OK;
    PK_TRY(pk_group_proteins(set, NULL, error));
    /* Nothing says that the file still has its decoys. */
    for (size_t i = 0; i < set->protein_count; i++)
        set->proteins[i].q_value = NAN;
    return PK_OK;
}

static pk_status list_accepted_groups(counting *self, pk_match_set *set, pk_error *error)
{
    PK_TRY(group_if_need_be(set, error));
    size_t count = 0, *order = pk_match_set_grouped(set, self->arena, &count);
    if (!order || !PK_RESERVE(self->searched, self->searched_capacity, self->searched_count + count))
        return PK_FAIL_MEMORY(error);
    for (size_t first = 0, end = 0; first < count; first = end) {
        const pk_protein_hit *leading = &set->proteins[order[first]];
        while (end < count && set->proteins[order[end]].group == leading->group)
            end++;
        if (leading->decoy ||
            (isnan(leading->q_value) ? leading->rejected : leading->q_value > self->q_value))
            continue;
        self->searched[self->searched_count] =
            (searched_group){set, order + first, end - first, self->searched_count};
        self->searched_count++;
    }
    return PK_OK;
}

static int by_size(const void *left, const void *right)
{
    const searched_group *a = left, *b = right;
    return a->count != b->count ? (a->count > b->count) - (a->count < b->count)
                                : (a->order > b->order) - (a->order < b->order);
}

static bool has_member(const searched_group *group, const char *accession)
{
    for (size_t i = 0; i < group->count; i++)
        if (strcmp(group->set->proteins[group->members[i]].accession, accession) == 0)
            return true;
    return false;
}

static pk_counted_group *group_of(const counting *self, const pk_protein_hit *protein)
{
    size_t number = pk_dictionary_find(&self->accessions, protein->accession);
    return number == PK_NO_ENTRY ? NULL : self->group_of[number];
}

static pk_counted_group *start_group(counting *self, const searched_group *searched)
{
    pk_counted_group *group = PK_TAKE(self->arena, pk_counted_group, 1);
    const pk_protein_hit **members = PK_TAKE(self->arena, const pk_protein_hit *, searched->count);
    size_t *spectra = PK_TAKE_ZEROED(self->arena, size_t, self->inputs->identified_count);
    if (!group || !members || !spectra)
        return NULL;
    *group = (pk_counted_group){members, searched->count, NAN, .spectra_by_run = spectra};
    for (size_t i = 0; i < searched->count; i++) {
        members[i] = &searched->set->proteins[searched->members[i]];
        size_t number = pk_dictionary_add(&self->accessions, members[i]->accession);
        if (number == PK_NO_ENTRY)
            return NULL;
        self->group_of[number] = group;
    }
    return self->census->groups[self->census->group_count++] = group;
}

/* Joins the first group that shares a member with it, which keeps only the members that both have. */
static pk_status merge_group(counting *self, const searched_group *searched, pk_error *error)
{
    pk_counted_group *group = NULL;
    for (size_t i = 0; !group && i < searched->count; i++)
        group = group_of(self, &searched->set->proteins[searched->members[i]]);
    if (!group && !(group = start_group(self, searched)))
        return PK_FAIL_MEMORY(error);
    size_t kept = 0;
    for (size_t i = 0; i < group->member_count; i++) {
        if (has_member(searched, group->members[i]->accession))
            group->members[kept++] = group->members[i];
        else
            self->group_of[pk_dictionary_find(&self->accessions, group->members[i]->accession)] = NULL;
    }
    group->member_count = kept;
    group->q_value = fmin(group->q_value, searched->set->proteins[searched->members[0]].q_value);
    return PK_OK;
}

static pk_status form_groups(counting *self, pk_error *error)
{
    size_t proteins = 0;
    for (size_t i = 0; i < self->inputs->set_count; i++) {
        PK_TRY(list_accepted_groups(self, &self->inputs->sets[i], error));
        proteins += self->inputs->sets[i].protein_count;
    }
    self->group_of = PK_TAKE(self->arena, pk_counted_group *, proteins);
    self->census->groups = PK_TAKE(self->arena, pk_counted_group *, self->searched_count);
    if (!self->group_of || !self->census->groups)
        return PK_FAIL_MEMORY(error);
    if (self->searched_count)
        qsort(self->searched, self->searched_count, sizeof *self->searched, by_size);
    for (size_t i = 0; i < self->searched_count; i++)
        PK_TRY(merge_group(self, &self->searched[i], error));
    return PK_OK;
}

/* Of the accepted groups that hold the peptide, the one that the match's own file ranks first. */
static pk_counted_group *group_of_match(const counting *self, const pk_match_set *set, const pk_match *match)
{
    const pk_protein_hit *best = NULL;
    for (size_t i = 0; i < match->evidence_count; i++) {
        const pk_protein_hit *protein = pk_match_protein(set, match, i);
        if (group_of(self, protein) &&
            (!best || !best->group || (protein->group && protein->group < best->group)))
            best = protein;
    }
    return best ? group_of(self, best) : NULL;
}

static pk_counted_peptide *find_peptide(counting *self, const char *text)
{
    pk_census *census = self->census;
    size_t number = pk_dictionary_add(&self->peptides, text);
    if (number == PK_NO_ENTRY || !PK_RESERVE(census->peptides, self->peptide_capacity, number + 1))
        return NULL;
    if (number == census->peptide_count)
        census->peptides[census->peptide_count++] = (pk_counted_peptide){
            text, .q_value = NAN,
            .spectra_by_run = PK_TAKE_ZEROED(self->arena, size_t, self->inputs->identified_count)};
    return census->peptides[number].spectra_by_run ? &census->peptides[number] : NULL;
}

static pk_status count_match(counting *self, size_t run, const pk_match *match, pk_error *error)
{
    pk_counted_run *counts = &self->census->runs[run];
    pk_counted_peptide *peptide = find_peptide(self, match->peptide);
    if (!peptide)
        return PK_FAIL_MEMORY(error);
    self->census->accepted++;
    counts->accepted++;
    counts->unjudged += isnan(match->q_value) != 0;
    counts->peptides += !peptide->spectra_by_run[run]++;
    peptide->spectra++;
    peptide->q_value =
        fmin(peptide->q_value, isnan(match->peptide_q_value) ? match->q_value : match->peptide_q_value);
    peptide->charges |= abs(match->charge) < 64 ? (uint64_t)1 << abs(match->charge) : 0;
    pk_counted_group *group =
        group_of_match(self, &self->inputs->sets[self->inputs->identified[run].set], match);
    if (!group)
        return PK_OK;
    peptide->group = peptide->group ? peptide->group : group;
    counts->groups += !group->spectra_by_run[run]++;
    group->spectra++;
    pk_buffer_clear(&self->residues);
    pk_buffer_residues(&self->residues, match->peptide);
    if (pk_dictionary_add(&group->sequences, pk_buffer_string(&self->residues)) == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    return pk_buffer_status(&self->residues, error);
}

static int groups_by_spectra(const void *left, const void *right)
{
    const pk_counted_group *a = *(pk_counted_group *const *)left, *b = *(pk_counted_group *const *)right;
    if (a->spectra != b->spectra)
        return a->spectra < b->spectra ? 1 : -1;
    return strcmp(a->members[0]->accession, b->members[0]->accession);
}

static int peptides_by_spectra(const void *left, const void *right)
{
    const pk_counted_peptide *a = left, *b = right;
    if (a->spectra != b->spectra)
        return a->spectra < b->spectra ? 1 : -1;
    return strcmp(a->peptide, b->peptide);
}

static pk_status count_runs(counting *self, pk_error *error)
{
    pk_census *census = self->census;
    if (!(census->runs = PK_TAKE_ZEROED(self->arena, pk_counted_run, self->inputs->identified_count)))
        return PK_FAIL_MEMORY(error);
    PK_TRY(form_groups(self, error));
    for (size_t run = 0; run < self->inputs->identified_count; run++) {
        const pk_run_matches *part = &self->inputs->identified[run];
        for (size_t i = 0; i < part->count; i++) {
            census->runs[run].spectra += part->matches[i].rank == 1 && !part->matches[i].co_isolated;
            if (pk_match_is_accepted(&part->matches[i], self->q_value))
                PK_TRY(count_match(self, run, &part->matches[i], error));
        }
    }
    qsort(census->groups, census->group_count, sizeof(pk_counted_group *), groups_by_spectra);
    while (census->group_count && !census->groups[census->group_count - 1]->spectra)
        census->group_count--;
    if (census->peptide_count)
        qsort(census->peptides, census->peptide_count, sizeof *census->peptides, peptides_by_spectra);
    return PK_OK;
}

pk_status pk_take_census(pk_run_inputs *inputs, double q_value, pk_arena *arena, pk_census *census,
                         pk_error *error)
{
    counting self = {inputs, q_value, arena, .census = census};
    pk_status status = count_runs(&self, error);
    free(self.searched);
    pk_dictionary_free(&self.accessions);
    pk_dictionary_free(&self.peptides);
    pk_buffer_free(&self.residues);
    return status;
}

void pk_free_census(pk_census *census)
{
    for (size_t i = 0; i < census->group_count; i++)
        pk_dictionary_free(&census->groups[i]->sequences);
    free(census->peptides);
}
