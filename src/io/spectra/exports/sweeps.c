#include "io/spectra/exports/sweeps.h"

#include "io/spectra/read_format.h"

#include <math.h>
#include <string.h>

static const pk_range ANY_STEP = {-INFINITY, INFINITY};

static pk_status copy_points(const pk_spectrum *from, size_t start, pk_spectrum *to, pk_error *error)
{
    size_t count = from->count - start;
    PK_TRY(pk_spectrum_resize(to, count, error));
    memcpy(to->mz, from->mz + start, count * sizeof *to->mz);
    memcpy(to->intensity, from->intensity + start, count * sizeof *to->intensity);
    if ((to->has_charges = from->has_charges))
        memcpy(to->charge, from->charge + start, count * sizeof *to->charge);
    else
        memset(to->charge, 0, count * sizeof *to->charge);
    return PK_OK;
}

static pk_status resume(pk_sweeps *self, const pk_exports *exports, pk_record *record, pk_error *error)
{
    self->is_later = self->next.count;
    self->turn = 0;
    self->has_other_gaps = false;
    pk_buffer_clear(&self->title);
    pk_buffer_text(&self->title, pk_buffer_string(self->is_later ? &self->next_title : &exports->title));
    if (self->is_later) {
        pk_description description = exports->description;
        if (self->title.size)
            PK_TRY(pk_describe_by_title(pk_buffer_string(&self->title), &description, record, error));
        pk_apply_description(&description, record);
        PK_TRY(copy_points(&self->next, 0, &record->spectrum, error));
    }
    self->next.count = 0;
    return pk_buffer_status(&self->title, error);
}

pk_status pk_sweeps_start(pk_sweeps *sweeps, const pk_exports *exports, bool by_mz, pk_record *record,
                          pk_error *error)
{
    const pk_table *table = exports->table;
    sweeps->is_watching = sweeps->is_unnamed = by_mz;
    if (!sweeps->next.count)
        sweeps->steps = by_mz ? (pk_range){0, 0} : ANY_STEP;
    sweeps->shortest = !pk_table_has_header(table)           ? PK_SHORTEST_SWEEP
                       : pk_table_has(table, PK_TEXT_CHARGE) ? SIZE_MAX
                                                             : PK_SWEEP_BELOW_HEADER;
    return resume(sweeps, exports, record, error);
}

static size_t shorter_sweep(const pk_sweeps *self, const pk_spectrum *spectrum)
{
    size_t second = spectrum->count - self->turn;
    return second < self->turn ? second : self->turn;
}

/* The only blank line or comment is at the turn, or the very same m/z comes again. */
static bool is_marked(const pk_sweeps *self, const pk_spectrum *spectrum)
{
    return (self->has_gap_at_turn && !self->has_other_gaps) ||
           (spectrum->mz[self->turn] == spectrum->mz[0] &&
            shorter_sweep(self, spectrum) >= PK_SHORTEST_SWEEP && self->shortest != SIZE_MAX);
}

static bool are_two_spectra(const pk_sweeps *self, const pk_spectrum *spectrum)
{
    if (is_marked(self, spectrum))
        return shorter_sweep(self, spectrum) >= PK_MARKED_SWEEP;
    return shorter_sweep(self, spectrum) >= self->shortest &&
           pk_find_restart(spectrum->mz, spectrum->count).at;
}

/* A DTA file that is not named so has the mass and the charge of the precursor in its first row. */
static bool starts_like_dta(const pk_spectrum *spectrum)
{
    enum { USUAL_HIGHEST_CHARGE = 9 };
    const double *mz = spectrum->mz, *y = spectrum->intensity;
    bool is_like = spectrum->count > PK_SHORTEST_SWEEP && y[0] >= 1 && y[0] <= USUAL_HIGHEST_CHARGE &&
                   y[0] == floor(y[0]) && mz[0] > 2 * mz[1];
    for (size_t i = 1; is_like && i < PK_SHORTEST_SWEEP; i++)
        is_like = mz[i] < mz[i + 1];
    return is_like;
}

static void stop_watching(pk_sweeps *self, size_t suspicious, pk_record *record)
{
    if (self->is_later || shorter_sweep(self, &record->spectrum) >= suspicious)
        pk_warn(record,
                "line %zu: m/z turns back, but the rows were read as one spectrum; if another starts there, "
                "put a header above each",
                self->turn_line);
    self->is_watching = false;
    self->steps = ANY_STEP;
    self->turn = 0;
}

bool pk_sweeps_follow(pk_sweeps *sweeps, const pk_table *table, double mz, pk_record *record)
{
    const pk_spectrum *spectrum = &record->spectrum;
    if (!sweeps->is_watching || !spectrum->count)
        return false;
    double step = mz - spectrum->mz[spectrum->count - 1];
    if (step && sweeps->steps.low == sweeps->steps.high)
        sweeps->steps = step > 0 ? (pk_range){0, INFINITY} : (pk_range){-INFINITY, 0};
    bool has_gap = pk_table_gap_above(table) != PK_NO_GAP;
    if (pk_range_contains(sweeps->steps, step)) {
        sweeps->has_other_gaps |= has_gap;
    } else if (!sweeps->turn) {
        sweeps->turn = spectrum->count;
        sweeps->turn_line = pk_table_source(table)->line;
        sweeps->has_gap_at_turn = has_gap;
        pk_buffer_clear(&sweeps->next_title);
        pk_buffer_text(&sweeps->next_title, pk_table_comment(table));
    } else if (are_two_spectra(sweeps, spectrum)) {
        return true;
    } else {
        stop_watching(sweeps, PK_SHORTEST_SWEEP, record);
    }
    return false;
}

static pk_status split_at_turn(pk_sweeps *self, pk_record *record, pk_error *error)
{
    pk_spectrum *spectrum = &record->spectrum;
    if (!is_marked(self, spectrum))
        pk_warn(record,
                "line %zu: m/z starts over, so a new spectrum starts; if the rows are one, sort them by m/z",
                self->turn_line);
    PK_TRY(copy_points(spectrum, self->turn, &self->next, error));
    spectrum->count = self->turn;
    return pk_buffer_status(&self->next_title, error);
}

pk_status pk_sweeps_finish(pk_sweeps *sweeps, pk_exports *exports, pk_record *record, pk_error *error)
{
    if (sweeps->turn && are_two_spectra(sweeps, &record->spectrum))
        PK_TRY(split_at_turn(sweeps, record, error));
    else if (sweeps->turn)
        stop_watching(sweeps, PK_SWEEP_IN_DOUBT, record);
    if (sweeps->is_unnamed && !sweeps->title.size && starts_like_dta(&record->spectrum))
        record->warning = "the first row was read as a peak; if it is the precursor, rename the file to .dta";
    bool is_alone = !record->spectrum.index && !sweeps->next.count && exports->row == PK_NO_ROW;
    if (is_alone || !sweeps->is_unnamed)
        return PK_OK;
    return pk_exports_name_by_title(exports, pk_buffer_string(&sweeps->title), record, error);
}

pk_status pk_sweeps_take_last(pk_sweeps *sweeps, pk_exports *exports, pk_record *record, pk_error *error)
{
    PK_TRY(resume(sweeps, exports, record, error));
    return pk_sweeps_finish(sweeps, exports, record, error);
}

void pk_sweeps_free(pk_sweeps *sweeps)
{
    pk_buffer_free(&sweeps->title);
    pk_buffer_free(&sweeps->next_title);
    pk_spectrum_free(&sweeps->next);
}
