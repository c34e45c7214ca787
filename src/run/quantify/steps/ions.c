/* The last form of the table of ions. */
#include "run/messages.h"
#include "run/quantify/steps.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int compare_sizes(size_t a, size_t b)
{
    return (a > b) - (a < b);
}

static float voltage(const pk_quantified_ion *ion)
{
    return isnan(ion->faims) ? 0 : ion->faims;
}

/* 0 if two named rows are the same ion of the same fraction. */
static int compare_identities(const pk_quantitation *study, size_t first, size_t second)
{
    const pk_quantified_ion *a = &study->ions[first], *b = &study->ions[second];
    int order = compare_sizes(pk_fraction_of_ion(study, first), pk_fraction_of_ion(study, second));
    order = order ? order : strcmp(a->match->peptide, b->match->peptide);
    order = order ? order : (a->charge > b->charge) - (a->charge < b->charge);
    return order ? order : (voltage(a) > voltage(b)) - (voltage(a) < voltage(b));
}

/* Within an alignment, the ion's main peak comes first. */
static int by_identity(const void *left, const void *right, void *context)
{
    const pk_quantitation *study = context;
    size_t a = *(const size_t *)left, b = *(const size_t *)right;
    int order = compare_identities(study, a, b);
    order = order ? order : compare_sizes(study->ions[a].alignment, study->ions[b].alignment);
    return order ? order : pk_compare_ion_strength(study, a, b);
}

static int by_place(const void *left, const void *right, void *context)
{
    const pk_quantitation *study = context;
    size_t a = *(const size_t *)left, b = *(const size_t *)right;
    int order = compare_sizes(pk_fraction_of_ion(study, a), pk_fraction_of_ion(study, b));
    order = order ? order : (study->ions[a].mz > study->ions[b].mz) - (study->ions[a].mz < study->ions[b].mz);
    return order ? order : compare_sizes(a, b);
}

static void join(pk_quantitation *study, size_t into, size_t from)
{
    pk_quantified_ion *kept = &study->ions[into], *gone = &study->ions[from];
    for (size_t i = 0; i < study->sample_count; i++)
        if (pk_values_of_ion(study, from)[i].origin != PK_VALUE_MISSING)
            pk_values_of_ion(study, into)[i] = pk_values_of_ion(study, from)[i];
    kept->spectra += gone->spectra;
    kept->match = gone->match->score > kept->match->score ? gone->match : kept->match;
}

/* `home` is the row that each row has joined, or itself. */
static void join_alignments(pk_quantitation *study, size_t *order, size_t *home)
{
    size_t count = 0;
    for (size_t i = 0; i < study->ion_count; i++) {
        home[i] = i;
        if (study->ions[i].match)
            order[count++] = i;
    }
    qsort_r(order, count, sizeof *order, by_identity, study);
    for (size_t first = 0, i = 1; i < count; i++) {
        if (compare_identities(study, order[first], order[i]) != 0) {
            first = i;
        } else if (study->ions[order[i]].alignment != study->ions[order[i - 1]].alignment) {
            join(study, order[first], order[i]);
            home[order[i]] = order[first];
        }
    }
}

/* Takes each row to its `place`, by swaps, so that the table is never held twice. */
static void permute(pk_quantitation *study, size_t *place)
{
    for (size_t i = 0; i < study->ion_count; i++)
        while (place[i] != i) {
            size_t other = place[i];
            pk_quantified_ion ion = study->ions[i];
            study->ions[i] = study->ions[other];
            study->ions[other] = ion;
            pk_ion_value *a = pk_values_of_ion(study, i), *b = pk_values_of_ion(study, other);
            for (size_t k = 0; k < study->sample_count; k++) {
                pk_ion_value value = a[k];
                a[k] = b[k];
                b[k] = value;
            }
            place[i] = place[other];
            place[other] = other;
        }
}

pk_status pk_settle_ions(pk_job *job, pk_quantitation *study, pk_error *error)
{
    pk_arena_mark mark = pk_arena_save(&job->arena);
    size_t count = study->ion_count, *order = PK_TAKE(&job->arena, size_t, 3 * count);
    if (!order)
        return PK_FAIL_MEMORY(error);
    size_t *home = order + count, *place = home + count, kept = 0, dropped = count;
    join_alignments(study, order, home);
    for (size_t i = 0; i < count; i++)
        order[home[i] == i && (study->ions[i].match || pk_total_intensity(study, i) > 0) ? kept++
                                                                                         : --dropped] = i;
    qsort_r(order, kept, sizeof *order, by_place, study);
    for (size_t i = 0; i < count; i++)
        place[order[i]] = i;
    for (size_t i = 0; i < study->search.set.count; i++)
        if (study->ion_of_match[i] != PK_NONE) {
            size_t ion = place[home[study->ion_of_match[i]]];
            study->ion_of_match[i] = ion < kept ? ion : PK_NONE;
        }
    permute(study, place);
    study->ion_count = kept;
    pk_arena_restore(&job->arena, mark);
    return PK_OK;
}

/* A whole peak reaches further than half its width from the apex, so the features' extent can stand for the
 * run's. */
static size_t count_cut_peaks(const pk_quantitation *study, const pk_quantified_run *run)
{
    double start = INFINITY, end = -INFINITY;
    for (size_t i = 0; i < run->map.count; i++) {
        start = fmin(start, run->map.features[i].rt_start);
        end = fmax(end, run->map.features[i].rt_end);
    }
    size_t count = 0;
    for (size_t ion = 0; ion < study->ion_count; ion++)
        for (size_t k = 0; study->ions[ion].match && k < study->channel_count; k++) {
            if (run->samples[k] == PK_NONE || pk_fraction_of_ion(study, ion) != run->fraction)
                continue;
            uint32_t number = pk_values_of_ion(study, ion)[run->samples[k]].feature;
            const pk_feature *peak = number < run->map.count ? &run->map.features[number] : NULL;
            count += peak && fmin(peak->rt - start, end - peak->rt) < peak->fwhm / 2;
        }
    return count;
}

void pk_note_cut_peaks(pk_job *job, const pk_quantitation *study)
{
    size_t count = 0;
    for (size_t i = 0; i < study->run_count; i++)
        count += count_cut_peaks(study, &study->runs[i]);
    if (count)
        pk_job_note(job,
                    "the start or end of a run cuts %zu peak%s of peptides above half height, so their "
                    "values are too low; places.tsv has the times",
                    count, pk_plural(count));
}
