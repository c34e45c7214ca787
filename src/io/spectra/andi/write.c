/* ANDI/MS. netCDF fixes its dimensions before any data, so the points wait in a draft until the end. */
#include "io/spectra/andi/netcdf_functions.h"
#include "io/spectra/andi/netcdf_lock.h"
#include "io/spectra/write_format.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { NAME_BYTES = 32, MISSING = -9999, BLOCK_POINTS = 1 << 16 };
/* A variable of the 64-bit format holds 4 GB, and the whole of a classic file 2 GB. */
enum { MOST_POINTS = 500 * 1000 * 1000, MOST_CLASSIC_POINTS = 100 * 1000 * 1000 };
enum {
    TIME,
    START,
    COUNT,
    TOTAL,
    LOWEST,
    HIGHEST,
    NUMBER,
    SCAN_COLUMNS,
    MASSES = SCAN_COLUMNS,
    INTENSITIES,
    INSTRUMENT,
    VARIABLES
};

static const struct {
    const char *name, *unit;
    nc_type type;
} COLUMNS[] = {
    {"scan_acquisition_time", "Seconds", NC_DOUBLE},
    {"scan_index", NULL, NC_INT},
    {"point_count", NULL, NC_INT},
    {"total_intensity", "Arbitrary Intensity Units", NC_DOUBLE},
    {"mass_range_min", "M/Z", NC_DOUBLE},
    {"mass_range_max", "M/Z", NC_DOUBLE},
    {"actual_scan_number", NULL, NC_INT},
    {"mass_values", "M/Z", NC_DOUBLE},
    {"intensity_values", "Arbitrary Intensity Units", NC_DOUBLE},
};

typedef struct state {
    pk_netcdf netcdf;
    pk_buffer columns[SCAN_COLUMNS]; /* of doubles */
    pk_output *drafts[2];
    size_t points;
    bool wide[2];                         /* a value does not fit a float */
    unsigned polarities, representations; /* a bit for each that occurred */
    int file, ids[VARIABLES], failure;
} state;

static pk_status begin(pk_writer *writer, pk_error *error)
{
    state *self = writer->state;
    PK_TRY(pk_netcdf_load(&self->netcdf, pk_output_name(writer->output), error));
    PK_TRY(pk_output_open_scratch(writer->output, &self->drafts[0], error));
    return pk_output_open_scratch(writer->output, &self->drafts[1], error);
}

static pk_status emit(pk_writer *writer, pk_record *record, pk_error *error)
{
    state *self = writer->state;
    const pk_spectrum *spectrum = &record->spectrum;
    if (self->points + spectrum->count > MOST_POINTS)
        return PK_FAIL(
            error, PK_ERROR_DATA,
            "%s: there are more points than the limit of %d for ANDI/MS; write mzML, or filter the run",
            pk_output_name(writer->output), MOST_POINTS);
    pk_spectrum_summary summary = pk_summarise_points(spectrum);
    double row[] = {isnan(spectrum->rt) ? MISSING : spectrum->rt,
                    (double)self->points,
                    (double)spectrum->count,
                    summary.total,
                    summary.lowest_mz,
                    summary.highest_mz,
                    (double)pk_record_number(record)};
    for (size_t i = 0; i < SCAN_COLUMNS; i++) {
        pk_buffer_append(&self->columns[i], &row[i], sizeof row[i]);
        PK_TRY(pk_buffer_status(&self->columns[i], error));
    }
    self->points += spectrum->count;
    self->polarities |= 1U << spectrum->polarity;
    self->representations |= 1U << spectrum->representation;
    if (self->polarities & (self->polarities - 1))
        writer->lost |= PK_HAS_POLARITY;
    for (size_t i = 0; i < 2; i++) {
        const double *values = i ? spectrum->intensity : spectrum->mz;
        self->wide[i] = self->wide[i] || !pk_fits_float32(values, spectrum->count);
        PK_TRY(pk_output_write(self->drafts[i], values, spectrum->count * sizeof *values, error));
    }
    return PK_OK;
}

/* Keeps the first failure. */
static void note(state *self, int result)
{
    self->failure = self->failure ? self->failure : result;
}

static void put_text(state *self, int owner, const char *name, const char *text)
{
    note(self, self->netcdf.nc_put_att_text(self->file, owner, name, strlen(text) + 1, text));
}

static void define(state *self, size_t scans)
{
    const pk_netcdf *netcdf = &self->netcdf;
    int scan = 0, point = 0, instrument[2] = {0}, old_mode;
    note(self, netcdf->nc_set_fill(self->file, NC_NOFILL, &old_mode));
    note(self, netcdf->nc_def_dim(self->file, "scan_number", scans, &scan));
    note(self, netcdf->nc_def_dim(self->file, "point_number", self->points, &point));
    note(self, netcdf->nc_def_dim(self->file, "instrument_number", 1, &instrument[0]));
    note(self, netcdf->nc_def_dim(self->file, "_32_byte_string", NAME_BYTES, &instrument[1]));
    note(self,
         netcdf->nc_def_var(self->file, "instrument_name", NC_CHAR, 2, instrument, &self->ids[INSTRUMENT]));
    for (size_t i = 0; i < PK_COUNT(COLUMNS); i++) {
        nc_type type = i >= MASSES && !self->wide[i - MASSES] ? NC_FLOAT : COLUMNS[i].type;
        note(self, netcdf->nc_def_var(self->file, COLUMNS[i].name, type, 1, i >= MASSES ? &point : &scan,
                                      &self->ids[i]));
        if (COLUMNS[i].unit)
            put_text(self, self->ids[i], "units", COLUMNS[i].unit);
        if (i >= MASSES)
            note(self, netcdf->nc_put_att_double(self->file, self->ids[i], "scale_factor", NC_DOUBLE, 1,
                                                 &(double){1}));
    }
    put_text(self, NC_GLOBAL, "dataset_completeness", "C1");
    put_text(self, NC_GLOBAL, "ms_template_revision", "1.0.1");
    put_text(self, NC_GLOBAL, "netcdf_revision", "2.3.2");
    put_text(self, NC_GLOBAL, "languages", "English");
    put_text(self, NC_GLOBAL, "raw_data_mass_format", self->wide[0] ? "Double" : "Float");
    put_text(self, NC_GLOBAL, "raw_data_intensity_format", self->wide[1] ? "Double" : "Float");
    if (self->representations == 1 << PK_PROFILE || self->representations == 1 << PK_CENTROID)
        put_text(self, NC_GLOBAL, "experiment_type",
                 self->representations == 1 << PK_PROFILE ? "Continuum Mass Spectrum"
                                                          : "Centroided Mass Spectrum");
    if (self->polarities == 1 << PK_POSITIVE || self->polarities == 1 << PK_NEGATIVE)
        put_text(self, NC_GLOBAL, "test_ionization_polarity",
                 self->polarities == 1 << PK_POSITIVE ? "Positive Polarity" : "Negative Polarity");
    note(self, netcdf->nc_enddef(self->file));
}

static pk_status fill(pk_writer *writer, pk_error *error)
{
    state *self = writer->state;
    const pk_netcdf *netcdf = &self->netcdf;
    const char *instrument = writer->options.run->instrument;
    char name[NAME_BYTES] = {0};
    snprintf(name, sizeof name, "%s", instrument ? instrument : "");
    note(self, netcdf->nc_put_vara_text(self->file, self->ids[INSTRUMENT], (size_t[]){0, 0},
                                        (size_t[]){1, NAME_BYTES}, name));
    for (size_t i = 0; i < SCAN_COLUMNS; i++)
        note(self, netcdf->nc_put_vara_double(self->file, self->ids[i], &(size_t){0}, &writer->written,
                                              (const void *)self->columns[i].data));
    void *block = pk_buffer_room(&writer->text, BLOCK_POINTS * sizeof(double));
    if (!block)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < 2; i++) {
        for (size_t start = 0; start < self->points && !self->failure; start += BLOCK_POINTS) {
            size_t count = self->points - start < BLOCK_POINTS ? self->points - start : BLOCK_POINTS;
            PK_TRY(pk_output_read(self->drafts[i], start * sizeof(double), block, count * sizeof(double),
                                  error));
            note(self, netcdf->nc_put_vara_double(self->file, self->ids[MASSES + i], &start, &count, block));
        }
    }
    return PK_OK;
}

static pk_status finish(pk_writer *writer, pk_error *error)
{
    state *self = writer->state;
    int descriptor;
    char path[32];
    PK_TRY(pk_output_descriptor(writer->output, &descriptor, error));
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    pk_netcdf_lock();
    note(self, self->netcdf.nc_create(path, self->points > MOST_CLASSIC_POINTS ? NC_64BIT_OFFSET : NC_CLOBBER,
                                      &self->file));
    pk_status status = PK_OK;
    if (!self->failure) {
        define(self, writer->written);
        status = self->failure ? PK_OK : fill(writer, error);
        note(self, self->netcdf.nc_close(self->file));
    }
    pk_netcdf_unlock();
    if (status == PK_OK && self->failure)
        return pk_output_fail_draft(writer->output, self->netcdf.nc_strerror(self->failure), error);
    return status;
}

static void release(pk_writer *writer)
{
    state *self = writer->state;
    for (size_t i = 0; i < SCAN_COLUMNS; i++)
        pk_buffer_free(&self->columns[i]);
    pk_output_free(self->drafts[0]);
    pk_output_free(self->drafts[1]);
}

const pk_write_format pk_andi_writing = {"ANDI/MS",
                                         "cdf",
                                         .holds = PK_HAS_TIME | PK_HAS_POLARITY | PK_HAS_NO_POINTS,
                                         .needs_draft = true,
                                         .needs_spectra = true,
                                         .state_size = sizeof(state),
                                         begin,
                                         NULL,
                                         emit,
                                         finish,
                                         release};
