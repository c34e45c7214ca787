#include "io/labels/impurity_sheet.h"

#include "chem/mass.h"
#include "core/number.h"
#include "io/table/table.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static const pk_column COLUMNS[] = {
    {"masstag|channel|tag|reagent|label|reporter|reporterion|massreporter|internallabel|tmt|itraq|name",
     .required = true}};
static const char MAIN_PEAK_NAMES[] = "0|m|main|mainpeak|mono|monoisotopic|monoisotopicpeak|of0";
/* The impurities of a real reagent add up to 2% to 15%. Where none reaches this, they may be fractions. */
static const double LEAST_PERCENT = 0.2;

typedef struct sheet {
    pk_table *table;
    const pk_reporter_kit *kit;
    pk_impurities *impurities;
    bool has_row[PK_MOST_REPORTERS];
    bool has_scale; /* a percent sign, a main peak, or a value that can only be a percentage */
} sheet;

/* 1 or -1 and a step past it, or 0. Data sheets print a minus sign or a dash. */
static int take_sign(const char **at)
{
    if (strncmp(*at, "\u2212", 3) == 0 || strncmp(*at, "\u2013", 3) == 0) {
        *at += 3;
        return -1;
    }
    return **at == '+' || **at == '-' ? (*(*at)++ == '+' ? 1 : -1) : 0;
}

/* In Da, of a heading such as "-1", "% of +2", "-13C -15N" or "+2 (+2x13C)". 0 for the main peak, and NAN for
 * any other heading. A shift that names no isotope is carbon's. */
static double shift_of(const char *heading)
{
    double named = 0, plain = NAN;
    for (const char *at = heading; *at;) {
        bool is_start = at == heading;
        int sign = take_sign(&at), atoms = 1;
        if (!sign && !(is_start && isdigit((unsigned char)*at))) {
            at++;
            continue;
        }
        sign = sign ? sign : 1;
        at += strspn(at, " ");
        if (at[0] == '2' && tolower((unsigned char)at[1]) == 'x') {
            atoms = 2;
            at += 2 + strspn(at + 2, " ");
        }
        if (strncasecmp(at, "13C", 3) == 0 || strncasecmp(at, "15N", 3) == 0)
            named += sign * atoms * (at[1] == '3' ? PK_CARBON_13_SHIFT : PK_NITROGEN_15_SHIFT);
        else if (*at >= '0' && *at <= '3' && !isdigit((unsigned char)at[1]))
            plain = sign * (*at - '0') * PK_CARBON_13_SHIFT;
        at += *at != '\0';
    }
    return named != 0 ? named : isnan(plain) && pk_is_one_of(heading, MAIN_PEAK_NAMES) ? 0 : plain;
}

static bool is_header(const pk_table *table)
{
    bool below = false, above = false;
    for (size_t place = 0; place < pk_table_cell_count(table); place++) {
        below |= shift_of(pk_table_cell(table, place)) < 0;
        above |= shift_of(pk_table_cell(table, place)) > 0;
    }
    return below && above;
}

/* Without a letter, a heading can only be meant as a shift. */
static bool lacks_letters(const char *heading)
{
    const char *at = heading;
    while (*at && !isalpha((unsigned char)*at))
        at++;
    return !*at && heading[strspn(heading, "#% ")];
}

static pk_status check_headings(const pk_table *table, pk_error *error)
{
    bool below = false, above = false;
    for (size_t place = 0; place < pk_table_width(table); place++) {
        double shift = shift_of(pk_table_heading(table, place));
        if (isnan(shift) && place && lacks_letters(pk_table_heading(table, place)))
            return PK_FAIL_AT_LINE(pk_table_source(table), error,
                                   "the heading '%.40s' is not a shift such as -1, +2 or -13C",
                                   pk_table_heading(table, place));
        below |= shift < 0;
        above |= shift > 0;
        for (size_t before = 0; before < place; before++)
            if (shift_of(pk_table_heading(table, before)) == shift)
                return PK_FAIL_AT_LINE(pk_table_source(table), error,
                                       "the columns '%.40s' and '%.40s' are the same shift; name the "
                                       "isotopes, as in -13C and -15N",
                                       pk_table_heading(table, before), pk_table_heading(table, place));
    }
    return below && above ? PK_OK
                          : PK_FAIL_AT_LINE(pk_table_source(table), error,
                                            "the header needs a column for a lighter and one for a heavier "
                                            "impurity, such as -1 and +1, or -13C and +13C");
}

/* Takes "5.1", "5,1 %" or "5.1% (127C)" from a cell, which may hold several. False if none is there. */
static bool take_percentage(sheet *self, const char **at, pk_impurity *item)
{
    const char *end = *at + strlen(*at);
    char point = (*at)[strspn(*at, "0123456789")] == ',' ? ',' : '.';
    const char *next = pk_scan_real(*at, end, point, &item->share);
    if (!next || item->share < 0 || item->share > 100)
        return false;
    self->has_scale |= item->share >= LEAST_PERCENT || strchr(next, '%');
    next += strspn(next, " %\u00a0\u202f");
    const char *close = *next == '(' ? strchr(next, ')') : NULL;
    if (close) {
        int channel = pk_channel_named(self->kit, next, close);
        if (channel >= 0)
            item->shift = self->kit->mz[channel] - self->kit->mz[item->reagent];
        next = close + 1 + strspn(close + 1, " ,;/");
    }
    *at = next;
    return close || !*next;
}

/* With a column for the main peak, the values are in proportion to it. Without, it has the rest of 100%. */
static pk_status read_reagent(sheet *self, int reagent, pk_error *error)
{
    const pk_source *source = pk_table_source(self->table);
    pk_impurities *all = self->impurities;
    size_t first = all->count;
    double main_peak = NAN, impure = 0;
    for (size_t place = 0; place < pk_table_width(self->table); place++) {
        const char *heading = pk_table_heading(self->table, place), *cell = pk_table_cell(self->table, place);
        double shift = shift_of(heading);
        if (isnan(shift) || !*cell || pk_is_one_of(cell, "na|nd|nan") || strcmp(cell, "-") == 0)
            continue;
        for (const char *at = cell; *at;) {
            pk_impurity item = {reagent, shift, 0};
            if (!take_percentage(self, &at, &item))
                return PK_FAIL_AT_LINE(source, error, "'%.40s' under '%.40s' is not a percentage", cell,
                                       heading);
            if (all->count == PK_MOST_IMPURITIES)
                return PK_FAIL_AT_LINE(source, error, "there are more than %d values", PK_MOST_IMPURITIES);
            if (shift == 0) {
                main_peak = item.share;
            } else if (item.share > 0) {
                impure += item.share;
                all->items[all->count++] = item;
            }
        }
    }
    double total = isnan(main_peak) ? 100 : main_peak + impure;
    if (2 * impure >= total)
        return PK_FAIL_AT_LINE(source, error, "the impurities of %s outweigh its main peak",
                               self->kit->channels[reagent]);
    for (size_t i = first; i < all->count; i++)
        all->items[i].share /= total;
    return PK_OK;
}

static pk_status read_row(sheet *self, pk_error *error)
{
    const pk_source *source = pk_table_source(self->table);
    const char *name =
        pk_table_has(self->table, 0) ? pk_table_text(self->table, 0) : pk_table_cell(self->table, 0);
    int reagent = pk_channel_named(self->kit, name, name + strlen(name));
    /* A note, or a reagent of a larger kit. One that was meant for this kit is missed in the end. */
    if (reagent < 0)
        return PK_OK;
    if (self->has_row[reagent])
        return PK_FAIL_AT_LINE(source, error, "channel %s has a second row", self->kit->channels[reagent]);
    self->has_row[reagent] = true;
    return read_reagent(self, reagent, error);
}

static pk_status read_sheet(sheet *self, const char *path, pk_error *error)
{
    PK_TRY(check_headings(self->table, error));
    pk_status status;
    while ((status = pk_table_next(self->table, error)) == PK_OK)
        PK_TRY(read_row(self, error));
    if (status != PK_END)
        return status;
    for (int i = 0; i < self->kit->count; i++)
        if (!self->has_row[i])
            return PK_FAIL(error, PK_ERROR_DATA, "%s: there is no row for channel %s of %s", path,
                           self->kit->channels[i], self->kit->name);
    if (self->impurities->count && !self->has_scale)
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "%s: the values are so small that they may be fractions; write percentages, as in 5.1%%", path);
    return PK_OK;
}

pk_status pk_impurities_read(const char *path, const pk_reporter_kit *kit, pk_impurities *impurities,
                             pk_error *error)
{
    sheet self = {.kit = kit, .impurities = impurities};
    impurities->count = 0;
    pk_source *source;
    PK_TRY(pk_source_open(path, &source, error));
    pk_status status = pk_table_attach_joined(source, COLUMNS, 1, is_header, &self.table, error);
    if (status == PK_OK)
        status = read_sheet(&self, path, error);
    pk_table_close(self.table);
    pk_source_close(source);
    return status;
}
