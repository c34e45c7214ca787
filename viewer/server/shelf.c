#include "server/shelf.h"

#include <stdlib.h>
#include <string.h>

static void free_input(view_input *input)
{
    view_run_free(input->run);
    pk_feature_map_free(&input->map);
    if (input->holds_matches)
        pk_match_set_free(&input->matches);
}

pk_status view_shelf_add(view_shelf *shelf, view_input *input, pk_error *error)
{
    if (!PK_RESERVE(shelf->inputs, shelf->input_capacity, shelf->input_count + 1)) {
        free_input(input);
        return PK_FAIL_MEMORY(error);
    }
    shelf->inputs[shelf->input_count++] = *input;
    return PK_OK;
}

static const view_input **place_in(view_file *file, const view_input *input)
{
    return input->holds_features ? &file->features : &file->matches;
}

/* The last of those named before the input, or else the first. */
static view_file *find_run(view_shelf *shelf, const view_input *input, bool of_same_stem)
{
    view_file *found = NULL;
    for (view_file *file = shelf->files; file < shelf->files + shelf->file_count && file->spectra; file++)
        if ((!found || file->spectra < input) &&
            (!of_same_stem || strcmp(file->spectra->stem, input->stem) == 0))
            found = file;
    return found;
}

/* Places the inputs that have, or have not, a run of their stem. */
static void place_companions(view_shelf *shelf, bool of_same_stem)
{
    for (const view_input *input = shelf->inputs; input < shelf->inputs + shelf->input_count; input++) {
        if (input->run || (find_run(shelf, input, true) != NULL) != of_same_stem)
            continue;
        view_file *file = find_run(shelf, input, of_same_stem);
        if (!file || *place_in(file, input))
            file = &shelf->files[shelf->file_count++];
        *place_in(file, input) = input;
    }
}

pk_status view_shelf_arrange(view_shelf *shelf, pk_error *error)
{
    if (!(shelf->files = calloc(shelf->input_count + 1, sizeof *shelf->files)))
        return PK_FAIL_MEMORY(error);
    for (size_t i = 0; i < shelf->input_count; i++)
        if (shelf->inputs[i].run)
            shelf->files[shelf->file_count++].spectra = &shelf->inputs[i];
    place_companions(shelf, true);
    place_companions(shelf, false);
    return PK_OK;
}

void view_shelf_free(view_shelf *shelf)
{
    for (size_t i = 0; i < shelf->input_count; i++)
        free_input(&shelf->inputs[i]);
    free(shelf->inputs);
    free(shelf->files);
    *shelf = (view_shelf){0};
}
