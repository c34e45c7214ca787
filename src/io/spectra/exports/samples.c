/* Which columns of a table say what sample a row belongs to. */
#include "core/dictionary.h"
#include "core/model/range.h"
#include "io/spectra/exports/layout.h"

#include <string.h>

static const char SAMPLE_NAMES[] =
    "sample|samplename|sampleid|file|filename|rawfile|datafile|sourcefile|run|"
    "sampleno|samplenumber|specimen|replicate|well|spotname|spotid|spectrumname|spectrumid";
/* These head the annotations of peaks as well. */
static const char DOUBTFUL_NAMES[] =
    "name|id|title|group|condition|treatment|patient|subject|source|position|"
    "fraction|experiment|dataset|scannumber|scanno|scanid|spectrumindex";
/* More rows than the isotopes and adducts of one compound take. */
enum { MANY_ROWS = 20 };

/* What the rows ahead show of one column. A stretch is a run of rows with the same name. */
typedef struct column_counts {
    size_t place, mz_place;
    pk_dictionary names;
    size_t rows, empty, stretches, overlaps, repeated_mz, name;
    double last_mz;
    pk_range stretch, earlier;
    bool failed;
} column_counts;

static void end_stretch(column_counts *self)
{
    self->overlaps += self->stretches > 1 && self->stretch.low <= self->earlier.high &&
                      self->earlier.low <= self->stretch.high;
    self->earlier = self->stretch;
}

static bool count_row(const pk_table *row, void *context)
{
    column_counts *self = context;
    const char *text = pk_table_cell(row, self->place);
    double mz;
    if (!pk_preview_number(row, self->mz_place, &mz))
        return false;
    size_t name = *text ? pk_dictionary_add(&self->names, text) : self->name;
    self->failed = name == PK_NO_ENTRY;
    self->empty += !*text;
    if (!self->rows++ || name != self->name) {
        end_stretch(self);
        self->repeated_mz += self->stretches++ && mz == self->last_mz;
        self->stretch = (pk_range){mz, mz};
    }
    self->stretch = (pk_range){pk_min(self->stretch.low, mz), pk_max(self->stretch.high, mz)};
    self->name = name;
    self->last_mz = mz;
    return !self->failed;
}

/* Spectra are long, or cover the same range one after the other, or take turns on a common axis. Annotations
 * do none of this, and are often missing. */
static bool names_spectra(const column_counts *self)
{
    size_t names = self->names.count, changes = self->stretches - 1;
    if (names < 2 || self->rows < 2 * names)
        return false;
    if (self->stretches > names)
        return !self->empty && 4 * self->repeated_mz >= changes;
    return 2 * self->overlaps > changes || (!self->empty && self->rows >= MANY_ROWS * names);
}

static pk_status try_column(pk_layout *layout, const pk_table *table, size_t place, bool is_doubtful,
                            pk_error *error)
{
    column_counts seen = {.place = place, .mz_place = layout->series->mz};
    pk_status status = pk_table_preview(table, count_row, &seen, error);
    end_stretch(&seen);
    size_t names = seen.names.count;
    /* A digitiser numbers its samples too. */
    bool counts_rows = names == seen.rows && names >= MANY_ROWS;
    bool is_constant = names == 1 && !seen.empty;
    if (is_doubtful ? is_constant || names_spectra(&seen) : names && !counts_rows)
        layout->samples[layout->sample_count++] = place;
    else if (is_doubtful && !seen.empty && names > 1 && seen.rows >= 2 * names)
        layout->warning = "a column of names was taken to annotate the peaks of one spectrum; if it tells "
                          "spectra apart, head it 'sample'";
    pk_dictionary_free(&seen.names);
    return seen.failed ? PK_FAIL_MEMORY(error) : status;
}

static bool holds_points(const pk_layout *layout, size_t place)
{
    for (size_t i = 0; i < layout->series_count; i++)
        if (layout->series[i].mz == place || layout->series[i].intensity == place)
            return true;
    return false;
}

pk_status pk_find_samples(pk_layout *layout, const pk_table *table, pk_error *error)
{
    bool is_keyed = pk_table_has(table, PK_TEXT_SPECTRUM) || pk_table_has(table, PK_TEXT_SPOT);
    for (size_t place = 0, tried = 0; place < pk_table_width(table) && tried < PK_MAX_SAMPLE_COLUMNS;
         place++) {
        const char *text = pk_table_heading(table, place), *end = text + strlen(text);
        bool is_doubtful = !is_keyed && pk_is_named(text, end, DOUBTFUL_NAMES);
        if (!is_doubtful && !pk_is_named(text, end, SAMPLE_NAMES))
            continue;
        tried++;
        if (!holds_points(layout, place))
            PK_TRY(try_column(layout, table, place, is_doubtful, error));
    }
    return PK_OK;
}
