/* OpenMS's DTA2D: a table of time, m/z and intensity, in which a new time starts a new spectrum. */
#include "core/number.h"
#include "io/spectra/text/lines.h"
#include "io/spectra/write_format.h"

#include <math.h>
#include <string.h>

enum { TIME, MZ, INTENSITY, ALL };
static const pk_column COLUMNS[] = {{"sec|min|" PK_TIME_NAMES, true, 1, PK_TIME},
                                    {"mz|mass-to-charge", true, 2, PK_MASS},
                                    {"int|it|intensity", true, .position = 3}};

typedef struct state {
    pk_table *table;
    bool row_waits;
} state;

/* By its header; or by three columns, the first of which stays the same from one row to the next. */
static bool recognise(const pk_source *source)
{
    const char *first = source->data, *second = first + strcspn(first, "\r\n");
    if (pk_has_extension(source->name, "dta2d") || strncmp(first, "#SEC", 4) == 0 ||
        strncmp(first, "#MIN", 4) == 0)
        return true;
    size_t time = strcspn(first, " \t"), cells = 0;
    for (const char *at = first; at < second && cells <= 3; cells++) {
        double value;
        if (!(at = pk_scan_real(at, second, '.', &value)))
            return false;
        at += strspn(at, " \t");
    }
    return cells == 3 && strncmp(first, second + strspn(second, "\r\n"), time + 1) == 0;
}

static pk_status open_table(pk_reader *reader, pk_error *error)
{
    state *self = reader->state;
    return pk_table_attach(reader->source, COLUMNS, PK_COUNT(COLUMNS), &self->table, error);
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    state *self = reader->state;
    for (;; self->row_waits = false) {
        pk_status status = self->row_waits ? PK_OK : pk_table_next(self->table, error);
        if (status != PK_OK)
            return status == PK_END && record->spectrum.count ? PK_OK : status;
        double values[ALL];
        for (size_t column = 0; column < ALL; column++)
            PK_TRY(pk_table_real(self->table, column, &values[column], error));
        double time = values[TIME];
        self->row_waits = record->spectrum.count && time != record->spectrum.rt;
        if (self->row_waits)
            return PK_OK;
        record->spectrum.rt = time;
        PK_TRY(pk_reader_add_point(reader, record, values[MZ], values[INTENSITY], 0, error));
    }
}

static void close_table(pk_reader *reader)
{
    pk_table_close(((state *)reader->state)->table);
}

const pk_read_format pk_dta2d_reading = {"DTA2D",       "MS:1001369", "text format", recognise,
                                         sizeof(state), open_table,   cut,           .close = close_table};

static pk_status begin(pk_writer *writer, pk_error *error)
{
    *(double *)writer->state = NAN;
    pk_buffer_text(&writer->text, "#SEC\tMZ\tINT\n");
    return pk_buffer_status(&writer->text, error);
}

/* Only its time tells a spectrum from the next, so one without takes its position. */
static double time_of(const pk_spectrum *spectrum)
{
    return isnan(spectrum->rt) ? (double)spectrum->index : spectrum->rt;
}

static pk_status encode(const pk_writer *writer, pk_record *record, pk_codec *codec, pk_error *error)
{
    (void)writer;
    pk_buffer_clear(&codec->text);
    pk_buffer_exact(&codec->text, time_of(&record->spectrum));
    pk_buffer_char(&codec->text, '\t');
    pk_write_points(&record->encoded, &record->spectrum, pk_buffer_string(&codec->text), '\t');
    return pk_buffer_status(&codec->text, error);
}

static pk_status emit(pk_writer *writer, pk_record *record, pk_error *error)
{
    double *last_time = writer->state;
    if (!record->spectrum.count)
        return PK_OK;
    if (*last_time == time_of(&record->spectrum))
        writer->lost |= PK_HAS_SHARED_TIME;
    *last_time = time_of(&record->spectrum);
    return pk_output_drain(writer->output, &record->encoded, error);
}

const pk_write_format pk_dta2d_writing = {
    "DTA2D", "dta2d", .holds = PK_HAS_TIME, .state_size = sizeof(double), begin, encode, .emit = emit};
