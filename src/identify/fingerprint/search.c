#include "identify/fingerprint/search.h"

#include "identify/fingerprint/score.h"
#include "numeric/order.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Added to every peak's intensity rank, since contaminants are often the strongest. */
static const double RANK_OFFSET = 10;

typedef struct query {
    const pk_fingerprint_index *index;
    pk_tolerance tolerance;
    pk_searched_mass *peaks; /* by mass */
    size_t count;
    pk_arena *arena;
} query;

static int by_mass(const void *a, const void *b)
{
    const pk_searched_mass *left = a, *right = b;
    if (left->mass != right->mass)
        return left->mass < right->mass ? -1 : 1;
    return (left->source > right->source) - (left->source < right->source);
}

static double strength(const pk_observed_mass *observed)
{
    return isnan(observed->intensity) ? 0 : observed->intensity;
}

/* One peptide seen twice, as with two charges, is one piece of evidence. */
static void merge_repeats(query *list, const pk_observed_mass *masses)
{
    size_t kept = 0;
    for (const pk_searched_mass *peak = list->peaks; peak < list->peaks + list->count; peak++) {
        if (kept == 0 ||
            peak->mass - list->peaks[kept - 1].mass > pk_tolerance_at(list->tolerance, peak->mass))
            list->peaks[kept++] = *peak;
        else if (strength(&masses[peak->source]) > strength(&masses[list->peaks[kept - 1].source]))
            list->peaks[kept - 1] = *peak;
    }
    list->count = kept;
}

static bool prepare(query *list, const pk_observed_mass *masses, size_t count)
{
    list->peaks = PK_TAKE(list->arena, pk_searched_mass, count);
    double *strengths = PK_TAKE(list->arena, double, count);
    if (!list->peaks || !strengths)
        return false;
    for (size_t i = 0; i < count; i++)
        if (pk_mass_band(masses[i].mass) >= 0)
            list->peaks[list->count++] = (pk_searched_mass){.mass = masses[i].mass, .source = i};
    qsort(list->peaks, list->count, sizeof *list->peaks, by_mass);
    merge_repeats(list, masses);
    for (size_t i = 0; i < list->count; i++)
        strengths[i] = strength(&masses[list->peaks[i].source]);
    pk_sort(strengths, list->count);
    for (size_t i = 0; i < list->count; i++) {
        double own = strength(&masses[list->peaks[i].source]);
        size_t weaker = pk_lower_bound(strengths, list->count, own),
               not_stronger = pk_lower_bound(strengths, list->count, nextafter(own, INFINITY));
        list->peaks[i].intensity_rank = RANK_OFFSET + (double)(2 * list->count - weaker - not_stronger);
    }
    return true;
}

typedef struct explanation {
    const query *list;
    double *masses;
    pk_matched_peptide *per_peak; /* a form of length 0 is none */
} explanation;

/* A peak keeps a major peptide rather than a minor one, and then the nearest. */
static pk_status explain_peaks(void *context, const pk_peptidoform *form)
{
    const explanation *job = context;
    const query *list = job->list;
    double far = 2 * pk_tolerance_at(list->tolerance, form->mass);
    for (size_t i = pk_lower_bound(job->masses, list->count, form->mass - far);
         i < list->count && job->masses[i] <= form->mass + far; i++) {
        pk_matched_peptide *held = &job->per_peak[i];
        double off = job->masses[i] - form->mass, error_ppm = off / form->mass * 1e6;
        if (fabs(off) > pk_tolerance_at(list->tolerance, job->masses[i]))
            continue;
        if (held->form.peptide.length == 0 || pk_class_of(form) < pk_class_of(&held->form) ||
            (pk_class_of(form) == pk_class_of(&held->form) && fabs(error_ppm) < fabs(held->error_ppm)))
            *held = (pk_matched_peptide){*form, list->peaks[i].source, error_ppm};
    }
    return PK_OK;
}

static bool describe(const query *list, const pk_scored_protein *scored, pk_fingerprint_hit *hit)
{
    const pk_peptide_space *space = &list->index->space;
    size_t length = space->proteins[scored->protein].length, covered_count = 0;
    explanation job = {list, PK_TAKE(list->arena, double, list->count),
                       PK_TAKE_ZEROED(list->arena, pk_matched_peptide, list->count)};
    bool *covered = PK_TAKE_ZEROED(list->arena, bool, length);
    if (!job.masses || !job.per_peak || !covered)
        return false;
    for (size_t i = 0; i < list->count; i++)
        job.masses[i] = list->peaks[i].mass;
    pk_each_form_of(space, scored->protein, explain_peaks, &job, NULL);

    *hit = (pk_fingerprint_hit){.protein = scored->protein,
                                .score = fabs(10 * scored->log_chance / M_LN10),
                                .expect = pk_max(exp(scored->log_chance) * space->protein_count, DBL_MIN),
                                .peptides = job.per_peak};
    double *errors = job.masses;
    for (size_t i = 0; i < list->count; i++) {
        const pk_peptide *peptide = &job.per_peak[i].form.peptide;
        if (peptide->length == 0)
            continue;
        memset(covered + peptide->start, true, (size_t)peptide->length);
        errors[hit->matched] = job.per_peak[i].error_ppm;
        hit->peptides[hit->matched++] = job.per_peak[i];
    }
    for (size_t i = 0; i < length; i++)
        covered_count += covered[i];
    hit->coverage = (double)covered_count / length;
    hit->error_ppm = hit->matched ? pk_median(errors, hit->matched) : NAN;
    return true;
}

/* Makes `rest` the list without the peaks that a hit explains. */
static bool take_out(const pk_fingerprint_hit *hit, query *rest)
{
    pk_searched_mass *peaks = PK_TAKE(rest->arena, pk_searched_mass, rest->count);
    size_t kept = 0, matched = 0;
    for (size_t i = 0; peaks && i < rest->count; i++) {
        if (matched < hit->matched && hit->peptides[matched].peak == rest->peaks[i].source)
            matched++;
        else
            peaks[kept++] = rest->peaks[i];
    }
    rest->peaks = peaks;
    rest->count = kept;
    return peaks != NULL;
}

static bool is_listed(const pk_fingerprint *result, size_t protein)
{
    for (size_t i = 0; i < result->count; i++)
        if (result->hits[i].protein == protein)
            return true;
    return false;
}

/* Each protein that is identified gives up its peaks, and the rest are searched again. */
static bool identify_components(query rest, pk_scored_protein *best, const pk_fingerprint_settings *settings,
                                pk_fingerprint *result)
{
    double limit = log(settings->expect / rest.index->space.protein_count);
    for (size_t found = 1; found > 0 && best->log_chance < limit && !is_listed(result, best->protein);) {
        pk_fingerprint_hit *hit = &result->hits[result->count];
        if (!describe(&rest, best, hit))
            return false;
        hit->component = (int)++result->count;
        if (hit->component == settings->components)
            break;
        if (!take_out(hit, &rest) || !pk_score_proteins(rest.index, rest.peaks, rest.count, rest.tolerance, 1,
                                                        rest.arena, &best, &found))
            return false;
    }
    return true;
}

pk_status pk_search_fingerprint(const pk_fingerprint_index *index, const pk_observed_mass *masses,
                                size_t count, const pk_fingerprint_settings *settings, pk_arena *arena,
                                pk_fingerprint *result, pk_error *error)
{
    query list = {.index = index, .tolerance = settings->tolerance, .arena = arena};
    size_t top = (size_t)settings->top, found = 0;
    pk_scored_protein *best = NULL;
    *result =
        (pk_fingerprint){.hits = PK_TAKE(arena, pk_fingerprint_hit, top + (size_t)settings->components)};
    if (!result->hits || !prepare(&list, masses, count) ||
        !pk_score_proteins(index, list.peaks, list.count, list.tolerance, top, arena, &best, &found) ||
        (found > 0 && !identify_components(list, best, settings, result)))
        return PK_FAIL_MEMORY(error);
    result->searched = list.count;
    for (size_t i = 0; i < found && result->count < top; i++)
        if (!is_listed(result, best[i].protein) && !describe(&list, &best[i], &result->hits[result->count++]))
            return PK_FAIL_MEMORY(error);
    return PK_OK;
}
