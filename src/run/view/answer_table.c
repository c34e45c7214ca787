/* Features and matches as the commands write them, so that a table that the page saves can be read again. */
#include "io/features/formats.h"
#include "io/matches/match_file.h"
#include "run/view/answers.h"

/* A writer that is not open gathers its rows, so the text is in `rows`. */
static pk_status answer_with(pk_view_request *request, pk_table_filler *fill, const void *source,
                             pk_error *error)
{
    pk_table_writer table = {.delimiter = '\t'};
    pk_status status = fill(source, &table, error);
    if (status == PK_OK)
        status = pk_buffer_status(&table.rows, error);
    if (status == PK_OK)
        pk_view_json_write(request->json,
                           json_pack("{so}", "text", pk_view_json_text(pk_buffer_string(&table.rows))));
    pk_free_table(&table);
    return status;
}

pk_status pk_view_answer_feature_table(pk_view_request *request, pk_error *error)
{
    const pk_view_input *input = request->file->features;
    if (!input)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "file %d has no features", request->query.file);
    return answer_with(request, pk_tabulate_features, &input->map, error);
}

pk_status pk_view_answer_match_table(pk_view_request *request, pk_error *error)
{
    const pk_view_input *input = request->file->matches;
    if (!input)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "file %d has no matches", request->query.file);
    pk_results *rows = NULL;
    pk_status status =
        pk_matches_write((pk_destination){.kept = &rows}, PK_MATCHES_TSV, &input->matches, error);
    if (status == PK_OK)
        status = answer_with(request, pk_tabulate_results, rows, error);
    pk_results_free(rows);
    return status;
}
