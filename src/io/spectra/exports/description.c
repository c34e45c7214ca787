#include "io/spectra/exports/description.h"

#include "io/spectra/exports/scan_titles.h"
#include "io/spectra/text/header_keys.h"
#include "io/spectra/text/lines.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Keys that only count the rows or the averaged scans, or are a hint for Excel. */
static const char IDLE_KEYS[] = "datapoints|points|npoints|numpeaks|av|nl|sb|sep";

static void take_description(const pk_record *from, pk_description *to, pk_record *record)
{
    const pk_spectrum *spectrum = &from->spectrum;
    *to = (pk_description){spectrum->ms_level,     spectrum->polarity, spectrum->representation,
                           spectrum->precursor,    spectrum->rt,       spectrum->faims_voltage,
                           from->collision_energy, from->scan_number,  from->has_metadata,
                           spectrum->pixel};
    if (from->warning)
        pk_warn(record, "%s", from->warning);
}

void pk_apply_description(const pk_description *description, pk_record *record)
{
    pk_spectrum *spectrum = &record->spectrum;
    spectrum->ms_level = description->ms_level;
    spectrum->polarity = description->polarity;
    spectrum->representation = description->representation;
    spectrum->precursor = description->precursor;
    spectrum->rt = description->rt;
    spectrum->faims_voltage = description->faims_voltage;
    spectrum->pixel = description->pixel;
    record->collision_energy = description->collision_energy;
    record->scan_number = description->scan;
    record->has_metadata = description->has_metadata;
}

typedef struct title_reading {
    pk_mgf_keys keys;
    pk_record scratch;
    bool is_xcalibur, hints_at_tandem;
    size_t unread;
    const char *first_unread;
} title_reading;

/* A spreadsheet pads a title with empty cells, and may have put a key and its value in two. */
static char *tidy_line(char *line)
{
    static const char PADDING[] = "# \t,;\"";
    line += strspn(line, PADDING);
    char *end = line + strlen(line), *gap = strpbrk(line, "\t,;"), *mark = strpbrk(line, ":=");
    while (end > line && strchr(PADDING, end[-1]))
        *--end = '\0';
    if (gap && gap < end && (!mark || mark + 1 == gap))
        *gap = mark ? ' ' : ':';
    return line;
}

static void read_title_line(title_reading *self, char *line)
{
    const char *mark = strpbrk(line, ":=");
    /* Not the colon of "C:\\data" or "12:30". */
    bool is_key = mark && isalpha((unsigned char)*line) && mark[1] != '\\' && mark[1] != '/' &&
                  !isdigit((unsigned char)mark[-1]);
    bool is_scan_title = pk_read_scan_title(line, &self->keys, &self->scratch);
    const char *value = pk_header_value(line = tidy_line(line), "rt");
    self->is_xcalibur |= strncmp(line, "SPECTRUM - MS", strlen("SPECTRUM - MS")) == 0;
    if (is_scan_title) {
        self->is_xcalibur |= self->scratch.spectrum.representation;
    } else if (value && self->is_xcalibur) {
        pk_read_header_time(&self->keys, value, 60, &self->scratch);
    } else if (!pk_header_value(line, IDLE_KEYS) && !pk_read_header_key(&self->keys, line, &self->scratch)) {
        self->hints_at_tandem |= pk_hints_at_tandem(line);
        self->scratch.has_metadata |= is_key;
        if (is_key && !self->unread++)
            self->first_unread = line;
    }
}

pk_status pk_describe_by_title(const char *title, pk_description *description, pk_record *record,
                               pk_error *error)
{
    title_reading self = {0};
    pk_record *scratch = &self.scratch;
    pk_record_clear(scratch);
    for (const char *at = title; *at; at++) {
        bool is_hard_space = at[0] == '\xc2' && at[1] == '\xa0';
        pk_buffer_char(&scratch->raw, (char)(is_hard_space ? ' ' : *at));
        at += is_hard_space;
    }
    for (char *rest = scratch->raw.failed ? NULL : scratch->raw.data, *line; (line = strsep(&rest, "\n"));)
        read_title_line(&self, line + strspn(line, "# \t\""));
    /* One such line is a title, as "Sample: liver" is. */
    if (self.unread > 1 && !self.is_xcalibur && !scratch->warning)
        pk_warn(scratch, "%zu lines of metadata above the table were not read, such as '%.*s'", self.unread,
                (int)pk_min((double)strcspn(self.first_unread, "="), 60), self.first_unread);
    pk_mgf_apply_keys(&self.keys, scratch);
    if (self.hints_at_tandem && !scratch->spectrum.precursor.mz && !self.keys.ms_level)
        scratch->warning = "the title speaks of a tandem spectrum, but was not understood, so it was read as "
                           "MS1; if that is wrong, put a line such as 'Precursor: 582.32' above the table";
    take_description(scratch, description, record);
    bool failed = scratch->raw.failed || scratch->tree.failed;
    pk_record_free(scratch);
    return failed ? PK_FAIL_MEMORY(error) : PK_OK;
}

static bool has_cell(const pk_table *table, size_t column)
{
    return !pk_is_missing(pk_table_text(table, column));
}

/* As a key of MGF, so that it may be worded in the same ways. */
static void read_cell_as_key(const pk_table *table, size_t column, const char *key, pk_mgf_keys *keys,
                             pk_record *record)
{
    char line[PK_MAX_NAME];
    snprintf(line, sizeof line, "%s=%s", key, pk_table_text(table, column));
    if (has_cell(table, column))
        pk_mgf_read_global_key(keys, line, record);
}

pk_status pk_describe_by_row(pk_table *table, const pk_layout *layout, pk_description *description,
                             pk_record *record, pk_error *error)
{
    pk_precursor *precursor = &description->precursor;
    pk_mgf_keys keys = {0};
    int charge;
    if (layout->parts_rows[PK_TEXT_LEVEL])
        read_cell_as_key(table, PK_TEXT_LEVEL, "MS level", &keys, record);
    if (layout->parts_rows[PK_TEXT_POLARITY])
        read_cell_as_key(table, PK_TEXT_POLARITY, "polarity", &keys, record);
    if (layout->parts_rows[PK_TEXT_TIME] && has_cell(table, PK_TEXT_TIME))
        PK_TRY(pk_table_real(table, PK_TEXT_TIME, &description->rt, error));
    if (layout->parts_rows[PK_TEXT_PRECURSOR] && has_cell(table, PK_TEXT_PRECURSOR))
        PK_TRY(pk_table_real(table, PK_TEXT_PRECURSOR, &precursor->mz, error));
    PK_TRY(pk_table_charge(table, PK_TEXT_PRECURSOR_CHARGE, &charge, error));
    precursor->charge = charge ? abs(charge) : precursor->charge;
    if (keys.global_ion_mode || charge < 0)
        description->polarity = keys.global_ion_mode ? keys.global_ion_mode : PK_NEGATIVE;
    if (keys.ms_level || (precursor->mz > 0 && description->ms_level == 1))
        description->ms_level = keys.ms_level ? keys.ms_level : 2;
    if (description->ms_level == 1 || precursor->mz < 0)
        *precursor = (pk_precursor){0};
    if (has_cell(table, PK_TEXT_SCAN))
        description->scan = pk_read_scan_number(pk_table_text(table, PK_TEXT_SCAN));
    return pk_read_row_pixel(&layout->dimensions, table, &description->pixel, error);
}
