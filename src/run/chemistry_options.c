#include "run/chemistry_options.h"

#include "run/messages.h"

void pk_put_atoms(pk_table_writer *rows, const pk_ion *ion)
{
    pk_put_integer(rows, ion->chlorine);
    pk_put_integer(rows, ion->bromine);
    pk_put_integer(rows, ion->sulphur);
}

void pk_warn_of_idle_adduct(const pk_job *job, pk_chemistry_choice choice)
{
    if (choice.adduct != PK_ADDUCT_H && choice.adduct != PK_ADDUCT_NONE)
        pk_job_warn(job, "`adduct` has no effect on negative ions, which are taken to have lost protons");
}
