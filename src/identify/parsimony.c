/* Protein groups by greedy set cover (Zhang, Chambers and Tabb 2007, J. Proteome Res. 6, 3549). Confident
 * peptides are covered first, and only they tell proteins apart: else chance matches would split the groups.
 * The others are covered afterwards, which supplies the false groups that q-values need. */
#include "identify/parsimony.h"

#include "chem/peptides/decoy.h"
#include "core/model/range.h"
#include "identify/error_rates.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct peptide_node {
    const pk_match *best;
    bool covered;
} peptide_node;

typedef struct protein_node {
    size_t *peptides, count; /* of this round */
    size_t open;             /* of those, the ones not covered when it was last looked at */
    double score;            /* the best among these */
} protein_node;

typedef struct cover {
    pk_match_set *set;
    peptide_node *peptides;
    size_t peptide_count, group_count;
    protein_node *proteins;
    size_t *order;
    pk_scored_hit *groups;
    double *peptide_q_values; /* for each group as it was chosen, of its best peptide */
    pk_arena arena;
} cover;

static bool collect_peptides(cover *job)
{
    pk_dictionary words = {0};
    pk_buffer word = {0};
    bool ok = true;
    for (size_t i = 0; i < job->set->count && ok; i++) {
        const pk_match *match = &job->set->matches[i];
        if (match->rank != 1 || match->evidence_count == 0)
            continue;
        pk_buffer_clear(&word);
        pk_buffer_residues(&word, match->peptide);
        size_t number = pk_dictionary_add(&words, pk_buffer_string(&word));
        ok = number != PK_NO_ENTRY && !word.failed;
        if (ok && (!job->peptides[number].best || match->score > job->peptides[number].best->score))
            job->peptides[number].best = match;
    }
    job->peptide_count = words.count;
    pk_dictionary_free(&words);
    pk_buffer_free(&word);
    return ok;
}

/* Counts each protein's peptides of this round, or lists them where there is room. */
static void link_peptides(cover *job, bool confident)
{
    for (size_t i = 0; i < job->peptide_count; i++) {
        const pk_match *best = job->peptides[i].best;
        if (job->peptides[i].covered || (confident && !(best->peptide_q_value <= PK_CONFIDENT_Q_VALUE)))
            continue;
        for (size_t k = 0; k < best->evidence_count; k++) {
            protein_node *protein = &job->proteins[job->set->evidence[best->first_evidence + k].protein];
            if (protein->peptides)
                protein->peptides[protein->count] = i;
            protein->count++;
        }
    }
}

static bool build_graph(cover *job, bool confident)
{
    size_t links = 0, count = job->set->protein_count;
    memset(job->proteins, 0, count * sizeof *job->proteins);
    link_peptides(job, confident);
    for (size_t i = 0; i < count; i++)
        links += job->proteins[i].count;
    size_t *room = PK_TAKE(&job->arena, size_t, links);
    for (size_t i = 0; i < count && room; i++) {
        job->proteins[i].peptides = room;
        room += job->proteins[i].count;
        job->proteins[i].count = 0;
    }
    if (room)
        link_peptides(job, confident);
    return room;
}

static void recount(const cover *job, protein_node *protein)
{
    protein->open = 0;
    protein->score = -INFINITY;
    for (size_t i = 0; i < protein->count; i++) {
        const peptide_node *peptide = &job->peptides[protein->peptides[i]];
        protein->open += !peptide->covered;
        protein->score = peptide->covered ? protein->score : pk_max(protein->score, peptide->best->score);
    }
}

static int compare_peptides(const protein_node *a, const protein_node *b)
{
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    for (size_t i = 0; i < a->count; i++)
        if (a->peptides[i] != b->peptides[i])
            return a->peptides[i] < b->peptides[i] ? -1 : 1;
    return 0;
}

/* Proteins with the same peptides end up side by side. */
static int by_uncovered_peptides(const void *left, const void *right, void *context)
{
    size_t first = *(const size_t *)left, second = *(const size_t *)right;
    const protein_node *proteins = context, *a = &proteins[first], *b = &proteins[second];
    if (a->open != b->open)
        return a->open > b->open ? -1 : 1;
    if (a->score != b->score)
        return a->score > b->score ? -1 : 1;
    int order = compare_peptides(a, b);
    return order ? order : (first > second) - (first < second);
}

/* Makes a group of the protein at `place` in the order, and of those after it that have its peptides. */
static void choose(cover *job, size_t place, size_t count)
{
    const protein_node *chosen = &job->proteins[job->order[place]];
    double expect = NAN, q_value = 1;
    for (size_t i = 0; i < chosen->count; i++) {
        expect = fmin(expect, job->peptides[chosen->peptides[i]].best->expect);
        q_value = fmin(q_value, job->peptides[chosen->peptides[i]].best->peptide_q_value);
    }
    job->peptide_q_values[job->group_count] = q_value;
    job->groups[job->group_count] =
        (pk_scored_hit){chosen->score, job->group_count, .decoy = job->set->proteins[job->order[place]].decoy,
                        .expect = expect};
    job->group_count++;
    for (; place < count && compare_peptides(chosen, &job->proteins[job->order[place]]) == 0; place++)
        job->set->proteins[job->order[place]].group = job->group_count;
    for (size_t i = 0; i < chosen->count; i++)
        job->peptides[chosen->peptides[i]].covered = true;
}

/* Each pass takes the proteins that still explain the most peptides. */
static void cover_greedily(cover *job)
{
    size_t count = job->set->protein_count;
    for (size_t i = 0; i < count; i++)
        job->order[i] = i;
    while (count > 0) {
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            recount(job, &job->proteins[job->order[i]]);
            if (job->proteins[job->order[i]].open > 0)
                job->order[kept++] = job->order[i];
        }
        qsort_r(job->order, count = kept, sizeof *job->order, by_uncovered_peptides, job->proteins);
        size_t most = count ? job->proteins[job->order[0]].open : 0;
        for (size_t i = 0; i < count && job->proteins[job->order[i]].open == most; i++) {
            recount(job, &job->proteins[job->order[i]]);
            if (job->proteins[job->order[i]].open == most)
                choose(job, i, count);
        }
    }
}

static void cover_by_chosen(cover *job)
{
    for (size_t i = 0; i < job->peptide_count; i++)
        job->peptides[i].covered = pk_match_leading_protein(job->set, job->peptides[i].best) != NULL;
}

/* A decoy wins a tie. */
static void let_pair_compete(const pk_scored_hit *target, const pk_scored_hit *decoy, bool *has_lost)
{
    has_lost[(target->score > decoy->score ? decoy : target)->index] = true;
}

/* Picked competition (Savitski et al. 2015, Mol. Cell. Proteomics 14, 2394): of a target and its own decoy
 * only the better counts. Else the decoys of true proteins would be counted, though their targets cannot be
 * false. False when out of memory. */
static bool pick_groups(const cover *job, const char *decoy_tag, bool *has_lost)
{
    const pk_match_set *set = job->set;
    pk_buffer name = {0};
    for (const pk_protein_hit *decoy = set->proteins; decoy < set->proteins + set->protein_count; decoy++) {
        if (!decoy->decoy || !decoy->group)
            continue;
        pk_decoy_mark mark = pk_find_decoy_mark(decoy->accession, decoy_tag);
        mark = mark.length ? mark : pk_find_decoy_mark(decoy->accession, PK_DECOY_PREFIX);
        pk_buffer_restart(&name);
        pk_buffer_append(&name, decoy->accession, mark.start);
        pk_buffer_text(&name, decoy->accession + mark.start + mark.length);
        size_t target = pk_dictionary_find(&set->accessions, pk_buffer_string(&name));
        if (target != PK_NO_ENTRY && set->proteins[target].group && !set->proteins[target].decoy)
            let_pair_compete(&job->groups[set->proteins[target].group - 1], &job->groups[decoy->group - 1],
                             has_lost);
    }
    bool ok = !name.failed;
    pk_buffer_free(&name);
    return ok;
}

/* Those that lost go to the end. A group is no surer than its best peptide. */
static void rate_picked_groups(cover *job, const bool *has_lost)
{
    size_t picked = 0;
    for (size_t i = 0; i < job->group_count; i++) {
        pk_scored_hit group = job->groups[i];
        if (has_lost[group.index])
            continue;
        job->groups[i] = job->groups[picked];
        job->groups[picked++] = group;
    }
    pk_target_decoy_q_values(job->groups, picked, 0);
    pk_target_decoy_q_values(job->groups + picked, job->group_count - picked, 0);
    for (size_t i = 0; i < job->group_count; i++)
        job->groups[i].q_value =
            i < picked ? pk_max(job->groups[i].q_value, job->peptide_q_values[job->groups[i].index]) : 1;
}

static bool rate_groups(cover *job, const char *decoy_tag)
{
    bool *has_lost = PK_TAKE_ZEROED(&job->arena, bool, job->group_count);
    if (!has_lost || !pick_groups(job, decoy_tag, has_lost))
        return false;
    rate_picked_groups(job, has_lost);
    for (size_t i = 0; i < job->group_count; i++)
        job->order[job->groups[i].index] = i;
    for (size_t i = 0; i < job->set->protein_count; i++) {
        pk_protein_hit *protein = &job->set->proteins[i];
        if (!protein->group)
            continue;
        protein->group = job->order[protein->group - 1] + 1;
        protein->score = job->groups[protein->group - 1].score;
        protein->q_value = job->groups[protein->group - 1].q_value;
    }
    return true;
}

pk_status pk_group_proteins(pk_match_set *set, const char *decoy_tag, pk_error *error)
{
    cover job = {.set = set};
    job.peptides = PK_TAKE_ZEROED(&job.arena, peptide_node, set->count);
    job.proteins = PK_TAKE(&job.arena, protein_node, set->protein_count);
    job.order = PK_TAKE(&job.arena, size_t, set->protein_count);
    job.groups = PK_TAKE(&job.arena, pk_scored_hit, set->protein_count);
    job.peptide_q_values = PK_TAKE(&job.arena, double, set->protein_count);
    for (size_t i = 0; i < set->protein_count; i++) {
        set->proteins[i].group = 0;
        set->proteins[i].score = set->proteins[i].q_value = NAN;
    }
    bool ok = job.peptides && job.proteins && job.order && job.groups && job.peptide_q_values &&
              collect_peptides(&job);
    for (int confident = 1; confident >= 0 && (ok = ok && build_graph(&job, confident)); confident--) {
        cover_greedily(&job);
        cover_by_chosen(&job);
    }
    ok = ok && rate_groups(&job, decoy_tag);
    pk_arena_free(&job.arena);
    return ok ? PK_OK : PK_FAIL_MEMORY(error);
}
