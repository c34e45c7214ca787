#include "run/origin/evidence.h"

#include "core/model/match_runs.h"
#include "plot/map_figure.h"

#include <math.h>
#include <string.h>

/* In m/z: wide enough for an ion trap, and for the tallest isotope, which a heavy ion's first is not. */
static const pk_range AROUND_MZ = {-0.2, 1.2};
/* An apex may be off by this share of the peak's width, or of its extent where the width is unknown. */
static const double APEX_PER_WIDTH = 0.25, APEX_PER_EXTENT = 0.1;
/* In seconds: without either; and how far from it the ion is followed, which covers the drift between runs.
 */
static const double USUAL_APEX = 3, DRIFT = 60;
/* At a true apex the signal has at least this share of its height nearby. */
static const double LEAST_HEIGHT = 0.7;
/* A search may round the time, and move the precursor by some isotopes or to another ion of the window. */
static const double SAME_TIME = 0.5, SAME_PRECURSOR = 2.1;
/* Of the probes. On eight runs 78 to 96% of their own features were found, and 15 to 67% of a replicate's;
 * all of their own matches, and under 7% of a replicate's. */
static const double LEAST_SHARE = 0.6;

static pk_feature_probe probe_of(pk_feature feature)
{
    double reach = feature.fwhm > 0                    ? APEX_PER_WIDTH * feature.fwhm
                   : feature.rt_end > feature.rt_start ? APEX_PER_EXTENT * (feature.rt_end - feature.rt_start)
                                                       : USUAL_APEX;
    return (pk_feature_probe){{feature.mz + AROUND_MZ.low, feature.mz + AROUND_MZ.high},
                              {feature.rt - reach, feature.rt + reach},
                              .around = {feature.rt - reach - DRIFT, feature.rt + reach + DRIFT}};
}

/* The strongest of each stretch of the map, as those have the least interference. */
static void choose_features(pk_run_evidence *evidence, const pk_feature_map *map)
{
    size_t count = evidence->feature_count = map->count < PK_PROBES ? map->count : PK_PROBES;
    for (size_t probe = 0; probe < count; probe++) {
        const pk_feature *best = &map->features[probe];
        for (size_t i = probe; i < map->count; i += count)
            best = map->features[i].intensity > best->intensity ? &map->features[i] : best;
        evidence->features[probe] = probe_of(pk_feature_as_measured(*best));
    }
}

void pk_choose_probes(pk_run_evidence *evidence, const pk_feature_map *map, const pk_match *matches,
                      size_t count)
{
    *evidence = (pk_run_evidence){.last_time = NAN};
    if (map)
        choose_features(evidence, map);
    for (size_t i = 0; i < count; i += count / PK_PROBES + 1)
        if (matches[i].mz > 0)
            evidence->matches[evidence->match_count++] = &matches[i];
}

void pk_probe_survey_scan(pk_run_evidence *evidence, double rt, pk_height_in *height, const void *scan)
{
    double step = rt > evidence->last_time ? rt - evidence->last_time : 0;
    evidence->last_time = rt;
    evidence->survey_scans++;
    for (size_t i = 0; i < evidence->feature_count; i++) {
        pk_feature_probe *probe = &evidence->features[i];
        if (!pk_range_contains(probe->around, rt))
            continue;
        double top = height(scan, probe->mz);
        probe->highest = pk_max(probe->highest, top);
        if (rt >= probe->apex.low - step && rt <= probe->apex.high + step)
            probe->at_apex = pk_max(probe->at_apex, top);
    }
}

void pk_probe_tandem_scan(pk_run_evidence *evidence, size_t index, const char *id, double rt,
                          double precursor)
{
    evidence->tandem_scans++;
    for (size_t i = 0; i < evidence->match_count; i++) {
        const pk_match *match = evidence->matches[i];
        evidence->has_scan[i] |= fabs(match->mz - precursor) < SAME_PRECURSOR &&
                                 (fabs(match->rt - rt) < SAME_TIME || match->spectrum == index ||
                                  (*id && strcmp(match->native_id, id) == 0) ||
                                  (match->scan && match->scan == pk_scan_number_in(id)));
    }
}

void pk_doubt_features(const pk_run_evidence *evidence, const char *name, const char *run, pk_buffer *warning)
{
    size_t found = 0;
    for (size_t i = 0; i < evidence->feature_count; i++)
        found += evidence->features[i].at_apex > LEAST_HEIGHT * evidence->features[i].highest;
    if (evidence->survey_scans && (double)found < LEAST_SHARE * (double)evidence->feature_count)
        pk_buffer_printf(warning,
                         "%s: it does not fit %s, where only %zu of %zu strong features have their apex; it "
                         "may be of another run",
                         name, run, found, evidence->feature_count);
}

void pk_doubt_matches(const pk_run_evidence *evidence, const char *name, const char *run, pk_buffer *warning)
{
    size_t found = 0;
    for (size_t i = 0; i < evidence->match_count; i++)
        found += evidence->has_scan[i];
    if (evidence->tandem_scans && (double)found < LEAST_SHARE * (double)evidence->match_count)
        pk_buffer_printf(
            warning,
            "%s: it does not fit %s, where only %zu of %zu sampled matches have their scan; it may "
            "be of another run",
            name, run, found, evidence->match_count);
}
