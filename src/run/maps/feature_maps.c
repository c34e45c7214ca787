#include "run/maps/feature_maps.h"

#include "core/number.h"
#include "core/pipeline.h"
#include "io/features/warp_file.h"
#include "run/files.h"
#include "run/messages.h"

#include <stdio.h>
#include <string.h>

typedef struct loop {
    pk_map_step *step;
    void *context;
    size_t next, count;
    pk_progress bar;
} loop;

static pk_status next_number(void *context, void *item, pk_error *error)
{
    (void)error;
    loop *self = context;
    *(size_t *)item = self->next;
    return self->next++ < self->count ? PK_OK : PK_END;
}

static pk_status run_step(void *context, void *item, void *scratch, pk_error *error)
{
    (void)scratch;
    const loop *self = context;
    return self->step(self->context, *(size_t *)item, error);
}

static pk_status show_progress(void *context, void *item, pk_error *error)
{
    loop *self = context;
    size_t done = *(size_t *)item + 1;
    return pk_progress_update(&self->bar, (double)done / self->count, done, error);
}

pk_status pk_for_each_map(const pk_job *job, const char *label, size_t count, pk_map_step *step,
                          void *context, pk_error *error)
{
    loop self = {step, context, 0, count, pk_progress_start(job, label)};
    pk_status status =
        pk_pipeline_run(&(pk_pipeline){&self, job->shared.threads, sizeof(size_t), .read = next_number,
                                       .work = run_step, .write = show_progress},
                        error);
    pk_progress_finish(&self.bar);
    return status;
}

pk_status pk_choose_map_format(const char *to, const char *path, unsigned allowed, pk_feature_format *format,
                               pk_error *error)
{
    const char *name = to ? to : path;
    const char *file = name && strrchr(name, '/') ? strrchr(name, '/') + 1 : name;
    *format = to || (file && strchr(file, '.')) ? pk_feature_format_named(file) : PK_FEATURES_TSV;
    if (allowed >> *format & 1)
        return PK_OK;
    pk_buffer names = {0};
    for (pk_feature_format known = PK_FEATURES_TSV; known <= PK_FEATURES_MZTAB; known++)
        if (allowed >> known & 1)
            pk_buffer_printf(&names, "%s%s",
                             !names.size            ? ""
                             : allowed >> known > 1 ? ", "
                                                    : " or ",
                             pk_feature_format_name(known));
    pk_error_set(error, PK_ERROR_ARGUMENT, "%s%s: this result can be written only as %s", to ? "`to` " : "",
                 name, pk_buffer_string(&names));
    pk_buffer_free(&names);
    return PK_ERROR_ARGUMENT;
}

pk_status pk_write_dewarped_map(const pk_job *job, const char *input, pk_feature_format from,
                                pk_feature_map *map, const pk_warp *warp, const char *output, pk_error *error)
{
    pk_feature_format format;
    bool can_copy = from != PK_FEATURES_TSV && pk_can_be_read_twice(input);
    PK_TRY(pk_choose_map_format(job->shared.to, output, PK_SINGLE_MAP_FORMATS | (unsigned)can_copy << from,
                                &format, error));
    if (can_copy && format == from) {
        pk_source *source;
        PK_TRY(pk_source_open(input, &source, error));
        pk_status status = pk_warp_feature_xml(source, warp, pk_destination_of(job, output), error);
        pk_source_close(source);
        return status;
    }
    if (map->identifications_skipped)
        pk_job_warn(job, "%s: %zu identifications attached to the features are left out", input,
                    map->identifications_skipped);
    pk_warp_features(warp, map);
    return pk_feature_map_write(map, pk_destination_of(job, output), format, error);
}

static pk_short_text with_unit(double value, int digits, const char *unit)
{
    pk_short_text result;
    pk_buffer text = {0};
    pk_buffer_significant(&text, value, digits);
    snprintf(result.text, sizeof result.text, "%s%s", pk_buffer_string(&text), unit);
    pk_buffer_free(&text);
    return result;
}

pk_short_text pk_number_text(double value, int digits)
{
    return with_unit(value, digits, "");
}

pk_short_text pk_tolerance_text(pk_tolerance tolerance)
{
    return with_unit(tolerance.value, 2, tolerance.unit == PK_PPM ? " ppm" : " Da");
}
