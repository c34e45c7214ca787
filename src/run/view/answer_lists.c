/* The files, and the rows of their tables. */
#include "chem/isotopes/averagine.h"
#include "core/number.h"
#include "deisotope/request.h"
#include "plot/map_figure.h"
#include "run/view/answers.h"
#include "run/view/doubts.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Of the tallest isotope peak: lower ones are seldom seen. */
static const double SEEN_SHARE = 0.1;

static json_t *name_of(const pk_view_input *input)
{
    return pk_view_json_text(input ? input->name : NULL);
}

static json_t *file_row(const void *opened, size_t number)
{
    const pk_view_file *file = &((const pk_view_inputs *)opened)->files[number];
    const pk_view_input *first = file->study      ? file->study
                                 : file->spectra  ? file->spectra
                                 : file->features ? file->features
                                                  : file->matches;
    return json_pack("{so sb sb so so}", "name", name_of(first), "study", file->study != NULL, "spectra",
                     file->spectra != NULL, "features", name_of(file->features), "matches",
                     name_of(file->matches));
}

pk_status pk_view_answer_files(pk_view_request *request, pk_error *error)
{
    (void)error;
    pk_view_json_write_list(request->json, 0, request->opened->file_count, file_row, request->opened);
    return PK_OK;
}

pk_status pk_view_answer_session(pk_view_request *request, pk_error *error)
{
    PK_TRY(pk_buffer_status(request->problems, error));
    pk_view_json_write(request->json, json_pack("{so sf}", "problems",
                                                pk_view_json_text(pk_buffer_string(request->problems)), "q",
                                                PK_USUAL_Q_VALUE));
    return PK_OK;
}

static json_t *channel_name(const pk_view_run *run, pk_channel channel)
{
    pk_buffer name = {0};
    pk_buffer_text(&name, "MS1");
    if (channel.polarity)
        pk_buffer_text(&name, channel.polarity == PK_POSITIVE ? ", positive" : ", negative");
    for (size_t i = 0; i < run->channel_count; i++) {
        if (run->channels[i].analyser != channel.analyser) {
            pk_buffer_printf(&name, ", analyser %d", channel.analyser + 1);
            break;
        }
    }
    if (channel.faims_voltage) {
        pk_buffer_text(&name, ", FAIMS ");
        pk_buffer_significant(&name, channel.faims_voltage, 4);
        pk_buffer_text(&name, " V");
    }
    json_t *text = name.failed ? NULL : json_string(name.data);
    pk_buffer_free(&name);
    return text;
}

static json_t *channel_kind(pk_channel channel)
{
    return json_pack("{si so}", "sign", (channel.polarity == PK_POSITIVE) - (channel.polarity == PK_NEGATIVE),
                     "faims", pk_view_json_real(channel.faims_voltage ? channel.faims_voltage : NAN));
}

static json_t *pixel_of(const pk_view_scan *scan)
{
    return json_pack("[iii]", scan->pixel.x, scan->pixel.y, scan->pixel.z);
}

static json_t *scan_row(const void *scans, size_t index)
{
    const pk_view_scan *scan = (const pk_view_scan *)scans + index;
    int charge = scan->polarity == PK_NEGATIVE ? -scan->precursor.charge : scan->precursor.charge;
    // clang-format off
    return json_pack("{sI so so si so si so so sI so so so si}",
                     "index", (json_int_t)index,
                     "id", pk_view_json_text(scan->id),
                     "title", pk_view_json_text(scan->title),
                     "level", scan->ms_level,
                     "rt", pk_view_json_real(scan->rt),
                     "channel", scan->channel,
                     "kind", channel_kind((pk_channel){scan->polarity, .faims_voltage = scan->faims_voltage}),
                     "pixel", scan->pixel.dimensions ? pixel_of(scan) : json_null(),
                     "points", (json_int_t)scan->points.count,
                     "total", pk_view_json_real(scan->total),
                     "base", pk_view_json_real(scan->base_mz),
                     "precursor", pk_view_json_real(scan->precursor.mz ? scan->precursor.mz : NAN),
                     "charge", charge);
    // clang-format on
}

static json_t *run_state(const pk_view_run *run, const char *problem)
{
    json_t *channels = json_array(), *kinds = json_array(), *chromatograms = json_array(),
           *spans = json_array();
    for (size_t i = 0; i < run->channel_count; i++) {
        pk_view_json_append(&channels, channel_name(run, run->channels[i]));
        pk_view_json_append(&kinds, channel_kind(run->channels[i]));
    }
    for (size_t i = 0; i < run->chromatograms.count; i++) {
        const pk_view_scan *stored = &run->chromatograms.items[i];
        pk_view_json_append(&chromatograms, pk_view_json_text(stored->id));
        pk_view_json_append(&spans, pk_view_json_range(pk_view_closed_range((pk_range){-INFINITY, INFINITY},
                                                                            stored->points)));
    }
    // clang-format off
    return json_pack("{sb sf so so so so so so}",
                     "reading", !run->finished,
                     "progress", run->progress,
                     "problem", pk_view_json_text(problem),
                     "mz", pk_view_json_range(run->mz),
                     "channels", channels,
                     "kinds", kinds,
                     "chromatograms", chromatograms,
                     "spans", spans);
    // clang-format on
}

static void write_run(pk_buffer *text, const pk_view_file *file, const pk_view_run *run, size_t from)
{
    pk_buffer problem = {0};
    pk_buffer_text(&problem, run->problem.message);
    pk_view_list_doubts(file, &problem);
    pk_buffer_char(text, '{');
    pk_view_json_write_members(text, run_state(run, pk_buffer_string(&problem)));
    text->failed |= problem.failed;
    pk_buffer_free(&problem);
    pk_buffer_text(text, ",\"scans\":");
    pk_view_json_write_list(text, from, run->scans.count, scan_row, run->scans.items);
    pk_buffer_char(text, '}');
}

pk_status pk_view_answer_run(pk_view_request *request, pk_error *error)
{
    (void)error;
    static const pk_view_run NO_RUN = {.finished = true, .mz = {INFINITY, -INFINITY}};
    pk_view_run *run = request->run;
    if (!run) {
        write_run(request->json, request->file, &NO_RUN, 0);
        return PK_OK;
    }
    pthread_mutex_lock(&run->lock);
    write_run(request->json, request->file, run, (size_t)request->query.from);
    pthread_mutex_unlock(&run->lock);
    return PK_OK;
}

typedef struct feature_list {
    const pk_view_file *file;
    pk_averagine *averagine;
} feature_list;

/* For a map that does not say how far its patterns reach. */
static double expected_span(pk_averagine *averagine, const pk_feature *feature)
{
    int charge = abs(feature->charge);
    if (!charge || !isnan(feature->mz_span))
        return NAN;
    pk_envelope envelope;
    pk_averagine_envelope(averagine, feature->mz * charge, &envelope);
    int last = envelope.count - 1;
    while (last > envelope.tallest && envelope.height[last] < SEEN_SHARE * envelope.height[envelope.tallest])
        last--;
    return (double)envelope.offset[last] / charge;
}

static json_t *feature_row(const void *context, size_t number)
{
    const feature_list *list = context;
    const pk_view_file *file = list->file;
    pk_feature feature = file->features->map.features[number];
    if (file->spectra)
        feature = pk_feature_as_measured(feature);
    // clang-format off
    return json_pack("{so sf so so si so sf so so sf so so}",
                     "id", json_sprintf("%" PRIu64, feature.id),
                     "mz", feature.mz,
                     "span", pk_view_json_real(feature.mz_span),
                     "expectedSpan", pk_view_json_real(expected_span(list->averagine, &feature)),
                     "charge", feature.charge,
                     "faims", pk_view_json_real(feature.faims),
                     "rt", feature.rt,
                     "start", pk_view_json_real(feature.rt_start),
                     "end", pk_view_json_real(feature.rt_end),
                     "intensity", feature.intensity,
                     "quality", pk_view_json_real(feature.quality),
                     "q", pk_view_json_real(feature.q_value));
    // clang-format on
}

pk_status pk_view_answer_features(pk_view_request *request, pk_error *error)
{
    const pk_view_input *input = request->file->features;
    feature_list list = {request->file, pk_averagine_new(PK_AVERAGINE_SENKO)};
    if (!list.averagine)
        return PK_FAIL_MEMORY(error);
    pk_view_json_write_list(request->json, 0, input ? input->map.count : 0, feature_row, &list);
    pk_averagine_free(list.averagine);
    return PK_OK;
}

static json_t *match_row(const void *input, size_t number)
{
    const pk_match_set *set = &((const pk_view_input *)input)->matches;
    const pk_match *match = &set->matches[number];
    const pk_protein_hit *protein = pk_match_leading_protein(set, match);
    if (!protein && match->evidence_count)
        protein = pk_match_protein(set, match, 0);
    // clang-format off
    return json_pack("{sI so so so so so si so so si sb sb}",
                     "spectrum", (json_int_t)match->spectrum,
                     "id", pk_view_json_text(match->native_id),
                     "peptide", pk_view_json_text(match->peptide),
                     "protein", pk_view_json_text(protein ? protein->accession : ""),
                     "rt", pk_view_json_real(match->rt),
                     "mz", pk_view_json_real(match->mz),
                     "charge", match->charge,
                     "score", pk_view_json_real(match->score),
                     "q", pk_view_json_real(match->q_value),
                     "rank", match->rank,
                     "rejected", match->rejected,
                     "decoy", match->decoy);
    // clang-format on
}

pk_status pk_view_answer_matches(pk_view_request *request, pk_error *error)
{
    (void)error;
    const pk_view_input *input = request->file->matches;
    pk_view_json_write_list(request->json, 0, input ? input->matches.count : 0, match_row, input);
    return PK_OK;
}
