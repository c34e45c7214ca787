#include "run/figures/shown_runs.h"

#include "core/dictionary.h"
#include "io/features/map.h"
#include "quantify/features/reduce.h"
#include "run/content.h"
#include "run/files.h"
#include "run/maps/features.h"
#include "run/messages.h"
#include "run/stream.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct gathering {
    const char *path;
    pk_shown_run *run;
    pk_feature_finder *finder; /* NULL if the features are given */
    pk_heat heat;
    double *time, *current; /* the chromatogram */
    size_t count, time_capacity, current_capacity;
    pk_channel channel; /* of the scans in it; others would make it zigzag */
} gathering;

static pk_status reduce(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
{
    (void)context;
    if (item->spectrum->ms_level != 1)
        return PK_OK;
    for (size_t i = 0; i < item->spectrum->count; i++)
        *(double *)item->result += item->spectrum->intensity[i];
    return pk_reduce_scan(scratch, item->spectrum, error);
}

static void free_picker(void *scratch)
{
    pk_picker_free(*(pk_picker **)scratch);
}

static pk_status extend_chromatogram(gathering *self, const pk_spectrum *scan, double current,
                                     pk_error *error)
{
    if (self->count &&
        (!pk_same_channel(pk_channel_of(scan), self->channel) || scan->rt < self->time[self->count - 1]))
        return PK_OK;
    if (!PK_RESERVE(self->time, self->time_capacity, self->count + 1) ||
        !PK_RESERVE(self->current, self->current_capacity, self->count + 1))
        return PK_FAIL_MEMORY(error);
    self->channel = pk_channel_of(scan);
    self->time[self->count] = scan->rt;
    self->current[self->count++] = current;
    return PK_OK;
}

static pk_status add_scan(void *context, pk_spectrum *scan, void *result, pk_error *error)
{
    gathering *self = context;
    self->run->tandem_scans += scan->ms_level > 1;
    if (scan->ms_level != 1)
        return PK_OK;
    self->run->survey_scans++;
    if (!isfinite(scan->rt))
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: spectrum %zu: it has no time, so this is no LC-MS run; to see one spectrum, give "
                       "`kind` spectrum",
                       self->path, scan->index);
    PK_TRY(extend_chromatogram(self, scan, *(double *)result, error));
    PK_TRY(pk_heat_add(&self->heat, scan->rt, (pk_points){scan->mz, scan->intensity, scan->count}, error));
    pk_status status = self->finder ? pk_finder_add(self->finder, scan, error) : PK_OK;
    if (status != PK_OK)
        pk_error_prefix(error, "%s", self->path);
    return status;
}

static pk_status read_scans(pk_subject *shown, gathering *self, const char *features, pk_feature_map *map,
                            pk_error *error)
{
    pk_feature_finder finder = {.options = pk_default_feature_options(shown->job->shared.threads)};
    finder.options.chemistry = shown->wanted->fit.chemistry;
    pk_stream_task task = {.process = reduce,
                           .scratch_size = sizeof(pk_picker *),
                           .free_scratch = free_picker,
                           .result_size = sizeof(double)};
    self->finder = features ? NULL : &finder;
    pk_status status = features ? pk_feature_map_read(features, map, NULL, error) : PK_OK;
    if (status == PK_OK)
        status = pk_visit_spectra(shown->job, self->path, &task, add_scan, self, error);
    if (status == PK_OK && self->run->survey_scans < 3)
        status = PK_FAIL(
            error, PK_ERROR_DATA,
            "%s: with %zu survey scan%s, this is no LC-MS run; to see one spectrum, give `kind` spectrum",
            self->path, self->run->survey_scans, pk_plural(self->run->survey_scans));
    if (status == PK_OK && !features)
        status = pk_finder_finish(&finder, map, error);
    pk_finder_free(&finder);
    self->finder = NULL;
    return status;
}

static pk_status read_run(pk_subject *shown, gathering *self, const char *features, pk_feature_map *map,
                          pk_error *error)
{
    pk_content input;
    pk_status status = pk_open_content(self->path, false, &input, error);
    pk_content_kind kind = input.kind;
    const char *name = input.name;
    *map = input.map;
    input.map = (pk_feature_map){0};
    pk_free_content(&input);
    PK_TRY(status);
    self->run->has_scans = kind == PK_CONTENT_SPECTRA;
    if (kind == PK_CONTENT_MATCHES)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds identifications, not a run or its features%s", name,
                       shown->is_report ? "; give them with `ids`" : "");
    if (kind == PK_CONTENT_FEATURES)
        return features ? PK_FAIL(error, PK_ERROR_ARGUMENT,
                                  "%s: is a feature map itself; give `features` only for runs", name)
                        : PK_OK;
    struct stat about;
    if (strcmp(self->path, "-") == 0 || (stat(self->path, &about) == 0 && S_ISFIFO(about.st_mode)))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: a run cannot be drawn from a pipe; give its file",
                       name);
    return read_scans(shown, self, features, map, error);
}

/* If two short names are the same, all runs go by their paths. */
static pk_status name_runs(pk_subject *shown, pk_shown_run *runs, pk_error *error)
{
    pk_dictionary names = {0};
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && i < shown->count; i++) {
        runs[i] = (pk_shown_run){.before = NAN, .after = NAN};
        status = pk_short_name(&shown->arena, shown->inputs[i], &runs[i].name, error);
        if (status == PK_OK && pk_dictionary_add(&names, runs[i].name) == PK_NO_ENTRY)
            status = PK_FAIL_MEMORY(error);
    }
    for (size_t i = 0; names.count < shown->count && i < shown->count; i++)
        runs[i].name = shown->inputs[i];
    pk_dictionary_free(&names);
    return status;
}

pk_status pk_load_runs(pk_subject *shown, pk_map_visitor *visit, void *context, pk_shown_runs *loaded,
                       pk_error *error)
{
    const char **features;
    PK_TRY(pk_split_paths(shown, "features", shown->wanted->features, &features, error));
    loaded->runs = PK_TAKE_ZEROED(&shown->arena, pk_shown_run, shown->count);
    loaded->maps = PK_TAKE_ZEROED(&shown->arena, pk_feature_map, shown->count);
    if (!loaded->runs || !loaded->maps)
        return PK_FAIL_MEMORY(error);
    loaded->count = shown->count;
    PK_TRY(name_runs(shown, loaded->runs, error));
    for (size_t i = 0; i < shown->count; i++) {
        pk_shown_run *run = &loaded->runs[i];

        gathering self = {shown->inputs[i], run,
                          .heat = {.mz_window = shown->wanted->mz, .time_window = shown->wanted->rt}};
        pk_status status = read_run(shown, &self, features[i], &loaded->maps[i], error);
        pk_map_view view = {run->has_scans ? &self.heat : NULL,
                            {self.time, self.current, self.count},
                            &loaded->maps[i],
                            shown->wanted->rt,
                            shown->wanted->mz};
        if (status == PK_OK && visit)
            status = visit(context, run, &view, error);
        pk_heat_free(&self.heat);
        free(self.time);
        free(self.current);
        PK_TRY(status);
        loaded->features += loaded->maps[i].count;
    }
    return shown->count > 1 ? pk_align_runs(shown, loaded, error) : PK_OK;
}

void pk_free_shown_runs(pk_shown_runs *loaded)
{
    for (size_t i = 0; i < loaded->count; i++)
        pk_feature_map_free(&loaded->maps[i]);
}
