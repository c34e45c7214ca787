#include "run/figures/shown_runs.h"

#include "quantify/features/reduce.h"
#include "run/maps/features.h"
#include "run/messages.h"
#include "run/origin/evidence.h"
#include "run/stream.h"

#include <math.h>
#include <stdlib.h>

typedef struct gathering {
    const char *path;
    pk_shown_run *run;
    pk_feature_finder *finder; /* NULL if the features are given */
    pk_heat heat;
    double *time, *current; /* the chromatogram */
    size_t count, time_capacity, current_capacity;
    pk_channel channel; /* of the scans in it; others would make it zigzag */
    pk_run_evidence evidence;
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

static double height_in(const void *points, pk_range mz)
{
    pk_points inside = pk_points_within(*(const pk_points *)points, mz, 0);
    double highest = 0;
    for (size_t i = 0; i < inside.count; i++)
        highest = pk_max(highest, inside.intensity[i]);
    return highest;
}

static pk_status add_scan(void *context, pk_spectrum *scan, void *result, pk_error *error)
{
    gathering *self = context;
    self->run->tandem_scans += scan->ms_level > 1;
    if (scan->ms_level > 1)
        pk_probe_tandem_scan(&self->evidence, scan->index, pk_buffer_string(&scan->id), scan->rt,
                             scan->precursor.mz);
    if (scan->ms_level != 1)
        return PK_OK;
    self->run->survey_scans++;
    if (!isfinite(scan->rt))
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: spectrum %zu: it has no time, so this is no LC-MS run; to see one spectrum, give "
                       "`kind` spectrum",
                       self->path, scan->index);
    PK_TRY(extend_chromatogram(self, scan, *(double *)result, error));
    pk_points points = {scan->mz, scan->intensity, scan->count};
    pk_probe_survey_scan(&self->evidence, scan->rt, height_in, &points);
    PK_TRY(pk_heat_add(&self->heat, scan->rt, points, error));
    pk_status status = self->finder ? pk_finder_add(self->finder, scan, error) : PK_OK;
    if (status != PK_OK)
        pk_error_prefix(error, "%s", self->path);
    return status;
}

static void voice_doubts(pk_subject *shown, const pk_run_input *input, const pk_run_evidence *evidence)
{
    pk_buffer warning = {0};
    if (input->features)
        pk_doubt_features(evidence, input->features, input->path, &warning);
    if (warning.size)
        pk_warn_of_runs(shown, warning.data);
    pk_buffer_restart(&warning);
    if (input->matches)
        pk_doubt_matches(evidence, input->matches->path, input->path, &warning);
    if (warning.size)
        pk_warn_of_runs(shown, warning.data);
    shown->warnings.failed |= warning.failed;
    pk_buffer_free(&warning);
}

static pk_status read_scans(pk_subject *shown, gathering *self, const pk_run_input *input,
                            pk_feature_map *map, pk_error *error)
{
    pk_feature_finder finder = {.options = pk_default_feature_options(shown->job->shared.threads)};
    finder.options.chemistry = shown->wanted->fit.chemistry;
    pk_stream_task task = {.process = reduce,
                           .scratch_size = sizeof(pk_picker *),
                           .free_scratch = free_picker,
                           .result_size = sizeof(double)};
    self->finder = input->features ? NULL : &finder;
    pk_choose_probes(&self->evidence, map, input->matches ? input->matches->matches : NULL,
                     input->matches ? input->matches->count : 0);
    pk_status status = pk_visit_spectra(shown->job, self->path, &task, add_scan, self, error);
    if (status == PK_OK && self->run->survey_scans < 3)
        status = PK_FAIL(
            error, PK_ERROR_DATA,
            "%s: with %zu survey scan%s, this is no LC-MS run; to see one spectrum, give `kind` spectrum",
            self->path, self->run->survey_scans, pk_plural(self->run->survey_scans));
    if (status == PK_OK && !input->features)
        status = pk_finder_finish(&finder, map, error);
    if (status == PK_OK)
        voice_doubts(shown, input, &self->evidence);
    pk_finder_free(&finder);
    self->finder = NULL;
    return status;
}

pk_status pk_load_runs(pk_subject *shown, pk_map_visitor *visit, void *context, pk_shown_runs *loaded,
                       pk_error *error)
{
    *loaded = (pk_shown_runs){PK_TAKE(&shown->arena, pk_shown_run, shown->runs.count), shown->runs.maps,
                              .count = shown->runs.count};
    if (!loaded->runs)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < loaded->count; i++) {
        const pk_run_input *input = &shown->runs.runs[i];
        pk_shown_run *run = &loaded->runs[i];
        *run = (pk_shown_run){input->name, input->has_scans, .before = NAN, .after = NAN};
        gathering self = {input->path, run,
                          .heat = {.mz_window = shown->wanted->mz, .time_window = shown->wanted->rt}};
        pk_status status = run->has_scans ? read_scans(shown, &self, input, &loaded->maps[i], error) : PK_OK;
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
    return loaded->count > 1 ? pk_align_runs(shown, loaded, error) : PK_OK;
}
