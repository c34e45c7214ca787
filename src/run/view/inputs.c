#include "run/view/inputs.h"

#include "core/model/match_runs.h"
#include "run/origin/owner.h"

#include <stdlib.h>

static void free_input(pk_view_input *input)
{
    pk_view_run_free(input->run);
    if (input->study)
        pk_study_free(input->study);
    free(input->study);
    pk_feature_map_free(&input->map);
    if (input->holds_matches)
        pk_match_set_free(&input->matches);
}

pk_status pk_view_inputs_add(pk_view_inputs *opened, pk_view_input *input, pk_error *error)
{
    if (!PK_RESERVE(opened->inputs, opened->input_capacity, opened->input_count + 1)) {
        free_input(input);
        return PK_FAIL_MEMORY(error);
    }
    opened->inputs[opened->input_count++] = *input;
    opened->study = input->study ? input->study : opened->study;
    return PK_OK;
}

static const pk_view_input **place_in(pk_view_file *file, const pk_view_input *input)
{
    return input->holds_features ? &file->features : &file->matches;
}

static pk_owned_result describe(const pk_view_input *input, size_t runs_before)
{
    return (pk_owned_result){input->name, input->is_part ? "" : input->name,
                             input->holds_features ? pk_buffer_string(&input->map.source)
                                                   : pk_match_run_path(&input->matches, 0),
                             runs_before ? runs_before - 1 : 0, .needs_source = input->is_part};
}

static pk_status place_results(pk_view_inputs *opened, const char **runs, size_t run_count, bool features,
                               pk_arena *arena, pk_error *error)
{
    pk_owned_result *results = PK_TAKE(arena, pk_owned_result, opened->input_count);
    if (!results)
        return PK_FAIL_MEMORY(error);
    size_t count = 0;
    for (size_t i = 0, runs_before = 0; i < opened->input_count; i++) {
        const pk_view_input *input = &opened->inputs[i];
        runs_before += input->run != NULL;
        if (features ? input->holds_features : input->holds_matches)
            results[count++] = describe(input, runs_before);
    }
    PK_TRY(pk_find_owners(runs, run_count, results, count, arena, error));
    for (size_t i = 0; i < opened->input_count; i++) {
        pk_view_input *input = &opened->inputs[i];
        if (!(features ? input->holds_features : input->holds_matches))
            continue;
        input->warning = results->warning;
        *place_in(&opened->files[results->run == PK_NO_RUN ? opened->file_count++
                                                           : results->run + (opened->study != NULL)],
                  input) = input;
        results++;
    }
    return PK_OK;
}

pk_status pk_view_inputs_arrange(pk_view_inputs *opened, pk_arena *arena, pk_error *error)
{
    const char **runs = PK_TAKE(arena, const char *, opened->input_count);
    if (!runs || !(opened->files = calloc(opened->input_count + 1, sizeof *opened->files)))
        return PK_FAIL_MEMORY(error);
    size_t run_count = 0;
    opened->file_count = opened->study != NULL;
    for (size_t i = 0; i < opened->input_count; i++) {
        if (opened->inputs[i].study)
            opened->files->study = &opened->inputs[i];
        if (opened->inputs[i].run) {
            runs[run_count++] = opened->inputs[i].name;
            opened->files[opened->file_count++].spectra = &opened->inputs[i];
        }
    }
    PK_TRY(place_results(opened, runs, run_count, true, arena, error));
    return place_results(opened, runs, run_count, false, arena, error);
}

void pk_view_inputs_free(pk_view_inputs *opened)
{
    for (size_t i = 0; i < opened->input_count; i++)
        free_input(&opened->inputs[i]);
    free(opened->inputs);
    free(opened->files);
    *opened = (pk_view_inputs){0};
}
