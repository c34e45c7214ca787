/* The model is an isotope pattern times an elution profile. For given isotope heights its least-squares fit
 * is that of the profile to the isotopes' sum, so that is what is fitted. */
#include "quantify/features/extract.h"

#include "quantify/features/wings.h"

#include <math.h>

enum { FEWEST_POINTS = 3, FEWEST_PATTERNS = 4 };

/* The error of a chromatogram's point: shares of its own height, of the apex (no model fits a real tail), and
 * of the detection limit. */
static const double OWN_ERROR = 0.1, APEX_ERROR = 0.02, LIMIT_ERROR = 0.2;
/* A point with this many times its expected intensity also holds another ion. */
static const double SHARED_POINT = 1.6;
/* Where stronger features have left less than this share of a trace, the rest is their error. */
static const double LEAST_REMAINDER = 0.15;
/* Two peaks can be told apart from this many times the detection limit on. */
static const double SEPARABLE = 8;
/* Intensity is extrapolated from no less than this share of the model. */
static const double LEAST_COVERAGE = 0.2;
/* No decoy is tried against a pattern with these log odds: chance does not reach them. */
static const double BEYOND_DECOYS = 14;
/* A peak that is over 1.2 scans wide has a second point above this share of its highest. */
static const double LEAST_SECOND_POINT = 0.15;
/* As a share of the tolerance. A few points may agree by luck, or because m/z was rounded. */
static const double LEAST_SCATTER = 1.0 / 16;

bool pk_extractor_prepare(pk_extractor *extractor, const pk_peak_map *peak_map, pk_arena *arena)
{
    size_t count = (size_t)peak_map->scan_count;
    double *arrays = PK_TAKE(arena, double, 6 * count);
    extractor->search.peak_map = peak_map;
    extractor->search.row = PK_TAKE(arena, pk_map_point *, count);
    if (!arrays || !extractor->search.row)
        return false;
    extractor->search.work = arrays;
    extractor->share = arrays + count;
    extractor->own = arrays + 2 * count;
    extractor->sum = arrays + 3 * count;
    extractor->covered = arrays + 4 * count;
    extractor->weight = arrays + 5 * count;
    return pk_trace_init(&extractor->trace, peak_map, arena);
}

static bool holds(pk_scan_range range, int scan)
{
    return scan >= range.first && scan < range.end;
}

/* The chromatogram `sum / covered`, in `sum`. Where the trace ends in nothing, it is below the limit. */
static pk_chromatogram weigh(pk_extractor *job)
{
    const pk_peak_map *peak_map = job->search.peak_map;
    pk_scan_range range = job->trace.body;
    double top = 0;
    for (int scan = job->trace.range.first; scan < job->trace.range.end; scan++) {
        job->sum[scan] = job->covered[scan] > 0 ? job->sum[scan] / job->covered[scan] : 0;
        top = pk_max(top, job->sum[scan]);
    }
    for (int scan = range.first; scan < range.end; scan++) {
        double error = OWN_ERROR * job->sum[scan] + APEX_ERROR * top + LIMIT_ERROR * peak_map->limit[scan];
        job->weight[scan] = job->covered[scan] > 0 ? 1 / error : 0;
    }
    for (int side = 0; side < 2; side++) {
        int scan = side ? range.end : range.first - 1, inner = side ? scan - 1 : scan + 1;
        if (!holds(job->trace.flanks, scan) || holds(job->trace.range, scan))
            continue;
        job->sum[scan] = pk_min(peak_map->limit[scan], job->trace.height[inner]);
        job->weight[scan] = -1 / (APEX_ERROR * top + (OWN_ERROR + LIMIT_ERROR) * peak_map->limit[inner]);
        *(side ? &range.end : &range.first) += side ? 1 : -1;
    }
    return (pk_chromatogram){peak_map->rt + range.first, job->sum + range.first, job->weight + range.first,
                             (size_t)(range.end - range.first), job->typical_fwhm};
}

static void start_sums(pk_extractor *job)
{
    for (int scan = job->trace.range.first; scan < job->trace.range.end; scan++)
        job->sum[scan] = job->covered[scan] = 0;
}

static pk_seed_trace whole_trace(pk_extractor *job)
{
    const pk_trace *trace = &job->trace;
    pk_scan_range compared = {trace->body.first == trace->range.first ? trace->flanks.first
                                                                      : trace->body.first,
                              trace->body.end == trace->range.end ? trace->flanks.end : trace->body.end};
    for (int scan = trace->flanks.first; scan < trace->flanks.end; scan++) {
        job->share[scan] = 1;
        job->own[scan] = trace->height[scan];
    }
    return (pk_seed_trace){trace->mz, compared, job->own, trace->apex};
}

/* Whether the trace is two peaks. Then it narrows `own` and `share` to the higher one. */
static bool separate(pk_extractor *job, pk_seed_trace *seed)
{
    const pk_trace *trace = &job->trace;
    for (int scan = trace->range.first; scan < trace->range.end; scan++) {
        job->sum[scan] = trace->points[scan] ? trace->points[scan]->left : 0;
        job->covered[scan] = job->sum[scan] > 0;
    }
    pk_chromatogram data = weigh(job);
    pk_elution pair[2];
    if (!pk_split_elution(&data, pair))
        return false;
    for (int scan = trace->range.first; scan < trace->range.end; scan++) {
        double rt = job->search.peak_map->rt[scan], own = pk_elution_at(&pair[0], rt);
        double both = own + pk_elution_at(&pair[1], rt);
        bool is_own_side = (rt < pair[0].centre) == (pair[0].centre < pair[1].centre);
        job->share[scan] = is_own_side && own > both / 2 ? pk_min(1.02 * own / both, 1)
                           : both > 0                    ? own / both
                                                         : is_own_side;
        job->own[scan] = job->share[scan] * trace->height[scan];
    }
    for (int scan = trace->range.first; scan < trace->range.end; scan++)
        seed->apex = holds(seed->range, scan) && job->own[scan] > job->own[seed->apex] ? scan : seed->apex;
    double mz = pk_row_mz(trace->points, job->share, trace->range);
    seed->mz = isnan(mz) ? seed->mz : mz;
    return true;
}

/* Takes one isotope out of the peak map, and adds it to the sums. Returns its squared intensity. */
static double take_isotope(pk_extractor *job, pk_map_point **row, const pk_feature_isotope *isotope,
                           double *product)
{
    const pk_peak_map *peak_map = job->search.peak_map;
    double squares = 0, expected = isotope->expected;
    for (int scan = job->trace.range.first; scan < job->trace.range.end; scan++) {
        pk_map_point *point = row[scan];
        if (!point || point->left <= 0)
            continue;
        double due = (isotope->is_shared ? expected : isotope->ratio) * job->own[scan];
        double taken = pk_min(due, point->left);
        if (!isotope->is_shared && job->share[scan] > 0.9 &&
            point->left < SHARED_POINT * due + peak_map->limit[scan])
            taken = point->left;
        point->left = point->left - taken > peak_map->limit[scan] / 2 ? (float)(point->left - taken) : 0;
        point->tried = false;
        job->sum[scan] += taken;
        job->covered[scan] += expected;
        product[scan] += taken * expected;
        squares += taken * taken;
    }
    return squares;
}

typedef struct tally {
    double squares;                  /* of all that was taken */
    double pattern, pattern_squares; /* the envelope's sum, and the squares of its part that was seen */
} tally;

static tally take_pattern(pk_extractor *job, const pk_isotope_match *match, pk_feature *feature)
{
    tally all = {0};
    for (int k = 0; k < match->count; k++) {
        const pk_feature_isotope *isotope = &match->isotopes[k];
        all.pattern += isotope->expected;
        if (isotope->ratio == 0)
            continue;
        pk_map_point **row = k == match->seed ? job->trace.points : job->search.row;
        if (k != match->seed)
            pk_peak_map_row(job->search.peak_map, isotope->mz, isotope->slack, 0, job->trace.range, row);
        /* A monoisotopic peak that is there and strong enough says best where it is. */
        bool is_mono = fabs(isotope->mz - match->mz) * match->charge < 0.5;
        if (is_mono && k != match->seed && isotope->ratio > 0.2 && !isotope->is_shared)
            feature->mz = fmax(pk_row_mz(row, job->own, job->trace.range), match->mz - 2 * isotope->slack);
        feature->mz_span = (float)pk_max(isotope->mz - feature->mz, 0);
        all.squares += take_isotope(job, row, isotope, job->search.work);
        all.pattern_squares += isotope->expected * isotope->expected;
    }
    return all;
}

/* Intensity is what was taken, over the share of the model that the taken points stand for. So a peak that
 * the model fits badly is still summed rightly, and a weak one gets back what fell below the limit. */
static void measure(pk_extractor *job, tally all, pk_feature *feature)
{
    const pk_peak_map *peak_map = job->search.peak_map;
    pk_chromatogram data = weigh(job);
    pk_elution peak;
    pk_fit_elution(&data, job->model, &peak);
    pk_elution_metrics metrics = pk_elution_metrics_of(&peak);
    double taken = 0, modelled = 0, within = 0, product = 0, squares = 0;
    pk_range extent = {INFINITY, -INFINITY};
    for (int scan = job->trace.range.first; scan < job->trace.range.end; scan++) {
        double model = pk_elution_at(&peak, peak_map->rt[scan]);
        taken += job->sum[scan] * job->covered[scan] * peak_map->duration[scan];
        modelled += model * job->covered[scan] * peak_map->duration[scan];
        within += model * peak_map->duration[scan];
        product += model * job->search.work[scan];
        if (job->covered[scan] > 0 || pk_peak_map_reaches(peak_map, scan, job->trace.mz))
            squares += model * model * all.pattern_squares;
        if (holds(job->trace.body, scan) && (job->share[scan] > 0.1 || scan == job->trace.apex))
            extent = (pk_range){pk_min(extent.low, peak_map->rt[scan]), peak_map->rt[scan]};
    }
    /* What does not fall away says nothing of its area beyond the scans. */
    double area = job->trace.is_cut && within > 0 ? within : metrics.area;
    feature->intensity = taken / pk_clamp(modelled / (area * all.pattern), LEAST_COVERAGE, 1);
    feature->rt = pk_clamp(metrics.apex, extent.low, extent.high);
    feature->rt_start = extent.low;
    feature->rt_end = extent.high;
    feature->fwhm = (float)metrics.fwhm;
    feature->quality = product > 0 ? (float)pk_min(product * product / (squares * all.squares), 1) : 0;
}

/* For a trace whose points are whole patterns already: the scans vote on the charge, with their intensities.
 */
static void vote_on_charge(const pk_extractor *job, pk_isotope_match *match)
{
    const pk_trace *trace = &job->trace;
    double most = 0;
    *match = (pk_isotope_match){.charge = trace->charge, .mz = trace->mz, .count = 1};
    for (int charge = trace->charge - 1; charge <= trace->charge + 1; charge++) {
        double votes = 0, sum = 0;
        for (int scan = trace->range.first; scan < trace->range.end; scan++) {
            const pk_map_point *point = trace->points[scan];
            if (point && point->charge == charge) {
                votes += job->share[scan] * point->left;
                sum += job->share[scan] * point->left * point->mz;
            }
        }
        if (votes > most) {
            most = votes;
            match->charge = charge;
            match->mz = sum / votes;
        }
    }
    match->isotopes[0] = (pk_feature_isotope){match->mz, 0, 1, 1, false};
}

static void score_patterns(const pk_extractor *job, const pk_seed_trace *seed, pk_isotope_match *match,
                           pk_extraction *found)
{
    double score = pk_match_isotopes(&job->search, seed, match) ? match->score : 0;
    double decoy = score < BEYOND_DECOYS ? pk_match_decoy(&job->search, seed, score) : 0;
    if ((score > 0 || decoy > 0) && !pk_is_wing(&job->search, seed)) {
        found->score = (float)score;
        found->decoy_score = (float)decoy;
    }
}

static void take_feature(pk_extractor *job, const pk_isotope_match *match, pk_feature *feature)
{
    const pk_trace *trace = &job->trace;
    *feature = pk_feature_at(match->mz, NAN, NAN);
    feature->charge = match->charge;
    double least_scatter = LEAST_SCATTER * pk_tolerance_at(job->search.peak_map->tolerance, trace->mz);
    feature->mz_precision = (float)(1e6 * pk_max(pk_trace_scatter(trace), least_scatter) / trace->mz);
    start_sums(job);
    for (int scan = trace->range.first; scan < trace->range.end; scan++)
        job->search.work[scan] = 0;
    measure(job, take_pattern(job, match, feature), feature);
}

/* The isotopes of a single scan agree with each other, whatever stray points make a trace of it. At the ends
 * of the run, the foot of a peak looks the same. */
static bool is_spike(const pk_trace *trace, int scan_count)
{
    double highest = 0, second = 0;
    for (int scan = trace->range.first; scan < trace->range.end; scan++) {
        double height = trace->points[scan] ? trace->points[scan]->left : 0;
        second = pk_max(second, pk_min(height, highest));
        highest = pk_max(highest, height);
    }
    return second < LEAST_SECOND_POINT * highest && trace->apex > 0 && trace->apex < scan_count - 1;
}

bool pk_extract_feature(pk_extractor *job, pk_map_point *seed, bool is_first_pass, pk_extraction *found)
{
    pk_trace *trace = &job->trace;
    pk_trace_follow(job->search.peak_map, seed, job->typical_scans, trace);
    bool is_new = !trace->points[trace->apex] || !trace->points[trace->apex]->tried;
    /* Another isotope may show the whole peak, and is the better seed. */
    if (is_new && is_first_pass && pk_trace_breaks_off(job->search.peak_map, trace, job->typical_scans))
        return false;
    pk_trace_mark_tried(trace);
    seed->tried = true;
    if (!is_new || !(trace->is_peak || trace->is_cut) ||
        trace->point_count < (seed->charge ? FEWEST_PATTERNS : FEWEST_POINTS) ||
        is_spike(trace, job->search.peak_map->scan_count) ||
        pk_trace_is_scattered(job->search.peak_map, trace))
        return false;
    const pk_map_point *top = trace->points[trace->apex];
    if (top && top->left > 0 && top->left < LEAST_REMAINDER * top->intensity)
        return false;
    pk_seed_trace seed_trace = whole_trace(job);
    bool is_split = trace->smooth[trace->apex] > SEPARABLE * job->search.peak_map->limit[trace->apex] &&
                    separate(job, &seed_trace);
    pk_isotope_match match;
    *found = (pk_extraction){.feature.rt = job->search.peak_map->rt[seed_trace.apex]};
    if (seed->charge) {
        vote_on_charge(job, &match);
        found->score = (float)trace->point_count;
    } else {
        score_patterns(job, &seed_trace, &match, found);
        /* A flicker of the spray looks like a second peak, but the isotopes follow the whole trace. */
        if (is_split && found->score == 0) {
            seed_trace = whole_trace(job);
            score_patterns(job, &seed_trace, &match, found);
        }
    }
    /* The background ions of solvents and air have one charge. */
    if (found->score > 0 && trace->is_cut && match.charge == 1)
        return false;
    if (found->score > 0)
        take_feature(job, &match, &found->feature);
    found->score = found->feature.intensity > 0 ? found->score : 0;
    return found->score > 0 || found->decoy_score > 0;
}
