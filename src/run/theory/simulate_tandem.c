#include "run/theory/simulate_tandem.h"

const pk_heading PK_TANDEM_TRUTH_COLUMNS[] = {PK_INTEGER_COLUMN("spectrum"),
                                              PK_TEXT_COLUMN("peptide"),
                                              PK_INTEGER_COLUMN("charge"),
                                              PK_FIXED_COLUMN("mass", 6),
                                              PK_INTEGER_COLUMN("foreign"),
                                              PK_TEXT_COLUMN("co_isolated"),
                                              {0}};

static pk_status write_row(pk_table_writer *table, size_t index, const pk_tandem_truth *truth,
                           pk_error *error)
{
    pk_put_integer(table, (int64_t)index);
    pk_put_text(table, truth->peptide.data);
    pk_put_integer(table, truth->charge);
    pk_put_real(table, truth->mass);
    pk_put_integer(table, truth->foreign);
    pk_put_text(table, pk_buffer_string(&truth->co_isolated));
    return pk_end_row(table, error);
}

pk_status pk_write_tandem_run(const pk_tandem_simulation *simulation, pk_writer *writer,
                              pk_table_writer *table, pk_progress *bar, pk_error *error)
{
    pk_spectrum survey = {0}, spectrum = {0};
    pk_tandem_truth truth = {0};
    pk_status status = PK_OK;
    for (size_t index = 0; index < simulation->spectra && status == PK_OK; index++) {
        status = pk_simulate_tandem(simulation, index, &survey, &spectrum, &truth, error);
        if (status == PK_OK && simulation->has_surveys)
            status = pk_writer_put(writer, &survey, error);
        if (status == PK_OK)
            status = pk_writer_put(writer, &spectrum, error);
        if (status == PK_OK && table->is_open)
            status = write_row(table, spectrum.index, &truth, error);
        if (status == PK_OK)
            status =
                pk_progress_update(bar, (double)(index + 1) / (double)simulation->spectra, index + 1, error);
    }
    pk_spectrum_free(&survey);
    pk_spectrum_free(&spectrum);
    pk_buffer_free(&truth.co_isolated);
    pk_buffer_free(&truth.peptide);
    return status;
}
