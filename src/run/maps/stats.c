#include "io/table/table_writer.h"
#include "peakline/features.h"
#include "quantify/map_stats.h"
#include "run/maps/feature_maps.h"
#include "run/messages.h"

static const pk_heading COLUMNS[] = {PK_TEXT_COLUMN("map"),
                                     PK_INTEGER_COLUMN("features"),
                                     PK_ROUNDED_COLUMN("intensity_min", 7),
                                     PK_ROUNDED_COLUMN("intensity_q1", 7),
                                     PK_ROUNDED_COLUMN("intensity_median", 7),
                                     PK_ROUNDED_COLUMN("intensity_q3", 7),
                                     PK_ROUNDED_COLUMN("intensity_max", 7),
                                     PK_FIXED_COLUMN("quality_min", 4),
                                     PK_FIXED_COLUMN("quality_q1", 4),
                                     PK_FIXED_COLUMN("quality_median", 4),
                                     PK_FIXED_COLUMN("quality_q3", 4),
                                     PK_FIXED_COLUMN("quality_max", 4),
                                     PK_TEXT_COLUMN("unusual"),
                                     {0}};

static pk_status write_row(pk_table_writer *table, const char *name, const pk_map_stats *stats,
                           size_t *unusual, pk_error *error)
{
    static const char *const REASONS[PK_MAP_METRICS][2] = {{"few features", "many features"},
                                                           {"low intensity", "high intensity"},
                                                           {"low quality", "high quality"}};
    pk_put_text(table, name);
    pk_put_integer(table, (int64_t)stats->count);
    for (int i = 0; i < PK_FIVE_NUMBERS; i++)
        pk_put_real(table, stats->intensity[i]);
    for (int i = 0; i < PK_FIVE_NUMBERS; i++)
        pk_put_real(table, stats->quality[i]);
    pk_buffer reasons = {0};
    for (int metric = 0; metric < PK_MAP_METRICS; metric++)
        if (stats->unusual[metric])
            pk_buffer_printf(&reasons, "%s%s", reasons.size ? "; " : "",
                             REASONS[metric][stats->unusual[metric] > 0]);
    *unusual += reasons.size > 0;
    pk_put_text(table, pk_buffer_string(&reasons));
    pk_status status = pk_buffer_status(&reasons, error);
    pk_buffer_free(&reasons);
    return status == PK_OK ? pk_end_row(table, error) : status;
}

typedef struct survey {
    const pk_job *job;
    pk_map_stats *stats; /* per input; later only of those that were read */
    pk_error *errors;    /* per input */
    size_t maps, features, unusual;
} survey;

static pk_status summarise_map(void *context, size_t input, pk_error *error)
{
    const survey *self = context;
    pk_feature_map map = {0};
    pk_status status = pk_feature_map_read(self->job->inputs[input], &map, NULL, error);
    if (status == PK_OK)
        status = pk_summarise_map(&map, &self->stats[input], error);
    pk_feature_map_free(&map);
    if (status != PK_OK)
        self->errors[input] = *error;
    return self->job->input_count == 1 ? status : PK_OK;
}

static pk_status summarise(pk_job *job, survey *self, pk_table_writer *table, pk_error *error)
{
    PK_TRY(pk_open_table(table, pk_destination_of(job, job->shared.output), job->shared.to, COLUMNS, error));
    self->stats = PK_TAKE(&job->arena, pk_map_stats, job->input_count);
    self->errors = PK_TAKE_ZEROED(&job->arena, pk_error, job->input_count);
    if (!self->stats || !self->errors)
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_for_each_map(job, "reading maps", job->input_count, summarise_map, self, error));
    for (size_t i = 0; i < job->input_count; i++) {
        if (self->errors[i].status != PK_OK) {
            pk_report_failed_input(job, &self->errors[i]);
            continue;
        }
        self->features += self->stats[i].count;
        self->stats[self->maps++] = self->stats[i];
    }
    PK_TRY(pk_flag_unusual_maps(self->stats, self->maps, error));
    for (size_t i = 0, next = 0; i < job->input_count; i++)
        if (self->errors[i].status == PK_OK)
            PK_TRY(write_row(table, job->inputs[i], &self->stats[next++], &self->unusual, error));
    return pk_commit_table(table, error);
}

static pk_status run(pk_job *job, pk_error *error)
{
    survey self = {.job = job};
    pk_table_writer table = {0};
    pk_status status = summarise(job, &self, &table, error);
    pk_free_table(&table);
    PK_TRY(status);
    pk_add_tally(job, "maps", self.maps);
    pk_add_tally(job, "features", self.features);
    pk_add_tally(job, "unusual", self.unusual);
    pk_job_note(job, "%zu feature%s of %zu map%s read; %zu unusual map%s", self.features,
                pk_plural(self.features), self.maps, pk_plural(self.maps), self.unusual,
                pk_plural(self.unusual));
    return pk_status_after(job->input_count - self.maps, error);
}

const pk_stage *pk_stats_stage(void)
{
    static const pk_stage STAGE = {
        .name = "stats",
        .summary = "summarise feature maps and flag the unusual ones",
        .takes = PK_TAKES_OUTPUT | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
