#include "feature_maps.h"
#include "messages.h"
#include "quantify/map_stats.h"
#include "table_file.h"

static pk_status write_row(table_file *table, const char *name, const pk_map_stats *stats, size_t *unusual,
                           pk_error *error)
{
    static const char *const REASONS[PK_TRAITS][2] = {{"few features", "many features"},
                                                      {"low intensity", "high intensity"},
                                                      {"low quality", "high quality"}};
    table_text(table, name);
    table_integer(table, (int64_t)stats->count);
    for (int i = 0; i < PK_FIVE_NUMBERS; i++)
        table_significant(table, stats->intensity[i], 7);
    for (int i = 0; i < PK_FIVE_NUMBERS; i++)
        table_fixed(table, stats->quality[i], 4);
    pk_buffer reasons = {0};
    for (int trait = 0; trait < PK_TRAITS; trait++)
        if (stats->unusual[trait])
            pk_buffer_printf(&reasons, "%s%s", reasons.size ? "; " : "",
                             REASONS[trait][stats->unusual[trait] > 0]);
    *unusual += reasons.size > 0;
    table_text(table, pk_buffer_string(&reasons));
    pk_status status = pk_buffer_status(&reasons, error);
    pk_buffer_free(&reasons);
    return status == PK_OK ? table_end_row(table, error) : status;
}

static pk_status summarise(invocation *call, map_list *list, table_file *table, size_t *unusual,
                           pk_error *error)
{
    PK_TRY(table_open(table, call->shared.output, call->shared.to,
                      "map features intensity_min intensity_q1 intensity_median intensity_q3 intensity_max "
                      "quality_min quality_q1 quality_median quality_q3 quality_max unusual",
                      error));
    PK_TRY(read_maps(call, call->input_count == 1, list, error));
    pk_map_stats *stats = PK_TAKE(&call->arena, pk_map_stats, list->count), *next = stats;
    if (!stats)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < list->count; i++) {
        if (list->errors[i])
            report_error(call, list->errors[i]);
        else
            PK_TRY(pk_summarise_map(&list->maps[i], next++, error));
    }
    PK_TRY(pk_flag_unusual_maps(stats, list->count - list->failures, error));
    for (size_t i = 0; i < list->count; i++)
        if (!list->errors[i])
            PK_TRY(write_row(table, call->inputs[i], stats++, unusual, error));
    return table_commit(table, error);
}

static int run(invocation *call)
{
    map_list list = {0};
    table_file table = {0};
    size_t unusual = 0;
    pk_error error;
    pk_status status = summarise(call, &list, &table, &unusual, &error);
    table_free(&table);
    free_maps(&list);
    if (status != PK_OK)
        return report_error(call, &error);
    add_tally(call, "unusual", unusual);
    report_note(call, "%zu features of %zu map%s read; unusual maps: %zu", list.features,
                list.count - list.failures, plural(list.count - list.failures), unusual);
    return list.failures ? EXIT_SOME_FAILED : EXIT_DONE;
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
