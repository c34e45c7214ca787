#include "simulate_tandem.h"

static pk_status write_row(table_file *table, size_t index, const pk_tandem_truth *truth, pk_error *error)
{
    table_integer(table, (int64_t)index);
    table_text(table, truth->peptide.data);
    table_integer(table, truth->charge);
    table_fixed(table, truth->mass, 6);
    table_integer(table, truth->foreign);
    return table_end_row(table, error);
}

pk_status write_tandem_run(const pk_tandem_simulation *simulation, pk_writer *writer, table_file *table,
                           progress *bar, pk_error *error)
{
    pk_spectrum spectrum = {0};
    pk_tandem_truth truth = {0};
    pk_status status = PK_OK;
    for (size_t index = 0; index < simulation->spectra && status == PK_OK; index++) {
        status = pk_simulate_tandem(simulation, index, &spectrum, &truth, error);
        if (status == PK_OK)
            status = pk_writer_put(writer, &spectrum, error);
        if (status == PK_OK && table->output)
            status = write_row(table, index, &truth, error);
        progress_update(bar, (double)(index + 1) / (double)simulation->spectra, index + 1);
    }
    pk_spectrum_free(&spectrum);
    pk_buffer_free(&truth.peptide);
    return status;
}
