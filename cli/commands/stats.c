#include "feature_maps.h"
#include "messages.h"
#include "quantify/map_stats.h"
#include "table_file.h"

static pk_status write_row(table_file *table, const char *name, const pk_map_stats *stats, size_t *unusual,
                           pk_error *error)
{
    static const char *const REASONS[PK_MAP_METRICS][2] = {{"few features", "many features"},
                                                           {"low intensity", "high intensity"},
                                                           {"low quality", "high quality"}};
    table_text(table, name);
    table_integer(table, (int64_t)stats->count);
    for (int i = 0; i < PK_FIVE_NUMBERS; i++)
        table_significant(table, stats->intensity[i], 7);
    for (int i = 0; i < PK_FIVE_NUMBERS; i++)
        table_fixed(table, stats->quality[i], 4);
    pk_buffer reasons = {0};
    for (int metric = 0; metric < PK_MAP_METRICS; metric++)
        if (stats->unusual[metric])
            pk_buffer_printf(&reasons, "%s%s", reasons.size ? "; " : "",
                             REASONS[metric][stats->unusual[metric] > 0]);
    *unusual += reasons.size > 0;
    table_text(table, pk_buffer_string(&reasons));
    pk_status status = pk_buffer_status(&reasons, error);
    pk_buffer_free(&reasons);
    return status == PK_OK ? table_end_row(table, error) : status;
}

typedef struct survey {
    const invocation *call;
    pk_map_stats *stats; /* per input; later only of those that were read */
    pk_error *errors;    /* per input */
    size_t maps, features, unusual;
} survey;

static pk_status summarise_map(void *context, size_t input, pk_error *error)
{
    const survey *job = context;
    pk_feature_map map = {0};
    pk_status status = pk_feature_map_read(job->call->inputs[input], &map, NULL, error);
    if (status == PK_OK)
        status = pk_summarise_map(&map, &job->stats[input], error);
    pk_feature_map_free(&map);
    if (status != PK_OK)
        job->errors[input] = *error;
    return job->call->input_count == 1 ? status : PK_OK;
}

static pk_status summarise(invocation *call, survey *job, table_file *table, pk_error *error)
{
    PK_TRY(table_open(table, call->shared.output, call->shared.to,
                      "map features intensity_min intensity_q1 intensity_median intensity_q3 intensity_max "
                      "quality_min quality_q1 quality_median quality_q3 quality_max unusual",
                      error));
    job->stats = PK_TAKE(&call->arena, pk_map_stats, call->input_count);
    job->errors = PK_TAKE_ZEROED(&call->arena, pk_error, call->input_count);
    if (!job->stats || !job->errors)
        return PK_FAIL_MEMORY(error);
    PK_TRY(for_each_map(call, "reading maps", call->input_count, summarise_map, job, error));
    for (size_t i = 0; i < call->input_count; i++) {
        if (job->errors[i].status != PK_OK) {
            report_error(call, &job->errors[i]);
            continue;
        }
        job->features += job->stats[i].count;
        job->stats[job->maps++] = job->stats[i];
    }
    PK_TRY(pk_flag_unusual_maps(job->stats, job->maps, error));
    for (size_t i = 0, next = 0; i < call->input_count; i++)
        if (job->errors[i].status == PK_OK)
            PK_TRY(write_row(table, call->inputs[i], &job->stats[next++], &job->unusual, error));
    return table_commit(table, error);
}

static int run(invocation *call)
{
    survey job = {.call = call};
    table_file table = {0};
    pk_error error;
    pk_status status = summarise(call, &job, &table, &error);
    table_free(&table);
    if (status != PK_OK)
        return report_error(call, &error);
    add_tally(call, "maps", job.maps);
    add_tally(call, "features", job.features);
    add_tally(call, "unusual", job.unusual);
    report_note(call, "%zu feature%s of %zu map%s read; %zu unusual map%s", job.features,
                plural(job.features), job.maps, plural(job.maps), job.unusual, plural(job.unusual));
    return job.maps < call->input_count ? EXIT_SOME_FAILED : EXIT_DONE;
}

const command STATS_COMMAND = {
    .name = "stats",
    .summary = "summarise feature maps and flag the unusual ones",
    .operands = "MAP...",
    .description =
        "Gives the minimum, quartiles and maximum of each map's intensities and qualities. Among three or "
        "more maps, one is unusual if its size, median intensity or median quality is far from the others'.",
    .example = "peakline stats maps/*.tsv",
    .takes = TAKES_OUTPUT,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
