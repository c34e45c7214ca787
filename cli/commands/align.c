#include "alignment.h"
#include "core/pipeline.h"
#include "feature_maps.h"
#include "files.h"
#include "io/features/warp_file.h"
#include "messages.h"

#include <stdlib.h>
#include <string.h>

typedef struct options {
    const char *reference;
    match_options match;
    model_options models;
    bool save_warps;
} options;

static const pk_param PARAMS[] = {
    {"reference", PK_PARAM_INPUT_FILE, .offset = offsetof(options, reference),
     .help = "The map that the others are aligned to. Without it, the input that shares most with the rest."},
    MATCH_PARAMS(offsetof(options, match)),
    MODEL_PARAMS(offsetof(options, models)),
    {"save-warps", PK_PARAM_FLAG, .offset = offsetof(options, save_warps),
     .help = "Write each map's warp beside it, as trafoXML, to dewarp its spectra or identifications with."},
    {0},
};

/* One edge of the star. */
typedef struct edge {
    pk_warp warp;
    pk_warp_fit fit;
    size_t pairs; /* 0 for the reference itself */
    pk_error error;
} edge;

typedef struct star {
    const invocation *call;
    const options *wanted;
    map_list list;
    pk_feature_map given_reference;
    const pk_feature_map *reference;
    edge *edges;
    size_t next;
    progress bar;
} star;

typedef struct worker {
    pk_arena arena;
    pk_pairs pairs;
} worker;

static pk_status next_map(void *context, void *item, pk_error *error)
{
    (void)error;
    star *job = context;
    *(size_t *)item = job->next;
    return job->next++ < job->list.count ? PK_OK : PK_END;
}

/* A map that fails keeps its error until its turn to be written. */
static pk_status fit_edge(void *context, void *item, void *scratch, pk_error *error)
{
    (void)error;
    const star *job = context;
    worker *own = scratch;
    size_t i = *(size_t *)item;
    edge *result = &job->edges[i];
    if (job->list.errors[i])
        result->error = *job->list.errors[i];
    if (job->list.errors[i] || &job->list.maps[i] == job->reference)
        return PK_OK;
    pk_closeness within;
    pk_arena_reset(&own->arena);
    if (find_pairs(job->call->inputs[i], &job->list.maps[i], job->reference, &job->wanted->match, &own->arena,
                   &within, &own->pairs, &result->error) == PK_OK)
        pk_fit_warp(&own->pairs, (pk_warp_model)job->wanted->models.rt, (pk_warp_model)job->wanted->models.mz,
                    &own->arena, &result->warp, &result->fit, &result->error);
    result->pairs = own->pairs.moving.count;
    return PK_OK;
}

static pk_status show_progress(void *context, void *item, pk_error *error)
{
    (void)error;
    star *job = context;
    size_t done = *(size_t *)item + 1;
    progress_update(&job->bar, (double)done / job->list.count, done);
    return PK_OK;
}

static void free_worker(void *context, void *scratch)
{
    (void)context;
    pk_arena_free(&((worker *)scratch)->arena);
    pk_pairs_free(&((worker *)scratch)->pairs);
}

static pk_status fit_star(invocation *call, star *job, pk_error *error)
{
    PK_TRY(read_maps(call, false, &job->list, error));
    job->edges = PK_TAKE_ZEROED(&call->arena, edge, job->list.count);
    if (!job->edges)
        return PK_FAIL_MEMORY(error);
    size_t centre = 0;
    if (job->wanted->reference)
        PK_TRY(pk_feature_map_read(job->wanted->reference, &job->given_reference, NULL, error));
    else
        PK_TRY(pk_choose_reference(job->list.maps, job->list.count, &centre, error));
    job->reference = job->wanted->reference ? &job->given_reference : &job->list.maps[centre];
    job->bar = progress_start(call, "aligning");
    pk_status status =
        pk_pipeline_run(&(pk_pipeline){job, call->shared.threads, sizeof(size_t), sizeof(worker), NULL,
                                       free_worker, next_map, fit_edge, show_progress},
                        error);
    progress_finish(&job->bar);
    return status;
}

static pk_status save_warp(invocation *call, const pk_warp *warp, const char *output, pk_error *error)
{
    const char *slash = strrchr(output, '/'), *label = map_label(call, output);
    pk_buffer path = {0};
    pk_buffer_printf(&path, "%.*s%s.trafoXML", slash ? (int)(slash + 1 - output) : 0, output,
                     label ? label : "");
    pk_status status =
        label && !path.failed ? check_not_an_input(call, path.data, error) : PK_FAIL_MEMORY(error);
    if (status == PK_OK)
        status = pk_warp_write(warp, path.data, error);
    pk_buffer_free(&path);
    return status;
}

static size_t position_of(const star *job, const char *input)
{
    size_t i = 0;
    while (job->call->inputs[i] != input)
        i++;
    return i;
}

static pk_status write_map(invocation *call, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    const star *job = context;
    size_t i = position_of(job, input);
    const edge *result = &job->edges[i];
    if (result->error.status != PK_OK)
        return (*error = result->error).status;
    PK_TRY(write_dewarped_map(call, input, job->list.formats[i], &job->list.maps[i], &result->warp, output,
                              error));
    if (job->wanted->save_warps)
        PK_TRY(save_warp(call, &result->warp, output, error));
    if (result->pairs)
        report_warp(call, input, result->pairs, &job->wanted->models, &result->fit);
    else
        report_note(call, "%s: the reference, with %zu features", input, job->list.maps[i].count);
    return PK_OK;
}

static const char *extension(const void *context, const char *input)
{
    const star *job = context;
    pk_feature_format format = job->list.formats[position_of(job, input)];
    return job->call->shared.to ? NULL : pk_feature_format_name(format ? format : PK_FEATURES_TSV);
}

static int run(invocation *call)
{
    star job = {call, call->options, .next = 0};
    const shared_options *shared = &call->shared;
    if (!job.wanted->reference && call->input_count < 2)
        return report_usage(call, "expected at least two maps, or --reference");
    if (!shared->out_dir && (call->input_count > 1 || (job.wanted->save_warps && !shared->output)))
        return report_usage(call, "%s --out-dir",
                            call->input_count > 1 ? "several inputs need" : "--save-warps needs");
    pk_error error;
    int exit_status = fit_star(call, &job, &error) == PK_OK ? run_batch(call, write_map, &job, extension)
                                                            : report_error(call, &error);
    for (size_t i = 0; job.edges && i < job.list.count; i++)
        pk_warp_free(&job.edges[i].warp);
    pk_feature_map_free(&job.given_reference);
    free_maps(&job.list);
    return exit_status;
}

const command ALIGN_COMMAND = {
    .name = "align",
    .summary = "bring feature maps to a common time and m/z",
    .operands = "MAP...",
    .description =
        "Runs match, fit-warp and dewarp for each map against one reference, in a star. Each map keeps "
        "its format, and its measured positions in rt_original and mz_original.",
    .example = "peakline align maps/*.tsv --out-dir aligned",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT | TAKES_OUT_DIR,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
