#include "run/view/run.h"

#include "io/spectra/record_pipeline.h"
#include "run/figures/shown_image.h"
#include "signal/representation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Reading gives way to the browser and to the answers that it waits for. */
enum { READING_NICENESS = 5 };

static bool is_survey(const pk_spectrum *spectrum)
{
    return spectrum->ms_level == 1 && isfinite(spectrum->rt) && !spectrum->pixel.dimensions;
}

static pk_status summarise(void *context, void *scratch, pk_record_item *item, pk_codec *codec,
                           pk_error *error)
{
    (void)context, (void)scratch;
    pk_record *record = &item->record;
    pk_spectrum *spectrum = &record->spectrum;
    PK_TRY(pk_record_decode(record, codec, error));
    spectrum->representation = pk_decide_representation(spectrum);
    pk_spectrum_summary summary = pk_summarise_points(spectrum);
    pk_view_scan *scan = item->result;
    *scan = (pk_view_scan){.ms_level = spectrum->ms_level,
                           .channel = -1,
                           .rt = spectrum->rt,
                           .total = summary.total,
                           .base_peak = summary.base_intensity,
                           .base_mz = summary.base_mz,
                           .faims_voltage = spectrum->faims_voltage,
                           .precursor = spectrum->precursor,
                           .polarity = spectrum->polarity,
                           .representation = spectrum->representation,
                           .activation = record->spectrum.precursor.activation,
                           .pixel = spectrum->ms_level ? spectrum->pixel : (pk_pixel){0},
                           .points.count = spectrum->count,
                           .offset = record->offset,
                           .lines_before = record->lines_before};
    return is_survey(spectrum) ? pk_view_pyramid_build(spectrum, &record->arena, &scan->pyramid, error)
                               : PK_OK;
}

static pk_status spill_scan(pk_view_run *run, const pk_record *record, pk_view_scan *scan, pk_error *error)
{
    const pk_spectrum *spectrum = &record->spectrum;
    const char *title = record->title ? record->title : record->spot ? record->spot : "";
    const void *kept_id, *kept_title, *mz = NULL, *intensity = NULL;
    PK_TRY(pk_view_spill_keep(&run->spill, pk_buffer_string(&spectrum->id), spectrum->id.size + 1, &kept_id,
                              error));
    PK_TRY(pk_view_spill_keep(&run->spill, title, strlen(title) + 1, &kept_title, error));
    if (!run->can_return || record->is_chromatogram || scan->pixel.dimensions) {
        size_t size = spectrum->count * sizeof(double);
        mz = run->last_pixel.mz;
        if (!size || run->last_pixel.count != spectrum->count || memcmp(mz, spectrum->mz, size) != 0)
            PK_TRY(pk_view_spill_keep(&run->spill, spectrum->mz, size, &mz, error));
        PK_TRY(pk_view_spill_keep(&run->spill, spectrum->intensity, size, &intensity, error));
    }
    scan->id = kept_id;
    scan->title = kept_title;
    scan->points = (pk_points){mz, intensity, spectrum->count};
    run->last_pixel = scan->pixel.dimensions ? scan->points : run->last_pixel;
    return is_survey(spectrum) ? pk_view_pyramid_spill(&scan->pyramid, &run->spill, error) : PK_OK;
}

/* Adds the channel if it is new; -1 if memory runs out. */
static int find_channel(pk_view_run *run, const pk_spectrum *spectrum)
{
    pk_channel own = pk_channel_of(spectrum);
    for (size_t i = 0; i < run->channel_count; i++)
        if (pk_same_channel(run->channels[i], own))
            return (int)i;
    if (!PK_RESERVE(run->channels, run->channel_capacity, run->channel_count + 1))
        return -1;
    run->channels[run->channel_count] = own;
    return (int)run->channel_count++;
}

static pk_status list_scan(pk_view_run *run, const pk_record *record, pk_view_scan *scan, pk_error *error)
{
    const pk_spectrum *spectrum = &record->spectrum;
    pk_view_scans *list = record->is_chromatogram ? &run->chromatograms : &run->scans;
    if (is_survey(spectrum))
        scan->channel = find_channel(run, spectrum);
    if ((is_survey(spectrum) && scan->channel < 0) ||
        !PK_RESERVE(list->items, list->capacity, list->count + 1))
        return PK_FAIL_MEMORY(error);
    list->items[list->count++] = *scan;
    if (is_survey(spectrum) && spectrum->count)
        run->mz = (pk_range){pk_min(run->mz.low, spectrum->mz[0]),
                             pk_max(run->mz.high, spectrum->mz[spectrum->count - 1])};
    return PK_OK;
}

static pk_status collect(void *context, pk_record_item *item, pk_error *error)
{
    pk_view_run *run = context;
    if (run->stopping)
        return PK_FAIL(error, PK_ERROR_IO, "stopped");
    PK_TRY(spill_scan(run, &item->record, item->result, error));
    pthread_mutex_lock(&run->lock);
    pk_status status = list_scan(run, &item->record, item->result, error);
    run->progress = item->progress;
    pthread_mutex_unlock(&run->lock);
    return status;
}

static void close_input(pk_view_run *run)
{
    pk_reader_close(run->reader);
    pk_database_close(run->database);
    run->reader = NULL;
    run->database = NULL;
}

static void *read_all(void *context)
{
    pk_view_run *run = context;
    /* On Linux this is the priority of the one thread, and of those that it starts. */
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + READING_NICENESS);
    pk_record_pipeline pipeline = {.reader = run->reader,
                                   .threads = run->threads,
                                   .context = run,
                                   .work = summarise,
                                   .result_size = sizeof(pk_view_scan),
                                   .collect = collect};
    pk_error problem = {0};
    if (pk_record_pipeline_run(&pipeline, &problem) == PK_OK || run->stopping) {
        const char *warning = pk_reader_warning(run->reader);
        pk_error_set(&problem, PK_OK, "%s", warning ? warning : "");
    }
    pk_read_pixel_size(pk_reader_run(run->reader), &run->pixel_size[0], &run->pixel_size[1]);
    close_input(run);
    pthread_mutex_lock(&run->lock);
    run->problem = problem;
    run->finished = true;
    pthread_mutex_unlock(&run->lock);
    return NULL;
}

pk_status pk_view_run_new(const char *path, pk_reader *reader, pk_database *database, int threads,
                          pk_view_run **run, pk_error *error)
{
    pk_view_run draft = {.path = path,
                         .reader = reader,
                         .database = database,
                         .can_return = pk_reader_can_return(reader),
                         .threads = threads,
                         .mz = {INFINITY, -INFINITY}};
    if (!(*run = malloc(sizeof draft))) {
        close_input(&draft);
        return PK_FAIL_MEMORY(error);
    }
    **run = draft;
    pthread_mutex_init(&(*run)->lock, NULL);
    return PK_OK;
}

pk_status pk_view_run_start(pk_view_run *run, pk_error *error)
{
    if (run->started || run->stopping)
        return PK_OK;
    if (run->can_return && !run->second_reader)
        PK_TRY(pk_reader_open(run->path, &run->second_reader, error));
    int cause = pthread_create(&run->thread, NULL, read_all, run);
    run->started = !cause;
    return cause ? PK_FAIL(error, PK_ERROR_IO, "cannot start a thread: %s", strerror(cause)) : PK_OK;
}

void pk_view_run_stop(pk_view_run *run)
{
    if (!atomic_exchange(&run->stopping, true) && run->started)
        pthread_join(run->thread, NULL);
    run->finished = true;
}

void pk_view_run_free(pk_view_run *run)
{
    if (!run)
        return;
    pk_view_run_stop(run);
    close_input(run);
    pk_reader_close(run->second_reader);
    pk_view_spill_free(&run->spill);
    pthread_mutex_destroy(&run->lock);
    free(run->scans.items);
    free(run->chromatograms.items);
    free(run->channels);
    free(run);
}

pk_status pk_view_run_load(pk_view_run *run, size_t index, pk_view_scan *scan, pk_error *error)
{
    pthread_mutex_lock(&run->lock);
    bool is_known = index < run->scans.count;
    if (is_known)
        *scan = run->scans.items[index];
    pthread_mutex_unlock(&run->lock);
    if (!is_known)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no spectrum %zu", index);
    if (scan->points.mz)
        return PK_OK;
    pk_spectrum *spectrum;
    PK_TRY(pk_reader_return_to(run->second_reader, index, scan->offset, scan->lines_before, error));
    pk_status status = pk_reader_read(run->second_reader, &spectrum, error);
    if (status != PK_OK && status != PK_END)
        return status;
    if (status == PK_END || spectrum->count != scan->points.count ||
        strcmp(pk_buffer_string(&spectrum->id), scan->id) != 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: has changed since it was opened; start the viewer again",
                       run->path);
    scan->points = (pk_points){spectrum->mz, spectrum->intensity, spectrum->count};
    return PK_OK;
}
