#include "identify/accuracy/first_pass.h"

#include "core/pipeline.h"
#include "identify/accuracy/mass_errors.h"
#include "identify/accuracy/precision.h"
#include "identify/error_rates.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The fit tolerates this share of false matches, and even a poor run has some below it. */
static const double CALIBRANT_Q_VALUE = 0.05;
/* A first search finds errors of accurate instruments within this, and all others within the wide ones. */
static const pk_tolerance NARROW = {60, PK_PPM};
static const pk_tolerance WIDE_PRECURSORS = {3, PK_DALTON}, WIDE_FRAGMENTS = {0.5, PK_DALTON};

/* Tolerances, in standard deviations. Faint ions err by several times as much as the median one, and the
 * score and the rescoring weigh each error, so little is lost by a wide tolerance. */
static const double PRECURSOR_SCATTERS = 6, FRAGMENT_SCATTERS = 6, COARSE_SCATTERS = 5;
/* In ppm. */
static const double LEAST_PRECURSOR_TOLERANCE = 10, LEAST_FRAGMENT_TOLERANCE = 10;
/* In Da. */
static const double MOST_FRAGMENT_TOLERANCE = 1;
/* The precursor tolerance is one of mass, and the errors are of m/z. */
static const double HIGH_CHARGE = 3;

typedef struct attempt {
    bool is_wide;
    bool is_lean; /* only specific peptides without missed cleavages or variable modifications */
    size_t spectra, enough_matches;
} attempt;

/* Most runs need only the first. The second serves small runs and enriched or labelled samples. */
static const attempt ATTEMPTS[] = {
    {.is_lean = true, .spectra = 2000, .enough_matches = 15},
    {.spectra = 1000, .enough_matches = PK_LEAST_CALIBRANTS},
    {.is_wide = true, .is_lean = true, .spectra = 600, .enough_matches = PK_LEAST_CALIBRANTS},
};

typedef struct first_pass {
    const pk_search_settings *settings;
    const pk_sequence_db *database;
    const pk_queries *queries;
    const pk_search_result *watch;
    const pk_run_accuracy *usual;
} first_pass;

typedef struct trial {
    pk_queries sample;
    pk_match_set set;
    pk_search_result result;
    pk_arena arena;
    pk_precursor_errors precursors;
    pk_mass_errors fragments[PK_MOST_ANALYSERS];
} trial;

static pk_status add_to_sample(const first_pass *job, const attempt *how, pk_query query, trial *work,
                               pk_error *error)
{
    bool is_coarse = job->usual->fragments[query.analyser].tolerance.unit == PK_DALTON;
    pk_arena_reset(&work->arena);
    if (query.tolerance.value == 0 &&
        !pk_reduce_peaks(&query, is_coarse || how->is_wide ? WIDE_FRAGMENTS : NARROW, &work->arena))
        return PK_FAIL_MEMORY(error);
    return pk_queries_add(&work->sample, &query, error);
}

/* Multiples of the golden ratio spread evenly over the run, and keep step with no cycle of acquisition. */
static pk_status draw_sample(const first_pass *job, const attempt *how, trial *work, pk_error *error)
{
    static const double GOLDEN_RATIO = 0.6180339887498949;
    const pk_queries *queries = job->queries;
    for (size_t i = 0; i < queries->count; i++)
        if (fmod((double)i * GOLDEN_RATIO, 1) * (double)queries->count < (double)how->spectra)
            PK_TRY(add_to_sample(job, how, queries->items[i], work, error));
    /* All queries stay in memory meanwhile, and the sample is small beside the program's own needs. */
    work->sample.bytes = queries->bytes;
    return PK_OK;
}

static pk_status search_sample(const first_pass *job, const attempt *how, trial *work, pk_error *error)
{
    pk_search_settings settings = *job->settings;
    settings.top = 1;
    settings.chimeric = false;
    settings.precursor_tolerance = how->is_wide ? WIDE_PRECURSORS : NARROW;
    if (how->is_wide)
        settings.lowest_isotope = settings.highest_isotope = 0;
    if (how->is_lean) {
        settings.max_variable = 0;
        settings.digestion.semi_specific = false;
        settings.digestion.missed_cleavages = 0;
    }
    work->result = (pk_search_result){.progress = job->watch->progress, .context = job->watch->context};
    return pk_search(&settings, job->database, &work->sample, &work->set, &work->result, error);
}

static pk_status measure_match(trial *work, const pk_match *match, const pk_query *query, pk_error *error)
{
    pk_sequence sequence;
    pk_ladder ladder;
    PK_TRY(pk_proforma_parse(match->peptide, &work->arena, &sequence, error));
    pk_ladder_of_sequence(&sequence, &ladder);
    PK_TRY(pk_add_precursor_error(&work->precursors, match, sequence.mass, error));
    return pk_add_fragment_errors(&work->fragments[query->analyser], query, &ladder, error);
}

static pk_status measure_confident_matches(trial *work, pk_error *error)
{
    pk_match_set *set = &work->set;
    PK_TRY(pk_assign_q_values(set, error));
    const pk_query *query = work->sample.items;
    for (const pk_match *match = set->matches; match < set->matches + set->count; match++) {
        while (query->spectrum != match->spectrum)
            query++;
        /* Among a few dozen spectra, chance alone can put targets first. */
        if (pk_match_is_accepted(match, CALIBRANT_Q_VALUE) && match->expect <= CALIBRANT_Q_VALUE)
            PK_TRY(measure_match(work, match, query, error));
    }
    return PK_OK;
}

static pk_status fit_sample(const first_pass *job, const attempt *how, pk_run_accuracy *found,
                            pk_error *error)
{
    trial work = {0};
    pk_match_set_init(&work.set);
    pk_status status = draw_sample(job, how, &work, error);
    if (status == PK_OK)
        status = search_sample(job, how, &work, error);
    for (size_t i = 0; status == PK_OK && i < work.set.count; i++)
        work.set.matches[i].score = -log(work.set.matches[i].expect);
    if (status == PK_OK)
        status = measure_confident_matches(&work, error);
    if (status == PK_OK)
        status = pk_fit_precursor_drift(&work.precursors, &found->precursors.drift, error);
    for (size_t i = 0; i < PK_MOST_ANALYSERS; i++) {
        if (status == PK_OK)
            status = pk_fit_drift(&work.fragments[i], &found->fragments[i].drift, error);
        free(work.fragments[i].items);
    }
    pk_precursor_errors_free(&work.precursors);
    pk_arena_free(&work.arena);
    free(work.result.details);
    pk_match_set_free(&work.set);
    pk_queries_free(&work.sample);
    return status;
}

/* Errors that reach the ends of the window may go on beyond them. */
static bool fills_narrow_window(const pk_drift *drift)
{
    double reach = fabs(drift->offset) + pk_drift_curve_span(&drift->over_time) / 2 + 3 * drift->scatter;
    return drift->spectra >= PK_LEAST_CALIBRANTS && (drift->is_coarse || reach > NARROW.value);
}

/* Leaves the drifts of the attempt that served, or else of the few matches that there are. */
static pk_status find_drifts(const first_pass *job, pk_run_accuracy *accuracy, pk_error *error)
{
    bool needs_wide = job->usual->precursors.tolerance.unit == PK_DALTON;
    for (const attempt *how = ATTEMPTS; how < ATTEMPTS + PK_COUNT(ATTEMPTS); how++) {
        pk_run_accuracy found = *job->usual;
        if (needs_wide && !how->is_wide)
            continue;
        PK_TRY(fit_sample(job, how, &found, error));
        size_t matches = found.precursors.drift.spectra;
        needs_wide = !how->is_wide && fills_narrow_window(&found.precursors.drift);
        for (size_t i = 0; !how->is_wide && i < found.analysers.count; i++)
            needs_wide |= found.fragments[i].tolerance.unit == PK_PPM &&
                          job->settings->fragment_tolerance.value == 0 &&
                          fills_narrow_window(&found.fragments[i].drift);
        if (matches >= PK_LEAST_CALIBRANTS || (!how->is_wide && matches > accuracy->precursors.drift.spectra))
            *accuracy = found;
        if (matches >= how->enough_matches && !needs_wide)
            break;
    }
    return PK_OK;
}

static double to_two_digits(double value)
{
    double steps = pow(10, 1 - floor(log10(value)));
    return ceil(value * steps) / steps;
}

static void settle(pk_accuracy *accuracy, pk_tolerance given, bool of_precursors)
{
    const pk_drift *drift = &accuracy->drift;
    accuracy->is_given = given.value > 0;
    if (accuracy->is_given || drift->spectra < PK_LEAST_CALIBRANTS) {
        /* Too few to correct by, but they hint at how far off the others are. */
        if (drift->spectra && !drift->is_coarse && accuracy->tolerance.unit == PK_PPM)
            accuracy->tolerance.value = to_two_digits(
                pk_max(accuracy->tolerance.value, accuracy->tolerance.value / 2 + fabs(drift->offset)));
        accuracy->drift = (pk_drift){0};
        accuracy->tolerance = accuracy->is_given ? given : accuracy->tolerance;
        return;
    }
    /* A few matches may agree by chance. A spectrum has many fragments, but one precursor. */
    double scatter =
               drift->scatter * (1 + (of_precursors ? PK_LEAST_CALIBRANTS : 1) / (double)drift->spectra),
           width;
    if (drift->is_coarse)
        width = of_precursors ? pk_min(COARSE_SCATTERS * scatter * HIGH_CHARGE, WIDE_PRECURSORS.value)
                              : pk_min(COARSE_SCATTERS * scatter, MOST_FRAGMENT_TOLERANCE);
    else
        width = of_precursors ? pk_max(PRECURSOR_SCATTERS * scatter, LEAST_PRECURSOR_TOLERANCE)
                              : pk_max(FRAGMENT_SCATTERS * scatter, LEAST_FRAGMENT_TOLERANCE);
    accuracy->tolerance = (pk_tolerance){to_two_digits(width), drift->is_coarse ? PK_DALTON : PK_PPM};
}

pk_status pk_measure_accuracy(const pk_search_settings *settings, const pk_sequence_db *database,
                              const pk_queries *queries, const pk_search_result *watch,
                              pk_run_accuracy *accuracy, pk_error *error)
{
    pk_run_accuracy usual = {.analysers = queries->analysers};
    bool is_wanted = settings->precursor_tolerance.value == 0 || settings->fragment_tolerance.value == 0;
    if (is_wanted)
        usual.precursors.tolerance = pk_usual_precursor_tolerance(queries);
    for (size_t i = 0; is_wanted && i < usual.analysers.count; i++)
        usual.fragments[i].tolerance = pk_usual_fragment_tolerance(queries, i);
    *accuracy = usual;
    if (is_wanted && database->count > 0)
        PK_TRY(find_drifts(&(first_pass){settings, database, queries, watch, &usual}, accuracy, error));
    settle(&accuracy->precursors, settings->precursor_tolerance, true);
    for (size_t i = 0; i < accuracy->analysers.count; i++)
        settle(&accuracy->fragments[i], settings->fragment_tolerance, false);
    return PK_OK;
}

typedef struct correction {
    const pk_run_accuracy *accuracy;
    pk_queries *queries;
    bool reduce;
} correction;

static pk_status correct_query(const void *context, size_t index, void *arena, pk_error *error)
{
    const correction *job = context;
    pk_query *query = &job->queries->items[index];
    const pk_accuracy *fragments = &job->accuracy->fragments[query->analyser];
    pk_query_peak *own = query->peaks;
    query->mz_correction =
        pk_drift_corrected(&job->accuracy->precursors.drift, query->rt, query->mz) - query->mz;
    for (size_t i = 0; fragments->drift.spectra && i < query->peak_count; i++)
        own[i].mz = (float)pk_drift_corrected(&fragments->drift, query->rt, own[i].mz);
    if (!job->reduce || query->tolerance.value > 0)
        return PK_OK;
    pk_arena_reset(arena);
    if (!pk_reduce_peaks(query, fragments->tolerance, arena))
        return PK_FAIL_MEMORY(error);
    query->peaks = memcpy(own, query->peaks, query->peak_count * sizeof *own);
    return PK_OK;
}

static void free_arena(void *arena)
{
    pk_arena_free(arena);
}

pk_status pk_correct_queries(const pk_run_accuracy *accuracy, bool reduce, int threads, pk_queries *queries,
                             pk_error *error)
{
    return pk_for_each(&(pk_loop){&(correction){accuracy, queries, reduce}, threads, 0, queries->count,
                                  correct_query, sizeof(pk_arena), free_arena},
                       error);
}
