#include "copy.h"
#include "feature_maps.h"
#include "files.h"
#include "io/features/warp_file.h"
#include "io/matches/match_file.h"
#include "io/spectra/warp_record.h"
#include "messages.h"
#include "quantify/align/warp_fit.h"
#include "stream.h"

typedef struct options {
    const char *warp;
} options;

static const pk_param PARAMS[] = {
    {"warp", PK_PARAM_INPUT_FILE, .offset = offsetof(options, warp),
     .help = "The trafoXML file, from fit-warp, 'align --write-warps' or OpenMS. It is required."},
    {0},
};

typedef struct dewarping {
    const invocation *call;
    pk_warp warp;
} dewarping;

static pk_status dewarp_map(invocation *call, const pk_warp *warp, const char *input, content *opened,
                            const char *output, pk_error *error)
{
    PK_TRY(write_dewarped_map(call, input, pk_feature_format_named(opened->format), &opened->map, warp,
                              output, error));
    add_tally(call, "features", opened->map.count);
    report_note(call, "%s: %zu feature%s dewarped", opened->name, opened->map.count,
                plural(opened->map.count));
    return PK_OK;
}

static pk_status dewarp_matches(invocation *call, const pk_warp *warp, content *opened, const char *output,
                                pk_error *error)
{
    pk_match_format format;
    PK_TRY(pk_match_format_for(call->shared.to, output, &format, error));
    pk_match_set *set = &opened->matches;
    for (size_t i = 0; i < set->count; i++) {
        set->matches[i].rt = pk_polyline_at(&warp->rt, set->matches[i].rt);
        set->matches[i].mz = pk_polyline_at(&warp->mz, set->matches[i].mz);
    }
    PK_TRY(pk_matches_write(output, format, set, error));
    add_tally(call, "matches", set->count);
    report_note(call, "%s: %zu match%s dewarped", opened->name, set->count, set->count == 1 ? "" : "es");
    return PK_OK;
}

static pk_status dewarp_record(const void *warp, pk_record *record, pk_codec *codec, pk_error *error)
{
    return pk_warp_record(warp, record, codec, error);
}

static pk_status dewarp_file(invocation *call, const void *context, const char *input, const char *output,
                             pk_error *error)
{
    pk_warp warp = ((const dewarping *)context)->warp;
    stream_task task = {&warp, "MS:1000745", "retention time alignment", .inspect = dewarp_record};
    content opened;
    pk_status status = open_content(input, false, &opened, error);
    if (status == PK_OK && opened.kind == CONTENT_SPECTRA)
        status = stream_reader(call, &task, opened.reader, output, error);
    else if (status == PK_OK && opened.kind == CONTENT_FEATURES)
        status = dewarp_map(call, &warp, input, &opened, output, error);
    else if (status == PK_OK)
        status = dewarp_matches(call, &warp, &opened, output, error);
    free_content(&opened);
    return status;
}

/* Without --to, a file keeps the format of its name, where that can be written. */
static const char *extension(const void *context, const char *input)
{
    const char *to = ((const dewarping *)context)->call->shared.to, *known = known_extension(to, input);
    return known || to ? known : "mzML";
}

static pk_status load_warp(invocation *call, const char *path, pk_warp *warp, pk_error *error)
{
    bool is_unfitted;
    PK_TRY(pk_warp_read(path, warp, &is_unfitted, error));
    if (!is_unfitted)
        return PK_OK;
    report_warning(call, "%s: holds pairs in place of a curve, so a smooth one is fitted to them", path);
    pk_polyline pairs = warp->rt;
    pk_axis_fit fit;
    warp->rt = (pk_polyline){0};
    pk_status status =
        pk_fit_axis(pairs.from, pairs.to, pairs.count, PK_WARP_SMOOTH, &call->arena, &warp->rt, &fit, error);
    pk_polyline_free(&pairs);
    return status;
}

static int run(invocation *call)
{
    const options *wanted = call->options;
    if (!wanted->warp)
        return report_usage(call, "--warp is required");
    dewarping job = {.call = call};
    pk_error error;
    int exit_status = load_warp(call, wanted->warp, &job.warp, &error) == PK_OK
                          ? run_batch(call, dewarp_file, &job, extension)
                          : report_error(call, &error);
    pk_warp_free(&job.warp);
    return exit_status;
}

const command DEWARP_COMMAND = {
    .name = "dewarp",
    .summary = "apply a warp to feature maps, spectra or identifications",
    .operands = "INPUT...",
    .description = "Moves the inputs by a warp, as the third step of an alignment. Features keep their "
                   "measured position in rt_original and "
                   "mz_original. In spectra the times move, and the m/z of MS1 spectra and precursors.",
    .example = "peakline dewarp run.tsv --warp run.trafoXML -o aligned.tsv\n"
               "peakline dewarp run.mzML run.mzid --warp run.trafoXML --out-dir aligned",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT | TAKES_OUT_DIR | TAKES_COMPRESSION,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
