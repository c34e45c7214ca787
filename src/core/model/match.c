#include "core/model/match.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void pk_match_set_init(pk_match_set *set)
{
    *set = (pk_match_set){.search = {.engine = "",
                                     .version = "",
                                     .score_name = "score",

                                     .database = "",
                                     .enzyme = "",
                                     .fixed_mods = "",
                                     .variable_mods = ""}};
}

void pk_match_set_free(pk_match_set *set)
{
    free(set->matches);
    free(set->evidence);
    free(set->proteins);
    pk_dictionary_free(&set->accessions);
    pk_dictionary_free(&set->runs);
    pk_dictionary_free(&set->databases);
    pk_dictionary_free(&set->left_out);
    pk_dictionary_free(&set->doubts);
    pk_arena_free(&set->strings);
    pk_match_set_init(set);
}

pk_status pk_match_set_status(const pk_match_set *set, pk_error *error)
{
    return set->failed ? PK_FAIL_MEMORY(error) : PK_OK;
}

const char *pk_match_set_keep(pk_match_set *set, const char *text)
{
    const char *copy = text && *text ? pk_arena_keep(&set->strings, text) : "";
    set->failed |= !copy;
    return copy ? copy : "";
}

pk_match *pk_match_set_add(pk_match_set *set)
{
    if (!PK_RESERVE(set->matches, set->capacity, set->count + 1)) {
        set->failed = true;
        return NULL;
    }
    pk_match *match = &set->matches[set->count++];
    *match = (pk_match){.native_id = "", .title = "", .peptide = "", .site_probabilities = "", .rank = 1};
    match->rt = match->mz = match->score = match->q_value = match->peptide_q_value = NAN;
    match->engine_score = match->expect = match->threshold = match->rt_predicted = match->rt_p_value = NAN;
    match->purity = NAN;
    match->probability = match->pep = match->p_value = NAN;
    return match;
}

pk_protein_hit *pk_match_set_protein(pk_match_set *set, const char *accession)
{
    size_t index = PK_RESERVE(set->proteins, set->protein_capacity, set->protein_count + 1)
                       ? pk_dictionary_add(&set->accessions, accession)
                       : PK_NO_ENTRY;
    if (index == PK_NO_ENTRY) {
        set->failed = true;
        return NULL;
    }
    if (index == set->protein_count)
        set->proteins[set->protein_count++] = (pk_protein_hit){
            .accession = pk_match_set_keep(set, accession), .description = "", .score = NAN, .q_value = NAN};
    return &set->proteins[index];
}

void pk_match_add_evidence(pk_match_set *set, pk_match *match, const char *accession, pk_evidence place)
{
    pk_protein_hit *protein = pk_match_set_protein(set, accession);
    if (!protein ||
        !PK_RESERVE(set->evidence, set->evidence_capacity, set->evidence_count + match->evidence_count + 1)) {
        set->failed = true;
        return;
    }
    place.protein = (size_t)(protein - set->proteins);
    const pk_evidence *known = set->evidence + match->first_evidence;
    for (size_t i = protein->places_end > match->first_evidence ? match->evidence_count : 0; i-- > 0;)
        if (known[i].protein == place.protein) {
            set->evidence[match->first_evidence + i].decoy &= place.decoy;
            return;
        }
    /* A match's places lie together, so they move to the end if others have been added since. */
    if (match->first_evidence + match->evidence_count != set->evidence_count) {
        match->first_evidence = set->evidence_count;
        for (size_t i = 0; i < match->evidence_count; i++) {
            set->evidence[set->evidence_count++] = known[i];
            set->proteins[known[i].protein].places_end = set->evidence_count;
        }
    }
    set->evidence[set->evidence_count++] = place;
    protein->places_end = set->evidence_count;
    match->evidence_count++;
}

static int compare_matches(const void *left, const void *right)
{
    const pk_match *a = left, *b = right;
    if (a->run != b->run)
        return a->run < b->run ? -1 : 1;
    if (a->spectrum != b->spectrum)
        return a->spectrum < b->spectrum ? -1 : 1;
    if (a->co_isolated != b->co_isolated)
        return a->co_isolated - b->co_isolated;
    double first = isnan(a->score) ? -INFINITY : a->score, second = isnan(b->score) ? -INFINITY : b->score;
    if (first != second)
        return first > second ? -1 : 1;
    if (a->rank != b->rank)
        return a->rank < b->rank ? -1 : 1;
    int order = strcmp(a->peptide, b->peptide);
    return order ? order : a->charge - b->charge;
}

static bool is_same_scan(const pk_match *a, const pk_match *b)
{
    return a->run == b->run && a->spectrum == b->spectrum && strcmp(a->native_id, b->native_id) == 0;
}

bool pk_same_spectrum(const pk_match *a, const pk_match *b)
{
    return a->co_isolated == b->co_isolated && is_same_scan(a, b);
}

bool pk_match_starts_scan(const pk_match_set *set, size_t index)
{
    return index == 0 || index == set->count || !is_same_scan(&set->matches[index - 1], &set->matches[index]);
}

bool pk_match_starts_spectrum(const pk_match_set *set, size_t index)
{
    return index == 0 || index == set->count ||
           !pk_same_spectrum(&set->matches[index - 1], &set->matches[index]);
}

bool pk_match_is_accepted(const pk_match *match, double most_q_value)
{
    return match->rank == 1 && !match->decoy &&
           (isnan(match->q_value) ? !match->rejected : match->q_value <= most_q_value);
}

void pk_match_set_sort(pk_match_set *set)
{
    if (set->count)
        qsort(set->matches, set->count, sizeof *set->matches, compare_matches);
}

void pk_match_set_rank(pk_match_set *set)
{
    pk_match_set_sort(set);
    for (size_t i = 0; i < set->count; i++)
        set->matches[i].rank = pk_match_starts_spectrum(set, i) ? 1 : set->matches[i - 1].rank + 1;
}

void pk_match_set_drop_unused_proteins(pk_match_set *set)
{
    size_t *moved_to = calloc(set->protein_count + 1, sizeof *moved_to), kept = 0;
    if (!moved_to) {
        set->failed = true;
        return;
    }
    for (size_t i = 0; i < set->count; i++)
        for (size_t k = 0; k < set->matches[i].evidence_count; k++)
            moved_to[set->evidence[set->matches[i].first_evidence + k].protein] = 1;
    pk_dictionary_free(&set->accessions);
    for (size_t i = 0; i < set->protein_count; i++) {
        if (!moved_to[i])
            continue;
        set->failed |= pk_dictionary_add(&set->accessions, set->proteins[i].accession) == PK_NO_ENTRY;
        set->proteins[kept] = set->proteins[i];
        moved_to[i] = kept++;
    }
    for (size_t i = 0; i < set->evidence_count; i++)
        set->evidence[i].protein = moved_to[set->evidence[i].protein];
    set->protein_count = kept;
    free(moved_to);
}

const pk_protein_hit *pk_match_leading_protein(const pk_match_set *set, const pk_match *match)
{
    const pk_protein_hit *leading = NULL;
    for (size_t i = 0; i < match->evidence_count; i++) {
        const pk_protein_hit *protein = pk_match_protein(set, match, i);
        if (protein->group && (!leading || protein->group < leading->group))
            leading = protein;
    }
    return leading;
}

static int compare_groups(const void *left, const void *right, void *proteins)
{
    size_t a = *(const size_t *)left, b = *(const size_t *)right;
    const pk_protein_hit *protein = proteins;
    if (protein[a].group != protein[b].group)
        return protein[a].group < protein[b].group ? -1 : 1;
    return (a > b) - (a < b);
}

size_t *pk_match_set_grouped(const pk_match_set *set, pk_arena *arena, size_t *count)
{
    *count = 0;
    size_t *order = PK_TAKE(arena, size_t, set->protein_count);
    if (!order)
        return NULL;
    for (size_t i = 0; i < set->protein_count; i++)
        if (set->proteins[i].group)
            order[(*count)++] = i;
    qsort_r(order, *count, sizeof *order, compare_groups, set->proteins);
    return order;
}

void pk_buffer_residues(pk_buffer *out, const char *peptide)
{
    bool is_global = false;
    for (int depth = 0; *peptide; peptide++) {
        depth += (*peptide == '[' || *peptide == '{') - (*peptide == ']' || *peptide == '}');
        if (depth == 0 && (*peptide == '<' || *peptide == '>'))
            is_global = *peptide == '<';
        if (depth == 0 && !is_global && *peptide >= 'A' && *peptide <= 'Z')
            pk_buffer_char(out, *peptide);
    }
}

static const char *gene_in(const char *description, size_t *length)
{
    const char *key = strstr(description, "GN=");
    while (key && key > description && !strchr(" \t", key[-1]))
        key = strstr(key + 1, "GN=");
    const char *name = key ? key + strlen("GN=") : "";
    *length = strcspn(name, " \t");
    return name;
}

void pk_buffer_genes(pk_buffer *out, const pk_match_set *set, const size_t *proteins, size_t count)
{
    for (size_t i = 0, listed = 0; i < count; i++) {
        size_t length = 0, other_length = 0;
        const char *gene = gene_in(set->proteins[proteins[i]].description, &length);
        bool is_new = length > 0;
        for (size_t k = 0; k < i && is_new; k++) {
            const char *other = gene_in(set->proteins[proteins[k]].description, &other_length);
            is_new = other_length != length || strncmp(gene, other, length) != 0;
        }
        if (!is_new)
            continue;
        pk_buffer_text(out, listed++ ? ";" : "");
        pk_buffer_append(out, gene, length);
    }
}
