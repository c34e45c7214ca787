#include "core/number.h"
#include "identify/error_rates.h"
#include "peakline/retention.h"
#include "run/messages.h"
#include "run/search/match_files.h"
#include "run/search/retention.h"

#include <math.h>

typedef struct options {
    const char *model;
} options;

static const pk_param PARAMS[] = {
    {"model", PK_PARAM_INPUT_FILE, .offset = offsetof(options, model),
     .help = "The model from rt-train. It is required."},
    {0},
};

static bool is_comparable(const pk_match *match)
{
    return !isnan(match->rt) && !match->decoy && match->rank == 1 && !(match->q_value > PK_CONFIDENT_Q_VALUE);
}

static void append_agreement(const pk_match_set *set, pk_buffer *line)
{
    double count = 0, sum = 0, total = 0, squared = 0, absolute = 0;
    for (const pk_match *match = set->matches; match < set->matches + set->count; match++) {
        count += is_comparable(match);
        sum += is_comparable(match) ? match->rt : 0;
    }
    for (const pk_match *match = set->matches; match < set->matches + set->count; match++)
        if (is_comparable(match)) {
            total += (match->rt - sum / count) * (match->rt - sum / count);
            squared += (match->rt - match->rt_predicted) * (match->rt - match->rt_predicted);
            absolute += fabs(match->rt - match->rt_predicted);
        }
    if (!(total > 0))
        return;
    pk_buffer_printf(line, "; against %zu measured ones, R2 ", (size_t)count);
    pk_buffer_fixed(line, 1 - squared / total, 3);
    pk_buffer_text(line, " and mean error ");
    pk_buffer_significant(line, absolute / count, 3);
    pk_buffer_text(line, " s");
}

static pk_status predict(pk_job *job, const void *model, const char *input, pk_match_set *set,
                         pk_error *error)
{
    PK_TRY(pk_predict_retention(job, model, input, set, error));
    pk_buffer line = {0};
    append_agreement(set, &line);
    pk_add_tally(job, "peptides", set->count);
    pk_job_note(job, "%s: predicted %zu time%s%s", input, set->count, pk_plural(set->count),
                pk_buffer_string(&line));
    pk_buffer_free(&line);
    return PK_OK;
}

static pk_status run(pk_job *job, pk_error *error)
{
    const options *wanted = job->options;
    if (!wanted->model)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`model` is required");
    pk_rt_model model = {0};
    pk_status status = pk_rt_model_read(wanted->model, &model, error);
    if (status == PK_OK)
        status = pk_edit_matches(job, predict, &model, error);
    pk_rt_model_free(&model);
    return status;
}

const pk_stage *pk_rt_predict_stage(void)
{
    static const pk_stage STAGE = {
        .name = "rt-predict",
        .summary = "predict the retention times of peptides",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
