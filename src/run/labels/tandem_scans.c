#include "run/labels/tandem_scans.h"

#include "io/labels/selected_ions.h"
#include "numeric/order.h"
#include "peakline/pick.h"
#include "run/stream.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* An MS3 spectrum follows its MS2 spectrum within a cycle, which has a few dozen. */
enum { RECENT = 256, MOST_VOLTAGES = 16 };
/* The places of the peaks are known, so faint ones can be trusted. */
static const double PEAK_SNR = 3;
/* In m/z: an MS3 spectrum may name the first precursor by another isotope peak, or by its rounded target. */
static const double SAME_PRECURSOR = 0.1;

typedef struct survey {
    pk_spectrum scan;
    bool is_fine;
    size_t waiting; /* the first tagged spectrum after it */
} survey;

typedef struct reading {
    pk_tandem_scans *run;
    pk_range region;
    survey surveys[MOST_VOLTAGES]; /* the last at each FAIMS voltage */
    size_t survey_count;
    pk_spectrum recent[RECENT];
} reading;

static pk_status centroid(const void *context, void *scratch, pk_stream_item *item, pk_error *error)
{
    (void)context;
    pk_picker **picker = scratch;
    pk_spectrum *spectrum = item->spectrum;
    if (spectrum->ms_level == 3 && item->record)
        pk_list_selected_ions(item->record, item->result);
    if (spectrum->representation != PK_PROFILE)
        return PK_OK;
    if (!*picker) {
        pk_pick_options options;
        pk_pick_options_init(&options);
        options.min_snr = PEAK_SNR;
        PK_TRY(pk_picker_new(&options, picker, error));
    }
    const pk_peak *peaks;
    size_t count;
    PK_TRY(pk_pick(*picker, spectrum->mz, spectrum->intensity, spectrum->count, &peaks, &count, error));
    PK_TRY(pk_spectrum_resize(spectrum, count, error));
    while (count--) {
        spectrum->mz[count] = peaks[count].mz;
        spectrum->intensity[count] = peaks[count].height;
    }
    return PK_OK;
}

static void free_picker(void *scratch)
{
    pk_picker_free(*(pk_picker **)scratch);
}

static survey *survey_at(reading *self, double voltage)
{
    for (size_t i = 0; i < self->survey_count; i++)
        if (self->surveys[i].scan.faims_voltage == voltage)
            return &self->surveys[i];
    return NULL;
}

/* The intensities are interpolated to the time of the isolation (Savitski et al. 2011). */
static void complete_purity(pk_tagged_spectrum *spectrum, const pk_spectrum *next, bool is_fine)
{
    pk_isolated before = spectrum->before, after = pk_measure_isolation(next, is_fine, &spectrum->precursor);
    double later = (spectrum->rt - spectrum->before_rt) / (next->rt - spectrum->before_rt);
    later = later >= 0 && later <= 1 ? later : 0.5;
    double all = before.all + later * (after.all - before.all);
    if (all > 0)
        spectrum->purity = (before.own + later * (after.own - before.own)) / all;
}

static pk_status add_survey(reading *self, const pk_spectrum *scan, pk_error *error)
{
    survey *last = survey_at(self, scan->faims_voltage);
    if (!last && self->survey_count == MOST_VOLTAGES)
        return PK_OK;
    last = last ? last : &self->surveys[self->survey_count++];
    last->is_fine |= pk_is_finely_resolved(scan);
    self->run->surveys++;
    for (; last->waiting < self->run->count; last->waiting++) {
        pk_tagged_spectrum *spectrum = &self->run->spectra[last->waiting];
        if (spectrum->faims_voltage == scan->faims_voltage && spectrum->precursor.mz > 0)
            complete_purity(spectrum, scan, last->is_fine);
    }
    return pk_spectrum_copy(scan, &last->scan, error);
}

static pk_status keep_region(reading *self, const pk_spectrum *spectrum, size_t owner,
                             pk_reporter_scans *level, pk_error *error)
{
    size_t first = pk_lower_bound(spectrum->mz, spectrum->count, self->region.low);
    size_t end = pk_lower_bound(spectrum->mz, spectrum->count, self->region.high), count = 0;
    pk_reporter_peak *peaks = PK_TAKE(&self->run->arena, pk_reporter_peak, end - first);
    if (!peaks || !PK_RESERVE(level->scans, level->capacity, level->count + 1) ||
        !PK_RESERVE(level->owners, level->owner_capacity, level->count + 1))
        return PK_FAIL_MEMORY(error);
    for (size_t i = first; i < end; i++)
        if (spectrum->intensity[i] >= FLT_MIN)
            peaks[count++] =
                (pk_reporter_peak){(float)spectrum->mz[i], (float)pk_min(spectrum->intensity[i], FLT_MAX)};
    level->owners[level->count] = owner;
    level->scans[level->count++] = (pk_reporter_scan){peaks, count, pk_is_finely_resolved(spectrum)};
    return PK_OK;
}

static pk_status add_ms2(reading *self, const pk_spectrum *scan, pk_error *error)
{
    pk_tandem_scans *run = self->run;
    const char *id = pk_arena_keep(&run->arena, pk_buffer_string(&scan->id));
    if (!id || !PK_RESERVE(run->spectra, run->capacity, run->count + 1))
        return PK_FAIL_MEMORY(error);
    size_t place = run->count++;
    pk_tagged_spectrum *spectrum = &run->spectra[place];
    *spectrum = (pk_tagged_spectrum){scan->index,     id,  scan->scan,      scan->rt, scan->faims_voltage,
                                     scan->precursor, NAN, .before_rt = NAN};
    const survey *last = survey_at(self, scan->faims_voltage);
    if (last && scan->precursor.mz > 0) {
        spectrum->before = pk_measure_isolation(&last->scan, last->is_fine, &scan->precursor);
        spectrum->before_rt = last->scan.rt;
        spectrum->purity = spectrum->before.all > 0 ? spectrum->before.own / spectrum->before.all : NAN;
    }
    PK_TRY(pk_spectrum_copy(scan, &self->recent[place % RECENT], error));
    return keep_region(self, scan, place, &run->ms2, error);
}

static bool is_precursor_of(const pk_tagged_spectrum *spectrum, const pk_precursor *ion)
{
    return fabs(ion->mz - spectrum->precursor.mz) < SAME_PRECURSOR ||
           fabs(ion->mz - spectrum->precursor.isolation_target) < SAME_PRECURSOR;
}

/* The MS2 spectrum that the file names; or the last with the same precursor; or, in a file that names
 * neither, the spectrum just before, if no other waits for its MS3. SIZE_MAX if there is none. */
static size_t find_parent(const pk_tandem_scans *run, const pk_spectrum *scan,
                          const pk_selected_ions *selected)
{
    size_t oldest = run->count > RECENT ? run->count - RECENT : 0, by_mz = SIZE_MAX;
    for (size_t place = run->count; place-- > oldest;)
        for (size_t i = 0; i < selected->count; i++) {
            if (selected->ions[i].scan && selected->ions[i].scan == run->spectra[place].scan)
                return place;
            if (by_mz == SIZE_MAX && is_precursor_of(&run->spectra[place], &selected->ions[i]))
                by_mz = place;
        }
    if (scan->precursor.scan > 0 && (run->count == 0 || selected->count < 2))
        return SIZE_MAX;
    if (by_mz != SIZE_MAX || run->count == 0)
        return by_mz;
    const pk_tagged_spectrum *last = &run->spectra[run->count - 1];
    bool is_alone = run->count == 1 || last[-1].has_ms3 || last[-1].index + 1 < last->index;
    return !scan->precursor.scan && last->index + 1 == scan->index && is_alone ? run->count - 1 : SIZE_MAX;
}

static pk_status add_ms3(reading *self, const pk_spectrum *scan, const pk_selected_ions *selected,
                         pk_error *error)
{
    size_t place = find_parent(self->run, scan, selected);
    if (place == SIZE_MAX) {
        self->run->orphans++;
        return PK_OK;
    }
    pk_tagged_spectrum *parent = &self->run->spectra[place];
    double *ions = pk_arena_enlarge(&self->run->arena, parent->sps_ions, parent->sps_count,
                                    parent->sps_count + selected->count, sizeof *ions);
    if (!ions)
        return PK_FAIL_MEMORY(error);
    parent->has_ms3 = true;
    parent->sps_ions = ions;
    for (size_t i = 0; i < selected->count; i++) {
        if (is_precursor_of(parent, &selected->ions[i]))
            continue;
        pk_isolated notch = pk_measure_isolation(&self->recent[place % RECENT],
                                                 self->run->ms2.scans[place].is_fine, &selected->ions[i]);
        parent->sps.own += notch.own;
        parent->sps.all += notch.all;
        ions[parent->sps_count++] = selected->ions[i].mz;
    }
    return keep_region(self, scan, place, &self->run->ms3, error);
}

static pk_status add_spectrum(void *context, pk_spectrum *spectrum, void *result, pk_error *error)
{
    return spectrum->ms_level == 1   ? add_survey(context, spectrum, error)
           : spectrum->ms_level == 2 ? add_ms2(context, spectrum, error)
           : spectrum->ms_level == 3 ? add_ms3(context, spectrum, result, error)
                                     : PK_OK;
}

pk_status pk_read_tandem_scans(pk_job *job, const char *input, pk_range region, bool is_repeat,
                               pk_tandem_scans *run, pk_error *error)
{
    reading *self = calloc(1, sizeof *self);
    if (!self)
        return PK_FAIL_MEMORY(error);
    self->run = run;
    self->region = region;
    pk_stream_task task = {.process = centroid,
                           .frames = PK_SUM_FRAMES,
                           .scratch_size = sizeof(pk_picker *),
                           .free_scratch = free_picker,
                           .result_size = sizeof(pk_selected_ions),
                           .is_repeat = is_repeat};
    pk_status status = pk_visit_spectra(job, input, &task, add_spectrum, self, error);
    for (size_t i = 0; i < MOST_VOLTAGES; i++)
        pk_spectrum_free(&self->surveys[i].scan);
    for (size_t i = 0; i < RECENT; i++)
        pk_spectrum_free(&self->recent[i]);
    free(self);
    return status;
}

void pk_tandem_scans_free(pk_tandem_scans *run)
{
    free(run->spectra);
    free(run->ms2.scans);
    free(run->ms2.owners);
    free(run->ms3.scans);
    free(run->ms3.owners);
    pk_arena_free(&run->arena);
    *run = (pk_tandem_scans){0};
}
