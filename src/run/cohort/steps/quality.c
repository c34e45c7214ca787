#include "numeric/order.h"
#include "run/cohort/replicate_sets.h"
#include "run/cohort/steps/state.h"
#include "run/messages.h"
#include "signal/replicates/set.h"

#include <math.h>
#include <stdlib.h>

/* As a share of the median total. */
static const double WEAK = 0.1;
/* The replicates of real bacteria and sera reach 0.9. */
static const double LEAST_CORRELATION = 0.6;

static void flag(pk_cohort_row *row, pk_quality quality)
{
    row->quality = row->quality == PK_QUALITY_OK ? quality : row->quality;
}

static void flag_weak_rows(pk_cohort *cohort, double *work)
{
    size_t count = 0;
    for (size_t row = 0; row < cohort->count; row++)
        if (cohort->rows[row].quality != PK_QUALITY_EMPTY)
            work[count++] = cohort->rows[row].total;
    double least = count ? WEAK * pk_median(work, count) : 0;
    for (size_t row = 0; row < cohort->count; row++)
        if (cohort->rows[row].total < least)
            flag(&cohort->rows[row], PK_QUALITY_WEAK);
}

/* The roots of the ions' shares, so that neither a strong replicate nor a strong ion decides alone. An empty
 * spectrum has none. */
static pk_status read_roots(const pk_cohort *cohort, size_t number, double *roots, pk_error *error)
{
    const pk_cohort_row *row = &cohort->rows[number];
    PK_TRY(pk_read_amounts(cohort, number, roots, NULL, error));
    for (size_t i = 0; i < cohort->ions.count; i++)
        roots[i] = roots[i] > 0 && row->quality != PK_QUALITY_EMPTY ? sqrt(roots[i] / row->total) : 0;
    return PK_OK;
}

/* `work` has room for three values of each ion. */
static pk_status compare_replicates(pk_cohort *cohort, const size_t *rows, size_t count, double *work,
                                    pk_error *error)
{
    /* Fewer ions say nothing by their correlation. */
    enum { FEWEST_IONS = 5 };
    size_t ions = cohort->ions.count, shown = 0;
    double *own = work, *sum = work + ions, *others = sum + ions;
    for (size_t i = 0; i < ions; i++)
        sum[i] = 0;
    for (size_t k = 0; k < count; k++) {
        PK_TRY(read_roots(cohort, rows[k], own, error));
        for (size_t i = 0; i < ions; i++)
            sum[i] += own[i];
        shown += cohort->rows[rows[k]].quality != PK_QUALITY_EMPTY;
    }
    for (size_t k = 0; shown > 1 && ions >= FEWEST_IONS && k < count; k++) {
        pk_cohort_row *row = &cohort->rows[rows[k]];
        PK_TRY(read_roots(cohort, rows[k], own, error));
        for (size_t i = 0; i < ions; i++)
            others[i] = sum[i] - own[i];
        row->correlation = pk_correlation(own, others, ions);
        if (row->correlation < LEAST_CORRELATION)
            flag(row, PK_QUALITY_OUTLIER);
    }
    return PK_OK;
}

static void report_flag(const pk_cohort *cohort, pk_quality quality, const char *meaning)
{
    enum { NAMED = 5 };
    pk_buffer names = {0};
    size_t count = 0;
    for (const pk_cohort_row *row = cohort->rows; row < cohort->rows + cohort->count; row++)
        if (row->quality == quality && count++ < NAMED)
            pk_buffer_printf(&names, "%s%s", names.size ? ", " : "", row->name);
    /* An image has pixels beside its sample. */
    if (count && cohort->pixel_dimensions)
        pk_job_note(cohort->state->job, "%zu pixel%s flagged %s (%s)", count, pk_plural(count),
                    pk_quality_name(quality), meaning);
    else if (count)
        pk_job_warn(cohort->state->job, "%zu of %zu spectra flagged %s (%s): %s%s", count, cohort->count,
                    pk_quality_name(quality), meaning, pk_buffer_string(&names),
                    count > NAMED ? ", ..." : "");
    pk_buffer_free(&names);
}

pk_status pk_judge_rows(pk_cohort *cohort, pk_error *error)
{
    pk_replicate_sets sets = {0};
    double *work = calloc(cohort->count + 3 * cohort->ions.count, sizeof *work);
    pk_status status = work ? pk_list_replicate_sets(cohort, &sets, error) : PK_FAIL_MEMORY(error);
    if (status == PK_OK)
        flag_weak_rows(cohort, work);
    for (size_t set = 0; status == PK_OK && set < cohort->replicate_sets.count; set++)
        status = compare_replicates(cohort, sets.rows + sets.starts[set],
                                    sets.starts[set + 1] - sets.starts[set], work, error);
    free(work);
    pk_replicate_sets_free(&sets);
    PK_TRY(status);
    report_flag(cohort, PK_QUALITY_EMPTY, "no ion above the noise");
    report_flag(cohort, PK_QUALITY_UNALIGNED, "too few peaks in common with the others");
    report_flag(cohort, PK_QUALITY_WEAK, "under a tenth of the usual signal");
    report_flag(cohort, PK_QUALITY_OUTLIER, "unlike the other replicates");
    return PK_OK;
}
