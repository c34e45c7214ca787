#include "sample_names.h"

#include "files.h"
#include "io/table/peak_lists.h"

#include <stdlib.h>
#include <string.h>

/* Returns the name's number, or PK_NO_ENTRY if memory runs out. */
static size_t count_name(name_counts *seen, const char *name)
{
    size_t known = seen->names.count;
    if (!PK_RESERVE(seen->counts, seen->capacity, known + 1))
        return PK_NO_ENTRY;
    seen->counts[known] = 0;
    size_t number = pk_dictionary_add(&seen->names, name);
    if (number != PK_NO_ENTRY)
        seen->counts[number]++;
    return number;
}

static bool is_unique(const name_counts *seen, const char *name)
{
    size_t number = pk_dictionary_find(&seen->names, name);
    return number != PK_NO_ENTRY && seen->counts[number] == 1;
}

static void free_counts(name_counts *seen)
{
    pk_dictionary_free(&seen->names);
    free(seen->counts);
}

pk_status name_inputs(invocation *call, const char ***names, pk_error *error)
{
    const char **stems = PK_TAKE(&call->arena, const char *, call->input_count);
    name_counts seen = {0};
    bool ok = stems != NULL;
    for (size_t i = 0; ok && i < call->input_count; i++)
        ok = short_name(&call->arena, call->inputs[i], &stems[i], error) == PK_OK &&
             count_name(&seen, stems[i]) != PK_NO_ENTRY;
    for (size_t i = 0; ok && i < call->input_count; i++)
        stems[i] = is_unique(&seen, stems[i]) ? stems[i] : call->inputs[i];
    free_counts(&seen);
    *names = stems;
    return ok ? PK_OK : PK_FAIL_MEMORY(error);
}

static const char *spot_of(const sample_names *names, const noted_sample *sample)
{
    return pk_dictionary_word(&names->spots.names, sample->spot);
}

static void write_input_and_spot(sample_names *names, const noted_sample *sample)
{
    pk_buffer_clear(&names->text);
    pk_buffer_printf(&names->text, "%s:%s", names->inputs[sample->input], spot_of(names, sample));
}

pk_status note_sample(sample_names *names, size_t input, const pk_spectrum *spectrum, pk_error *error)
{
    if (!PK_RESERVE(names->samples, names->capacity, names->count + 1))
        return PK_FAIL_MEMORY(error);
    noted_sample *sample = &names->samples[names->count++];
    *sample = (noted_sample){input, spectrum->index, PK_NO_ENTRY};
    const char *id = pk_buffer_string(&spectrum->id);
    pk_list_name_of_spectrum(id, &names->text);
    PK_TRY(pk_buffer_status(&names->text, error));
    if (strcmp(id, pk_buffer_string(&names->text)) == 0)
        return PK_OK;
    if ((sample->spot = count_name(&names->spots, pk_buffer_string(&names->text))) == PK_NO_ENTRY)
        return PK_FAIL_MEMORY(error);
    write_input_and_spot(names, sample);
    PK_TRY(pk_buffer_status(&names->text, error));
    return count_name(&names->spots_of_inputs, names->text.data) == PK_NO_ENTRY ? PK_FAIL_MEMORY(error)
                                                                                : PK_OK;
}

const char *sample_name(sample_names *names, size_t number)
{
    const noted_sample *sample = &names->samples[number];
    if ((number == 0 || sample[-1].input != sample->input) &&
        (number + 1 == names->count || sample[1].input != sample->input))
        return names->inputs[sample->input];
    if (sample->spot != PK_NO_ENTRY) {
        if (is_unique(&names->spots, spot_of(names, sample)))
            return spot_of(names, sample);
        write_input_and_spot(names, sample);
        if (names->text.failed || is_unique(&names->spots_of_inputs, names->text.data))
            return names->text.failed ? NULL : names->text.data;
    }
    pk_buffer_clear(&names->text);
    pk_buffer_printf(&names->text, "%s:%zu", names->inputs[sample->input], sample->index);
    return names->text.failed ? NULL : names->text.data;
}

void free_sample_names(sample_names *names)
{
    free(names->samples);
    free_counts(&names->spots);
    free_counts(&names->spots_of_inputs);
    pk_buffer_free(&names->text);
}
