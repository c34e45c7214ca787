/* Each spectrum is scored against every peptide whose mass fits its precursor. Those are a few dozen at the
 * accuracy of today's instruments, so an index of all fragments would take longer to build than it saves. */
#include "identify/tandem/search.h"

#include "chem/peptides/amino_acids.h"
#include "core/pipeline.h"
#include "identify/fragments/sites.h"
#include "identify/tandem/peptide_index.h"

#include <math.h>
#include <stdlib.h>

enum { QUERIES_PER_BATCH = 64 };
/* Candidates of like mass lie anywhere in the database, so their residues are fetched this many ahead. */
enum { LOOK_AHEAD = 3 };
/* A smaller slice wastes time on laying out the spectra; a larger one gains nothing. */
enum { LEAST_SLICE = 1 << 14, LARGEST_SLICE = 1 << 22 };
/* Memory beside the arrays that are counted: the program and its buffers, each thread's batches, and a match
 * with its strings, proteins and features. */
enum { BASE_BYTES = 16 << 20, THREAD_BYTES = 4 << 20, MATCH_BYTES = 512 };

typedef struct hit {
    pk_peptide_candidate candidate;
    uint8_t charge; /* 0 while the place is free */
    uint8_t ion;    /* 0 for the file's precursor; else from 1, in the query's ions */
    double score;
    uint64_t identity; /* the same for the same ion, I and L being one; it also breaks ties */
} hit;

typedef struct ordered_query {
    double mass;
    size_t index;
} ordered_query;

typedef struct search {
    const pk_search_settings *settings;
    const pk_queries *queries;
    pk_residue_table residue_table;
    pk_cpu_level cpu;
    size_t kept;          /* hits for each query */
    hit *hits;            /* best first */
    uint64_t *compared;   /* candidates for each query */
    ordered_query *order; /* by mass, so that one query finds the candidates of the last in the cache */
    const pk_slice *slice;
    size_t next_query;
    double progress; /* before this slice */
    pk_search_result *result;
} search;

static uint64_t identity_of(const pk_ladder *ladder, int charge)
{
    static const double STEPS_PER_DALTON = 1e4;
    uint64_t hash = (uint64_t)charge;
    for (int i = 1; i <= ladder->length; i++) {
        /* The last step takes in a modification of the C terminus. */
        double mass = i < ladder->length ? ladder->prefix[i] : ladder->mass - PK_WATER;
        hash = (hash ^ (uint64_t)llrint(mass * STEPS_PER_DALTON)) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
    }
    return hash;
}

static bool is_better(const hit *a, const hit *b)
{
    return !b->charge || (a->score != b->score ? a->score > b->score : a->identity < b->identity);
}

/* Of two peptides with the same fragments, as with D and deamidated N, the one with fewer modifications is
 * kept, and else the first in the database: candidates come in that order. */
static void offer(hit *hits, size_t count, const hit *offered)
{
    for (size_t i = 0; i < count && hits[i].charge; i++)
        if (hits[i].identity == offered->identity) {
            if (offered->candidate.mod_count < hits[i].candidate.mod_count)
                hits[i].candidate = offered->candidate;
            return;
        }
    if (!is_better(offered, &hits[count - 1]))
        return;
    size_t place = count - 1;
    for (; place > 0 && is_better(offered, &hits[place - 1]); place--)
        hits[place] = hits[place - 1];
    hits[place] = *offered;
}

static void score_window(const search *job, const pk_scorer *scorer, size_t query,
                         const pk_precursor_masses *precursor)
{
    pk_range window = precursor->masses;
    uint8_t charge = (uint8_t)precursor->charge,
            ion = precursor->ion ? (uint8_t)(precursor->ion - scorer->query->ions + 1) : 0;
    const pk_slice *slice = job->slice;
    hit *hits = job->hits + query * job->kept;
    const hit *worst = &hits[job->kept - 1];
    const pk_peptide_candidate *end =
        slice->candidates + slice->first[pk_slice_bucket(slice, window.high) + 1];
    for (const pk_peptide_candidate *candidate =
             slice->candidates + slice->first[pk_slice_bucket(slice, window.low)];
         candidate < end; candidate++) {
        if (end - candidate > LOOK_AHEAD)
            __builtin_prefetch(job->residue_table.database->residues.data + candidate[LOOK_AHEAD].start);
        if (!pk_range_contains(window, candidate->mass))
            continue;
        pk_ladder ladder;
        pk_candidate_ladder(&job->residue_table, candidate, &ladder);
        double score = pk_score(scorer, &ladder, charge);
        job->compared[query]++;
        if (!worst->charge || score >= worst->score)
            offer(hits, job->kept, &(hit){*candidate, charge, ion, score, identity_of(&ladder, charge)});
    }
}

static void score_query(const search *job, pk_scorer *scorer, size_t index)
{
    const pk_query *query = &job->queries->items[index];
    pk_precursor_masses list[PK_MOST_PRECURSOR_MASSES];
    scorer->cpu = job->cpu;
    pk_scorer_load(scorer, query, &job->settings->rules, query->tolerance);
    for (size_t i = 0, count = pk_list_precursor_masses(job->settings, query, list); i < count; i++)
        score_window(job, scorer, index, &list[i]);
    pk_scorer_unload(scorer);
}

static pk_status next_batch(void *context, void *item, pk_error *error)
{
    search *job = context;
    (void)error;
    *(size_t *)item = job->next_query;
    job->next_query += QUERIES_PER_BATCH;
    return *(size_t *)item < job->queries->count ? PK_OK : PK_END;
}

static pk_status score_batch(void *context, void *item, void *scratch, pk_error *error)
{
    const search *job = context;
    (void)error;
    for (size_t first = *(size_t *)item, i = first; i < first + QUERIES_PER_BATCH && i < job->queries->count;
         i++)
        score_query(job, scratch, job->order[i].index);
    return PK_OK;
}

static pk_status show_progress(void *context, void *item, pk_error *error)
{
    const search *job = context;
    double share = (double)*(size_t *)item / (double)job->queries->count;
    if (job->result->progress)
        return job->result->progress(job->result->context,
                                     job->progress + share * (job->slice->progress - job->progress), error);
    return PK_OK;
}

static pk_status score_slice(void *context, const pk_slice *slice, pk_error *error)
{
    search *job = context;
    job->slice = slice;
    job->next_query = 0;
    job->result->slices++;
    PK_TRY(pk_pipeline_run(&(pk_pipeline){job, job->settings->threads, sizeof(size_t), sizeof(pk_scorer),
                                          .read = next_batch, .work = score_batch, .write = show_progress},
                           error));
    job->progress = slice->progress;
    return PK_OK;
}

static bool is_in_decoy(const pk_sequence_db *database, size_t residue)
{
    size_t low = 0, high = database->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(database->entries[middle].start <= residue ? &low : &high) = middle;
    }
    return database->entries[low].decoy;
}

static double expectation(const search *job, size_t index, double score)
{
    /* By Markov's inequality, chance reaches a likelihood ratio of x in at most 1 of x tries. */
    return (double)job->compared[index] * exp(-pk_clamp(score, -100, 600));
}

/* The spectrum was taken for the selected ion, so a good match of that does not yield to a stronger ion's. */
static void prefer_selected_ion(const search *job, size_t index)
{
    static const double GOOD_EXPECT = 0.01;
    const pk_query_ion *ions = job->queries->items[index].ions;
    hit *hits = job->hits + index * job->kept;
    size_t kept = 0;
    for (size_t i = 0; i < job->kept && hits[i].charge; i++) {
        if (hits[i].ion && !ions[hits[i].ion - 1].is_selected)
            continue;
        if (kept == 0 && expectation(job, index, hits[i].score) > GOOD_EXPECT)
            return;
        hits[kept++] = hits[i];
    }
    if (kept > 0 && kept < job->kept)
        hits[kept].charge = 0;
}

static void report_query(const search *job, pk_scorer *scorer, size_t index, pk_buffer *text,
                         pk_match_set *set)
{
    const pk_query *query = &job->queries->items[index];
    const hit *hits = job->hits + index * job->kept;
    prefer_selected_ion(job, index);
    pk_scorer_load(scorer, query, &job->settings->rules, query->tolerance);
    pk_site_hit placed[PK_MOST_HITS];
    size_t count = 0;
    for (; count < job->kept && count < PK_MOST_HITS && hits[count].charge; count++) {
        placed[count] = (pk_site_hit){.charge = hits[count].charge, .score = hits[count].score};
        pk_candidate_form(&job->residue_table, &hits[count].candidate, &placed[count].form);
    }
    pk_localise_hits(scorer, &job->settings->rules, placed, count, set);
    for (size_t i = 0; i < count; i++) {
        pk_match *match = pk_match_set_add(set);
        if (!match)
            break;
        pk_ladder ladder;
        pk_ladder_of(&placed[i].form, &job->settings->rules, &ladder);
        pk_buffer_restart(text);
        pk_peptidoform_format(&placed[i].form, &job->settings->rules, text);
        pk_match_from_query(set, match, query, hits[i].charge);
        if (hits[i].ion)
            pk_match_from_ion(match, &query->ions[hits[i].ion - 1]);
        match->decoy = is_in_decoy(job->residue_table.database, hits[i].candidate.start);
        match->peptide = pk_match_set_keep(set, pk_buffer_string(text));
        match->site_probabilities = placed[i].site_probabilities;
        match->rank = (int)i + 1;
        /* Placements share their details, so that rescoring keeps their order. */
        pk_score_details *details = &job->result->details[set->count - 1];
        *details = placed[i].behind ? *(details - placed[i].behind)
                                    : pk_score_in_detail(scorer, &ladder, hits[i].charge);
        match->score = match->engine_score = placed[i].score + details->internal_ions;
        match->expect = expectation(job, index, match->engine_score);
    }
    pk_scorer_unload(scorer);
}

static int by_mass(const void *left, const void *right)
{
    const ordered_query *a = left, *b = right;
    return (a->mass > b->mass) - (a->mass < b->mass);
}

/* NULL when out of memory. */
static ordered_query *order_queries(const pk_queries *queries)
{
    ordered_query *order = calloc(queries->count + 1, sizeof *order);
    if (!order)
        return NULL;
    for (size_t i = 0; i < queries->count; i++) {
        const pk_query *query = &queries->items[i];
        int charge = query->charges ? __builtin_ctz(query->charges) : query->ions[0].charge;
        order[i] = (ordered_query){query->mz * charge, i};
    }
    qsort(order, queries->count, sizeof *order, by_mass);
    return order;
}

/* `held` matches are in memory already. Of those to come, the slices are gone before they are made. */
static pk_status slice_capacity(const pk_search_settings *settings, const pk_sequence_db *database,
                                const pk_queries *queries, size_t held, size_t *capacity, pk_error *error)
{
    size_t hits = queries->count * ((size_t)settings->top + PK_RUNNERS_UP);
    size_t needed = BASE_BYTES + (size_t)settings->threads * THREAD_BYTES + pk_sequence_db_bytes(database) +
                    queries->bytes + hits * sizeof(hit) + (held + settings->earlier_matches) * MATCH_BYTES;
    size_t least =
        needed + (size_t)pk_max((double)(hits * MATCH_BYTES), (double)(LEAST_SLICE * PK_SLICE_BYTES));
    if (settings->memory < least)
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`memory` allows %zu MB, and the proteins, spectra and matches alone need %zu; give "
                       "at least that",
                       settings->memory >> 20, (least >> 20) + 1);
    needed += pk_limit_peptide_index(settings->index, settings->memory - least);
    *capacity = (settings->memory - needed) / PK_SLICE_BYTES;
    *capacity = *capacity < LARGEST_SLICE ? *capacity : LARGEST_SLICE;
    return PK_OK;
}

pk_status pk_check_search_memory(const pk_search_settings *settings, const pk_sequence_db *database,
                                 const pk_queries *queries, pk_error *error)
{
    size_t capacity = 0, rounds = settings->chimeric ? PK_MOST_CO_ISOLATED : 0;
    return slice_capacity(settings, database, queries,
                          rounds * queries->count * ((size_t)settings->top + PK_RUNNERS_UP), &capacity,
                          error);
}

pk_status pk_search(const pk_search_settings *settings, const pk_sequence_db *database,
                    const pk_queries *queries, pk_match_set *set, pk_search_result *result, pk_error *error)
{
    search job = {settings, queries, .cpu = pk_cpu_detect(), .kept = (size_t)settings->top + PK_RUNNERS_UP,
                  .result = result};
    size_t capacity = 0;
    pk_residue_table_init(&job.residue_table, database, &settings->rules);
    PK_TRY(slice_capacity(settings, database, queries, set->count, &capacity, error));
    pk_buffer text = {0};
    pk_scorer *scorer = calloc(1, sizeof *scorer);
    job.hits = calloc(queries->count * job.kept + 1, sizeof *job.hits);
    job.compared = calloc(queries->count + 1, sizeof *job.compared);
    job.order = order_queries(queries);
    pk_score_details *details =
        realloc(result->details, (set->count + queries->count * job.kept + 1) * sizeof *details);
    result->details = details ? details : result->details;
    pk_status status = scorer && job.hits && job.compared && job.order && details
                           ? pk_each_slice(settings, &job.residue_table, queries, capacity, score_slice, &job,
                                           &result->skipped_peptides, error)
                           : PK_FAIL_MEMORY(error);
    for (size_t i = 0; status == PK_OK && i < queries->count; i++)
        report_query(&job, scorer, i, &text, set);
    set->failed |= text.failed;
    pk_buffer_free(&text);
    free(scorer);
    free(job.hits);
    free(job.compared);
    free(job.order);
    return status == PK_OK ? pk_match_set_status(set, error) : status;
}
