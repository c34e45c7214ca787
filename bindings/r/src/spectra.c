/* Spectra as lists, and reading and writing them. R/spectra.R names the fields, and checks those it hands in.
 */
#include "glue.h"
#include "peakline/reader.h"
#include "peakline/writer.h"

#include <string.h>

/* Positions in the list. */
enum {
    MZ,
    INTENSITY,
    MS_LEVEL,
    TIME,
    ID,
    POLARITY,
    REPRESENTATION,
    PRECURSOR_MZ,
    PRECURSOR_CHARGE,
    ACTIVATION,
    ISOLATION,
    PIXEL,
    MOBILITY,
    MOBILITY_KIND,
    INDEX,
    FIELDS
};

static double number_or(SEXP spectrum, int field, R_xlen_t index, double fallback)
{
    SEXP values = VECTOR_ELT(spectrum, field);
    return index < Rf_xlength(values) ? REAL(values)[index] : fallback;
}

pk_spectrum_input spectrum_from(SEXP spectrum)
{
    pk_spectrum_input input;
    pk_spectrum_input_init(&input);
    input.count = (size_t)Rf_xlength(VECTOR_ELT(spectrum, MZ));
    input.mz = REAL(VECTOR_ELT(spectrum, MZ));
    input.intensity = REAL(VECTOR_ELT(spectrum, INTENSITY));
    input.ms_level = (int)number_or(spectrum, MS_LEVEL, 0, input.ms_level);
    input.time = number_or(spectrum, TIME, 0, input.time);
    input.id = text_of(VECTOR_ELT(spectrum, ID));
    input.polarity = (pk_polarity)number_or(spectrum, POLARITY, 0, 0);
    input.representation = (pk_representation)number_or(spectrum, REPRESENTATION, 0, 0);
    input.precursor_mz = number_or(spectrum, PRECURSOR_MZ, 0, 0);
    input.precursor_charge = (int)number_or(spectrum, PRECURSOR_CHARGE, 0, 0);
    input.activation = text_of(VECTOR_ELT(spectrum, ACTIVATION));
    input.isolation_low = (float)number_or(spectrum, ISOLATION, 0, 0);
    input.isolation_high = (float)number_or(spectrum, ISOLATION, 1, 0);
    input.pixel = (pk_pixel){Rf_length(VECTOR_ELT(spectrum, PIXEL)), (int)number_or(spectrum, PIXEL, 0, 0),
                             (int)number_or(spectrum, PIXEL, 1, 0), (int)number_or(spectrum, PIXEL, 2, 0)};
    SEXP mobility = VECTOR_ELT(spectrum, MOBILITY);
    if (Rf_xlength(mobility) > 0)
        input.mobility.kind = (pk_mobility_kind)number_or(spectrum, MOBILITY_KIND, 0, PK_UNSTATED_MOBILITY);
    if (Rf_xlength(mobility) > 1)
        input.mobilities = REAL(mobility);
    else
        input.mobility.value = number_or(spectrum, MOBILITY, 0, 0);
    return input;
}

static SEXP copy_of(const double *values, size_t count)
{
    SEXP copy = Rf_allocVector(REALSXP, (R_xlen_t)count);
    if (count)
        memcpy(REAL(copy), values, count * sizeof *values);
    return copy;
}

static SEXP known_integer(int value)
{
    return Rf_ScalarInteger(value ? value : NA_INTEGER);
}

static SEXP spectrum_of(const pk_scan *scan)
{
    SEXP spectrum = PROTECT(Rf_allocVector(VECSXP, FIELDS));
    SET_VECTOR_ELT(spectrum, MZ, copy_of(scan->mz, scan->count));
    SET_VECTOR_ELT(spectrum, INTENSITY, copy_of(scan->intensity, scan->count));
    SET_VECTOR_ELT(spectrum, MS_LEVEL, Rf_ScalarInteger(scan->ms_level));
    SET_VECTOR_ELT(spectrum, TIME, Rf_ScalarReal(ISNAN(scan->time) ? NA_REAL : scan->time));
    SET_VECTOR_ELT(spectrum, ID, text_or_null(scan->id));
    SET_VECTOR_ELT(spectrum, POLARITY, known_integer((int)scan->polarity));
    SET_VECTOR_ELT(spectrum, REPRESENTATION, known_integer((int)scan->representation));
    SET_VECTOR_ELT(spectrum, PRECURSOR_MZ, Rf_ScalarReal(scan->precursor_mz ? scan->precursor_mz : NA_REAL));
    SET_VECTOR_ELT(spectrum, PRECURSOR_CHARGE, known_integer(scan->precursor_charge));
    SET_VECTOR_ELT(spectrum, ACTIVATION,
                   *scan->activation ? text_or_null(scan->activation) : Rf_ScalarString(NA_STRING));
    if (scan->isolation_high)
        SET_VECTOR_ELT(spectrum, ISOLATION,
                       copy_of((double[]){scan->isolation_low, scan->isolation_high}, 2));
    if (scan->pixel.dimensions)
        SET_VECTOR_ELT(
            spectrum, PIXEL,
            copy_of((double[]){scan->pixel.x, scan->pixel.y, scan->pixel.z}, scan->pixel.dimensions));
    if (scan->point_mobility)
        SET_VECTOR_ELT(spectrum, MOBILITY, copy_of(scan->mobilities, scan->count));
    else if (scan->mobility.kind)
        SET_VECTOR_ELT(spectrum, MOBILITY, Rf_ScalarReal(scan->mobility.value));
    SET_VECTOR_ELT(spectrum, MOBILITY_KIND,
                   known_integer((int)(scan->point_mobility ? scan->point_mobility : scan->mobility.kind)));
    SET_VECTOR_ELT(spectrum, INDEX, Rf_ScalarReal((double)scan->index));
    UNPROTECT(1);
    return spectrum;
}

static void release_reader(void *reader)
{
    pk_reader_close(reader);
}

SEXP reader_open(SEXP path)
{
    const char *name = text_of(path);
    SEXP handle = new_handle(release_reader);
    pk_reader *reader;
    pk_error error;
    pk_status status = pk_reader_open(name, &reader, &error);
    if (status != PK_OK)
        return outcome(status, &error);
    R_SetExternalPtrAddr(handle, reader);
    return handle;
}

/* To a native id or a position. FALSE if there is none such. */
SEXP reader_seek(SEXP reader, SEXP key)
{
    pk_error error;
    pk_status status = Rf_isString(key)
                           ? pk_reader_seek_id(address_of(reader), text_of(key), &error)
                           : pk_reader_seek(address_of(reader), (size_t)Rf_asInteger(key), &error);
    return status == PK_OK || status == PK_END ? Rf_ScalarLogical(status == PK_OK) : outcome(status, &error);
}

/* NULL at the end. */
SEXP reader_next(SEXP reader)
{
    const pk_scan *scan;
    pk_error error;
    pk_status status = pk_reader_next(address_of(reader), &scan, &error);
    return status == PK_OK ? spectrum_of(scan) : status == PK_END ? R_NilValue : outcome(status, &error);
}

SEXP reader_warning(SEXP reader)
{
    return text_or_null(pk_reader_warning(address_of(reader)));
}

static void release_writer(void *writer)
{
    pk_writer_free(writer);
}

SEXP writer_open(SEXP path)
{
    const char *name = text_of(path);
    SEXP handle = new_handle(release_writer);
    pk_writer *writer;
    pk_error error;
    pk_status status = pk_writer_open(name, NULL, &writer, &error);
    if (status != PK_OK)
        return outcome(status, &error);
    R_SetExternalPtrAddr(handle, writer);
    return handle;
}

SEXP writer_add(SEXP writer, SEXP spectrum)
{
    pk_spectrum_input input = spectrum_from(spectrum);
    pk_error error;
    return outcome(pk_writer_add(address_of(writer), &input, &error), &error);
}

/* Its warning, if any. */
SEXP writer_finish(SEXP writer)
{
    pk_error error;
    pk_status status = pk_writer_finish(address_of(writer), &error);
    return status == PK_OK ? text_or_null(pk_writer_warning(address_of(writer))) : outcome(status, &error);
}
