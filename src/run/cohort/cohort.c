/* The threads of one pipeline share out the inputs. A file with one spectrum is read and worked on by one of
 * them, as is a spectrum from the stash. A file with more waits for its turn, and then gets a pipeline of its
 * own. */
#include "run/cohort/cohort.h"

#include "core/number.h"
#include "core/pipeline.h"
#include "io/spectra/read_format.h"
#include "io/table/peak_lists.h"
#include "run/files.h"
#include "run/messages.h"
#include "signal/replicates/centroids.h"
#include "signal/shape/centroid_width.h"

#include <math.h>
#include <string.h>

typedef struct cohort_pass {
    pk_job *job;
    pk_range ms_level;
    pk_cohort_kind *kind;
    const pk_member_steps *steps;
    pk_progress bar;

    /* Of the reading step. */
    size_t next_input;
    uint64_t stash_offset;

    /* Of the input whose turn it is. The analyser and the voltage are those of its first spectrum. */
    size_t input, seen, left_out;
    int analyser;
    double faims_voltage;
} cohort_pass;

typedef struct worker {
    const pk_member_steps *steps;
    pk_buffer spare;
    max_align_t own[];
} worker;

typedef struct parcel {
    size_t input;
    bool is_stashed, has_spectrum;
    pk_spectrum spectrum;
    pk_buffer warning;
    max_align_t result[];
} parcel;

static bool is_wanted(const cohort_pass *self, size_t input, size_t index)
{
    return !self->steps->wants || self->steps->wants(self->steps->context, input, index);
}

static bool is_selected(const cohort_pass *self, size_t input, const pk_spectrum *spectrum)
{
    return pk_range_contains(self->ms_level, spectrum->ms_level) &&
           (!self->kind->rt || pk_range_contains(*self->kind->rt, spectrum->rt)) &&
           is_wanted(self, input, spectrum->index);
}

static pk_status work_on(const cohort_pass *self, worker *thread, size_t input, pk_spectrum *spectrum,
                         void *result, pk_error *error)
{
    const pk_member_steps *steps = thread->steps = self->steps;
    return steps->work ? steps->work(steps->context, thread->own, input, spectrum, result, error) : PK_OK;
}

static pk_status put_spot_in_id(const char *spot, pk_spectrum *spectrum, pk_buffer *spare, pk_error *error)
{
    pk_buffer id = spectrum->id;
    pk_buffer_clear(spare);
    pk_append_spot_id(spot, pk_buffer_string(&id), spare);
    spectrum->id = *spare;
    *spare = id;
    return pk_buffer_status(&spectrum->id, error);
}

static void free_worker(void *scratch)
{
    worker *thread = scratch;
    if (thread->steps && thread->steps->free_scratch)
        thread->steps->free_scratch(thread->own);
    pk_buffer_free(&thread->spare);
}

static pk_status check_member(pk_cohort_kind *kind, const pk_spectrum *spectrum, pk_error *error)
{
    if (kind->polarity && spectrum->polarity && spectrum->polarity != kind->polarity)
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "its polarity is not that of the spectra before it; 'peakline filter' selects one by `polarity`");
    kind->polarity = kind->polarity ? kind->polarity : spectrum->polarity;
    if (!spectrum->count || kind->representation == spectrum->representation)
        return PK_OK;
    if (kind->representation)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "it is %s, unlike the spectra before it; if that is wrong, set `representation`",
                       spectrum->representation == PK_CENTROID ? "centroided" : "a profile");
    kind->representation = spectrum->representation;
    if (kind->representation == PK_CENTROID)
        kind->width =
            pk_estimate_centroid_width((pk_points){spectrum->mz, spectrum->intensity, spectrum->count});
    return PK_OK;
}

static pk_status admit(cohort_pass *self, const pk_spectrum *spectrum, pk_error *error)
{
    PK_TRY(check_member(self->kind, spectrum, error));
    if (self->kind->stash && !pk_can_be_read_twice(self->job->inputs[self->input]))
        return pk_stash_spectrum(self->kind->stash, self->input, spectrum, error);
    return PK_OK;
}

static pk_status take_member(void *context, pk_spectrum *spectrum, void *result, pk_error *error)
{
    cohort_pass *self = context;
    if (!self->seen++) {
        self->analyser = spectrum->analyser;
        self->faims_voltage = spectrum->faims_voltage;
    }
    if (spectrum->analyser != self->analyser || spectrum->faims_voltage != self->faims_voltage) {
        self->left_out++;
        return PK_OK;
    }
    pk_status status = self->kind->visited ? PK_OK : admit(self, spectrum, error);
    if (status == PK_OK)
        status = self->steps->take(self->steps->context, self->input, spectrum, result, error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s: spectrum %zu", self->job->inputs[self->input], spectrum->index);
    return status;
}

static bool selects(const void *context, const pk_spectrum *spectrum)
{
    const cohort_pass *self = context;
    return is_selected(self, self->input, spectrum);
}

static pk_status process(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
{
    const cohort_pass *self = context;
    PK_TRY(put_spot_in_id(item->spot, item->spectrum, &((worker *)scratch)->spare, error));
    return work_on(self, scratch, self->input, item->spectrum, item->result, error);
}

static pk_status stream_input(cohort_pass *self, pk_error *error)
{
    const char *path = self->job->inputs[self->input];
    pk_stream_task task = {.context = self,
                           .selects = selects,
                           .process = process,
                           .frames = PK_SUM_FRAMES,
                           .scratch_size = sizeof(worker) + self->steps->scratch_size,
                           .free_scratch = free_worker,
                           .result_size = self->steps->result_size,
                           .is_repeat = self->kind->visited};
    PK_TRY(pk_visit_spectra(self->job, path, &task, take_member, self, error));
    if (task.is_repeat)
        return PK_OK;
    if (!self->seen)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: holds no spectrum of MS level %d%s; choose another with `ms-level`", path,
                       (int)pk_max(self->ms_level.low, 1),
                       self->kind->rt ? " within `rt`, which is in seconds" : "");
    if (self->left_out)
        pk_job_warn(self->job,
                    "%s: %zu of %zu spectra are left out, since their analyser or FAIMS voltage is not the "
                    "first one's; 'peakline filter' selects others by `analyser` or `faims`",
                    path, self->left_out, self->seen);
    return PK_OK;
}

static pk_status next_parcel(void *context, void *item, pk_error *error)
{
    cohort_pass *self = context;
    parcel *next = item;
    next->has_spectrum = false;
    for (; self->next_input < self->job->input_count; self->next_input++) {
        next->input = self->next_input;
        next->is_stashed = self->kind->visited && !pk_can_be_read_twice(self->job->inputs[next->input]);
        if (!next->is_stashed && is_wanted(self, next->input, PK_ANY_SPECTRUM)) {
            self->next_input++;
            return PK_OK;
        }
        pk_status status = next->is_stashed ? PK_OK : PK_END;
        while (status == PK_OK && !next->has_spectrum) {
            status = pk_unstash_spectrum(self->kind->stash, &self->stash_offset, next->input, &next->spectrum,
                                         error);
            next->has_spectrum = status == PK_OK && is_wanted(self, next->input, next->spectrum.index);
        }
        if (status != PK_END)
            return status;
    }
    return PK_END;
}

/* Whatever else the input turns out to be, a fault included, is left to stream_input. */
static bool read_lone_spectrum(const cohort_pass *self, worker *thread, parcel *into)
{
    const pk_job *job = self->job;
    const char *path = job->inputs[into->input];
    pk_reader *reader;
    if (job->input_count == 1 || path == job->spectra_input || job->shared.representation ||
        !pk_can_be_read_twice(path) || pk_reader_open(path, &reader, NULL) != PK_OK)
        return false;
    pk_spectrum *spectrum;
    bool is_lone = pk_reader_run(reader)->declared_spectra <= 1 &&
                   pk_reader_read(reader, &spectrum, NULL) == PK_OK && !spectrum->point_mobility &&
                   spectrum->ms_level && is_selected(self, into->input, spectrum) &&
                   pk_spectrum_copy(spectrum, &into->spectrum, NULL) == PK_OK &&
                   put_spot_in_id(reader->record.spot ? reader->record.spot : "", &into->spectrum,
                                  &thread->spare, NULL) == PK_OK &&
                   pk_reader_read(reader, &spectrum, NULL) == PK_END;
    const char *warning = is_lone ? pk_reader_warning(reader) : NULL;
    pk_buffer_restart(&into->warning);
    pk_buffer_text(&into->warning, warning ? warning : "");
    pk_reader_close(reader);
    return is_lone && !into->warning.failed;
}

static pk_status work_on_parcel(void *context, void *item, void *scratch, pk_error *error)
{
    const cohort_pass *self = context;
    parcel *own = item;
    own->has_spectrum = own->is_stashed || read_lone_spectrum(self, scratch, own);
    if (!own->has_spectrum)
        return PK_OK;
    memset(own->result, 0, self->steps->result_size);
    pk_status status = work_on(self, scratch, own->input, &own->spectrum, own->result, error);
    if (status != PK_OK)
        pk_error_prefix(error, "%s: spectrum %zu", self->job->inputs[own->input], own->spectrum.index);
    return status;
}

static pk_status take_parcel(void *context, void *item, pk_error *error)
{
    cohort_pass *self = context;
    parcel *own = item;
    self->input = own->input;
    self->seen = self->left_out = 0;
    if (!own->has_spectrum)
        return stream_input(self, error);
    if (own->warning.size && !self->kind->visited)
        pk_job_warn(self->job, "%s", own->warning.data);
    PK_TRY(pk_progress_update(&self->bar, (double)(own->input + 1) / (double)self->job->input_count,
                              own->input + 1, error));
    return take_member(self, &own->spectrum, own->result, error);
}

static void free_parcel(void *context, void *item)
{
    (void)context;
    pk_spectrum_free(&((parcel *)item)->spectrum);
    pk_buffer_free(&((parcel *)item)->warning);
}

static void free_parcel_worker(void *context, void *scratch)
{
    (void)context;
    free_worker(scratch);
}

static void report_width(const pk_job *job, const pk_shape_trend *width)
{
    pk_buffer text = {0};
    pk_buffer_significant(&text, pk_trend_fwhm(width, width->centre), 2);
    pk_buffer_text(&text, " at m/z ");
    pk_buffer_fixed(&text, width->centre, 0);
    pk_job_note(job, "the centroids are added up as peaks of width %s", pk_buffer_string(&text));
    pk_buffer_free(&text);
}

pk_status pk_pass_over_cohort(pk_job *job, pk_range ms_level, pk_cohort_kind *kind,
                              const pk_member_steps *steps, pk_error *error)
{
    if (isinf(ms_level.low) && isinf(ms_level.high))
        ms_level = (pk_range){1, 1};
    cohort_pass self = {job, ms_level, kind, steps, .bar = {job, "the spectra"}};
    bool has_parcels = job->input_count > 1 || (kind->stash && pk_stash_size(kind->stash));
    pk_pipeline pipeline = {.context = &self,
                            .threads = has_parcels ? job->shared.threads : 1,
                            .item_size = sizeof(parcel) + steps->result_size,
                            .scratch_size = sizeof(worker) + steps->scratch_size,
                            .free_item = free_parcel,
                            .free_scratch = free_parcel_worker,
                            .read = next_parcel,
                            .work = work_on_parcel,
                            .write = take_parcel};
    pk_status status = pk_pipeline_run(&pipeline, error);
    if (has_parcels)
        pk_progress_finish(&self.bar);
    if (status == PK_OK && !kind->visited && kind->representation == PK_CENTROID)
        report_width(job, &kind->width);
    kind->visited = true;
    return status;
}

pk_status pk_as_profile(const pk_cohort_kind *kind, pk_spectrum *spectrum, pk_spectrum *spare,
                        pk_error *error)
{
    if (kind->representation != PK_CENTROID)
        return PK_OK;
    PK_TRY(pk_draw_centroids((pk_points){spectrum->mz, spectrum->intensity, spectrum->count}, &kind->width,
                             spare, error));
    spectrum->has_charges = false;
    PK_TRY(pk_spectrum_resize(spectrum, spare->count, error));
    for (size_t i = 0; i < spare->count; i++) {
        spectrum->mz[i] = spare->mz[i];
        spectrum->intensity[i] = spare->intensity[i];
    }
    return PK_OK;
}

typedef struct plain_visit {
    const pk_cohort_kind *kind;
    pk_member_visitor *visit;
    void *context;
    pk_spectrum spare;
} plain_visit;

static pk_status hand_over(void *context, size_t input, pk_spectrum *spectrum, void *result, pk_error *error)
{
    (void)result;
    plain_visit *self = context;
    PK_TRY(pk_as_profile(self->kind, spectrum, &self->spare, error));
    return self->visit(self->context, input, spectrum, error);
}

pk_status pk_visit_cohort(pk_job *job, pk_range ms_level, pk_cohort_kind *kind, pk_member_visitor *visit,
                          void *context, pk_error *error)
{
    plain_visit self = {kind, visit, .context = context};
    pk_member_steps steps = {.context = &self, .take = hand_over};
    pk_status status = pk_pass_over_cohort(job, ms_level, kind, &steps, error);
    pk_spectrum_free(&self.spare);
    return status;
}
