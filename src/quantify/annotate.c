#include "quantify/annotate.h"

#include "chem/mass.h"
#include "core/name_list.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A precursor's m/z comes from one scan, and is less sure than a feature's. */
static const double LEAST_PRECURSOR_PPM = 10;

/* A feature whose row was dropped still claims its spectra, which would otherwise name a neighbour. */
#define NO_ROW SIZE_MAX

typedef struct linked {
    double mz, rt_shift; /* the shift takes the identifications' time to the feature's */
    const pk_feature *feature;
    size_t row;
} linked;

typedef struct vote {
    size_t row;
    const pk_match *match;
    const pk_match_set *set;
} vote;

typedef struct annotator {
    pk_consensus *table;
    pk_annotation *annotation;
    linked **by_map; /* each in the order of m/z */
    vote *votes;
} annotator;

static int by_mz(const void *left, const void *right)
{
    const linked *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz) : (a->row > b->row) - (a->row < b->row);
}

static int by_row_and_peptide(const void *left, const void *right)
{
    const vote *a = left, *b = right;
    int order = a->row != b->row ? (a->row > b->row) - (a->row < b->row)
                                 : strcmp(a->match->peptide, b->match->peptide);
    return order              ? order
           : a->set != b->set ? (a->set > b->set) - (a->set < b->set)
                              : (a->match > b->match) - (a->match < b->match);
}

static int by_text(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static bool index_maps(annotator *job, pk_arena *arena)
{
    const pk_consensus *table = job->table;
    job->by_map = PK_TAKE(arena, linked *, table->map_count);
    if (!job->by_map)
        return false;
    bool measured = !job->annotation->dewarped;
    for (size_t map = 0; map < table->map_count; map++) {
        job->by_map[map] = PK_TAKE(arena, linked, table->maps[map].count);
        if (!job->by_map[map])
            return false;
        for (size_t i = 0; i < table->maps[map].count; i++) {
            const pk_feature *feature = &table->maps[map].features[i];
            job->by_map[map][i] =
                (linked){measured && !isnan(feature->mz_original) ? feature->mz_original : feature->mz,
                         measured && !isnan(feature->rt_original) ? feature->rt - feature->rt_original : 0,
                         feature, NO_ROW};
        }
    }
    for (size_t row = 0; row < table->row_count; row++) {
        const pk_member *members = table->members + table->rows[row].first;
        for (size_t i = 0; i < table->rows[row].count; i++)
            job->by_map[members[i].map][members[i].feature].row = row;
    }
    for (size_t map = 0; map < table->map_count; map++)
        qsort(job->by_map[map], table->maps[map].count, sizeof(linked), by_mz);
    return true;
}

static const linked *feature_at(const annotator *job, size_t map, const pk_match *match, double mz)
{
    const linked *features = job->by_map[map], *best = NULL;
    double reach = pk_max(pk_tolerance_at(job->annotation->within.mz, mz), 1e-6 * LEAST_PRECURSOR_PPM * mz);
    size_t low = 0, count = job->table->maps[map].count;
    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (features[middle].mz < mz - reach)
            low = middle + 1;
        else
            high = middle;
    }
    double least = INFINITY, margin = job->annotation->within.rt;
    for (const linked *next = features + low; next < features + count && next->mz <= mz + reach; next++) {
        const pk_feature *feature = next->feature;
        double rt = match->rt + next->rt_shift;
        double outside =
            fmax(fmin(feature->rt_start, feature->rt) - rt, rt - fmax(feature->rt_end, feature->rt));
        bool same_charge = !match->charge || !feature->charge || match->charge == feature->charge;
        /* Eluting at that time counts first, then the nearer apex. */
        double distance = 1000 * pk_max(outside, 0) + fabs(rt - feature->rt);
        if (same_charge && outside <= margin && distance < least) {
            least = distance;
            best = next;
        }
    }
    return best;
}

static void cast_votes(annotator *job, size_t map, const pk_match_set *set)
{
    for (size_t i = 0; i < set->count; i++) {
        const pk_match *match = &set->matches[i];
        if (!pk_match_is_accepted(match, job->annotation->most_q_value))
            continue;
        job->annotation->accepted++;
        if (isnan(match->rt) || isnan(match->mz))
            continue;
        const linked *found = feature_at(job, map, match, match->mz);
        /* Instruments often isolate the second isotope peak. */
        if (!found && match->charge)
            found = feature_at(job, map, match, match->mz - PK_CARBON_13_SHIFT / abs(match->charge));
        if (found && found->row != NO_ROW)
            job->votes[job->annotation->attached++] = (vote){found->row, match, set};
    }
}

static const char *list_proteins(const vote *winner, pk_arena *strings)
{
    size_t count = 0;
    const char **names = PK_TAKE(strings, const char *, winner->match->evidence_count);
    for (size_t i = 0; names && i < winner->match->evidence_count; i++) {
        const pk_protein_hit *protein = pk_match_protein(winner->set, winner->match, i);
        if (!protein->decoy)
            names[count++] = protein->accession;
    }
    if (!names)
        return NULL;
    qsort(names, count, sizeof *names, by_text);
    pk_buffer text = {0};
    for (size_t i = 0; i < count; i++)
        if (i == 0 || strcmp(names[i], names[i - 1]) != 0) {
            pk_buffer_text(&text, i ? ";" : "");
            pk_buffer_listed_name(&text, names[i]);
        }
    const char *list = text.failed ? NULL : pk_arena_keep(strings, pk_buffer_string(&text));
    pk_buffer_free(&text);
    return list;
}

/* The votes for one row, by peptide. */
static bool assign_peptide(annotator *job, const vote *votes, size_t count, pk_arena *strings)
{
    pk_consensus_row *row = &job->table->rows[votes->row];
    const vote *winner = votes;
    size_t most = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        double q_value = NAN;
        for (; end < count && strcmp(votes[end].match->peptide, votes[first].match->peptide) == 0; end++)
            q_value = fmin(q_value, votes[end].match->q_value);
        if (end - first > most || (end - first == most && q_value < row->q_value)) {
            most = end - first;
            winner = &votes[first];
            row->q_value = q_value;
        }
    }
    job->annotation->conflicts += most < count;
    row->peptide = winner->match->peptide;
    row->proteins = list_proteins(winner, strings);
    return row->proteins != NULL;
}

pk_status pk_annotate(pk_consensus *table, const pk_match_set *sets, pk_annotation *annotation,
                      pk_arena *strings, pk_error *error)
{
    size_t matches = 0;
    for (size_t map = 0; map < table->map_count; map++)
        matches += sets[map].count;
    table->identifications = sets;
    annotation->accepted = annotation->attached = annotation->conflicts = 0;
    pk_arena arena = {0};
    annotator job = {table, annotation, .votes = PK_TAKE(&arena, vote, matches)};
    bool ok = job.votes && index_maps(&job, &arena);
    for (size_t map = 0; ok && map < table->map_count; map++)
        cast_votes(&job, map, &sets[map]);
    if (ok)
        qsort(job.votes, annotation->attached, sizeof *job.votes, by_row_and_peptide);
    for (size_t first = 0, end = 0; ok && first < annotation->attached; first = end) {
        while (end < annotation->attached && job.votes[end].row == job.votes[first].row)
            end++;
        ok = assign_peptide(&job, job.votes + first, end - first, strings);
    }
    pk_arena_free(&arena);
    return ok ? PK_OK : PK_FAIL_MEMORY(error);
}

static bool has_proteins(const pk_consensus_row *row)
{
    return row->proteins && *row->proteins;
}

pk_status pk_sum_proteins(pk_consensus *table, pk_error *error)
{
    pk_dictionary names = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < table->row_count; i++)
        ok = !has_proteins(&table->rows[i]) ||
             pk_dictionary_add(&names, table->rows[i].proteins) != PK_NO_ENTRY;
    table->proteins = calloc(names.count + 1, sizeof *table->proteins);
    table->protein_intensities = calloc(names.count * table->map_count + 1, sizeof(double));
    ok = ok && table->proteins && table->protein_intensities;
    for (size_t i = 0; ok && i < names.count * table->map_count; i++)
        table->protein_intensities[i] = NAN;
    for (const pk_consensus_row *row = table->rows; ok && row < table->rows + table->row_count; row++) {
        if (!has_proteins(row))
            continue;
        size_t number = pk_dictionary_find(&names, row->proteins);
        double *sums = table->protein_intensities + number * table->map_count;
        table->proteins[number] = (pk_protein_sum){row->proteins, table->proteins[number].ions + 1, sums};
        for (size_t i = row->first; i < row->first + row->count; i++) {
            double *sum = &sums[table->members[i].map];
            *sum = (isnan(*sum) ? 0 : *sum) + pk_member_intensity(table, table->members[i]);
        }
    }
    table->protein_count = ok ? names.count : 0;
    if (ok) /* An entry starts with its accessions. */
        qsort(table->proteins, table->protein_count, sizeof *table->proteins, by_text);
    pk_dictionary_free(&names);
    return ok ? PK_OK : PK_FAIL_MEMORY(error);
}
