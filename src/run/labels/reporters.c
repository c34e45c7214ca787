#include "peakline/labels.h"
#include "run/batch.h"
#include "run/labels/labelled_study.h"

#include <math.h>

typedef struct options {
    pk_label_options given;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    PK_REPORTER_PARAMS(offsetof(options, given)),
    {"ms-level", PK_PARAM_INTEGER, FIELD(given.request.ms_level), .min = 2, .max = 3, .is_local = true,
     .help = "Where to measure the reporters. Without it, in MS3 if the run has them there."},
    {"mz-tol", PK_PARAM_TOLERANCE, FIELD(given.request.tolerance), .is_local = true,
     .help =
         "How far a reporter may be from its place, after the run's offset is taken out. Without it, it is "
         "estimated from the run."},
    {0},
};

typedef struct result {
    const pk_reporter_kit *kit;
    pk_reporter_table table;
} result;

static pk_status put_rows(const void *source, pk_table_writer *out, pk_error *error)
{
    static const pk_heading FIRST[] = {PK_INTEGER_COLUMN("spectrum"), PK_FIXED_COLUMN("purity", 4), {0}};
    static const pk_heading LAST[] = {PK_TEXT_COLUMN("native_id"),        PK_FIXED_COLUMN("rt", 3),
                                      PK_FIXED_COLUMN("precursor_mz", 6), PK_INTEGER_COLUMN("charge"),
                                      PK_INTEGER_COLUMN("ms_level"),      PK_INTEGER_COLUMN("sps_ions"),
                                      PK_FIXED_COLUMN("sps_purity", 4),   {0}};
    const pk_reporter_kit *kit = ((const result *)source)->kit;
    const pk_reporter_table *table = &((const result *)source)->table;
    pk_add_headings(out, FIRST);
    for (int channel = 0; channel < kit->count; channel++)
        pk_add_heading(out, (pk_heading)PK_ROUNDED_COLUMN(kit->channels[channel], 7));
    pk_add_headings(out, LAST);
    PK_TRY(pk_end_header(out, error));
    for (size_t i = 0; i < table->run.count; i++) {
        const pk_tagged_spectrum *spectrum = &table->run.spectra[i];
        if (!pk_has_reporter_row(table, i))
            continue;
        pk_put_integer(out, (int64_t)spectrum->index);
        pk_put_real(out, spectrum->purity);
        for (size_t channel = 0; channel < (size_t)kit->count; channel++)
            pk_put_real(out, table->intensities[i * (size_t)kit->count + channel]);
        pk_put_text(out, spectrum->id);
        pk_put_real(out, spectrum->rt);
        pk_put_real(out, spectrum->precursor.mz > 0 ? spectrum->precursor.mz : NAN);
        pk_put_integer(out, spectrum->precursor.charge);
        pk_put_integer(out, table->ms_level);
        pk_put_integer(out, (int64_t)spectrum->sps_count);
        pk_put_real(out, spectrum->sps.all > 0 ? spectrum->sps.own / spectrum->sps.all : NAN);
        PK_TRY(pk_end_row(out, error));
    }
    return PK_OK;
}

static pk_status measure(pk_job *job, const void *context, const char *input, const char *output,
                         pk_error *error)
{
    (void)context;
    const pk_reporter_request *request = &((const options *)job->options)->given.request;
    result found = {.kit = &request->kit};
    pk_status status = pk_measure_reporters(job, input, request, &found.table, error);
    if (status == PK_OK)
        status = pk_write_table(pk_destination_of(job, output), job->shared.to, put_rows, &found, error);
    pk_reporter_table_free(&found.table);
    return status;
}

static pk_status run(pk_job *job, pk_error *error)
{
    pk_label_options *given = &((options *)job->options)->given;
    if (given->kit < 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`reporters` is required: one of " PK_REPORTER_KITS);
    PK_TRY(pk_resolve_reporters(given, error));
    return pk_run_batch(job, measure, job, pk_table_extension, error);
}

const pk_stage *pk_reporters_stage(void)
{
    static const pk_stage STAGE = {
        .name = "reporters",
        .summary = "measure the reporter ions of TMT or iTRAQ",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR | PK_TAKES_REPRESENTATION | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
