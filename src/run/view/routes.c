/* From the name of a route and its parameters to the answer. */
#include "run/chemistry_options.h"
#include "run/view/answers.h"
#include "run/view/view.h"

#include <string.h>

/* Above the size of any screen. */
enum { MOST_COLUMNS = 16384, MOST_ROWS = 4096 };

#define FIELD(name) .offset = offsetof(pk_view_query, name)
static const pk_param PARAMS[] = {
    {"file", PK_PARAM_INTEGER, FIELD(file), .max = INT32_MAX},
    {"scan", PK_PARAM_INTEGER, FIELD(scan), .max = INT32_MAX},
    {"from", PK_PARAM_INTEGER, FIELD(from), .max = INT32_MAX},
    {"match", PK_PARAM_INTEGER, FIELD(match), .max = INT32_MAX},
    {"channel", PK_PARAM_INTEGER, FIELD(channel), .max = INT32_MAX},
    {"mz", PK_PARAM_RANGE, FIELD(mz), .min = -1e12, .max = 1e12},
    {"rt", PK_PARAM_RANGE, FIELD(rt), .min = -1e12, .max = 1e12},
    {"columns", PK_PARAM_INTEGER, FIELD(columns), .fallback = "1000", .max = MOST_COLUMNS},
    {"rows", PK_PARAM_INTEGER, FIELD(rows), .fallback = "500", .min = 1, .max = MOST_ROWS},
    {"trace", PK_PARAM_CHOICE, FIELD(trace), .fallback = "total", .choices = "total|base|extracted|stored"},
    {"stored", PK_PARAM_INTEGER, FIELD(stored), .max = INT32_MAX},
    {"xic", PK_PARAM_REAL, FIELD(xic), .fallback = "0", .max = 1e12},
    {"tolerance", PK_PARAM_TOLERANCE, FIELD(tolerance), .fallback = "10ppm"},
    {"fit", PK_PARAM_CHOICE, FIELD(fit.kind), .fallback = "none",
     .choices = "deisotope|deconvolve|pick|none"},
    {"method", PK_PARAM_CHOICE, FIELD(fit.method), .fallback = "nnls", .choices = PK_FIT_METHODS},
    {"snr", PK_PARAM_REAL, FIELD(fit.snr), .max = 1e9},
    {"charge", PK_PARAM_INTEGER_RANGE, FIELD(fit.charge), .min = 1, .max = PK_MAX_CHARGE},
    {"q", PK_PARAM_REAL, FIELD(fit.q_value), .min = 1e-9, .max = 1},
    PK_CHEMISTRY_PARAMS(offsetof(pk_view_query, fit.chemistry)),
    {"reach", PK_PARAM_TOLERANCE, FIELD(reach)},
    {"normalise", PK_PARAM_CHOICE, FIELD(normalise), .fallback = "none", .choices = "none|total"},
    {"protein", PK_PARAM_INTEGER, FIELD(protein), .fallback = "-1", .min = -1, .max = INT32_MAX},
    {"peptide", PK_PARAM_INTEGER, FIELD(peptide), .fallback = "-1", .min = -1, .max = INT32_MAX},
    {"ion", PK_PARAM_INTEGER, FIELD(ion), .fallback = "-1", .min = -1, .max = INT32_MAX},
    {0},
};

typedef struct route {
    const char *name;
    pk_view_responder *answer;
    enum { NEEDS_FILE, NEEDS_RUN, NEEDS_SPECTRUM, NEEDS_STUDY } needs;
} route;

static const route ROUTES[] = {{"files", pk_view_answer_files, NEEDS_FILE},
                               {"thresholds", pk_view_answer_thresholds, NEEDS_FILE},
                               {"session", pk_view_answer_session, NEEDS_FILE},
                               {"run", pk_view_answer_run, NEEDS_FILE},
                               {"features", pk_view_answer_features, NEEDS_FILE},
                               {"matches", pk_view_answer_matches, NEEDS_FILE},
                               {"feature-table", pk_view_answer_feature_table, NEEDS_FILE},
                               {"match-table", pk_view_answer_match_table, NEEDS_FILE},
                               {"warp", pk_view_answer_warp, NEEDS_FILE},
                               {"map", pk_view_answer_map, NEEDS_FILE},
                               {"chromatogram", pk_view_answer_chromatogram, NEEDS_RUN},
                               {"tolerance", pk_view_answer_tolerance, NEEDS_RUN},
                               {"spectrum", pk_view_answer_spectrum, NEEDS_SPECTRUM},
                               {"findings", pk_view_answer_findings, NEEDS_SPECTRUM},
                               {"fragments", pk_view_answer_fragments, NEEDS_SPECTRUM},
                               {"molecules", pk_view_answer_molecules, NEEDS_SPECTRUM},
                               {"mass-spectrum", pk_view_answer_mass_spectrum, NEEDS_SPECTRUM},
                               {"image", pk_view_answer_image, NEEDS_RUN},
                               {"mean-spectrum", pk_view_answer_mean_spectrum, NEEDS_RUN},
                               {"study", pk_view_answer_study, NEEDS_STUDY},
                               {"selection", pk_view_answer_selection, NEEDS_STUDY},
                               {"peptides", pk_view_answer_peptides, NEEDS_STUDY},
                               {"ions", pk_view_answer_ions, NEEDS_STUDY},
                               {"traces", pk_view_answer_traces, NEEDS_STUDY}};

static pk_status read_query(pk_view_lookup *lookup, void *context, pk_view_query *query, pk_error *error)
{
    for (const pk_param *param = PARAMS; param->name; param++) {
        if (pk_param_assign(param, lookup ? lookup(context, param->name) : NULL, query, error) != PK_OK) {
            pk_error_prefix(error, "%s", param->name);
            return PK_ERROR_ARGUMENT;
        }
    }
    return PK_OK;
}

static pk_status answer(const route *wanted, pk_view_request *request, pk_error *error)
{
    const pk_view_query *query = &request->query;
    if ((size_t)query->file >= request->opened->file_count)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no file %d", query->file);
    request->file = &request->opened->files[query->file];
    request->run = request->file->spectra ? request->file->spectra->run : NULL;
    request->study = request->file->study ? request->file->study->study : NULL;
    if (wanted->needs == NEEDS_STUDY && !request->study)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "file %d is no folder of quantities", query->file);
    if (request->run)
        PK_TRY(pk_view_run_start(request->run, error));
    else if (wanted->needs == NEEDS_RUN || wanted->needs == NEEDS_SPECTRUM)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "file %d holds no spectra", query->file);
    if (wanted->needs == NEEDS_SPECTRUM)
        PK_TRY(pk_view_analysis_open(request->analyses, request->run, (size_t)query->scan, &request->analysis,
                                     error));
    return wanted->answer(request, error);
}

pk_status pk_view_answer(pk_view *view, const char *name, pk_view_lookup *lookup, void *context,
                         const pk_view_body **body, pk_error *error)
{
    const route *wanted = ROUTES;
    while (wanted < ROUTES + PK_COUNT(ROUTES) && strcmp(wanted->name, name) != 0)
        wanted++;
    if (wanted == ROUTES + PK_COUNT(ROUTES))
        return PK_END;
    pk_arena_reset(&view->scratch);
    pk_buffer_free(&view->json);
    pk_view_request request = {.opened = &view->opened,
                               .analyses = &view->analyses,
                               .mean = &view->mean,
                               .problems = &view->problems,
                               .fragment_tolerance = view->options.fragment_tolerance,
                               .arena = &view->scratch,
                               .json = &view->json};
    PK_TRY(read_query(lookup, context, &request.query, error));
    PK_TRY(answer(wanted, &request, error));
    PK_TRY(pk_buffer_status(&view->json, error));
    view->body = request.bytes ? (pk_view_body){"application/octet-stream", request.bytes, request.size}
                               : (pk_view_body){"application/json", view->json.data, view->json.size};
    *body = &view->body;
    return PK_OK;
}
