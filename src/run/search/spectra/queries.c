#include "chem/mass.h"
#include "core/model/match_runs.h"
#include "identify/accuracy/precision.h"
#include "identify/survey/acquisition.h"
#include "io/spectra/record_pipeline.h"
#include "peakline/pick.h"
#include "run/messages.h"
#include "run/search/engines/engine.h"
#include "run/search/spectra/survey_scans.h"
#include "signal/representation.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The first tandem spectra show how a run was acquired. */
enum { MOST_ISOLATIONS = 20000 };
/* Survey scans that wait for their tandem spectra may take this part of the memory. */
enum { SURVEY_MEMORY_DIVISOR = 4 };
/* Above any ion that is measured, and small enough for the arithmetic of bins. */
static const double MAX_MZ = 1e6;

typedef struct loader {
    pk_search_run *run;
    const pk_query_rules *rules;
    pk_query_counts *counts;
    pk_progress bar;
    const pk_run *file;
    pk_survey_scans surveys;
    pk_isolation *isolations;
    size_t isolation_count, isolation_capacity;
} loader;

typedef struct prepared {
    pk_query query;
    pk_survey_peaks survey;
    pk_analyser analyser;
    bool is_tandem, is_unwanted, picked;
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

pk_analyser pk_analyser_of_record(const pk_run *file, const pk_record *record)
{
    const pk_spectrum *spectrum = &record->spectrum;
    bool is_described = file->components && (size_t)spectrum->analyser < file->analysers;
    return (pk_analyser){
        pk_analyser_named(is_described ? file->components[spectrum->analyser].analyser : NULL,
                          record->filter),
        spectrum->analyser, spectrum->precursor.activation};
}

static bool is_profile(const loader *self, const pk_spectrum *spectrum)
{
    int forced = self->run->job->shared.representation;
    return (forced ? (pk_representation)forced : pk_decide_representation(spectrum)) == PK_PROFILE;
}

/* An ion trap's scans hardly resolve the isotopes of peptides, and a mobility frame needs its slices. */
static pk_status prepare_survey(const loader *self, pk_picker **picker, pk_record *record, prepared *done,
                                pk_codec *codec, pk_error *error)
{
    if (done->analyser.kind == PK_TRAP_ANALYSER)
        return PK_OK;
    PK_TRY(pk_record_decode(record, codec, error));
    pk_query_peak *peaks = NULL;
    if (!record->spectrum.point_mobility)
        PK_TRY(take_peaks(record, picker, is_profile(self, &record->spectrum), &peaks, &done->survey.count,
                          error));
    done->survey.peaks = peaks;
    return PK_OK;
}

static pk_status prepare(void *context, void *picker, pk_record_item *item, pk_codec *codec, pk_error *error)
{
    const loader *self = context;
    const pk_spectrum *spectrum = &item->record.spectrum;
    prepared *done = item->result;
    done->is_tandem = self->rules->peak_lists ? spectrum->ms_level > 0 : spectrum->ms_level == 2;
    done->analyser = pk_analyser_of_record(self->file, &item->record);
    if (!done->is_tandem && spectrum->ms_level == 1 && self->rules->survey)
        return prepare_survey(self, picker, &item->record, done, codec, error);
    if (!done->is_tandem || (spectrum->precursor.mz <= 0 && !self->rules->peak_lists))
        return PK_OK;
    PK_TRY(pk_record_decode(&item->record, codec, error));
    pk_activation activation = spectrum->precursor.activation;
    done->picked = is_profile(self, spectrum);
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
                        .isolation = pk_isolation_of(&spectrum->precursor).window,
                        .faims_voltage = spectrum->faims_voltage,
                        .purity = NAN,
                        .activation = activation,
                        .series = self->rules->series ? (pk_ion_series)(self->rules->series - 1)
                                                      : pk_series_after(activation)};
    if ((done->is_unwanted = self->rules->wants && !self->rules->wants(self->rules->context, query)))
        return PK_OK;
    PK_TRY(take_peaks(&item->record, picker, done->picked, &query->peaks, &query->peak_count, error));
    if (!self->rules->reduce || !query->charges)
        return PK_OK;
    pk_tolerance tolerance = self->run->settings->fragment_tolerance;
    bool has_memory = tolerance.value > 0 ? pk_reduce_peaks(query, tolerance, &item->record.arena)
                                          : pk_thin_peaks(query, &item->record.arena);
    return has_memory ? PK_OK : PK_FAIL_MEMORY(error);
}

static pk_status check_acquisition(const loader *self, pk_error *error)
{
    pk_acquisition found;
    PK_TRY(pk_recognise_acquisition(self->isolations, self->isolation_count, &found, error));
    if (found.kind == PK_WIDE_WINDOWS)
        pk_job_warn(self->run->job,
                    "%s: its isolation windows are %.3g m/z wide, as in a data-independent run; only the "
                    "precursors that it names are searched%s",
                    self->run->input, found.width,
                    self->run->settings->chimeric ? ", and the strongest ions beside them" : "");
    if (found.kind != PK_DATA_INDEPENDENT)
        return PK_OK;
    return PK_FAIL(
        error, PK_ERROR_DATA,
        "%s: it is a data-independent (DIA) run, with %zu isolation window%s from m/z %.0f to %.0f, "
        "and this search needs spectra of selected ions; use a DIA program, or give `acquisition` "
        "dependent to search it anyway",
        self->run->input, found.windows, pk_plural(found.windows), found.covered.low, found.covered.high);
}

static pk_status note_isolation(loader *self, const pk_precursor *precursor, pk_error *error)
{
    if (!self->rules->check_acquisition || self->isolation_count == MOST_ISOLATIONS ||
        (precursor->mz <= 0 && precursor->isolation_target <= 0))
        return PK_OK;
    if (!PK_RESERVE(self->isolations, self->isolation_capacity, self->isolation_count + 1))
        return PK_FAIL_MEMORY(error);
    self->isolations[self->isolation_count++] = pk_isolation_of(precursor);
    return self->isolation_count == MOST_ISOLATIONS ? check_acquisition(self, error) : PK_OK;
}

static pk_status collect(void *context, pk_record_item *item, pk_error *error)
{
    loader *self = context;
    prepared *done = item->result;
    const pk_spectrum *spectrum = &item->record.spectrum;
    pk_query_counts *counts = self->counts;
    pk_queries *queries = &self->run->queries;
    counts->spectra += !item->record.is_chromatogram;
    counts->picked += done->picked;
    PK_TRY(pk_progress_update(&self->bar, item->progress, counts->spectra, error));
    if (spectrum->ms_level == 1 && done->analyser.kind > queries->analysers.of_survey_scans)
        queries->analysers.of_survey_scans = done->analyser.kind;
    if (!done->is_tandem)
        return pk_survey_scans_add(&self->surveys, spectrum, done->survey, error);
    PK_TRY(note_isolation(self, &spectrum->precursor, error));
    counts->tandem++;
    if (done->is_unwanted)
        return PK_OK;
    if (!done->query.peaks)
        counts->without_precursor++;
    else if (!done->query.charges)
        counts->too_highly_charged++;
    else if (done->query.peak_count < PK_LEAST_QUERY_PEAKS)
        counts->too_few_peaks++;
    else {
        done->query.analyser = pk_add_analyser(&queries->analysers, done->analyser);
        return pk_queries_add(queries, &done->query, error);
    }
    return PK_OK;
}

static void free_picker(void *picker)
{
    pk_picker_free(*(pk_picker **)picker);
}

static pk_status finish(loader *self, pk_error *error)
{
    const pk_search_run *run = self->run;
    if (self->isolation_count < MOST_ISOLATIONS)
        PK_TRY(check_acquisition(self, error));
    PK_TRY(pk_survey_scans_finish(&self->surveys, error));
    if (self->surveys.missed)
        pk_job_warn(run->job,
                    "%s: %zu precursors are taken as the file gives them, since their survey scans came too "
                    "long before them to be kept; sort the run by time, or give more `memory`",
                    run->input, self->surveys.missed);
    if (run->settings->chimeric && run->queries.count && self->surveys.count == 0)
        pk_job_warn(
            run->job,
            "%s: `chimeric` finds nothing more, since the run has no survey scans that resolve isotopes",
            run->input);
    for (const pk_query *query = run->queries.items; query < run->queries.items + run->queries.count;
         query++) {
        const pk_query_ion *ion = query->ion_count && query->ions[0].is_selected ? query->ions : NULL;
        self->counts->surveyed += ion != NULL;
        self->counts->corrected += ion && (query->charges != 1U << ion->charge ||
                                           fabs(ion->mz - query->mz) * ion->charge > PK_CARBON_13_SHIFT / 2);
    }
    return PK_OK;
}

pk_status pk_read_queries(pk_search_run *run, const pk_query_rules *rules, pk_query_counts *counts,
                          pk_error *error)
{
    loader self = {run, rules, counts, pk_progress_start(run->job, run->input),
                   .surveys = {&run->queries, run->settings->threads,
                               .most_bytes = run->settings->memory / SURVEY_MEMORY_DIVISOR}};
    pk_record_pipeline pipeline = {.threads = run->settings->threads,
                                   .context = &self,
                                   .work = prepare,
                                   .scratch_size = sizeof(pk_picker *),
                                   .result_size = sizeof(prepared),
                                   .free_scratch = free_picker,
                                   .collect = collect};
    PK_TRY(pk_open_spectra(run->job, run->input, &pipeline.reader, error));
    self.file = pk_reader_run(pipeline.reader);
    pk_status status = pk_record_pipeline_run(&pipeline, error);
    if (status == PK_OK)
        status = finish(&self, error);
    pk_survey_scans_free(&self.surveys);
    free(self.isolations);
    pk_progress_finish(&self.bar);
    const char *warning = status == PK_OK ? pk_reader_warning(pipeline.reader) : NULL;
    if (warning && !rules->wants)
        pk_job_warn(run->job, "%s", warning);
    pk_reader_close(pipeline.reader);
    return status;
}
