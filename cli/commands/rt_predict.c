#include "core/number.h"
#include "identify/error_rates.h"
#include "match_files.h"
#include "messages.h"
#include "retention.h"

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

static pk_status predict(invocation *call, const void *model, const char *input, pk_match_set *set,
                         pk_error *error)
{
    PK_TRY(predict_retention(call, model, input, set, error));
    pk_buffer line = {0};
    append_agreement(set, &line);
    add_tally(call, "peptides", set->count);
    report_note(call, "%s: predicted %zu time%s%s", input, set->count, plural(set->count),
                pk_buffer_string(&line));
    pk_buffer_free(&line);
    return PK_OK;
}

static int run(invocation *call)
{
    const options *wanted = call->options;
    if (!wanted->model)
        return report_usage(call, "--model is required");
    pk_rt_model model = {0};
    pk_error error;
    int status = pk_rt_model_read(wanted->model, &model, &error) == PK_OK
                     ? edit_matches(call, predict, &model)
                     : report_error(call, &error);
    pk_rt_model_free(&model);
    return status;
}

const command RT_PREDICT_COMMAND = {
    .name = "rt-predict",
    .summary = "predict the retention times of peptides",
    .operands = "INPUT...",
    .description =
        "Reads matches, or a table with a column peptide, and adds rt_predicted. Where there is "
        "a measured time, rt_p_value is the chance that a true match lies that far from its prediction.",
    .example = "peakline rt-predict peptides.tsv --model gradient.model\n"
               "peakline rt-predict run.mzid --model gradient.model -o predicted.mzid",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT | TAKES_OUT_DIR,
    .min_inputs = 1,
    .max_inputs = SIZE_MAX,
    .run = run,
};
