#include "run/theory/simulate_intact.h"

const pk_heading PK_INTACT_TRUTH_COLUMNS[] = {PK_INTEGER_COLUMN("spectrum"),
                                              PK_FIXED_COLUMN("mass", 5),
                                              PK_FIXED_COLUMN("average_mass", 4),
                                              PK_ROUNDED_COLUMN("intensity", 6),
                                              PK_TEXT_COLUMN("charges"),
                                              PK_TEXT_COLUMN("form"),
                                              PK_INTEGER_COLUMN("protein"),
                                              PK_INTEGER_COLUMN("top_charge"),
                                              PK_ROUNDED_COLUMN("height", 6),
                                              PK_FIXED_COLUMN("width", 2),
                                              PK_FIXED_COLUMN("solvent", 2),
                                              PK_TEXT_COLUMN("formula"),
                                              {0}};

pk_intact_simulation pk_intact_simulation_of(pk_instrument_kind kind, const pk_intact_options *wanted)
{
    pk_intact_simulation simulation =
        pk_typical_intact_simulation(kind, (pk_analyte)wanted->analyte, wanted->native, wanted->mass);
    simulation.proteins = wanted->proteins;
    simulation.pure = wanted->pure;
    simulation.solvent = isnan(wanted->solvent) ? simulation.solvent : 1e-6 * wanted->solvent;
    return simulation;
}

static pk_status write_row(pk_table_writer *table, size_t index, const pk_true_molecule *molecule,
                           pk_buffer *text, pk_error *error)
{
    pk_put_integer(table, (int64_t)index);
    pk_put_real(table, molecule->mass);
    pk_put_real(table, molecule->average_mass);
    pk_put_real(table, molecule->intensity);
    pk_buffer_clear(text);
    for (int charge = (int)molecule->charges.low; charge <= molecule->charges.high; charge++)
        pk_buffer_printf(text, text->size ? ";%d" : "%d", charge);
    pk_put_text(table, pk_buffer_string(text));
    PK_TRY(pk_buffer_status(text, error));
    pk_put_text(table, molecule->form.name);
    pk_put_integer(table, molecule->protein);
    pk_put_integer(table, molecule->charge);
    pk_put_real(table, molecule->height);
    pk_put_real(table, molecule->width);
    pk_put_real(table, molecule->solvent);
    pk_buffer_clear(text);
    pk_formula_format(&molecule->form.formula, text);
    pk_put_text(table, pk_buffer_string(text));
    PK_TRY(pk_buffer_status(text, error));
    return pk_end_row(table, error);
}

pk_status pk_write_intact_spectra(const pk_intact_simulation *simulation, size_t spectra, pk_writer *writer,
                                  pk_table_writer *table, pk_progress *bar, size_t *molecules,
                                  pk_error *error)
{
    pk_spectrum spectrum = {0};
    pk_intact_truth truth = {0};
    pk_buffer text = {0};
    pk_status status = PK_OK;
    for (size_t index = 0; index < spectra && status == PK_OK; index++) {
        status = pk_simulate_intact(simulation, index, &spectrum, &truth, error);
        *molecules += truth.count;
        for (size_t i = 0; status == PK_OK && table->is_open && i < truth.count; i++)
            status = write_row(table, index, &truth.molecules[i], &text, error);
        if (status == PK_OK)
            status = pk_writer_put(writer, &spectrum, error);
        if (status == PK_OK)
            status = pk_progress_update(bar, (double)(index + 1) / (double)spectra, index + 1, error);
    }
    pk_spectrum_free(&spectrum);
    pk_intact_truth_free(&truth);
    pk_buffer_free(&text);
    return status;
}
