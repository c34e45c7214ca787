/* Which columns of a table are the m/z and the intensity of which spectrum. */
#include "core/model/range.h"
#include "core/number.h"
#include "io/spectra/exports/headings.h"
#include "io/spectra/exports/layout.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define SCAN_NAMES "scan|scannumber|scannum|scanno|scanid"

const pk_column pk_text_columns[] = {
    [PK_TEXT_MZ] = {PK_MZ_NAMES, true, 1, PK_MASS},
    [PK_TEXT_INTENSITY] = {PK_INTENSITY_NAMES, true, .position = 2},
    [PK_TEXT_CHARGE] = {.names = PK_CHARGE_NAMES},
    [PK_TEXT_SPECTRUM] = {.names = "spectrum|" SCAN_NAMES},
    [PK_TEXT_SPOT] = {.names = "spot"},
    [PK_TEXT_TIME] = {"rt|retentiontime|rettime|rtime|scantime|sec", .quantity = PK_TIME},
    [PK_TEXT_PRECURSOR] = {"precursormz|precursor|premz|pepmass|parentmz", .quantity = PK_MASS},
    [PK_TEXT_PRECURSOR_CHARGE] = {.names = "precursorcharge"},
    [PK_TEXT_LEVEL] = {.names = "mslevel"},
    [PK_TEXT_POLARITY] = {.names = "polarity|ionmode"},
    [PK_TEXT_SCAN] = {.names = SCAN_NAMES},
};

bool pk_heads_spectra(const pk_table *table)
{
    size_t count = pk_table_cell_count(table), mz = 0, intensities = 0, properties = 0, others = 0;
    for (size_t place = 0; place < count; place++) {
        const char *text = pk_table_cell(table, place);
        if (pk_names_quantity(text, PK_MZ_NAMES))
            mz++;
        else if (pk_names_quantity(text, PK_INTENSITY_NAMES))
            intensities++;
        else if (pk_is_property(pk_parse_heading(text, "").label))
            properties++;
        else
            others += *text != '\0';
    }
    if (intensities)
        return mz && intensities > 1;
    /* R and pandas put an unnamed column of row numbers first. */
    const char *first = pk_table_cell(table, *pk_table_cell(table, 0) ? 0 : 1);
    return pk_names_quantity(first, PK_MZ_NAMES) && !properties && others > 1 && others >= mz;
}

typedef struct places {
    size_t *at, count;
} places;

/* The columns of one quantity, from the one that the table has chosen or else the first that names it. */
static places find_quantity(pk_layout *layout, const pk_table *table, size_t column)
{
    const char *names = pk_text_columns[column].names;
    size_t width = pk_table_width(table), first = pk_table_place(table, column);
    places found = {PK_TAKE(&layout->arena, size_t, width), 0};
    for (size_t place = 0; found.at && place < width; place++) {
        const char *text = pk_table_heading(table, place);
        if (first == PK_NO_PLACE && pk_names_quantity(text, names))
            first = place;
        if (first != PK_NO_PLACE && pk_is_sibling(pk_table_heading(table, first), text, names))
            found.at[found.count++] = place;
    }
    return found;
}

static void add_series(pk_layout *layout, size_t mz, size_t intensity)
{
    layout->series[layout->series_count++] = (pk_series){mz, intensity, PK_NO_PLACE, ""};
}

/* Each intensity goes with the m/z in the same position, or else with the last one to its left. */
static void pair_named(pk_layout *layout, const pk_table *table, places mz, places intensity)
{
    size_t latest = mz.at[0];
    for (size_t i = 0; i < intensity.count; i++) {
        for (size_t place = i ? intensity.at[i - 1] + 1 : intensity.at[0]; place < intensity.at[i]; place++)
            if (pk_names_quantity(pk_table_heading(table, place), PK_MZ_NAMES))
                latest = place;
        add_series(layout, mz.count == intensity.count ? mz.at[i] : latest, intensity.at[i]);
    }
}

/* Where the samples' names head the intensities. */
static void pair_unnamed(pk_layout *layout, const pk_table *table, size_t mz)
{
    for (size_t place = mz + 1; place < pk_table_width(table); place++) {
        const char *text = pk_table_heading(table, place);
        if (pk_names_quantity(text, PK_MZ_NAMES))
            mz = place;
        else if (*text)
            add_series(layout, mz, place);
    }
    layout->warning = "no column is named as an intensity, so each one after m/z was read as a spectrum";
}

/* In "mz,intensity,intensity_b" or "mz,height,mz,area", a column that may be another spectrum is left. */
static void warn_of_unread(pk_layout *layout, const pk_table *table, places mz)
{
    bool is_left = mz.count > layout->series_count;
    for (size_t place = 0; layout->series_count == 1 && place < pk_table_width(table); place++) {
        pk_heading other = pk_parse_heading(pk_table_heading(table, place), "intensity|intens|abundance");
        is_left |= place != layout->series->intensity && pk_text_span_length(other.quantity) &&
                   pk_text_span_length(other.label) && !pk_is_property(other.label);
    }
    if (is_left)
        layout->warning =
            "a further column of m/z or intensity was not read; if it is another spectrum, head "
            "all alike, as in 'intensity A' and 'intensity B'";
}

static pk_status pair_by_header(pk_layout *layout, const pk_table *table, pk_error *error)
{
    places mz = find_quantity(layout, table, PK_TEXT_MZ),
           intensity = find_quantity(layout, table, PK_TEXT_INTENSITY);
    if (!mz.at || !intensity.at)
        return PK_FAIL_MEMORY(error);
    if (mz.count && intensity.count)
        pair_named(layout, table, mz, intensity);
    else if (mz.count)
        pair_unnamed(layout, table, mz.at[0]);
    if (!layout->series_count)
        return PK_FAIL_AT_LINE(pk_table_source(table), error, "the header above names no m/z and intensity");
    warn_of_unread(layout, table, mz);
    return PK_OK;
}

/* The course of a column that may hold m/z values. */
typedef struct course {
    double first, last;
    size_t rises, falls;
} course;

typedef struct pairs {
    const pk_layout *layout;
    course *courses;
    size_t rows;
} pairs;

static bool follow_pairs(const pk_table *row, void *context)
{
    pairs *self = context;
    bool has_number = false;
    for (size_t i = 0; i < self->layout->series_count && 2 * i < pk_table_cell_count(row); i++) {
        course *one = &self->courses[i];
        double mz;
        if (!pk_table_peek_number(row, self->layout->series[i].mz, &mz) || (self->rows && !mz))
            continue;
        if (!self->rows)
            one->first = one->last = mz;
        one->rises += mz > one->last;
        one->falls += mz < one->last;
        one->last = mz;
        has_number = true;
    }
    self->rows++;
    return has_number;
}

/* S/N, areas and the like are in no order, and a resolution or a width is of another magnitude. */
static bool runs_alike(course first, course other)
{
    static const double MOST_RATIO = 3;
    /* Fewer rows are often in order by chance. */
    enum { FEWEST_STEPS = 4 };
    if (first.rises + first.falls < FEWEST_STEPS && other.rises + other.falls < FEWEST_STEPS)
        return false;
    double ratio = pk_max(other.first, other.last) / pk_max(first.first, first.last);
    return !other.rises == !first.rises && !other.falls == !first.falls && !other.rises != !other.falls &&
           ratio < MOST_RATIO && ratio > 1 / MOST_RATIO;
}

/* Without a header, the columns are pairs if every other one runs as the first does. */
static pk_status pair_by_values(pk_layout *layout, const pk_table *table, pk_error *error)
{
    size_t numbers = 0, filled = 0, mz = 0;
    for (size_t place = 0; place < pk_table_cell_count(table); place++) {
        double value;
        filled += *pk_table_cell(table, place) != '\0';
        if (!pk_table_peek_number(table, place, &value))
            continue;
        if (numbers++ % 2)
            add_series(layout, mz, place);
        mz = place;
    }
    bool is_paired = numbers > 2 && numbers == filled && numbers % 2 == 0;
    if (is_paired) {
        pairs seen = {layout, PK_TAKE_ZEROED(&layout->arena, course, layout->series_count), 0};
        PK_TRY(seen.courses ? pk_table_preview(table, follow_pairs, &seen, error) : PK_FAIL_MEMORY(error));
        for (size_t i = 1; is_paired && i < layout->series_count; i++)
            is_paired = runs_alike(seen.courses[0], seen.courses[i]);
    }
    if (is_paired)
        return PK_OK;
    layout->series_count = 0;
    add_series(layout, 0, 1);
    if (numbers > 2)
        layout->warning = "only the first two columns were read; if the others are spectra too, add a header";
    return PK_OK;
}

/* A spreadsheet has each name above its pair of columns, in the last title line. */
static void split_line_above(const pk_table *table, pk_text_span *cells)
{
    const char *title = pk_table_title(table), *end = title + strlen(title);
    char delimiter = pk_table_delimiter(table);
    if (end == title || delimiter == ' ')
        return;
    const char *start = memrchr(title, '\n', (size_t)(--end - title));
    start = start ? start + 1 : title;
    for (size_t place = 0; place < pk_table_width(table) && start <= end; place++) {
        const char *next = memchr(start, delimiter, (size_t)(end - start));
        next = next ? next : end;
        size_t quotes = next - start > 1 && *start == '"';
        cells[place] = (pk_text_span){start + quotes, next - quotes};
        start = next + 1;
    }
}

/* Two columns under a header that is not known may be a chromatogram, or another kind of spectrum. */
static pk_status check_unknown_header(pk_layout *layout, const pk_table *table, pk_error *error)
{
    static const char *const OTHER_AXES[] = {"time",      "minutes",           "wavelength",  "wavenumber",
                                             "frequency", "neutral",           "deconvol",    "molecular",
                                             "mobility",  "monoisotopic mass", "average mass"};
    const char *title = pk_table_title(table), *end = title + strlen(title);
    const char *line = end > title ? memrchr(title, '\n', (size_t)(end - 1 - title)) : NULL;
    line = line ? line + 1 : title;
    const char *cut = memchr(line, pk_table_delimiter(table), (size_t)(end - line));
    if (!cut || strpbrk(line, ":=") || !isalpha((unsigned char)cut[1 + strspn(cut + 1, " \t\"")]))
        return PK_OK;
    char heading[PK_MAX_NAME];
    snprintf(heading, sizeof heading, "%.*s", (int)(cut - line), line);
    if (strcasestr(heading, "m/z") || strcasestr(heading, "mz"))
        return PK_OK;
    bool is_other = pk_is_one_of(heading, "rt|min|sec|nm|ppm|mw|mr|kda|tof|ccs|monoisotopicmass|averagemass");
    for (size_t i = 0; i < PK_COUNT(OTHER_AXES); i++)
        is_other |= strcasestr(heading, OTHER_AXES[i]) != NULL;
    if (is_other)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: holds no mass spectrum: its first column is '%s'; if that is m/z, head it so",
                       pk_table_source(table)->name, heading);
    if (pk_table_delimiter(table) != ' ' && !layout->warning && !pk_names_quantity(heading, PK_MZ_NAMES))
        layout->warning = "the header names no m/z, and the first column was taken to be that";
    return PK_OK;
}

/* "NaN,5" above a table without a header may be a title, like "Scan,5", or a damaged row. */
static pk_status check_line_above(pk_layout *layout, const pk_table *table, pk_error *error)
{
    pk_text_span *above = PK_TAKE_ZEROED(&layout->arena, pk_text_span, pk_table_width(table));
    if (!above)
        return PK_FAIL_MEMORY(error);
    split_line_above(table, above);
    double value;
    if (pk_text_span_length(above[1]) &&
        pk_scan_real(above[1].start, above[1].end, '.', &value) == above[1].end)
        layout->warning =
            "the line above the first row was taken for a title, though it may be a damaged row";
    return layout->series_count == 1 ? check_unknown_header(layout, table, error) : PK_OK;
}

static pk_text_span name_in_header(const pk_table *table, const pk_series *series)
{
    const char *text = pk_table_heading(table, series->intensity);
    pk_heading intensity = pk_parse_heading(text, PK_INTENSITY_NAMES);
    if (!pk_text_span_length(intensity.quantity))
        return (pk_text_span){text, text + strlen(text)};
    return pk_text_span_length(intensity.label)
               ? intensity.label
               : pk_parse_heading(pk_table_heading(table, series->mz), PK_MZ_NAMES).label;
}

static pk_text_span name_above(const pk_text_span *above, const pk_series *series)
{
    return pk_text_span_length(above[series->intensity]) ? above[series->intensity] : above[series->mz];
}

/* Names count only if every series has one: pandas calls repeated headings "mz" and "mz.1". */
static pk_status name_series(pk_layout *layout, const pk_table *table, pk_error *error)
{
    pk_text_span *above = PK_TAKE_ZEROED(&layout->arena, pk_text_span, pk_table_width(table));
    if (!above)
        return PK_FAIL_MEMORY(error);
    split_line_above(table, above);
    pk_series *end = layout->series + layout->series_count;
    bool in_header = true, in_title = true;
    for (const pk_series *series = layout->series; series < end; series++) {
        in_header &= pk_text_span_length(name_in_header(table, series)) > 0;
        in_title &= pk_text_span_length(name_above(above, series)) > 0;
    }
    for (pk_series *series = layout->series; (in_header || in_title) && series < end; series++) {
        pk_text_span name = in_header ? name_in_header(table, series) : name_above(above, series);
        char *copy = PK_TAKE_ZEROED(&layout->arena, char, (size_t)pk_text_span_length(name) + 1);
        if (!copy)
            return PK_FAIL_MEMORY(error);
        series->name = memcpy(copy, name.start, (size_t)pk_text_span_length(name));
    }
    return PK_OK;
}

/* A charge belongs to the m/z on its left. */
static void find_charges(pk_layout *layout, const pk_table *table)
{
    for (size_t i = 0; i < layout->series_count; i++) {
        pk_series *series = &layout->series[i];
        if (layout->series->mz == layout->series[layout->series_count - 1].mz) {
            series->charge = pk_table_place(table, PK_TEXT_CHARGE);
            continue;
        }
        size_t end = i + 1 < layout->series_count ? series[1].mz : pk_table_width(table);
        for (size_t place = series->mz; place < end && series->charge == PK_NO_PLACE; place++)
            if (pk_names_quantity(pk_table_heading(table, place), "charge"))
                series->charge = place;
    }
}

pk_status pk_find_series(pk_layout *layout, const pk_table *table, pk_error *error)
{
    pk_arena_reset(&layout->arena);
    *layout = (pk_layout){.arena = layout->arena};
    if (!(layout->series = PK_TAKE(&layout->arena, pk_series, pk_table_width(table))))
        return PK_FAIL_MEMORY(error);
    PK_TRY(pk_table_has_header(table) ? pair_by_header(layout, table, error)
                                      : pair_by_values(layout, table, error));
    if (!pk_table_has_header(table))
        PK_TRY(check_line_above(layout, table, error));
    find_charges(layout, table);
    return layout->series_count > 1 ? name_series(layout, table, error) : PK_OK;
}
