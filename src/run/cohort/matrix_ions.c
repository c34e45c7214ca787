#include "run/cohort/matrix_ions.h"

#include "core/dictionary.h"
#include "core/memory.h"
#include "io/table/table.h"
#include "run/chemistry_options.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MZ, CHARGE, CHLORINE, BROMINE, SULPHUR };
static const pk_column COLUMNS[] = {{PK_MZ_NAMES, .required = true, .position = 1, .quantity = PK_MASS},
                                    {PK_CHARGE_NAMES "|precursorcharge|charges", .position = 2},
                                    {.names = "chlorine"},
                                    {.names = "bromine"},
                                    {.names = "sulphur|sulfur"}};

/* An ion has some mass beside its proton, and no instrument measures beyond the second. */
static const double LEAST_MZ = 2, MOST_MZ = 1e7;
/* Columns are named to four decimals, so closer ions could not be told apart. */
static const double STEPS_PER_MZ = 1e4;

static pk_status read_atoms(pk_table *table, const pk_isotope_model *model, pk_ion *ion, pk_error *error)
{
    int *const counts[] = {&ion->chlorine, &ion->bromine, &ion->sulphur};
    for (size_t column = CHLORINE; column <= SULPHUR; column++) {
        int64_t atoms = 0;
        if (pk_table_has(table, column) && *pk_table_text(table, column))
            PK_TRY(pk_table_integer(table, column, &atoms, error));
        *counts[column - CHLORINE] = (int)pk_clamp((double)atoms, -1, 1000);
    }
    /* Beside halogens, sulphur hardly shows. */
    ion->sulphur = ion->chlorine || ion->bromine ? 0 : ion->sulphur;
    if (pk_find_variant(model, ion->chlorine, ion->bromine, ion->sulphur) >= 0)
        return PK_OK;
    return PK_FAIL_AT_LINE(pk_table_source(table), error,
                           "the `model` has no pattern with %d chlorine, %d bromine and %d sulphur atoms",
                           ion->chlorine, ion->bromine, ion->sulphur);
}

static pk_status read_ion(pk_table *table, const pk_isotope_model *model, pk_dictionary *listed,
                          pk_ion_list *ions, pk_error *error)
{
    const pk_source *source = pk_table_source(table);
    double mz;
    int charge = 1;
    PK_TRY(pk_table_real(table, MZ, &mz, error));
    if (pk_table_has(table, CHARGE))
        PK_TRY(pk_table_charge(table, CHARGE, &charge, error));
    if (mz <= LEAST_MZ || mz > MOST_MZ)
        return PK_FAIL_AT_LINE(source, error, "'%s' is no m/z; expected a number above 2 and up to 1e7",
                               pk_table_text(table, MZ));
    if (!charge || charge > PK_MAX_CHARGE || charge < -PK_MAX_CHARGE)
        return PK_FAIL_AT_LINE(source, error, "'%s' is no charge; expected a whole number from 1 to %d",
                               pk_table_text(table, CHARGE), PK_MAX_CHARGE);
    pk_ion ion = {.mz = mz, .charge = abs(charge), .snr = NAN};
    if (model->traits.variant_count > 1)
        PK_TRY(read_atoms(table, model, &ion, error));
    char name[48];
    snprintf(name, sizeof name, "%lld/%d", llround(mz * STEPS_PER_MZ), ion.charge);
    size_t number = pk_dictionary_add(listed, name);
    if (number == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    if (number < ions->count)
        return PK_FAIL_AT_LINE(source, error, "the ion at '%s' is listed twice", pk_table_text(table, MZ));
    return pk_ion_list_add(ions, ion, error);
}

/* Without a column of charges all ions are singly charged, which such a heading puts in doubt. */
static pk_status refuse_unread_charges(const pk_table *table, const char *path, pk_error *error)
{
    for (size_t place = 0; !pk_table_has(table, CHARGE) && place < pk_table_width(table); place++)
        if (!pk_table_uses(table, place) && strcasestr(pk_table_heading(table, place), "charge"))
            return PK_FAIL(error, PK_ERROR_DATA,
                           "%s: the column '%.40s' may hold the charges; head it 'charge', or remove it",
                           path, pk_table_heading(table, place));
    return PK_OK;
}

pk_status pk_read_ions(const char *path, const pk_isotope_model *model, pk_ion_list *ions, pk_error *error)
{
    pk_table *table;
    PK_TRY(pk_table_open(path, COLUMNS, PK_COUNT(COLUMNS), &table, error));
    pk_dictionary listed = {0};
    pk_status status = refuse_unread_charges(table, path, error);
    while (status == PK_OK && (status = pk_table_next(table, error)) == PK_OK)
        status = read_ion(table, model, &listed, ions, error);
    pk_dictionary_free(&listed);
    pk_table_close(table);
    if (status == PK_END && !ions->count)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: holds no ions", path);
    return status == PK_END ? PK_OK : status;
}

typedef struct ion_source {
    const pk_cohort *cohort;
    bool with_atoms;
} ion_source;

static pk_status fill_ions(const void *source, pk_table_writer *table, pk_error *error)
{
    static const pk_heading COLUMNS_WRITTEN[] = {PK_FIXED_COLUMN("mz", 6),
                                                 PK_INTEGER_COLUMN("charge"),
                                                 PK_FIXED_COLUMN("mass", 6),
                                                 PK_FIXED_COLUMN("snr", 2),
                                                 {0}};
    static const pk_heading ATOMS[] = {PK_ATOM_COLUMNS, {0}};
    const ion_source *self = source;
    pk_add_headings(table, COLUMNS_WRITTEN);
    if (self->with_atoms)
        pk_add_headings(table, ATOMS);
    pk_add_heading(table, (pk_heading)PK_FIXED_COLUMN("observed_mz", 6));
    PK_TRY(pk_end_header(table, error));
    for (size_t i = 0; i < self->cohort->ions.count; i++) {
        const pk_ion *ion = &self->cohort->ions.items[i];
        pk_put_real(table, ion->mz);
        pk_put_integer(table, ion->charge);
        pk_put_real(table, ion->mass);
        pk_put_real(table, ion->snr);
        if (self->with_atoms)
            pk_put_atoms(table, ion);
        pk_put_real(table, self->cohort->observed_mz[i]);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

pk_status pk_write_ions(const pk_cohort *cohort, bool with_atoms, pk_destination to, pk_error *error)
{
    return pk_write_table(to, NULL, fill_ions, &(ion_source){cohort, with_atoms}, error);
}
