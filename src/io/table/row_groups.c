#include "io/table/row_groups.h"

#include "core/dictionary.h"
#include "core/model/range.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const char SAMPLE_NAMES[] =
    "sample|samplename|sampleid|file|filename|rawfile|datafile|sourcefile|run|runid|runname|sampleno|"
    "samplenumber|specimen|replicate|spectrumname|spectrumid|plate|plateid|platename|" PK_SPOT_NAMES;
/* These head the annotations of peaks as well. */
static const char DOUBTFUL_NAMES[] =
    "name|id|title|group|condition|treatment|patient|subject|source|position|pos|location|target|"
    "fraction|experiment|dataset|spectrumindex";
/* Peak lists are often sorted by these. */
static const char ANNOTATIONS[] =
    "ion|ions|iontype|type|series|fragment|fragmenttype|annotation|isotope|adduct|"
    "flag|flags|" PK_CHARGE_NAMES;
/* More rows than the isotopes and adducts of one compound take. */
enum { MANY_ROWS = 20 };

typedef enum heading_kind { SURE, DOUBTFUL, UNKNOWN } heading_kind;

/* What the rows ahead show of one column. A stretch is a run of rows with the same name. */
typedef struct column_counts {
    size_t place, mz_place;
    heading_kind kind;
    pk_dictionary names;
    size_t rows, empty, stretches, overlaps, repeated_mz, wells, name;
    double last_mz;
    pk_range stretch, earlier;
    bool is_only_table, failed;
} column_counts;

static void end_stretch(column_counts *self)
{
    self->overlaps += self->stretches > 1 && self->stretch.low <= self->earlier.high &&
                      self->earlier.low <= self->stretch.high;
    self->earlier = self->stretch;
}

bool pk_is_well(const char *text)
{
    size_t digits = isupper((unsigned char)*text) ? strspn(text + 1, "0123456789") : 0;
    return digits >= 1 && digits <= 2 && !text[1 + digits];
}

static bool takes_turns(const column_counts *self)
{
    return !self->empty && 4 * self->repeated_mz >= self->stretches - 1;
}

/* Most columns hold a measure of each peak, which shows within a few rows. */
static bool is_worth_reading_on(const column_counts *self)
{
    return self->kind != UNKNOWN || self->rows < (size_t)4 * MANY_ROWS ||
           (2 * self->names.count <= self->rows &&
            (self->stretches == self->names.count || takes_turns(self)));
}

static bool count_row(const pk_table *row, void *context)
{
    column_counts *self = context;
    const char *text = pk_table_cell(row, self->place);
    double mz;
    if (!pk_table_peek_number(row, self->mz_place, &mz))
        return self->is_only_table;
    size_t name = *text ? pk_dictionary_add(&self->names, text) : self->name;
    self->failed = name == PK_NO_ENTRY;
    self->empty += !*text;
    self->wells += pk_is_well(text);
    if (!self->rows++ || name != self->name) {
        end_stretch(self);
        self->repeated_mz += self->stretches++ && mz == self->last_mz;
        self->stretch = (pk_range){mz, mz};
    }
    self->stretch = (pk_range){pk_min(self->stretch.low, mz), pk_max(self->stretch.high, mz)};
    self->name = name;
    self->last_mz = mz;
    return !self->failed && is_worth_reading_on(self);
}

/* Spectra are long, or cover the same range one after the other, or take turns on a common axis. Annotations
 * do none of this, and are often missing. */
static bool names_spectra(const column_counts *self)
{
    size_t names = self->names.count, changes = self->stretches - 1;
    if (names < 2 || self->rows < 2 * names)
        return false;
    if (self->wells == self->rows)
        return true;
    if (self->stretches > names)
        return takes_turns(self);
    return 2 * self->overlaps > changes || (!self->empty && self->rows >= MANY_ROWS * names);
}

/* Under a heading that says nothing, it takes several sorted lists over the same range, or long ones. */
static bool parts_rows(const column_counts *self)
{
    enum { SEVERAL = 3, FEWEST_ROWS = 5 };
    size_t names = self->names.count;
    if (names < 2 || self->empty || self->rows < FEWEST_ROWS * names)
        return false;
    if (self->stretches > names)
        return self->wells == self->rows || 2 * self->repeated_mz >= self->stretches - 1;
    return 2 * self->overlaps > names - 1 &&
           (names >= SEVERAL || self->rows >= MANY_ROWS * names || self->wells == self->rows);
}

static void judge_column(const column_counts *seen, const char *heading, pk_row_groups *groups)
{
    size_t names = seen->names.count;
    /* A digitiser numbers its samples too. */
    bool counts_rows = names == seen->rows && names >= MANY_ROWS;
    bool is_taken = seen->kind == SURE       ? names && !counts_rows
                    : seen->kind == DOUBTFUL ? (names == 1 && !seen->empty) || names_spectra(seen)
                                             : parts_rows(seen);
    if (is_taken)
        groups->places[groups->count++] = seen->place;
    if (is_taken && seen->kind == UNKNOWN)
        snprintf(groups->warning, sizeof groups->warning,
                 "the column '%.40s' was taken to tell spectra apart; head it 'sample' if it does, or else "
                 "remove it",
                 heading);
    else if (!is_taken && seen->kind == DOUBTFUL && !seen->empty && names > 1 && seen->rows >= 2 * names)
        snprintf(groups->warning, sizeof groups->warning,
                 "the column '%.40s' was taken to annotate the peaks of one spectrum; if it tells spectra "
                 "apart, head it 'sample'",
                 heading);
}

static heading_kind kind_of(const char *heading)
{
    return pk_is_one_of(heading, SAMPLE_NAMES)     ? SURE
           : pk_is_one_of(heading, DOUBTFUL_NAMES) ? DOUBTFUL
                                                   : UNKNOWN;
}

static pk_status try_columns(const pk_table *table, pk_group_search search, bool unknown,
                             pk_row_groups *groups, pk_error *error)
{
    enum { MOST_TRIED = 32 };
    for (size_t place = 0, tried = 0;
         place < pk_table_width(table) && tried < MOST_TRIED && groups->count < PK_MAX_GROUP_COLUMNS &&
         !(unknown && groups->has_several);
         place++) {
        const char *heading = pk_table_heading(table, place);
        column_counts seen = {place, search.mz, .kind = kind_of(heading),
                              .is_only_table = search.is_only_table};
        if ((seen.kind == UNKNOWN) != unknown || (seen.kind != SURE && search.by_heading_only) ||
            pk_is_one_of(heading, ANNOTATIONS) || pk_table_uses(table, place) ||
            (search.is_used && search.is_used(search.context, place)))
            continue;
        tried++;
        size_t before = groups->count;
        pk_status status = pk_table_preview(table, count_row, &seen, error);
        end_stretch(&seen);
        judge_column(&seen, heading, groups);
        groups->has_several |= groups->count > before && seen.names.count > 1;
        pk_dictionary_free(&seen.names);
        PK_TRY(seen.failed ? PK_FAIL_MEMORY(error) : status);
    }
    return PK_OK;
}

pk_status pk_find_row_groups(const pk_table *table, pk_group_search search, pk_row_groups *groups,
                             pk_error *error)
{
    *groups = (pk_row_groups){0};
    if (!pk_table_has_header(table))
        return PK_OK;
    PK_TRY(try_columns(table, search, false, groups, error));
    return try_columns(table, search, true, groups, error);
}

void pk_append_row_group(const pk_table *table, const pk_row_groups *groups,
                         pk_buffer cells[PK_MAX_GROUP_COLUMNS], pk_buffer *name)
{
    size_t start = name->size;
    for (size_t i = 0; i < groups->count; i++) {
        const char *cell = pk_table_cell(table, groups->places[i]);
        if (*cell) {
            pk_buffer_clear(&cells[i]);
            pk_buffer_text(&cells[i], cell);
        }
        name->failed |= cells[i].failed;
        pk_buffer_text(name, name->size > start && cells[i].size ? " " : "");
        pk_buffer_text(name, pk_buffer_string(&cells[i]));
    }
}

static size_t end_of_run(const double *mz, size_t start, size_t count, double sign)
{
    size_t end = start + 1;
    while (end < count && sign * (mz[end] - mz[end - 1]) >= 0)
        end++;
    return end;
}

pk_restart pk_find_restart(const double *mz, size_t count)
{
    if (count < 2)
        return (pk_restart){0};
    size_t other = 1;
    while (other + 1 < count && mz[other] == mz[0])
        other++;
    double sign = mz[other] < mz[0] ? -1 : 1;
    size_t turn = end_of_run(mz, 0, count, sign);
    if (turn == count)
        return (pk_restart){0};
    size_t end = end_of_run(mz, turn, count, sign);
    pk_range first = {sign * mz[0], sign * mz[turn - 1]}, second = {sign * mz[turn], sign * mz[end - 1]};
    /* The windows of a stitched scan overlap too, but only at their edges. */
    double shared = pk_min(first.high, second.high) - pk_max(first.low, second.low);
    if (2 * shared < pk_min(first.high - first.low, second.high - second.low))
        return (pk_restart){0};
    return (pk_restart){turn, end - turn < turn ? end - turn : turn};
}
