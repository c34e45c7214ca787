#include "core/model/match_runs.h"
#include "io/spectra/record_pipeline.h"
#include "peakline/pick.h"
#include "run/messages.h"
#include "run/search/engines/engine.h"
#include "signal/representation.h"

#include <float.h>

/* Fewer cannot tell one peptide from another. */
enum { LEAST_PEAKS = 4 };
/* Above any ion that is measured, and small enough for the arithmetic of bins. */
static const double MAX_MZ = 1e6;

typedef struct loader {
    pk_search_run *run;
    const pk_query_rules *rules;
    pk_query_counts *counts;
    pk_progress bar;
} loader;

typedef struct prepared {
    pk_query query;
    bool is_tandem, picked;
} prepared;

static void add_peak(pk_query_peak *peaks, size_t *count, double mz, double intensity)
{
    if (intensity > FLT_MIN && mz > 1 && mz < MAX_MZ)
        peaks[(*count)++] = (pk_query_peak){(float)mz, (float)pk_min(intensity, FLT_MAX)};
}

/* The peaks live in the record's arena. */
static pk_status take_peaks(pk_record *record, pk_picker **picker, bool profile, pk_query_peak **peaks,
                            size_t *count, pk_error *error)
{
    const pk_spectrum *spectrum = &record->spectrum;
    const pk_peak *picked = NULL;
    size_t found = spectrum->count;
    if (profile && !*picker)
        PK_TRY(pk_picker_new(NULL, picker, error));
    if (profile)
        PK_TRY(pk_pick(*picker, spectrum->mz, spectrum->intensity, spectrum->count, &picked, &found, error));
    if (!(*peaks = PK_TAKE(&record->arena, pk_query_peak, found)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < found; i++)
        add_peak(*peaks, count, profile ? picked[i].mz : spectrum->mz[i],
                 profile ? picked[i].height : spectrum->intensity[i]);
    return PK_OK;
}

static int scan_of(const pk_record *record)
{
    int scan = record->scan_number > 0 && record->scan_number < INT32_MAX
                   ? (int)record->scan_number
                   : pk_scan_number_in(pk_buffer_string(&record->spectrum.id));
    return scan || !record->title ? scan : pk_scan_number_in(record->title);
}

static pk_status prepare(void *context, void *picker, pk_record_item *item, pk_codec *codec, pk_error *error)
{
    const loader *self = context;
    const pk_spectrum *spectrum = &item->record.spectrum;
    prepared *done = item->result;
    done->is_tandem = self->rules->peak_lists ? spectrum->ms_level > 0 : spectrum->ms_level == 2;
    if (!done->is_tandem || (spectrum->precursor.mz <= 0 && !self->rules->peak_lists))
        return PK_OK;
    PK_TRY(pk_record_decode(&item->record, codec, error));
    int forced = self->run->job->shared.representation;
    bool electrons = pk_gives_cz_ions(spectrum->precursor.activation);
    done->picked = (forced ? (pk_representation)forced : pk_decide_representation(spectrum)) == PK_PROFILE;
    pk_query *query = &done->query;
    *query = (pk_query){.spectrum = spectrum->index,
                        .native_id = pk_buffer_string(&spectrum->id),
                        .title = item->record.title,
                        .scan = scan_of(&item->record),
                        .pixel = spectrum->pixel,
                        .mobility = pk_mobility_of(spectrum),
                        .rt = spectrum->rt,
                        .mz = spectrum->precursor.mz,
                        .charges = pk_query_charges(spectrum, self->rules->charge),
                        .polarity = spectrum->polarity,
                        .series = (pk_ion_series)(self->rules->series ? self->rules->series - 1 : electrons)};
    pk_query_peak *peaks = NULL;
    PK_TRY(take_peaks(&item->record, picker, done->picked, &peaks, &query->peak_count, error));
    query->peaks = peaks;
    if (self->rules->reduce && query->charges &&
        !pk_reduce_peaks(query, self->run->settings->fragment_tolerance, &item->record.arena))
        return PK_FAIL_MEMORY(error);
    return PK_OK;
}

static pk_status collect(void *context, pk_record_item *item, pk_error *error)
{
    loader *self = context;
    const prepared *done = item->result;
    pk_query_counts *counts = self->counts;
    counts->spectra += !item->record.is_chromatogram;
    counts->picked += done->picked;
    PK_TRY(pk_progress_update(&self->bar, item->progress, counts->spectra, error));
    if (!done->is_tandem)
        return PK_OK;
    if (!done->query.peaks)
        counts->without_precursor++;
    else if (!done->query.charges)
        counts->too_highly_charged++;
    else if (done->query.peak_count < LEAST_PEAKS)
        counts->too_few_peaks++;
    else
        return pk_queries_add(&self->run->queries, &done->query, error);
    return PK_OK;
}

static void free_picker(void *picker)
{
    pk_picker_free(*(pk_picker **)picker);
}

pk_status pk_read_queries(pk_search_run *run, const pk_query_rules *rules, pk_query_counts *counts,
                          pk_error *error)
{
    loader self = {run, rules, counts, pk_progress_start(run->job, run->input)};
    pk_record_pipeline pipeline = {.threads = run->settings->threads,
                                   .context = &self,
                                   .work = prepare,
                                   .scratch_size = sizeof(pk_picker *),
                                   .result_size = sizeof(prepared),
                                   .free_scratch = free_picker,
                                   .collect = collect};
    PK_TRY(pk_open_spectra(run->job, run->input, &pipeline.reader, error));
    pk_status status = pk_record_pipeline_run(&pipeline, error);
    pk_progress_finish(&self.bar);
    const char *warning = status == PK_OK ? pk_reader_warning(pipeline.reader) : NULL;
    if (warning)
        pk_job_warn(run->job, "%s", warning);
    pk_reader_close(pipeline.reader);
    return status;
}
