/* The peptides of the ions. A match belongs to the feature of its run that has its peptide's m/z and charge
 * and elutes at its time, and an ion takes the peptide that most of its spectra name. */
#include "numeric/order.h"
#include "run/messages.h"
#include "run/quantify/steps.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A feature's m/z is no worse than that of a precursor, which the search has held to its own tolerance. */
static const double LEAST_PPM = 10;

typedef struct placed_feature {
    double mz; /* recalibrated, and not warped */
    const pk_feature *feature;
    size_t ion;
} placed_feature;

typedef struct vote {
    size_t ion, alignment;
    const pk_match *match;
    double mz, rt; /* in the alignment */
} vote;

typedef struct namer {
    pk_quantitation *study;
    vote *votes;
    size_t count;
    pk_arena scratch;
} namer;

static int by_mz(const void *left, const void *right)
{
    const placed_feature *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz)
                          : (a->feature > b->feature) - (a->feature < b->feature);
}

/* Those without an ion come last, where the spectra of one elution follow each other. */
static int by_ion_and_peptide(const void *left, const void *right)
{
    const vote *a = left, *b = right;
    if (a->ion != b->ion)
        return a->ion < b->ion ? -1 : 1;
    int order = strcmp(a->match->peptide, b->match->peptide);
    if (order)
        return order;
    if (a->rt != b->rt)
        return a->rt < b->rt ? -1 : 1;
    return (a->match > b->match) - (a->match < b->match);
}

static placed_feature *place_features(namer *self, const pk_quantified_run *run)
{
    const pk_quantitation *study = self->study;
    placed_feature *placed = PK_TAKE(&self->scratch, placed_feature, run->map.count);
    if (!placed)
        return NULL;
    for (size_t i = 0; i < run->map.count; i++) {
        const pk_feature *feature = &run->map.features[i];
        placed[i] = (placed_feature){
            pk_drift_corrected(&run->drift, feature->rt_original, feature->mz_original), feature, PK_NONE};
    }
    for (size_t ion = 0; ion < study->ion_count; ion++)
        for (size_t k = 0; study->ions[ion].alignment == run->alignment && k < study->channel_count; k++) {
            uint32_t feature = run->samples[k] == PK_NONE
                                   ? PK_NO_FEATURE
                                   : pk_values_of_ion(study, ion)[run->samples[k]].feature;
            if (feature != PK_NO_FEATURE)
                placed[feature].ion = ion;
        }
    qsort(placed, run->map.count, sizeof *placed, by_mz);
    return placed;
}

/* A precursor may be picked in the foot of its peak, so a feature reaches a peak's width beyond its ends. */
static size_t ion_at(const placed_feature *placed, size_t count, double mz, double reach, const vote *cast)
{
    size_t best = PK_NONE;
    double least = INFINITY;
    for (size_t i = pk_lower_bound_in(placed, count, sizeof *placed, mz - reach);
         i < count && placed[i].mz <= mz + reach; i++) {
        const pk_feature *feature = placed[i].feature;
        double outside = fmax(0, fmax(feature->rt_start - cast->rt, cast->rt - feature->rt_end));
        /* Eluting at that time counts first, then the nearer apex. */
        double distance = 1000 * outside + fabs(cast->rt - feature->rt);
        if (feature->charge == cast->match->charge && outside <= fmax(feature->fwhm, 0) && distance < least) {
            least = distance;
            best = placed[i].ion;
        }
    }
    return best;
}

static pk_status cast_votes(namer *self, const pk_quantified_run *run, size_t *next, pk_error *error)
{
    const pk_quantitation *study = self->study;
    const pk_match_set *set = &study->search.set;
    pk_tolerance tolerance = pk_accuracy_of_run(&study->search, run->searched)->precursors.tolerance;
    pk_tolerance linked = study->alignments[run->alignment].within.mz;
    pk_arena_reset(&self->scratch);
    const placed_feature *placed = place_features(self, run);
    if (!placed)
        return PK_FAIL_MEMORY(error);
    for (; *next < set->count && set->matches[*next].run == run->searched; ++*next) {
        const pk_match *match = &set->matches[*next];
        if (!pk_match_is_accepted(match, study->most_q_value) || isnan(match->rt))
            continue;
        double mz;
        PK_TRY(pk_mz_of_match(match, &self->scratch, &mz, error));
        /* Without a calibration the run may be off by as much as this precursor is. */
        double offset = run->drift.spectra ? 0 : match->mz - mz;
        mz += fabs(offset) <= pk_tolerance_at(tolerance, mz) ? offset : 0;
        double reach = fmax(1e-6 * LEAST_PPM * mz, pk_tolerance_at(linked, mz));
        reach = run->drift.spectra ? fmax(reach, pk_tolerance_at(tolerance, mz)) : reach;
        vote *cast = &self->votes[self->count++];
        *cast = (vote){.alignment = run->alignment,
                       match,
                       pk_polyline_at(&run->warp.mz, mz),
                       pk_polyline_at(&run->warp.rt, match->rt)};
        cast->ion = ion_at(placed, run->map.count, mz, reach, cast);
    }
    return PK_OK;
}

static void count_vote(pk_quantitation *study, const vote *cast, size_t number)
{
    pk_quantified_ion *ion = &study->ions[number];
    const pk_quantified_run *run = &study->runs[study->run_of_searched[cast->match->run]];
    ion->spectra++;
    if (!ion->match || cast->match->score > ion->match->score)
        ion->match = cast->match;
    study->ion_of_match[cast->match - study->search.set.matches] = number;
    for (size_t k = 0; k < study->channel_count; k++)
        if (run->samples[k] != PK_NONE &&
            pk_values_of_ion(study, number)[run->samples[k]].origin == PK_VALUE_LINKED)
            pk_values_of_ion(study, number)[run->samples[k]].origin = PK_VALUE_IDENTIFIED;
}

/* The votes for one ion, by peptide. Among equally many, the higher sum of scores wins. */
static void elect_peptide(pk_quantitation *study, const vote *votes, size_t count)
{
    size_t winner = 0, most = 0;
    double highest = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        double score = 0;
        for (; end < count && strcmp(votes[end].match->peptide, votes[first].match->peptide) == 0; end++)
            score += votes[end].match->score;
        if (end - first > most || (end - first == most && score > highest)) {
            winner = first;
            most = end - first;
            highest = score;
        }
    }
    for (size_t i = winner; i < winner + most; i++)
        count_vote(study, &votes[i], votes[i].ion);
}

/* The named ions, chained by peptide. */
typedef struct peptide_ions {
    pk_dictionary peptides;
    size_t *last, *previous;
} peptide_ions;

static pk_status chain_ion(peptide_ions *chains, const char *peptide, size_t ion, pk_error *error)
{
    size_t known = chains->peptides.count, number = pk_dictionary_add(&chains->peptides, peptide);
    if (number == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    chains->previous[ion] = number < known ? chains->last[number] : PK_NONE;
    chains->last[number] = ion;
    return PK_OK;
}

/* A spectrum may be taken anywhere in a peak, which is far wider than the scatter of its apex. */
static size_t nearby_ion(const pk_quantitation *study, const peptide_ions *chains, const vote *cast)
{
    size_t number = pk_dictionary_find(&chains->peptides, cast->match->peptide), best = PK_NONE;
    enum { ELUTION_SECONDS = 30 };
    double least = study->alignments[cast->alignment].within.rt + ELUTION_SECONDS;
    for (size_t i = number == PK_NO_ENTRY ? PK_NONE : chains->last[number]; i != PK_NONE;
         i = chains->previous[i]) {
        const pk_quantified_ion *ion = &study->ions[i];
        if (ion->alignment == cast->alignment && ion->charge == cast->match->charge &&
            fabs(ion->rt - cast->rt) < least) {
            least = fabs(ion->rt - cast->rt);
            best = i;
        }
    }
    return best;
}

static pk_status place_strays(namer *self, size_t first, peptide_ions *chains, pk_error *error)
{
    pk_quantitation *study = self->study;
    chains->last = PK_TAKE(&self->scratch, size_t, self->count);
    chains->previous = PK_TAKE(&self->scratch, size_t, study->ion_count + self->count);
    if (!chains->last || !chains->previous)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < study->ion_count; i++)
        if (study->ions[i].match)
            PK_TRY(chain_ion(chains, study->ions[i].match->peptide, i, error));
    for (const vote *cast = self->votes + first; cast < self->votes + self->count; cast++) {
        size_t ion = nearby_ion(study, chains, cast);
        if (ion == PK_NONE) {
            ion = study->ion_count;
            PK_TRY(pk_add_quantified_ion(study,
                                         (pk_quantified_ion){cast->mz, cast->rt, NAN, cast->match->charge,
                                                             .alignment = cast->alignment},
                                         error));
            PK_TRY(chain_ion(chains, cast->match->peptide, ion, error));
        }
        count_vote(study, cast, ion);
    }
    return PK_OK;
}

static pk_status name_ions(const pk_job *job, namer *self, pk_error *error)
{
    pk_quantitation *study = self->study;
    size_t next = 0, first = 0;
    for (size_t i = 0; i < study->search.run_count; i++)
        PK_TRY(cast_votes(self, &study->runs[study->run_of_searched[i]], &next, error));
    qsort(self->votes, self->count, sizeof *self->votes, by_ion_and_peptide);
    for (size_t end = 0; first < self->count && self->votes[first].ion != PK_NONE; first = end) {
        while (end < self->count && self->votes[end].ion == self->votes[first].ion)
            end++;
        elect_peptide(study, self->votes + first, end - first);
    }
    if (self->count)
        pk_job_note(job, "%zu of %zu matches met a feature", first, self->count);
    peptide_ions chains = {0};
    pk_status status = place_strays(self, first, &chains, error);
    pk_dictionary_free(&chains.peptides);
    return status;
}

pk_status pk_name_ions(pk_job *job, pk_quantitation *study, pk_error *error)
{
    size_t matches = study->search.set.count;
    if (!(study->ion_of_match = PK_TAKE(&job->arena, size_t, matches)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < matches; i++)
        study->ion_of_match[i] = PK_NONE;
    namer self = {study, .votes = calloc(matches + 1, sizeof(vote))};
    pk_status status = self.votes ? name_ions(job, &self, error) : PK_FAIL_MEMORY(error);
    free(self.votes);
    pk_arena_free(&self.scratch);
    return status;
}
