#include "run/view/inputs.h"

#include <stdlib.h>
#include <string.h>

static void free_input(pk_view_input *input)
{
    pk_view_run_free(input->run);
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
    return PK_OK;
}

static const pk_view_input **place_in(pk_view_file *file, const pk_view_input *input)
{
    return input->holds_features ? &file->features : &file->matches;
}

/* The last of those named before the input, or else the first. */
static pk_view_file *find_run(pk_view_inputs *opened, const pk_view_input *input, bool of_same_stem)
{
    pk_view_file *found = NULL;
    for (pk_view_file *file = opened->files; file < opened->files + opened->file_count && file->spectra;
         file++)
        if ((!found || file->spectra < input) &&
            (!of_same_stem || strcmp(file->spectra->stem, input->stem) == 0))
            found = file;
    return found;
}

/* Places the inputs that have, or have not, a run of their stem. */
static void place_companions(pk_view_inputs *opened, bool of_same_stem)
{
    for (const pk_view_input *input = opened->inputs; input < opened->inputs + opened->input_count; input++) {
        if (input->run || (find_run(opened, input, true) != NULL) != of_same_stem)
            continue;
        pk_view_file *file = find_run(opened, input, of_same_stem || input->is_part);
        if (!file || *place_in(file, input))
            file = &opened->files[opened->file_count++];
        *place_in(file, input) = input;
    }
}

pk_status pk_view_inputs_arrange(pk_view_inputs *opened, pk_error *error)
{
    if (!(opened->files = calloc(opened->input_count + 1, sizeof *opened->files)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < opened->input_count; i++)
        if (opened->inputs[i].run)
            opened->files[opened->file_count++].spectra = &opened->inputs[i];
    place_companions(opened, true);
    place_companions(opened, false);
    return PK_OK;
}

void pk_view_inputs_free(pk_view_inputs *opened)
{
    for (size_t i = 0; i < opened->input_count; i++)
        free_input(&opened->inputs[i]);
    free(opened->inputs);
    free(opened->files);
    *opened = (pk_view_inputs){0};
}
