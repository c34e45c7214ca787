#include "peakline/labels.h"
#include "quantify/labels/multiplets.h"
#include "run/batch.h"
#include "run/files.h"
#include "run/labels/labelled_study.h"
#include "run/labels/survey_spans.h"
#include "run/maps/features.h"
#include "run/messages.h"

/* In a labelled run most features have a partner, and in another a few in a hundred meet one by chance. */
static const double LEAST_PAIRED = 0.1;

typedef struct options {
    pk_label_options given;
    pk_tolerance tolerance;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    PK_MASS_LABEL_PARAMS(offsetof(options, given)),
    {"q-value", PK_PARAM_REAL, FIELD(given.q_value), "0.05", 0, 1, .is_local = true,
     .help = "The share of chance pairs that the table may have."},
    {"mz-tol", PK_PARAM_TOLERANCE, FIELD(tolerance), .is_local = true,
     .help = "How far a partner's peaks may be from their places. Without it, it is estimated for each ion."},
    {0},
};

typedef struct result {
    const options *wanted;
    pk_multiplet_finder finder;
} result;

static pk_status put_row(const pk_multiplet *one, int labels, pk_table_writer *out, pk_error *error)
{
    double of_labels[PK_MOST_LABELS];
    int seen = 0, last = one->forms.count - 1;
    for (int i = 0; i <= last; i++)
        seen += one->signals[i].evidence > 0 && !one->forms.forms[i].is_partial;
    pk_amounts_of_signals(&one->forms, one->signals, of_labels);
    pk_put_real(out, one->mz);
    pk_put_integer(out, one->charge);
    pk_put_real(out, one->rt);
    for (int i = 0; i < labels; i++)
        pk_put_real(out, of_labels[i]);
    pk_put_integer(out, one->sites);
    pk_put_real(out, one->forms.forms[last].shift);
    pk_put_real(out, one->signals[last].delay);
    pk_put_integer(out, seen);
    pk_put_integer(out, one->is_cut);
    pk_put_real(out, one->q_value);
    pk_put_real(out, one->faims);
    return pk_end_row(out, error);
}

static pk_status put_rows(const void *source, pk_table_writer *out, pk_error *error)
{
    static const pk_heading FIRST[] = {
        PK_FIXED_COLUMN("mz", 6), PK_INTEGER_COLUMN("charge"), PK_FIXED_COLUMN("rt", 3), {0}};
    static const pk_heading LAST[] = {PK_INTEGER_COLUMN("sites"),     PK_FIXED_COLUMN("mass_shift", 4),
                                      PK_FIXED_COLUMN("rt_shift", 2), PK_INTEGER_COLUMN("labels_seen"),
                                      PK_INTEGER_COLUMN("cut"),       PK_FIXED_COLUMN("q_value", 5),
                                      PK_ROUNDED_COLUMN("faims", 6),  {0}};
    const result *found = source;
    const pk_mass_labels *labels = &found->wanted->given.parsed;
    pk_add_headings(out, FIRST);
    for (int i = 0; i < labels->count; i++)
        pk_add_heading(out, (pk_heading)PK_ROUNDED_COLUMN(labels->labels[i].name, 6));
    pk_add_headings(out, LAST);
    PK_TRY(pk_end_header(out, error));
    for (size_t i = 0; i < found->finder.count; i++)
        if (found->finder.found[i].q_value <= found->wanted->given.q_value)
            PK_TRY(put_row(&found->finder.found[i], labels->count, out, error));
    return PK_OK;
}

static void report(pk_job *job, const char *input, const result *found)
{
    size_t passed = 0;
    for (size_t i = 0; i < found->finder.count; i++)
        passed += found->finder.found[i].q_value <= found->wanted->given.q_value;
    if (2 * (double)passed < LEAST_PAIRED * (double)found->finder.map->count)
        pk_job_warn(job, "%s: hardly any feature has a partner, and those may be chance; check `labels`",
                    input);
    pk_add_tally(job, "multiplets", passed);
    pk_job_note(job, "%s: %zu multiplet%s; %zu more %s above `q-value`", input, passed, pk_plural(passed),
                found->finder.count - passed, found->finder.count - passed == 1 ? "is" : "are");
}

static pk_status find(pk_job *job, const char *input, pk_feature_map *map, pk_multiplet_finder *finder,
                      pk_error *error)
{
    if (!pk_can_be_read_twice(input))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "%s: the run is read twice, so it must be a file", input);
    PK_TRY(pk_multiplet_finder_start(finder, error));
    pk_feature_options features = pk_default_feature_options(job->shared.threads);
    PK_TRY(pk_find_features(job, input, &features, map, error));
    PK_TRY(pk_visit_anchors(job, input, map, pk_try_feature_as_anchor, finder, error));
    return pk_select_multiplets(finder, error);
}

static pk_status multiplex(pk_job *job, const void *context, const char *input, const char *output,
                           pk_error *error)
{
    (void)context;
    const options *wanted = job->options;
    pk_feature_map map = {0};
    result found = {wanted,
                    {&map, &wanted->given.parsed, wanted->given.most_sites, .tolerance = wanted->tolerance}};
    pk_status status = find(job, input, &map, &found.finder, error);
    if (status == PK_OK)
        status = pk_write_table(pk_destination_of(job, output), job->shared.to, put_rows, &found, error);
    if (status == PK_OK)
        report(job, input, &found);
    pk_multiplet_finder_free(&found.finder);
    pk_feature_map_free(&map);
    return status;
}

static pk_status run(pk_job *job, pk_error *error)
{
    options *wanted = job->options;
    if (!wanted->given.labels)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`labels` is required, as in dimethyl0,dimethyl6");
    PK_TRY(pk_resolve_mass_labels(&wanted->given, error));
    return pk_run_batch(job, multiplex, job, pk_table_extension, error);
}

const pk_stage *pk_multiplex_stage(void)
{
    static const pk_stage STAGE = {
        .name = "multiplex",
        .summary = "find and measure the pairs and triplets of labelled peptides",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_TAKES_OUT_DIR | PK_TAKES_REPRESENTATION | PK_GIVES_TABLE,
        .min_inputs = 1,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
