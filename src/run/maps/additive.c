#include "quantify/additive.h"

#include "core/number.h"
#include "io/stream/unicode.h"
#include "io/table/table_writer.h"
#include "peakline/additive.h"
#include "run/files.h"
#include "run/json_text.h"
#include "run/maps/feature_maps.h"
#include "run/messages.h"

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
    {"added", PK_PARAM_TEXT, FIELD(added), .is_list = true,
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
    {"points", PK_PARAM_OUTPUT_FILE, FIELD(points), .is_table = true,
     .help = "Also write each map's point to this table."},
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
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`%s`: '%s' is not MZ@RT, such as 675.9@1246", name, text);
    return PK_OK;
}

static pk_status parse_added(const pk_job *job, series *self, pk_error *error)
{
    const char *text = self->wanted->added, *end = text + strlen(text);
    size_t count = 0;
    for (const char *at = text; at <= end; at++, count++) {
        double amount;
        at = pk_scan_real(at + strspn(at, " "), end, '.', &amount);
        at = at ? at + strspn(at, " ") : NULL;
        if (!at || (*at && *at != ',') || amount < 0)
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "`added`: entry %zu of '%s' is no amount; expected a number from 0 up", count + 1,
                           text);
        if (count < job->input_count)
            self->points[count].added = amount;
    }
    if (count != job->input_count)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`added` has %zu amount%s for %zu maps", count,
                       pk_plural(count), job->input_count);
    return PK_OK;
}

static pk_status measure(const pk_job *job, series *self, size_t i, pk_error *error)
{
    const options *wanted = self->wanted;
    point *own = &self->points[i];
    pk_feature_map map = {0};
    pk_status status = pk_feature_map_read(job->inputs[i], &map, NULL, error);
    const pk_feature *found[IONS] = {NULL, NULL};
    for (int ion = 0; ion < IONS; ion++) {
        found[ion] =
            pk_strongest_near(&map, self->mz[ion], self->rt[ion], wanted->mz_tolerance, wanted->rt_tolerance);
        own->intensity[ion] = found[ion] ? found[ion]->intensity : NAN;
    }
    if (status == PK_OK && found[ANALYTE] && found[ANALYTE] == found[STANDARD])
        status = PK_FAIL(error, PK_ERROR_DATA,
                         "%s: analyte and standard are the same feature; narrow `mz-tol` or `rt-tol`",
                         job->inputs[i]);
    own->ratio = own->intensity[ANALYTE] / (wanted->standard ? own->intensity[STANDARD] : 1);
    pk_feature_map_free(&map);
    return status;
}

static pk_status regress(pk_job *job, series *self, pk_error *error)
{
    double *added = PK_TAKE(&job->arena, double, job->input_count);
    double *ratio = PK_TAKE(&job->arena, double, job->input_count);
    if (!added || !ratio)
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < job->input_count; i++) {
        PK_TRY(measure(job, self, i, error));
        if (isnan(self->points[i].ratio)) {
            pk_buffer_printf(&self->missing, "%s%s", self->missing.size ? ";" : "", job->inputs[i]);
            continue;
        }
        added[self->used] = self->points[i].added;
        ratio[self->used++] = self->points[i].ratio;
    }
    pk_status status = pk_fit_addition(added, ratio, self->used, (pk_error_model)self->wanted->errors,
                                       self->wanted->confidence, &self->fit, error);
    if (status != PK_OK)
        pk_error_prefix(error, "the features were found in %zu of %zu maps", self->used, job->input_count);
    return status == PK_OK ? pk_buffer_status(&self->missing, error) : status;
}

static json_t *json_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static pk_status write_json(const pk_job *job, const series *self, pk_error *error)
{
    for (size_t i = 0; i < job->input_count; i++)
        if (!pk_is_utf8(job->inputs[i], strlen(job->inputs[i])))
            return PK_FAIL(error, PK_ERROR_DATA,
                           "%s: JSON cannot hold a name that is not UTF-8; rename the file", job->inputs[i]);
    json_t *points = json_array(), *missing = json_array();
    int failed = 0;
    for (size_t i = 0; i < job->input_count; i++) {
        const point *own = &self->points[i];
        failed |= json_array_append_new(
            points, json_pack("{s:s,s:f,s:o,s:o,s:o}", "map", job->inputs[i], "added", own->added, "analyte",
                              json_number(own->intensity[ANALYTE]), "standard",
                              json_number(own->intensity[STANDARD]), "ratio", json_number(own->ratio)));
        if (isnan(own->ratio))
            failed |= json_array_append_new(missing, json_string(job->inputs[i]));
    }
    const pk_addition *fit = &self->fit;
    json_t *root =
        json_pack("{s:i,s:f,s:f,s:f,s:o,s:o,s:f,s:f,s:o,s:o}", "version", 1, "slope", fit->slope, "intercept",
                  fit->intercept, "concentration", fit->concentration, "lower", json_number(fit->lower),
                  "upper", json_number(fit->upper), "confidence", self->wanted->confidence, "r_squared",
                  fit->r_squared, "missing", missing, "points", points);
    failed |=
        json_object_set_new(root, "errors", json_string(self->wanted->errors ? "relative" : "constant"));
    pk_buffer text = {0};
    pk_append_json_line(&text, failed ? NULL : root, JSON_INDENT(2) | JSON_REAL_PRECISION(10));
    pk_status status = pk_write_text(job, job->shared.output, &text, error);
    pk_buffer_free(&text);
    json_decref(root);
    return status;
}

static const pk_heading COLUMNS[] = {
    PK_ROUNDED_COLUMN("slope", 7), PK_ROUNDED_COLUMN("intercept", 7), PK_ROUNDED_COLUMN("concentration", 7),
    PK_ROUNDED_COLUMN("lower", 7), PK_ROUNDED_COLUMN("upper", 7),     PK_ROUNDED_COLUMN("r_squared", 7),
    PK_INTEGER_COLUMN("maps"),     PK_TEXT_COLUMN("missing"),         {0}};

static pk_status write_result(const pk_job *job, const series *self, pk_table_writer *table, pk_error *error)
{
    const pk_addition *fit = &self->fit;
    PK_TRY(pk_open_table(table, pk_destination_of(job, job->shared.output), job->shared.to, COLUMNS, error));
    double values[] = {fit->slope, fit->intercept, fit->concentration,
                       fit->lower, fit->upper,     fit->r_squared};
    for (size_t i = 0; i < PK_COUNT(values); i++)
        pk_put_real(table, values[i]);
    pk_put_integer(table, (int64_t)self->used);
    pk_put_text(table, pk_buffer_string(&self->missing));
    PK_TRY(pk_end_row(table, error));
    return pk_commit_table(table, error);
}

static const pk_heading POINT_COLUMNS[] = {PK_TEXT_COLUMN("map"),
                                           PK_ROUNDED_COLUMN("added", 7),
                                           PK_ROUNDED_COLUMN("analyte", 7),
                                           PK_ROUNDED_COLUMN("standard", 7),
                                           PK_ROUNDED_COLUMN("ratio", 7),
                                           PK_ROUNDED_COLUMN("fitted", 7),
                                           {0}};

/* Leaves the table for the caller to commit. */
static pk_status write_points(const pk_job *job, const series *self, pk_table_writer *table, pk_error *error)
{
    PK_TRY(pk_open_table(table, pk_destination_of(job, self->wanted->points), NULL, POINT_COLUMNS, error));
    for (size_t i = 0; i < job->input_count; i++) {
        const point *own = &self->points[i];
        double values[] = {own->added, own->intensity[ANALYTE], own->intensity[STANDARD], own->ratio,
                           self->fit.intercept + self->fit.slope * own->added};
        pk_put_text(table, job->inputs[i]);
        for (size_t k = 0; k < PK_COUNT(values); k++)
            pk_put_real(table, values[k]);
        PK_TRY(pk_end_row(table, error));
    }
    return PK_OK;
}

static pk_status evaluate(pk_job *job, series *self, pk_table_writer *result, pk_table_writer *points,
                          pk_error *error)
{
    const options *wanted = self->wanted;
    self->points = PK_TAKE(&job->arena, point, job->input_count);
    if (!self->points)
        return PK_FAIL_MEMORY(error);
    PK_TRY(parse_place("analyte", wanted->analyte, &self->mz[ANALYTE], &self->rt[ANALYTE], error));
    if (wanted->standard)
        PK_TRY(parse_place("standard", wanted->standard, &self->mz[STANDARD], &self->rt[STANDARD], error));
    PK_TRY(parse_added(job, self, error));
    PK_TRY(regress(job, self, error));
    if (wanted->points)
        PK_TRY(write_points(job, self, points, error));
    PK_TRY(wanted->json || pk_is_json_output(job) ? write_json(job, self, error)
                                                  : write_result(job, self, result, error));
    return pk_commit_table(points, error);
}

static void report_series(pk_job *job, const series *self)
{
    for (size_t i = 0; i < job->input_count; i++)
        if (isnan(self->points[i].ratio))
            pk_job_warn(job, "%s: left out, as it has no feature for the %s", job->inputs[i],
                        isnan(self->points[i].intensity[ANALYTE]) ? "analyte" : "standard");
    if (isnan(self->fit.lower))
        pk_job_warn(job, "the interval has no bounds: %s",
                    self->used < 3 ? "that takes three maps" : "the slope is not significant");
    pk_add_tally(job, "maps", self->used);
    pk_add_tally(job, "missing", job->input_count - self->used);
    pk_job_note(job, "%zu of %zu maps used; the concentration is %s, in the unit of `added`", self->used,
                job->input_count, pk_number_text(self->fit.concentration, 4).text);
}

static pk_status run(pk_job *job, pk_error *error)
{
    series self = {job->options, .mz = {NAN, NAN}};
    if (!self.wanted->analyte || !self.wanted->added)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`%s` is required",
                       self.wanted->analyte ? "added" : "analyte");
    if (self.wanted->json && job->shared.to && strcasecmp(job->shared.to, "json") != 0)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "give `json` or `to` %s, not both", job->shared.to);
    if (self.wanted->json && pk_destination_of(job, job->shared.output).kept)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "`json` is no table, so `output` cannot be kept");
    pk_table_writer result = {0}, points = {0};
    pk_status status = evaluate(job, &self, &result, &points, error);
    if (status == PK_OK)
        report_series(job, &self);
    pk_free_table(&result);
    pk_free_table(&points);
    pk_buffer_free(&self.missing);
    return status;
}

const pk_stage *pk_additive_stage(void)
{
    static const pk_stage STAGE = {
        .name = "additive",
        .summary = "find an absolute concentration by standard addition",
        .params = PARAMS,
        .options_size = sizeof(options),
        .takes = PK_TAKES_OUTPUT | PK_GIVES_TABLE,
        .min_inputs = 2,
        .max_inputs = SIZE_MAX,
        .run = run,
    };
    return &STAGE;
}
