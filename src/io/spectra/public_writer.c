/* The writer as callers outside the library use it. */
#include "io/spectra/in_memory.h"
#include "io/spectra/write_format.h"

pk_status pk_writer_open(const char *path, const char *format, pk_writer **writer, pk_error *error)
{
    pk_writer_options options = {0};
    *writer = NULL;
    PK_TRY(pk_choose_format(path, format, &options.format, error));
    return pk_writer_open_with(path, &options, writer, error);
}

pk_status pk_writer_add(pk_writer *writer, const pk_spectrum_input *spectrum, pk_error *error)
{
    pk_spectrum checked = {0};
    pk_status status = pk_spectrum_from_input(spectrum, &checked, error);
    if (status == PK_OK)
        status = pk_writer_put(writer, &checked, error);
    pk_spectrum_free(&checked);
    return status;
}

const char *pk_writer_warning(pk_writer *writer)
{
    pk_buffer_clear(&writer->warning);
    return pk_writer_describe_loss(writer, &writer->warning) ? pk_buffer_string(&writer->warning) : NULL;
}
