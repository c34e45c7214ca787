/* ANDI/MS, the netCDF format of ASTM E2077. The file is handed to libnetcdf as memory: that serves pipes and
 * gzip too, and only then does the library notice a truncated file. */
#include "io/spectra/andi/netcdf_functions.h"
#include "io/spectra/andi/netcdf_lock.h"
#include "io/spectra/read_format.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { TEXT_BYTES = 256, MAX_UNPACKED_BYTES = INT32_MAX };

typedef struct variable {
    const char *name;
    int id;
    size_t length; /* 0 if it is missing */
    double scale, offset;
} variable;

typedef struct state {
    pk_netcdf netcdf;
    int file;
    bool is_open;
    void *mapping;
    size_t size, points_mapped;
    variable masses, intensities, starts, counts, times;
    pk_polarity polarity;
    pk_representation representation;
} state;

static bool recognise(const pk_source *source)
{
    return (strncmp(source->data, "CDF", 3) == 0 && source->data[3] < ' ') ||
           strncmp(source->data, "\x89HDF", 4) == 0;
}

static const char *read_text(const state *self, int owner, const char *name, char text[TEXT_BYTES])
{
    size_t length;
    memset(text, 0, TEXT_BYTES);
    if (self->netcdf.nc_inq_att(self->file, owner, name, NULL, &length) == NC_NOERR && length < TEXT_BYTES)
        self->netcdf.nc_get_att_text(self->file, owner, name, text);
    return text;
}

static double read_number(const state *self, int owner, const char *name, double otherwise)
{
    size_t length;
    double value;
    bool found = self->netcdf.nc_inq_att(self->file, owner, name, NULL, &length) == NC_NOERR && length == 1 &&
                 self->netcdf.nc_get_att_double(self->file, owner, name, &value) == NC_NOERR;
    return found && value ? value : otherwise;
}

/* The length of the last dimension; 0 unless there are `rank` of them. */
static size_t find_shape(const state *self, const char *name, int rank, int *id)
{
    const pk_netcdf *netcdf = &self->netcdf;
    int found, dimensions[2];
    size_t length;
    *id = -1;
    return netcdf->nc_inq_varid(self->file, name, id) == NC_NOERR &&
                   netcdf->nc_inq_varndims(self->file, *id, &found) == NC_NOERR && found == rank &&
                   netcdf->nc_inq_vardimid(self->file, *id, dimensions) == NC_NOERR &&
                   netcdf->nc_inq_dimlen(self->file, dimensions[rank - 1], &length) == NC_NOERR
               ? length
               : 0;
}

static variable find_variable(const state *self, const char *name)
{
    variable found = {.name = name, .scale = 1};
    found.length = find_shape(self, name, 1, &found.id);
    if (found.length) {
        found.scale = read_number(self, found.id, "scale_factor", 1);
        found.offset = read_number(self, found.id, "add_offset", 0);
    }
    return found;
}

static pk_status load_file(pk_reader *reader, void **bytes, pk_error *error)
{
    state *self = reader->state;
    pk_source *source = reader->source;
    int file = source->seekable ? open(reader->path, O_RDONLY | O_CLOEXEC) : -1;
    if (file >= 0) {
        self->size = pk_source_file_size(source);
        *bytes = mmap(NULL, self->size, PROT_READ, MAP_PRIVATE, file, 0);
        close(file);
        if (*bytes != MAP_FAILED) {
            self->mapping = *bytes;
            return PK_OK;
        }
        if (errno == ENOMEM)
            return PK_FAIL_MEMORY(error);
    }
    PK_TRY(pk_source_fill(source, MAX_UNPACKED_BYTES, error));
    *bytes = source->data;
    self->size = source->size;
    return source->ended ? PK_OK
                         : PK_FAIL(error, PK_ERROR_DATA,
                                   "%s: the netCDF file is larger than the limit of 2 GB for "
                                   "gzipped or piped ones; unpack it to a file",
                                   source->name);
}

static void read_attributes(pk_reader *reader)
{
    state *self = reader->state;
    char text[TEXT_BYTES];
    read_text(self, NC_GLOBAL, "test_ionization_polarity", text);
    self->polarity = strcasestr(text, "pos")   ? PK_POSITIVE
                     : strcasestr(text, "neg") ? PK_NEGATIVE
                                               : PK_POLARITY_UNKNOWN;
    read_text(self, NC_GLOBAL, "experiment_type", text);
    self->representation = strcasestr(text, "centroid")    ? PK_CENTROID
                           : strcasestr(text, "continuum") ? PK_PROFILE
                                                           : PK_REPRESENTATION_UNKNOWN;
    if (self->times.length && strcasestr(read_text(self, self->times.id, "units", text), "minute")) {
        self->times.scale *= 60;
        self->times.offset *= 60;
    }
    int id;
    size_t length = find_shape(self, "instrument_name", 2, &id);
    memset(text, 0, sizeof text);
    if (length && length < sizeof text &&
        self->netcdf.nc_get_vara_text(self->file, id, (size_t[]){0, 0}, (size_t[]){1, length}, text) ==
            NC_NOERR &&
        *text > ' ')
        reader->run.instrument = pk_xml_keep(&reader->tree, text);
}

static pk_status read_header(pk_reader *reader, void *bytes, pk_error *error)
{
    state *self = reader->state;
    const char *name = reader->run.name;

    int result = self->netcdf.nc_open_mem("input", NC_NOWRITE, self->size, bytes, &self->file);
    self->is_open = result == NC_NOERR;
    if (result == NC_ENOMEM)
        return PK_FAIL_MEMORY(error);
    if (!self->is_open)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the netCDF header is damaged or truncated", name);
    self->masses = find_variable(self, "mass_values");
    self->intensities = find_variable(self, "intensity_values");
    self->starts = find_variable(self, "scan_index");
    self->counts = find_variable(self, "point_count");
    self->times = find_variable(self, "scan_acquisition_time");
    if (self->masses.id < 0 || self->intensities.id < 0)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: holds no mass spectra: the netCDF file has no mass_values and intensity_values",
                       name);
    if (!self->starts.length)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: the netCDF file has no scan_index", name);
    reader->run.declared_spectra = self->starts.length;
    read_attributes(reader);
    return PK_OK;
}

static pk_status open_andi(pk_reader *reader, pk_error *error)
{
    state *self = reader->state;
    void *bytes;
    PK_TRY(load_file(reader, &bytes, error));
    PK_TRY(pk_netcdf_load(&self->netcdf, reader->run.name, error));
    pk_netcdf_lock();
    pk_status status = read_header(reader, bytes, error);
    pk_netcdf_unlock();
    return status;
}

static pk_status read_values(const state *self, const variable *from, size_t start, size_t count,
                             double *values, pk_error *error)
{
    if (start > from->length || count > from->length - start)
        return PK_FAIL(error, PK_ERROR_DATA, "it reaches past the end of %s", from->name);
    if (count && self->netcdf.nc_get_vara_double(self->file, from->id, &start, &count, values) != NC_NOERR)
        return PK_FAIL(error, PK_ERROR_DATA, "cannot read %s; the file is truncated or damaged", from->name);
    for (size_t i = 0; i < count; i++) {
        bool unwritten = values[i] == NC_FILL_DOUBLE;
        values[i] = values[i] * from->scale + from->offset;
        if (unwritten && from == &self->times)
            values[i] = NAN;
        else if (unwritten || !isfinite(values[i]))
            return PK_FAIL(error, PK_ERROR_DATA, "%s: holds NaN, infinity or a value that was never written",
                           from->name);
    }
    return PK_OK;
}

/* Where a scan starts, and how many points it claims. Either is negative if it is not known. */
typedef struct scan_place {
    double start, count;
} scan_place;

static pk_status read_place(const state *self, size_t index, scan_place *place, pk_error *error)
{
    place->count = -1;
    PK_TRY(read_values(self, &self->starts, index, 1, &place->start, error));
    if (index < self->counts.length)
        PK_TRY(read_values(self, &self->counts, index, 1, &place->count, error));
    /* Some writers leave the index of an empty scan unset. */
    if (index && !place->count && (!place->start || place->start > (double)self->masses.length))
        place->start = -1;
    return PK_OK;
}

/* The arrays may have been made longer than the scans need. */
static bool is_padding(const state *self, double position)
{
    size_t start = (size_t)position, one = 1;
    double mass;
    return self->netcdf.nc_get_vara_double(self->file, self->masses.id, &start, &one, &mass) == NC_NOERR &&
           (mass <= 0 || mass == NC_FILL_DOUBLE);
}

/* A scan reaches to the start of the next that is there, as in mzR and MSDK: programs that edit a file often
 * leave point_count as it was. */
static pk_status locate_scan(const state *self, pk_record *record, scan_place *place, pk_error *error)
{
    double length = (double)self->masses.length;
    PK_TRY(read_place(self, record->spectrum.index, place, error));
    if (place->start < 0) {
        record->warning =
            place->count ? "its scan_index is negative, so it was read as a missing scan" : NULL;
        *place = (scan_place){0, 0};
        return PK_OK;
    }
    scan_place next = {-1, 0};
    for (size_t index = record->spectrum.index + 1; next.start < 0 && index < self->starts.length; index++)
        PK_TRY(read_place(self, index, &next, error));
    double end = next.start < 0 ? length : next.start, stated_end = place->start + place->count;
    bool is_sound = place->start <= end && end <= length;
    if (place->count < 0 ||
        (is_sound && stated_end != end && !(stated_end < end && is_padding(self, stated_end)))) {
        record->warning =
            place->count < 0 ? NULL : "its point_count contradicts scan_index, which was followed";
        place->count = end - place->start;
    }
    if (place->count < 0 || place->start + place->count > length)
        return PK_FAIL(error, PK_ERROR_DATA, "its scan_index and point_count lie outside mass_values");
    return PK_OK;
}

static pk_status read_scan(state *self, pk_record *record, pk_error *error)
{
    enum { MISSING = -9999 };
    pk_spectrum *spectrum = &record->spectrum;
    scan_place place;
    PK_TRY(locate_scan(self, record, &place, error));
    if (self->times.length)
        PK_TRY(read_values(self, &self->times, spectrum->index, 1, &spectrum->rt, error));
    spectrum->rt = spectrum->rt == MISSING * self->times.scale + self->times.offset ? NAN : spectrum->rt;
    size_t start = (size_t)place.start;
    PK_TRY(pk_spectrum_resize(spectrum, (size_t)place.count, error));
    PK_TRY(read_values(self, &self->masses, start, spectrum->count, spectrum->mz, error));
    return read_values(self, &self->intensities, start, spectrum->count, spectrum->intensity, error);
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    enum { POINTS_KEPT_MAPPED = 1 << 20 };
    state *self = reader->state;
    pk_spectrum *spectrum = &record->spectrum;
    if (spectrum->index >= self->starts.length)
        return PK_END;
    pk_buffer_printf(&spectrum->id, "scan=%zu", spectrum->index + 1);
    spectrum->polarity = self->polarity;
    spectrum->representation = self->representation;
    reader->progress = (double)(spectrum->index + 1) / (double)self->starts.length;
    pk_netcdf_lock();
    pk_status status = read_scan(self, record, error);
    pk_netcdf_unlock();
    if (status != PK_OK)
        pk_reader_blame(reader, record, error);
    self->points_mapped += spectrum->count;
    if (self->mapping && self->points_mapped > POINTS_KEPT_MAPPED) {
        madvise(self->mapping, self->size, MADV_DONTNEED);
        self->points_mapped = 0;
    }
    return status;
}

static void close_andi(pk_reader *reader)
{
    state *self = reader->state;
    if (self->is_open) {
        pk_netcdf_lock();
        self->netcdf.nc_close(self->file);
        pk_netcdf_unlock();
    }
    if (self->mapping)
        munmap(self->mapping, self->size);
}

const pk_read_format pk_andi_reading = {"ANDI/MS", "MS:1002441",        "Andi-MS format",
                                        recognise, sizeof(state),       open_andi,
                                        cut,       .close = close_andi, .by_position = true};
