/* The figures by which a run is judged. */
#include "core/name_list.h"
#include "numeric/order.h"
#include "run/quantify/output/outputs.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

const char *const PK_RUN_STATES[] = {"good", "blank", "failed"};

pk_status pk_judge_run(const pk_quantitation *study, size_t number, pk_run_quality *quality, pk_error *error)
{
    const pk_quantified_run *run = &study->runs[number];
    const pk_match_set *set = &study->search.set;
    bool has_ppm = run->drift.spectra && !run->drift.is_coarse;
    *quality = (pk_run_quality){.mass_error = has_ppm ? run->drift.offset : NAN,
                                .mass_scatter = has_ppm ? run->drift.scatter : NAN,
                                .rt_scatter = run->pairs ? run->rt_scatter : NAN};
    for (size_t i = 0; i < set->count; i++)
        if (set->matches[i].run == run->searched) {
            quality->spectra += pk_match_starts_scan(set, i);
            quality->matches += pk_match_is_accepted(&set->matches[i], study->most_q_value);
        }
    double *widths = calloc(run->map.count + 1, sizeof *widths);
    if (!widths)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0; i < run->map.count; i++)
        count += !isnan(widths[count] = run->map.features[i].fwhm);
    quality->fwhm = count ? pk_median(widths, count) : NAN;
    free(widths);
    return PK_OK;
}

/* The path is absolute, so that it holds for whoever opens the results. */
static void put_samples_and_file(const pk_quantitation *study, const pk_quantified_run *run,
                                 pk_table_writer *table)
{
    pk_buffer text = {0};
    for (size_t k = 0; k < study->channel_count; k++)
        if (run->samples[k] != PK_NONE) {
            pk_buffer_text(&text, text.size ? ";" : "");
            pk_buffer_listed_name(&text, study->samples[run->samples[k]].name);
        }
    pk_put_and_restart(table, &text);
    char path[PATH_MAX];
    pk_put_text(table, realpath(run->path, path) ? path : run->path);
    pk_buffer_free(&text);
}

pk_status pk_tabulate_runs(const void *source, pk_table_writer *table, pk_error *error)
{
    static const pk_heading COLUMNS[] = {PK_TEXT_COLUMN("run"),
                                         PK_TEXT_COLUMN("fraction"),
                                         PK_TEXT_COLUMN("state"),
                                         PK_INTEGER_COLUMN("features"),
                                         PK_INTEGER_COLUMN("spectra"),
                                         PK_INTEGER_COLUMN("matches"),
                                         PK_FIXED_COLUMN("mass_error", 2),
                                         PK_FIXED_COLUMN("mass_scatter", 2),
                                         PK_FIXED_COLUMN("fwhm", 2),
                                         PK_TEXT_COLUMN("reference"),
                                         PK_INTEGER_COLUMN("pairs"),
                                         PK_FIXED_COLUMN("rt_scatter", 2),
                                         PK_INTEGER_COLUMN("transfers_tried"),
                                         PK_INTEGER_COLUMN("transfers"),
                                         PK_TEXT_COLUMN("remark"),
                                         PK_TEXT_COLUMN("samples"),
                                         PK_TEXT_COLUMN("file"),
                                         {0}};
    const pk_quantitation *study = source;
    pk_add_headings(table, COLUMNS);
    PK_TRY(pk_end_header(table, error));
    for (size_t i = 0; i < study->run_count; i++) {
        const pk_quantified_run *run = &study->runs[i];
        const pk_run_alignment *alignment =
            run->alignment == PK_NONE ? NULL : &study->alignments[run->alignment];
        pk_run_quality quality;
        PK_TRY(pk_judge_run(study, i, &quality, error));
        pk_put_text(table, run->name);
        pk_put_text(table, study->fractions[run->fraction]);
        pk_put_text(table, PK_RUN_STATES[run->state]);
        pk_put_integer(table, (int64_t)run->map.count);
        pk_put_integer(table, (int64_t)quality.spectra);
        pk_put_integer(table, (int64_t)quality.matches);
        pk_put_real(table, quality.mass_error);
        pk_put_real(table, quality.mass_scatter);
        pk_put_real(table, quality.fwhm);
        pk_put_text(table,
                    alignment && alignment->run_count > 1 ? study->runs[alignment->reference].name : "");
        pk_put_integer(table, (int64_t)run->pairs);
        pk_put_real(table, quality.rt_scatter);
        pk_put_integer(table, (int64_t)run->transfers.sought);
        pk_put_integer(table, (int64_t)(run->transfers.linked + run->transfers.remeasured));
        pk_put_text(table, run->remark ? run->remark : "");
        put_samples_and_file(study, run, table);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}
