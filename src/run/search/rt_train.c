#include "core/number.h"
#include "identify/retention/model.h"
#include "io/matches/match_file.h"
#include "peakline/retention.h"
#include "run/files.h"
#include "run/messages.h"
#include "run/search/match_files.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct options {
    double q_value;
} options;

static const pk_param PARAMS[] = {
    {"q-value", PK_PARAM_REAL, .offset = offsetof(options, q_value), .fallback = "0.01", .max = 1,
     .help = "Learn from the matches up to this q-value. Those without one are all taken."},
    {0},
};

typedef struct training {
    pk_match_set kept; /* holds the peptides' text */
    pk_rt_example *examples;
    size_t count, capacity, skipped;
    pk_rt_model model;
    pk_buffer text;
} training;

static pk_status gather(const pk_job *job, training *self, const char *input, double q_value, pk_error *error)
{
    pk_match_set set;
    pk_match_set_init(&set);
    pk_status status = pk_matches_read(input, &set, error);
    if (status == PK_OK && !PK_RESERVE(self->examples, self->capacity, self->count + set.count))
        status = PK_FAIL_MEMORY(error);
    if (status == PK_OK)
        pk_warn_of_match_doubts(job, input, &set);
    bool timed = set.count == 0;
    for (size_t i = 0; status == PK_OK && i < set.count; i++) {
        const pk_match *match = &set.matches[i];
        timed |= !isnan(match->rt);
        if (isnan(match->rt) || !pk_match_is_accepted(match, q_value))
            self->skipped++;
        else
            self->examples[self->count++] =
                (pk_rt_example){pk_match_set_keep(&self->kept, match->peptide), match->rt};
    }
    pk_match_set_free(&set);
    if (status == PK_OK && !timed)
        return PK_FAIL(error, PK_ERROR_DATA, "%s: it has no retention times; a table needs a column 'rt'",
                       input);
    return status == PK_OK ? pk_match_set_status(&self->kept, error) : status;
}

static int by_peptide_and_time(const void *left, const void *right)
{
    const pk_rt_example *a = left, *b = right;
    int order = strcmp(a->peptide, b->peptide);
    return order ? order : (a->rt > b->rt) - (a->rt < b->rt);
}

/* Each peptide counts once, at its median time: else cross-validation would see it on both sides. */
static size_t merge_repeats(pk_rt_example *examples, size_t count)
{
    size_t kept = 0;
    if (count > 0)
        qsort(examples, count, sizeof *examples, by_peptide_and_time);
    for (size_t first = 0, end = 1; end <= count; end++)
        if (end == count || strcmp(examples[end].peptide, examples[first].peptide) != 0) {
            double median = (examples[(first + end - 1) / 2].rt + examples[(first + end) / 2].rt) / 2;
            examples[kept++] = (pk_rt_example){examples[first].peptide, median};
            first = end;
        }
    return kept;
}

/* Below this, a prediction is hardly closer than the mean of all times. */
static const double USEFUL_R_SQUARED = 0.5;

static pk_status train(pk_job *job, training *self, pk_error *error)
{
    for (size_t i = 0; i < job->input_count; i++)
        PK_TRY(gather(job, self, job->inputs[i], ((const options *)job->options)->q_value, error));
    size_t peptides = merge_repeats(self->examples, self->count);
    double r_squared = 0;
    pk_status status =
        pk_rt_train(self->examples, peptides, job->shared.threads, &self->model, &r_squared, error);
    if (status == PK_ERROR_DATA)
        pk_error_prefix(error, "%s%s", job->inputs[0], job->input_count > 1 ? " and the others" : "");
    PK_TRY(status);
    pk_rt_model_format(&self->model, &self->text);
    PK_TRY(pk_write_text(job, job->shared.output, &self->text, error));
    pk_buffer_clear(&self->text);
    pk_buffer_fixed(&self->text, r_squared, 3);
    pk_buffer_text(&self->text, " and mean error ");
    pk_buffer_significant(&self->text, self->model.error, 3);
    if (r_squared < USEFUL_R_SQUARED)
        pk_job_warn(job, "the model predicts poorly; it needs more peptides, all from one gradient");
    pk_add_tally(job, "peptides", peptides);
    pk_job_note(job, "learned from %zu peptides; skipped %zu match%s; in cross-validation, R2 %s s", peptides,
                self->skipped, self->skipped == 1 ? "" : "es", pk_buffer_string(&self->text));
    return PK_OK;
}

static pk_status run(pk_job *job, pk_error *error)
{
    if (job->shared.to)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "a model has one format, so `to` does not apply");
    training self = {0};
    pk_match_set_init(&self.kept);
    pk_status status = train(job, &self, error);
    pk_match_set_free(&self.kept);
    pk_rt_model_free(&self.model);
    pk_buffer_free(&self.text);
    free(self.examples);
    return status;
}

const pk_stage *pk_rt_train_stage(void)
{
    static const pk_stage STAGE = {
        .name = "rt-train",
        .summary = "learn retention times from identified peptides",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .result_format = "model",
        .run = run,
    };
    return &STAGE;
}
