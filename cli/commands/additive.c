#include "quantify/additive.h"

#include "core/number.h"
#include "feature_maps.h"
#include "files.h"
#include "io/stream/unicode.h"
#include "json_text.h"
#include "messages.h"
#include "table_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct options {
    const char *analyte, *standard, *added, *points;
    pk_tolerance mz_tolerance;
    double rt_tolerance, confidence;
    int errors;
    bool json;
} options;

#define FIELD(name) .offset = offsetof(options, name)

static const pk_param PARAMS[] = {
    {"analyte", PK_PARAM_TEXT, FIELD(analyte),
     .help = "Where the analyte's feature is, as MZ@RT. It is required."},
    {"standard", PK_PARAM_TEXT, FIELD(standard),
     .help = "Where the internal standard's feature is. Without it, the analyte's own intensity is used."},
    {"added", PK_PARAM_TEXT, FIELD(added),
     .help = "The amount of analyte added to each map, in their order, with commas between. It is required."},
    {"mz-tol", PK_PARAM_TOLERANCE, FIELD(mz_tolerance), "0.1Da",
     .help = "How far in m/z to look; the strongest feature counts."},
    {"rt-tol", PK_PARAM_REAL, FIELD(rt_tolerance), "30", 0, 1e6, .unit = "s",
     .help = "How far in time to look."},
    {"errors", PK_PARAM_CHOICE, FIELD(errors), "constant", .choices = PK_ERROR_MODELS,
     .help = "Whether all ratios are equally sure, or err in proportion to their size and are weighted so."},
    {"confidence", PK_PARAM_REAL, FIELD(confidence), "0.95", 0.5, 0.9999,
     .help = "The confidence level of the interval."},
    {"json", PK_PARAM_FLAG, FIELD(json), .help = "Write JSON, with each map's point, in place of a table."},
    {"points", PK_PARAM_OUTPUT_FILE, FIELD(points), .help = "Also write each map's point to this table."},
    {0},
};

enum { ANALYTE, STANDARD, IONS };

typedef struct point {
    double added, intensity[IONS], ratio; /* NAN where missing */
} point;

typedef struct series {
    const options *wanted;
    double mz[IONS], rt[IONS];
    point *points;
    size_t used;
    pk_addition fit;
    pk_buffer missing; /* the maps without a ratio */
} series;

static pk_status parse_place(const char *name, const char *text, double *mz, double *rt, pk_error *error)
{
    const char *at = pk_scan_real(text, text + strlen(text), '.', mz);
    if (!at || *at != '@' || !pk_parse_real(at + 1, rt) || *mz <= 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--%s: '%s' is not MZ@RT, such as 675.9@1246", name, text);
    return PK_OK;
}

static pk_status parse_added(const invocation *call, series *job, pk_error *error)
{
    const char *text = job->wanted->added, *end = text + strlen(text);
    size_t count = 0;
    for (const char *at = text; at <= end; at++, count++) {
        double amount;
        at = pk_scan_real(at + strspn(at, " "), end, '.', &amount);
        at = at ? at + strspn(at, " ") : NULL;
        if (!at || (*at && *at != ',') || amount < 0)
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "--added: entry %zu of '%s' is no amount; expected a number from 0 up", count + 1,
                           text);
        if (count < call->input_count)
            job->points[count].added = amount;
    }
    if (count != call->input_count)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "--added has %zu amount%s for %zu maps", count,
                       plural(count), call->input_count);
    return PK_OK;
}

static pk_status measure(const invocation *call, series *job, size_t i, pk_error *error)
{
    const options *wanted = job->wanted;
    point *own = &job->points[i];
    pk_feature_map map = {0};
    pk_status status = pk_feature_map_read(call->inputs[i], &map, NULL, error);
    const pk_feature *found[IONS] = {NULL, NULL};
    for (int ion = 0; ion < IONS; ion++) {
        found[ion] =
            pk_strongest_near(&map, job->mz[ion], job->rt[ion], wanted->mz_tolerance, wanted->rt_tolerance);
        own->intensity[ion] = found[ion] ? found[ion]->intensity : NAN;
    }
    if (status == PK_OK && found[ANALYTE] && found[ANALYTE] == found[STANDARD])
        status = PK_FAIL(error, PK_ERROR_DATA,
                         "%s: analyte and standard are the same feature; narrow --mz-tol or --rt-tol",
                         call->inputs[i]);
    own->ratio = own->intensity[ANALYTE] / (wanted->standard ? own->intensity[STANDARD] : 1);
    pk_feature_map_free(&map);
    return status;
}

static pk_status regress(invocation *call, series *job, pk_error *error)
{
    double *added = PK_TAKE(&call->arena, double, call->input_count);
    double *ratio = PK_TAKE(&call->arena, double, call->input_count);
    if (!added || !ratio)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < call->input_count; i++) {
        PK_TRY(measure(call, job, i, error));
        if (isnan(job->points[i].ratio)) {
            pk_buffer_printf(&job->missing, "%s%s", job->missing.size ? ";" : "", call->inputs[i]);
            continue;
        }
        added[job->used] = job->points[i].added;
        ratio[job->used++] = job->points[i].ratio;
    }
    pk_status status = pk_fit_addition(added, ratio, job->used, (pk_error_model)job->wanted->errors,
                                       job->wanted->confidence, &job->fit, error);
    if (status != PK_OK)
        pk_error_prefix(error, "the features were found in %zu of %zu maps", job->used, call->input_count);
    return status == PK_OK ? pk_buffer_status(&job->missing, error) : status;
}

static json_t *json_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static pk_status write_json(const invocation *call, const series *job, pk_error *error)
{
    for (size_t i = 0; i < call->input_count; i++)
        if (!pk_is_utf8(call->inputs[i], strlen(call->inputs[i])))
            return PK_FAIL(error, PK_ERROR_DATA,
                           "%s: JSON cannot hold a name that is not UTF-8; rename the file", call->inputs[i]);
    json_t *points = json_array(), *missing = json_array();
    int failed = 0;
    for (size_t i = 0; i < call->input_count; i++) {
        const point *own = &job->points[i];
        failed |= json_array_append_new(
            points, json_pack("{s:s,s:f,s:o,s:o,s:o}", "map", call->inputs[i], "added", own->added, "analyte",
                              json_number(own->intensity[ANALYTE]), "standard",
                              json_number(own->intensity[STANDARD]), "ratio", json_number(own->ratio)));
        if (isnan(own->ratio))
            failed |= json_array_append_new(missing, json_string(call->inputs[i]));
    }
    const pk_addition *fit = &job->fit;
    json_t *root =
        json_pack("{s:i,s:f,s:f,s:f,s:o,s:o,s:f,s:f,s:o,s:o}", "version", 1, "slope", fit->slope, "intercept",
                  fit->intercept, "concentration", fit->concentration, "lower", json_number(fit->lower),
                  "upper", json_number(fit->upper), "confidence", job->wanted->confidence, "r_squared",
                  fit->r_squared, "missing", missing, "points", points);
    failed |= json_object_set_new(root, "errors", json_string(job->wanted->errors ? "relative" : "constant"));
    pk_buffer text = {0};
    append_json_line(&text, failed ? NULL : root, JSON_INDENT(2) | JSON_REAL_PRECISION(10));
    pk_status status = write_text(call->shared.output, &text, error);
    pk_buffer_free(&text);
    json_decref(root);
    return status;
}

static pk_status write_result(const invocation *call, const series *job, table_file *table, pk_error *error)
{
    const pk_addition *fit = &job->fit;
    PK_TRY(table_open(table, call->shared.output, call->shared.to,
                      "slope intercept concentration lower upper r_squared maps missing", error));
    double values[] = {fit->slope, fit->intercept, fit->concentration,
                       fit->lower, fit->upper,     fit->r_squared};
    for (size_t i = 0; i < PK_COUNT(values); i++)
        table_significant(table, values[i], 7);
    table_integer(table, (int64_t)job->used);
    table_text(table, pk_buffer_string(&job->missing));
    PK_TRY(table_end_row(table, error));
    return table_commit(table, error);
}

/* Leaves the table for the caller to commit. */
static pk_status write_points(const invocation *call, const series *job, table_file *table, pk_error *error)
{
    PK_TRY(table_open(table, job->wanted->points, NULL, "map added analyte standard ratio fitted", error));
    for (size_t i = 0; i < call->input_count; i++) {
        const point *own = &job->points[i];
        double values[] = {own->added, own->intensity[ANALYTE], own->intensity[STANDARD], own->ratio,
                           job->fit.intercept + job->fit.slope * own->added};
        table_text(table, call->inputs[i]);
        for (size_t k = 0; k < PK_COUNT(values); k++)
            table_significant(table, values[k], 7);
        PK_TRY(table_end_row(table, error));
    }
    return PK_OK;
}

static pk_status evaluate(invocation *call, series *job, table_file *result, table_file *points,
                          pk_error *error)
{
    const options *wanted = job->wanted;
    job->points = PK_TAKE(&call->arena, point, call->input_count);
    if (!job->points)
        return PK_FAIL_MEMORY(error);
    PK_TRY(parse_place("analyte", wanted->analyte, &job->mz[ANALYTE], &job->rt[ANALYTE], error));
    if (wanted->standard)
        PK_TRY(parse_place("standard", wanted->standard, &job->mz[STANDARD], &job->rt[STANDARD], error));
    PK_TRY(parse_added(call, job, error));
    PK_TRY(regress(call, job, error));
    if (wanted->points)
        PK_TRY(write_points(call, job, points, error));
    PK_TRY(wanted->json || is_json_output(call) ? write_json(call, job, error)
                                                : write_result(call, job, result, error));
    return table_commit(points, error);
}

static void report_series(invocation *call, const series *job)
{
    for (size_t i = 0; i < call->input_count; i++)
        if (isnan(job->points[i].ratio))
            report_warning(call, "%s: left out, as it has no feature for the %s", call->inputs[i],
                           isnan(job->points[i].intensity[ANALYTE]) ? "analyte" : "standard");
    if (isnan(job->fit.lower))
        report_warning(call, "the interval has no bounds: %s",
                       job->used < 3 ? "that takes three maps" : "the slope is not significant");
    add_tally(call, "maps", job->used);
    add_tally(call, "missing", call->input_count - job->used);
    report_note(call, "%zu of %zu maps used; the concentration is %s, in the unit of --added", job->used,
                call->input_count, number_text(job->fit.concentration, 4).text);
}

static int run(invocation *call)
{
    series job = {call->options, .mz = {NAN, NAN}};
    if (!job.wanted->analyte || !job.wanted->added)
        return report_usage(call, "--%s is required", job.wanted->analyte ? "added" : "analyte");
    if (job.wanted->json && call->shared.to && strcasecmp(call->shared.to, "json") != 0)
        return report_usage(call, "give --json or --to %s, not both", call->shared.to);
    table_file result = {0}, points = {0};
    pk_error error;
    pk_status status = evaluate(call, &job, &result, &points, &error);
    if (status == PK_OK)
        report_series(call, &job);
    table_free(&result);
    table_free(&points);
    pk_buffer_free(&job.missing);
    return status == PK_OK ? EXIT_DONE : report_error(call, &error);
}

const command ADDITIVE_COMMAND = {
    .name = "additive",
    .summary = "find an absolute concentration by standard addition",
    .operands = "MAP...",
    .description =
        "Regresses the analyte's intensity, over that of an internal standard, on the amount that was "
        "added to each sample. The concentration is where the line meets zero, with Fieller's confidence "
        "interval. Maps that lack a feature are listed and left out.",
    .example = "peakline additive maps/*.tsv --analyte 675.9@1246 --standard 689.9@1246 --added 0,0.5,1,2",
    .params = PARAMS,
    .options_size = sizeof(options),
    .takes = TAKES_OUTPUT,
    .min_inputs = 2,
    .max_inputs = SIZE_MAX,
    .run = run,
};
