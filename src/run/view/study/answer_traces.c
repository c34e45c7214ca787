/* One ion's first isotopes in each sample's run, on the aligned time. */
#include "chem/mass.h"
#include "plot/draw/panel.h"
#include "run/view/answers.h"
#include "run/view/overview.h"

#include <math.h>
#include <stdlib.h>

enum { ISOTOPES = 3, RUNS_READ_AT_ONCE = 2 };
/* Around the values' places: a share of their extent, and at least so many seconds. */
static const double MARGIN = 0.5, LEAST_MARGIN = 15;

typedef struct tracing {
    pk_view_request *request;
    const pk_study_ion *ion;
    pk_range rt; /* aligned */
    size_t reading;
} tracing;

static pk_range aligned_place(const pk_study_run *run, const pk_study_value *value)
{
    return (pk_range){pk_polyline_at(&run->warp, value->start), pk_polyline_at(&run->warp, value->end)};
}

static pk_range usual_window(const pk_study *study, const pk_study_ion *ion)
{
    pk_range window = {ion->rt, ion->rt};
    for (size_t i = 0; i < study->samples.count; i++) {
        const pk_study_run *run = pk_study_run_of(study, ion, i);
        pk_range place = run ? aligned_place(run, &ion->values[i]) : window;
        window = (pk_range){fmin(window.low, place.low), fmax(window.high, place.high)};
    }
    double margin = pk_max(MARGIN * (window.high - window.low), LEAST_MARGIN);
    return (pk_range){window.low - margin, window.high + margin};
}

/* Starts the run when its turn has come. */
static pk_status is_read(tracing *self, pk_view_run *run, bool *finished, double *progress, pk_error *error)
{
    if (self->reading < RUNS_READ_AT_ONCE)
        PK_TRY(pk_view_run_start(run, error));
    pthread_mutex_lock(&run->lock);
    *finished = run->finished;
    *progress = run->progress;
    pthread_mutex_unlock(&run->lock);
    self->reading += !*finished;
    return PK_OK;
}

static pk_status extract(const tracing *self, const pk_view_run *run, int channel, double mz,
                         pk_tolerance tolerance, pk_points *curve, pk_error *error)
{
    double reach = pk_tolerance_at(tolerance, mz);
    return pk_view_chromatogram(run, channel, PK_VIEW_EXTRACTED, (pk_range){mz - reach, mz + reach},
                                self->request->arena, curve, error);
}

/* Of the ion's polarity, the kind of survey scan that has most of it at its place. */
static pk_status choose_channel(const tracing *self, pk_view_run *run, pk_study_run *listed,
                                const pk_study_value *value, int *best, pk_error *error)
{
    double most = -1;
    *best = 0;
    for (int channel = 0; run->channel_count > 1 && (size_t)channel < run->channel_count; channel++) {
        if (run->channels[channel].polarity == (self->ion->charge < 0 ? PK_POSITIVE : PK_NEGATIVE))
            continue;
        pk_points curve;
        pk_tolerance tolerance;
        PK_TRY(pk_view_measure_tolerance(run, NULL, channel, &tolerance, error));
        PK_TRY(extract(self, run, channel, value->mz, tolerance, &curve, error));
        curve = pk_points_within(curve, (pk_range){value->start, value->end}, 0);
        double sum = 0;
        for (size_t i = 0; i < curve.count; i++)
            sum += curve.intensity[i];
        *best = sum > most ? channel : *best;
        most = pk_max(most, sum);
    }
    return listed->tolerance.value > 0 && run->channel_count == 1
               ? PK_OK
               : pk_view_measure_tolerance(run, NULL, *best, &listed->tolerance, error);
}

/* Adds the curves, and the times that they were measured at, to the sample's entry. */
static pk_status add_curves(const tracing *self, pk_view_run *run, pk_study_run *listed,
                            const pk_study_value *value, json_t *entry, pk_error *error)
{
    int channel;
    PK_TRY(choose_channel(self, run, listed, value, &channel, error));
    pk_tolerance tolerance =
        self->request->query.reach.value > 0 ? self->request->query.reach : listed->tolerance;
    int charge = abs(self->ion->charge), isotopes = charge ? ISOTOPES : 1;
    pk_points curves[ISOTOPES];
    for (int i = 0; i < isotopes; i++)
        PK_TRY(extract(self, run, channel, value->mz + (i ? i * PK_CARBON_13_SHIFT / charge : 0), tolerance,
                       &curves[i], error));
    double *aligned = PK_TAKE(self->request->arena, double, curves->count);
    if (!aligned)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < curves->count; i++)
        aligned[i] = pk_polyline_at(&listed->warp, curves->mz[i]);
    json_t *list = json_array();
    for (int i = 0; i < isotopes; i++)
        pk_view_json_append(&list,
                            pk_view_json_curve(pk_points_within(
                                (pk_points){aligned, curves[i].intensity, curves->count}, self->rt, 1)));
    json_t *times =
        pk_view_json_curve(pk_points_within((pk_points){aligned, curves->mz, curves->count}, self->rt, 1));
    json_t *more = json_pack("{so so si sf ss}", "isotopes", list, "measured", times, "channel", channel,
                             "tolerance", tolerance.value, "unit", tolerance.unit == PK_PPM ? "ppm" : "Da");
    return json_object_update_new(entry, more) == 0 ? PK_OK : PK_FAIL_MEMORY(error);
}

static json_t *file_of(const pk_view_inputs *opened, const pk_study_run *listed)
{
    for (size_t i = 0; listed && listed->input != PK_NO_ENTRY && i < opened->file_count; i++)
        if (opened->files[i].spectra == &opened->inputs[listed->input])
            return json_integer((json_int_t)i);
    return json_null();
}

static pk_status add_sample(tracing *self, size_t sample, json_t **list, pk_error *error)
{
    const pk_study *study = self->request->study;
    const pk_study_value *value = &self->ion->values[sample];
    pk_study_run *listed = pk_study_run_of(study, self->ion, sample);
    bool is_placed = listed && isfinite(value->mz + value->start + value->end), finished = true;
    pk_view_run *run =
        is_placed && listed->input != PK_NO_ENTRY ? self->request->opened->inputs[listed->input].run : NULL;
    double progress = 0;
    if (run)
        PK_TRY(is_read(self, run, &finished, &progress, error));
    const char *problem =
        !listed           ? "The sample has no run in this fraction."
        : listed->problem ? listed->problem
        : !is_placed      ? "The run is not aligned with those that have this ion, so it was not looked for."
        : run && finished && run->problem.status != PK_OK ? run->problem.message
                                                          : "";
    // clang-format off
    json_t *entry = json_pack("{so so so so so so sb so so}",
        "run", pk_view_json_text(listed ? listed->name : ""),
        "file", file_of(self->request->opened, listed),
        "q", pk_view_json_float(value->q_value),
        "mz", pk_view_json_real(value->mz),
        "place", is_placed ? pk_view_json_range(aligned_place(listed, value)) : json_null(),
        "measuredPlace", is_placed ? json_pack("[oo]", pk_view_json_float(value->start), pk_view_json_float(value->end)) : json_null(),
        "aligned", !listed || listed->is_aligned,
        "progress", pk_view_json_real(finished ? NAN : pk_max(progress, 0)),
        "problem", pk_view_json_text(problem));
    // clang-format on
    pk_status status = !entry            ? PK_FAIL_MEMORY(error)
                       : run && finished ? add_curves(self, run, listed, value, entry, error)
                                         : PK_OK;
    pk_view_json_append(list, entry);
    return status;
}

pk_status pk_view_answer_traces(pk_view_request *request, pk_error *error)
{
    const pk_study *study = request->study;
    if (request->query.ion < 0 || (size_t)request->query.ion >= study->ion_count)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no ion %d", request->query.ion);
    tracing self = {request, .ion = &study->ions[request->query.ion]};
    pk_range usual = usual_window(study, self.ion);
    self.rt = pk_range_or(request->query.rt, usual);
    json_t *samples = json_array();
    pk_status status = PK_OK;
    for (size_t i = 0; status == PK_OK && i < study->samples.count; i++)
        status = add_sample(&self, i, &samples, error);
    pk_view_json_write(request->json,
                       json_pack("{so so}", "usual", pk_view_json_range(usual), "samples", samples));
    return status;
}
