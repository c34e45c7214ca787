#include "run/labels/reporter_table.h"

#include "core/number.h"
#include "numeric/nnls/dense.h"
#include "run/messages.h"

#include <string.h>

/* Against the strongest channel. Impurities stay below half of it. */
static const double FOREIGN_SHARE = 0.25;
/* Of the spectra. A labelled run has reporters in most, and another has chance peaks in a few. One
 * channel alone proves nothing: 115.087, a common fragment, lies 21 mDa from a reporter of iTRAQ. */
static const double LEAST_LABELLED = 0.2;

/* MS3 is also used to follow neutral losses, and then has no peaks among the reporters. */
static int choose_level(const pk_tandem_scans *run)
{
    size_t filled = 0;
    for (size_t i = 0; i < run->ms3.count; i++)
        filled += run->ms3.scans[i].count > 1;
    return (double)filled > LEAST_LABELLED * (double)run->ms3.count ? 3 : 2;
}

static void warn_of_other_kit(const pk_job *job, const char *input, const pk_reporter_kit *kit,
                              const pk_reporter_scans *level, const pk_reporter_calibration *calibration)
{
    pk_reporter_kit all = pk_reporter_kit_at(kit->largest);
    double own = 0, foreign = 0;
    int strongest = 0;
    for (int channel = 0; channel < all.count; channel++) {
        double sum = 0;
        for (size_t i = 0; i < level->count; i++)
            sum += pk_reporter_height(&level->scans[i], calibration, all.mz[channel]);
        if (pk_channel_near(kit, all.mz[channel], calibration->tolerance) >= 0) {
            own = pk_max(own, sum);
        } else if (sum > foreign) {
            foreign = sum;
            strongest = channel;
        }
    }
    if (foreign > FOREIGN_SHARE * own)
        pk_job_warn(job, "%s: there is a strong reporter at %s, which %s does not have; check `reporters`",
                    input, all.channels[strongest], kit->name);
}

static pk_status correct(const pk_reporter_request *request, pk_reporter_table *table, pk_error *error)
{
    size_t channels = (size_t)request->kit.count;
    double matrix[PK_MOST_REPORTERS * PK_MOST_REPORTERS], measured[PK_MOST_REPORTERS];
    pk_impurity_matrix(&request->kit, &request->impurities, table->calibration.is_resolved, matrix);
    for (size_t i = 0; i < table->run.count; i++) {
        double *row = table->intensities + i * channels;
        memcpy(measured, row, channels * sizeof *row);
        PK_TRY(
            pk_solve_dense_nonnegative(matrix, channels, channels, measured, &table->run.arena, row, error));
    }
    return PK_OK;
}

static pk_status fill(const pk_reporter_kit *kit, const pk_reporter_scans *level, pk_reporter_table *table,
                      pk_error *error)
{
    size_t channels = (size_t)kit->count;
    table->intensities = PK_TAKE_ZEROED(&table->run.arena, double, table->run.count *channels);
    if (!table->intensities)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < level->count; i++)
        for (size_t channel = 0; channel < channels; channel++)
            table->intensities[level->owners[i] * channels + channel] +=
                pk_reporter_height(&level->scans[i], &table->calibration, kit->mz[channel]);
    for (size_t i = 0; i < table->run.count; i++) {
        size_t seen = 0;
        for (size_t channel = 0; channel < channels; channel++)
            seen += table->intensities[i * channels + channel] > 0;
        table->rows += pk_has_reporter_row(table, i);
        table->rows_with_reporters += seen > 0;
        table->rows_with_several += seen > 1;
    }
    return PK_OK;
}

static void report(pk_job *job, const char *input, const pk_reporter_request *request,
                   const pk_reporter_table *table)
{
    if (table->run.orphans && request->ms_level != 2)
        pk_job_warn(job, "%s: %zu MS3 spectra are left out, as the file does not tell their MS2 spectrum",
                    input, table->run.orphans);
    if ((double)table->rows_with_several < LEAST_LABELLED * (double)table->rows)
        pk_job_warn(job, "%s: few spectra have two or more reporters of %s; check `reporters`", input,
                    request->kit.name);
    else
        warn_of_other_kit(job, input, &request->kit, table->ms_level == 3 ? &table->run.ms3 : &table->run.ms2,
                          &table->calibration);
    if (!table->run.surveys)
        pk_job_warn(job, "%s: there are no MS1 spectra, so the purity of the precursors is unknown", input);
    pk_add_tally(job, "spectra", table->rows);
    pk_buffer place = {0};
    pk_buffer_fixed(&place, 1000 * table->calibration.offset, 2);
    pk_buffer_text(&place, " mDa, within ");
    pk_buffer_fixed(&place, 1000 * table->calibration.tolerance, 1);
    pk_job_note(job, "%s: %zu of %zu spectra have reporters in MS%d (off by %s mDa); %s for impurities",
                input, table->rows_with_reporters, table->rows, table->ms_level, pk_buffer_string(&place),
                request->impurities.count ? "corrected" : "not corrected");
    pk_buffer_free(&place);
}

pk_status pk_measure_reporters(pk_job *job, const char *input, const pk_reporter_request *request,
                               pk_reporter_table *table, pk_error *error)
{
    const pk_reporter_kit *kit = &request->kit;
    double tolerance = pk_tolerance_at(request->tolerance, kit->mz[0]);
    if (tolerance > (kit->has_doublets ? PK_DOUBLET_GAP / 2 : 0.5))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "`mz-tol` reaches past the middle between two channels of %s", kit->name);
    PK_TRY(pk_read_tandem_scans(job, input, pk_reporter_region(kit), request->is_repeat, &table->run, error));
    table->ms_level = request->ms_level ? request->ms_level : choose_level(&table->run);
    const pk_reporter_scans *level = table->ms_level == 3 ? &table->run.ms3 : &table->run.ms2;
    if (level->count == 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: there are no MS%d spectra%s", input, table->ms_level,
                       table->ms_level == 3 && table->run.orphans ? " whose MS2 spectrum is known" : "");
    PK_TRY(pk_calibrate_reporters(kit, level->scans, level->count, &table->calibration, error));
    if (table->calibration.is_merged)
        return PK_FAIL(error, PK_ERROR_DATA,
                       "%s: the MS%d spectra do not resolve the N and C channels of %s, which are 6.3 mDa "
                       "apart; that takes a resolving power of about 40,000 at m/z 130",
                       input, table->ms_level, kit->name);
    if (tolerance > 0)
        table->calibration.tolerance = tolerance;
    PK_TRY(fill(kit, level, table, error));
    if (table->rows_with_reporters == 0)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: none of the %zu MS%d spectra has a reporter ion of %s",
                       input, level->count, table->ms_level, kit->name);
    if (request->impurities.count)
        PK_TRY(correct(request, table, error));
    report(job, input, request, table);
    return PK_OK;
}

void pk_reporter_table_free(pk_reporter_table *table)
{
    pk_tandem_scans_free(&table->run);
    *table = (pk_reporter_table){0};
}
