/* The files, and the rows of their tables. */
#include "core/number.h"
#include "server/answers.h"

#include <inttypes.h>
#include <math.h>

static json_t *name_of(const view_input *input)
{
    return view_json_text(input ? input->name : NULL);
}

pk_status view_answer_files(view_request *request, pk_error *error)
{
    (void)error;
    request->json = json_array();
    for (size_t i = 0; i < request->shelf->file_count; i++) {
        const view_file *file = &request->shelf->files[i];
        const view_input *first = file->spectra    ? file->spectra
                                  : file->features ? file->features
                                                   : file->matches;
        view_json_append(&request->json,
                         json_pack("{so sb so so}", "name", name_of(first), "spectra", file->spectra != NULL,
                                   "features", name_of(file->features), "matches", name_of(file->matches)));
    }
    return PK_OK;
}

static json_t *channel_name(const view_run *run, view_channel channel)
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

static json_t *scan_row(const view_scan *scan, size_t index)
{
    int charge = scan->polarity == PK_NEGATIVE ? -scan->precursor.charge : scan->precursor.charge;
    // clang-format off
    return json_pack("{sI so so si so si sI so so si}",
                     "index", (json_int_t)index,
                     "id", view_json_text(scan->id),
                     "title", view_json_text(scan->title),
                     "level", scan->ms_level,
                     "rt", view_json_real(scan->rt),
                     "channel", scan->channel,
                     "points", (json_int_t)scan->points.count,
                     "total", view_json_real(scan->total),
                     "precursor", view_json_real(scan->precursor.mz ? scan->precursor.mz : NAN),
                     "charge", charge);
    // clang-format on
}

static json_t *run_state(const view_run *run, size_t from)
{
    json_t *channels = json_array(), *chromatograms = json_array(), *scans = json_array();
    for (size_t i = 0; i < run->channel_count; i++)
        view_json_append(&channels, channel_name(run, run->channels[i]));
    for (size_t i = 0; i < run->chromatograms.count; i++)
        view_json_append(&chromatograms, view_json_text(run->chromatograms.items[i].id));
    for (size_t i = from; i < run->scans.count; i++)
        view_json_append(&scans, scan_row(&run->scans.items[i], i));
    // clang-format off
    return json_pack("{sb sf so so so so so}",
                     "reading", !run->finished,
                     "progress", run->progress,
                     "problem", view_json_text(run->problem.message),
                     "mz", view_json_range(run->mz),
                     "channels", channels,
                     "chromatograms", chromatograms,
                     "scans", scans);
    // clang-format on
}

pk_status view_answer_run(view_request *request, pk_error *error)
{
    (void)error;
    static const view_run NO_RUN = {.finished = true, .mz = {INFINITY, -INFINITY}};
    view_run *run = request->run;
    if (!run) {
        request->json = run_state(&NO_RUN, 0);
        return PK_OK;
    }
    pthread_mutex_lock(&run->lock);
    request->json = run_state(run, (size_t)request->query.from);
    pthread_mutex_unlock(&run->lock);
    return PK_OK;
}

pk_status view_answer_features(view_request *request, pk_error *error)
{
    (void)error;
    const view_input *input = request->file->features;
    request->json = json_array();
    for (size_t i = 0; input && i < input->map.count; i++) {
        const pk_feature *feature = &input->map.features[i];
        // clang-format off
        view_json_append(&request->json, json_pack("{so sf so si sf so so sf so}",
                         "id", json_sprintf("%" PRIu64, feature->id),
                         "mz", feature->mz,
                         "span", view_json_real(feature->mz_span),
                         "charge", feature->charge,
                         "rt", feature->rt,
                         "start", view_json_real(feature->rt_start),
                         "end", view_json_real(feature->rt_end),
                         "intensity", feature->intensity,
                         "quality", view_json_real(feature->quality)));
        // clang-format on
    }
    return PK_OK;
}

pk_status view_answer_matches(view_request *request, pk_error *error)
{
    (void)error;
    const view_input *input = request->file->matches;
    request->json = json_array();
    for (size_t i = 0; input && i < input->matches.count; i++) {
        const pk_match *match = &input->matches.matches[i];
        const pk_protein_hit *protein = pk_match_leading_protein(&input->matches, match);
        if (!protein && match->evidence_count)
            protein = pk_match_protein(&input->matches, match, 0);
        // clang-format off
        view_json_append(&request->json, json_pack("{sI so so so so so si so so sb}",
                         "spectrum", (json_int_t)match->spectrum,
                         "id", view_json_text(match->native_id),
                         "peptide", view_json_text(match->peptide),
                         "protein", view_json_text(protein ? protein->accession : ""),
                         "rt", view_json_real(match->rt),
                         "mz", view_json_real(match->mz),
                         "charge", match->charge,
                         "score", view_json_real(match->score),
                         "q", view_json_real(match->q_value),
                         "decoy", match->decoy));
        // clang-format on
    }
    return PK_OK;
}
