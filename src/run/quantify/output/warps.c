/* The knots of each run's warp, between which the aligned time is linear in the measured one. */
#include "run/quantify/output/outputs.h"

pk_status pk_tabulate_warps(const void *source, pk_table_writer *table, pk_error *error)
{
    enum { DIGITS = 12 };
    static const pk_heading COLUMNS[] = {PK_TEXT_COLUMN("run"),
                                         PK_ROUNDED_COLUMN("rt_original", DIGITS),
                                         PK_ROUNDED_COLUMN("rt", DIGITS),
                                         {0}};
    const pk_quantitation *study = source;
    pk_add_headings(table, COLUMNS);
    PK_TRY(pk_end_header(table, error));
    for (const pk_quantified_run *run = study->runs; run < study->runs + study->run_count; run++) {
        for (size_t i = 0; i < run->warp.rt.count; i++) {
            pk_put_text(table, run->name);
            pk_put_real(table, run->warp.rt.from[i]);
            pk_put_real(table, run->warp.rt.to[i]);
            PK_TRY(pk_end_row(table, error));
        }
    }
    return PK_OK;
}
