#include "feature_maps.h"

#include "core/number.h"
#include "core/pipeline.h"
#include "io/features/warp_file.h"
#include "messages.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct reading {
    const invocation *call;
    map_list *list;
    bool must_all;
    size_t next;
    progress bar;
} reading;

static pk_status next_input(void *context, void *item, pk_error *error)
{
    (void)error;
    reading *job = context;
    *(size_t *)item = job->next;
    return job->next++ < job->list->count ? PK_OK : PK_END;
}

static pk_status read_one(void *context, void *item, void *scratch, pk_error *error)
{
    (void)scratch;
    reading *job = context;
    map_list *list = job->list;
    size_t i = *(size_t *)item;
    pk_status status = pk_feature_map_read(job->call->inputs[i], &list->maps[i], &list->formats[i], error);
    if (status == PK_OK || job->must_all)
        return status;
    pk_feature_map_free(&list->maps[i]);
    list->errors[i] = malloc(sizeof *error);
    if (!list->errors[i])
        return PK_FAIL_MEMORY(error);
    *list->errors[i] = *error;
    return PK_OK;
}

static pk_status count_one(void *context, void *item, pk_error *error)
{
    (void)error;
    reading *job = context;
    size_t i = *(size_t *)item;
    job->list->features += job->list->maps[i].count;
    job->list->failures += job->list->errors[i] != NULL;
    progress_update(&job->bar, (i + 1.0) / job->list->count, i + 1);
    return PK_OK;
}

pk_status read_maps(invocation *call, bool must_all, map_list *list, pk_error *error)
{
    *list = (map_list){PK_TAKE_ZEROED(&call->arena, pk_feature_map, call->input_count),
                       PK_TAKE_ZEROED(&call->arena, pk_feature_format, call->input_count),
                       PK_TAKE_ZEROED(&call->arena, pk_error *, call->input_count), .count = 0};
    if (!list->maps || !list->formats || !list->errors)
        return PK_FAIL_MEMORY(error);
    list->count = call->input_count;
    reading job = {call, list, must_all, 0, progress_start(call, "reading maps")};
    pk_status status =
        pk_pipeline_run(&(pk_pipeline){&job, call->shared.threads, sizeof(size_t), .read = next_input,
                                       .work = read_one, .write = count_one},
                        error);
    progress_finish(&job.bar);
    add_tally(call, "maps", list->count - list->failures);
    add_tally(call, "features", list->features);
    return status;
}

void free_maps(map_list *list)
{
    for (size_t i = 0; i < list->count; i++) {
        pk_feature_map_free(&list->maps[i]);
        free(list->errors[i]);
    }
}

pk_status choose_map_format(const invocation *call, const char *path, unsigned allowed,
                            pk_feature_format fallback, pk_feature_format *format, pk_error *error)
{
    const char *name = call->shared.to ? call->shared.to : path;
    const char *file = name && strrchr(name, '/') ? strrchr(name, '/') + 1 : name;
    *format = call->shared.to || (file && strchr(file, '.')) ? pk_feature_format_named(file) : fallback;
    if (allowed >> *format & 1)
        return PK_OK;
    pk_buffer names = {0};
    for (pk_feature_format known = PK_FEATURES_TSV; known <= PK_FEATURES_MZTAB; known++)
        if (allowed >> known & 1)
            pk_buffer_printf(&names, "%s%s", names.size ? ", " : "", pk_feature_format_name(known));
    pk_error_set(error, PK_ERROR_ARGUMENT, "%s: the format must be one of %s", name,
                 pk_buffer_string(&names));
    pk_buffer_free(&names);
    return PK_ERROR_ARGUMENT;
}

static bool can_be_read_again(const char *path)
{
    struct stat about;
    return strcmp(path, "-") != 0 && stat(path, &about) == 0 && S_ISREG(about.st_mode);
}

pk_status write_dewarped_map(const invocation *call, const char *input, pk_feature_format from,
                             pk_feature_map *map, const pk_warp *warp, const char *output, pk_error *error)
{
    pk_feature_format format;
    bool can_copy = from != PK_FEATURES_TSV && can_be_read_again(input);
    PK_TRY(choose_map_format(call, output, SINGLE_MAP_FORMATS | (unsigned)can_copy << from, PK_FEATURES_TSV,
                             &format, error));
    if (can_copy && format == from) {
        pk_source *source;
        PK_TRY(pk_source_open(input, &source, error));
        pk_status status = pk_warp_feature_xml(source, warp, output, error);
        pk_source_close(source);
        return status;
    }
    if (map->identifications_skipped)
        report_warning(call, "%s: its %zu peptide identifications are not in the output", input,
                       map->identifications_skipped);
    pk_warp_features(warp, map);
    return pk_feature_map_write(map, output, format, error);
}

const char *map_label(invocation *call, const char *path)
{
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    char *label = PK_TAKE(&call->arena, char, strlen(name) + 1);
    if (!label)
        return NULL;
    memcpy(label, name, strlen(name) + 1);
    for (bool is_packed = true; is_packed;) {
        char *dot = strrchr(label, '.');
        is_packed = dot && dot > label && strcmp(dot, ".gz") == 0;
        if (dot && dot > label)
            *dot = '\0';
    }
    return label;
}

static short_text with_unit(double value, int digits, const char *unit)
{
    short_text result;
    pk_buffer text = {0};
    pk_buffer_significant(&text, value, digits);
    snprintf(result.text, sizeof result.text, "%s%s", pk_buffer_string(&text), unit);
    pk_buffer_free(&text);
    return result;
}

short_text number_text(double value, int digits)
{
    return with_unit(value, digits, "");
}

short_text tolerance_text(pk_tolerance tolerance)
{
    return with_unit(tolerance.value, 2, tolerance.unit == PK_PPM ? " ppm" : " Da");
}
