/* The part of libnetcdf that ANDI/MS needs. That library is not thread-safe, so the reader calls it only
 * while cutting, and the writer only when it finishes. */
#ifndef PK_IO_SPECTRA_ANDI_NETCDF_FUNCTIONS_H
#define PK_IO_SPECTRA_ANDI_NETCDF_FUNCTIONS_H

#include "core/loader.h"

#include <netcdf.h>
#include <netcdf_mem.h>

// clang-format off
#define NETCDF_FUNCTIONS(X)                                                                                  \
    X(nc_open_mem) X(nc_create) X(nc_close) X(nc_strerror) X(nc_inq_varid) X(nc_inq_varndims)                \
    X(nc_inq_vardimid) X(nc_inq_dimlen) X(nc_inq_att) X(nc_get_att_text) X(nc_get_att_double)                \
    X(nc_get_vara_double) X(nc_get_vara_text) X(nc_def_dim) X(nc_def_var) X(nc_put_att_text)                 \
    X(nc_put_att_double) X(nc_put_vara_double) X(nc_put_vara_text) X(nc_set_fill) X(nc_enddef)               \
    X(nc_inq_libvers)
// clang-format on

typedef struct pk_netcdf {
    NETCDF_FUNCTIONS(PK_FUNCTION_FIELD)
} pk_netcdf;

/* `file` is for messages. */
static inline pk_status pk_netcdf_load(pk_netcdf *netcdf, const char *file, pk_error *error)
{
    pk_status status = pk_load_functions(PK_NETCDF, NETCDF_FUNCTIONS(PK_FUNCTION_NAME), netcdf, error);
    if (status == PK_OK)
        status = pk_check_library_version(PK_NETCDF, netcdf->nc_inq_libvers(), error);
    if (status != PK_OK)
        pk_error_prefix(error, "%s", file);
    return status;
}

#endif
