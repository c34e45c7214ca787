#include "peakline/align.h"
#include "io/features/warp_file.h"
#include "run/batch.h"
#include "run/files.h"
#include "run/maps/alignment.h"
#include "run/maps/feature_maps.h"
#include "run/messages.h"

#include <string.h>

typedef struct options {
    const char *reference;
    pk_pairing_options match;
    pk_warp_options models;
    bool write_warps;
} options;

static const pk_param PARAMS[] = {
    {"reference", PK_PARAM_INPUT_FILE, .offset = offsetof(options, reference),
     .help = "The map that the others are aligned to. Without it, it is the input that shares most with the "
             "rest, among up to 32 of them."},
    PK_MATCH_PARAMS(offsetof(options, match)),
    PK_MODEL_PARAMS(offsetof(options, models)),
    {"write-warps", PK_PARAM_FLAG, .offset = offsetof(options, write_warps),
     .help = "Write each map's warp beside it, as trafoXML, to dewarp its spectra or identifications with."},
    {0},
};

/* So that memory does not grow with the number of maps, each thread works only a few maps ahead of the one
 * that is being written. */
enum { AHEAD_PER_THREAD = 4 };

/* One input, and its edge of the star. */
typedef struct edge {
    pk_feature_map map;
    pk_feature_format format;
    bool is_read;
    pk_warp warp;
    pk_warp_fit fit;
    size_t pairs;   /* 0 for the reference itself */
    pk_error error; /* waits for the map's turn to be written */
} edge;

typedef struct star {
    const pk_job *job;
    const options *wanted;
    edge *edges;
    pk_feature_map reference;
    const edge *centre;     /* the input that is the reference, if one is */
    size_t written, fitted; /* the edges before these are */
} star;

static edge *read_edge(const star *self, size_t input)
{
    edge *own = &self->edges[input];
    if (!own->is_read &&
        pk_feature_map_read(self->job->inputs[input], &own->map, &own->format, &own->error) != PK_OK)
        pk_feature_map_free(&own->map);
    own->is_read = true;
    return own;
}

static size_t candidate_input(const star *self, size_t number)
{
    return pk_reference_candidate(self->job->input_count, number);
}

static pk_status read_candidate(void *context, size_t number, pk_error *error)
{
    (void)error;
    read_edge(context, candidate_input(context, number));
    return PK_OK;
}

static pk_status find_reference(star *self, pk_error *error)
{
    if (self->wanted->reference)
        return pk_read_reference(self->wanted->reference, &self->reference, error);
    pk_feature_map maps[PK_MOST_REFERENCE_CANDIDATES];
    size_t chosen, candidates = pk_reference_candidate_count(self->job->input_count);
    PK_TRY(pk_for_each_map(self->job, "choosing a reference", candidates, read_candidate, self, error));
    for (size_t i = 0; i < candidates; i++)
        maps[i] = self->edges[candidate_input(self, i)].map;
    PK_TRY(pk_choose_reference(maps, candidates, &chosen, error));
    self->centre = &self->edges[candidate_input(self, chosen)];
    for (size_t i = 0; i < self->centre->map.count; i++)
        PK_TRY(pk_feature_map_add(&self->reference, &self->centre->map.features[i], error));
    return PK_OK;
}

static pk_status fit_edge(void *context, size_t number, pk_error *error)
{
    (void)error;
    const star *self = context;
    const options *wanted = self->wanted;
    edge *own = read_edge(self, self->fitted + number);
    if (own->error.status != PK_OK || own == self->centre)
        return PK_OK;
    pk_arena arena = {0};
    pk_pairs pairs = {0};
    pk_feature_tolerance within;
    if (pk_find_pairs(self->job->inputs[self->fitted + number], &own->map, &self->reference, &wanted->match,
                      &arena, &within, &pairs, &own->error) == PK_OK)
        pk_fit_warp(&pairs, (pk_warp_model)wanted->models.rt, (pk_warp_model)wanted->models.mz, &arena,
                    &own->warp, &own->fit, &own->error);
    own->pairs = pairs.moving.count;
    pk_pairs_free(&pairs);
    pk_arena_free(&arena);
    return PK_OK;
}

static pk_status fit_ahead(star *self, pk_error *error)
{
    size_t left = self->job->input_count - self->fitted,
           count = AHEAD_PER_THREAD * (size_t)self->job->shared.threads;
    count = count < left ? count : left;
    PK_TRY(pk_for_each_map(self->job, "aligning", count, fit_edge, self, error));
    self->fitted += count;
    return PK_OK;
}

static pk_status save_warp(const pk_job *job, const pk_warp *warp, const char *output, pk_error *error)
{
    const char *slash = strrchr(output, '/');
    pk_buffer path = {0};
    pk_buffer_append(&path, output, slash ? (size_t)(slash + 1 - output) : 0);
    pk_append_stem(&path, output);
    pk_buffer_text(&path, ".trafoXML");
    pk_status status = path.failed ? PK_FAIL_MEMORY(error) : pk_check_not_an_input(job, path.data, error);
    if (status == PK_OK)
        status = pk_warp_write(warp, pk_destination_of(job, path.data), error);
    pk_buffer_free(&path);
    return status;
}

static pk_status write_edge(pk_job *job, edge *own, const char *input, const char *output, pk_error *error)
{
    const options *wanted = job->options;
    if (own->error.status != PK_OK)
        return (*error = own->error).status;
    PK_TRY(pk_write_dewarped_map(job, input, own->format, &own->map, &own->warp, output, error));
    if (wanted->write_warps)
        PK_TRY(save_warp(job, &own->warp, output, error));
    pk_add_tally(job, "maps", 1);
    pk_add_tally(job, "features", own->map.count);
    if (own->pairs)
        pk_note_warp(job, input, own->pairs, &wanted->models, &own->fit);
    else
        pk_job_note(job, "%s: the reference, with %zu feature%s", input, own->map.count,
                    pk_plural(own->map.count));
    return PK_OK;
}

static void free_edge(edge *own)
{
    pk_feature_map_free(&own->map);
    pk_warp_free(&own->warp);
}

/* The inputs come in their order. */
static pk_status align_map(pk_job *job, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    star *self = *(star *const *)context;
    edge *own = &self->edges[self->written++];
    while (self->fitted < self->written)
        PK_TRY(fit_ahead(self, error));
    pk_status status = write_edge(job, own, input, output, error);
    free_edge(own);
    return status;
}

/* A map keeps its format, as far as a look at its start or its name tells it. */
static const char *extension(const void *context, const char *input)
{
    if ((*(star *const *)context)->job->shared.to)
        return NULL;
    pk_feature_format format = PK_FEATURES_UNKNOWN;
    pk_source *source = NULL;
    pk_status status = pk_can_be_read_twice(input) ? pk_source_open(input, &source, NULL) : PK_END;
    if (status == PK_OK)
        status = pk_feature_format_detect(source, &format, NULL);
    pk_source_close(source);
    if (status == PK_ERROR_MEMORY)
        return NULL;
    if (format == PK_FEATURES_UNKNOWN || format == PK_FEATURES_TSV)
        format = pk_feature_format_named(input) == PK_FEATURES_CSV ? PK_FEATURES_CSV : PK_FEATURES_TSV;
    return pk_feature_format_name(format);
}

static pk_status run(pk_job *job, pk_error *error)
{
    star self = {.job = job, .wanted = job->options};
    const pk_shared_options *shared = &job->shared;
    if (!self.wanted->reference && job->input_count < 2)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "expected at least two maps, or `reference`");
    PK_TRY(pk_check_batch_outputs(job, error));
    if (!shared->out_dir && self.wanted->write_warps && (!shared->output || strcmp(shared->output, "-") == 0))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`write-warps` needs `out-dir`, or a file as `output`");
    self.edges = PK_TAKE_ZEROED(&job->arena, edge, job->input_count);
    pk_status status = self.edges ? find_reference(&self, error) : PK_FAIL_MEMORY(error);
    if (status == PK_OK)
        status = pk_run_batch(job, align_map, &(star *){&self}, extension, error);
    for (size_t i = 0; self.edges && i < job->input_count; i++)
        free_edge(&self.edges[i]);
    pk_feature_map_free(&self.reference);
    return status;
}

const pk_stage *pk_align_stage(void)
{
    static const pk_stage STAGE = {
        .name = "align",
        .summary = "bring feature maps to a common time and m/z",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
