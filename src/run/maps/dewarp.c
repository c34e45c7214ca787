#include "io/features/warp_file.h"
#include "io/spectra/warp_record.h"
#include "peakline/align.h"
#include "quantify/align/warp_fit.h"
#include "run/batch.h"
#include "run/convert/copy.h"
#include "run/files.h"
#include "run/maps/feature_maps.h"
#include "run/messages.h"
#include "run/search/match_files.h"
#include "run/stream.h"

typedef struct options {
    const char *warp;
} options;

static const pk_param PARAMS[] = {
    {"warp", PK_PARAM_INPUT_FILE, .offset = offsetof(options, warp),
     .help = "The trafoXML file, from fit-warp, 'align --write-warps' or OpenMS. It is required."},
    {0},
};

typedef struct dewarping {
    const pk_job *job;
    pk_warp warp;
} dewarping;

static pk_status dewarp_map(pk_job *job, const pk_warp *warp, const char *input, pk_content *opened,
                            const char *output, pk_error *error)
{
    PK_TRY(pk_write_dewarped_map(job, input, pk_feature_format_named(opened->format), &opened->map, warp,
                                 output, error));
    pk_add_tally(job, "features", opened->map.count);
    pk_job_note(job, "%s: %zu feature%s dewarped", opened->name, opened->map.count,
                pk_plural(opened->map.count));
    return PK_OK;
}

static pk_status dewarp_matches(pk_job *job, const pk_warp *warp, pk_content *opened, const char *output,
                                pk_error *error)
{
    pk_match_set *set = &opened->matches;
    if (pk_match_set_run_count(set) > 1)
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "%s: it holds the matches of %zu runs, and a warp is that of one; 'peakline link' takes them "
            "as they were measured",
            opened->name, pk_match_set_run_count(set));
    for (size_t i = 0; i < set->count; i++) {
        set->matches[i].rt = pk_polyline_at(&warp->rt, set->matches[i].rt);
        set->matches[i].mz = pk_polyline_at(&warp->mz, set->matches[i].mz);
    }
    PK_TRY(pk_deliver_matches(job, output, set, error));
    pk_warn_of_match_loss(job, opened->name, set);
    pk_add_tally(job, "matches", set->count);
    pk_job_note(job, "%s: %zu match%s dewarped", opened->name, set->count, set->count == 1 ? "" : "es");
    return PK_OK;
}

static pk_status dewarp_record(const void *warp, pk_record *record, pk_codec *codec, pk_error *error)
{
    return pk_warp_record(warp, record, codec, error);
}

static pk_status dewarp_file(pk_job *job, const void *context, const char *input, const char *output,
                             pk_error *error)
{
    pk_warp warp = ((const dewarping *)context)->warp;
    pk_stream_task task = {&warp, "MS:1000745", "retention time alignment", .inspect = dewarp_record};
    pk_content opened;
    pk_status status = pk_open_content(input, false, &opened, error);
    if (status == PK_OK && opened.kind == PK_CONTENT_SPECTRA)
        status = pk_stream_reader(job, &task, opened.reader, output, error);
    else if (status == PK_OK && opened.kind == PK_CONTENT_FEATURES)
        status = dewarp_map(job, &warp, input, &opened, output, error);
    else if (status == PK_OK)
        status = dewarp_matches(job, &warp, &opened, output, error);
    pk_free_content(&opened);
    return status;
}

/* Without `to`, a file keeps the format of its name, where that can be written. */
static const char *extension(const void *context, const char *input)
{
    const char *to = ((const dewarping *)context)->job->shared.to, *known = pk_known_extension(to, input);
    return known || to ? known : "mzML";
}

static pk_status load_warp(pk_job *job, const char *path, pk_warp *warp, pk_error *error)
{
    bool is_unfitted;
    PK_TRY(pk_warp_read(path, warp, &is_unfitted, error));
    if (!is_unfitted)
        return PK_OK;
    pk_job_warn(job, "%s: holds pairs in place of a curve, so a smooth one is fitted to them", path);
    pk_polyline pairs = warp->rt;
    pk_axis_fit fit;
    warp->rt = (pk_polyline){0};
    pk_status status =
        pk_fit_axis(pairs.from, pairs.to, pairs.count, PK_WARP_SMOOTH, &job->arena, &warp->rt, &fit, error);
    pk_polyline_free(&pairs);
    return status;
}

static pk_status run(pk_job *job, pk_error *error)
{
    const options *wanted = job->options;
    if (!wanted->warp)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`warp` is required");
    dewarping self = {.job = job};
    pk_status status = load_warp(job, wanted->warp, &self.warp, error);
    if (status == PK_OK)
        status = pk_run_batch(job, dewarp_file, &self, extension, error);
    pk_warp_free(&self.warp);
    return status;
}

const pk_stage *pk_dewarp_stage(void)
{
    static const pk_stage STAGE = {
        .name = "dewarp",
        .summary = "apply a warp to feature maps, spectra or identifications",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR | PK_TAKES_COMPRESSION | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .result_format = "mzML",
        .run = run,
    };
    return &STAGE;
}
