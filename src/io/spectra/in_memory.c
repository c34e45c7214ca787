#include "io/spectra/in_memory.h"

#include "io/spectra/read_format.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void pk_spectrum_input_init(pk_spectrum_input *input)
{
    *input = (pk_spectrum_input){.ms_level = 1, .time = NAN};
}

static pk_status check_input(const pk_spectrum_input *input, pk_error *error)
{
    if (input->ms_level < 1)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the MS level is %d, but must be 1 or more",
                       input->ms_level);
    if ((unsigned)input->polarity > PK_NEGATIVE || (unsigned)input->representation > PK_CENTROID)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "there is no such polarity or representation");
    if (isinf(input->time))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the time is infinite");
    if (!(isfinite(input->precursor_mz) && input->precursor_mz >= 0 && input->precursor_charge >= 0))
        return PK_FAIL(error, PK_ERROR_ARGUMENT,
                       "the precursor's m/z and charge must be numbers that are not negative");
    if (!(isfinite(input->isolation_high) && input->isolation_low >= 0 &&
          input->isolation_low <= input->isolation_high))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the isolation window is no range of m/z");
    if (input->activation && *input->activation && !pk_activation_named(input->activation))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "'%s' is no known activation, such as CID, HCD or ETD",
                       input->activation);
    if (input->pixel.dimensions && input->pixel.dimensions != 2 && input->pixel.dimensions != 3)
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "a pixel has 2 or 3 dimensions, not %d",
                       input->pixel.dimensions);
    if ((unsigned)input->mobility.kind > PK_UNSTATED_MOBILITY || !isfinite(input->mobility.value))
        return PK_FAIL(error, PK_ERROR_ARGUMENT, "the mobility is of no known kind, or is not a number");
    for (size_t i = 0; input->mobilities && i < input->count; i++)
        if (!input->mobility.kind || !isfinite(input->mobilities[i]))
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "point %zu: the mobility is of no kind, or is not a number", i);
    for (size_t i = 0; input->charges && i < input->count; i++)
        if (input->charges[i] < 0)
            return PK_FAIL(error, PK_ERROR_ARGUMENT, "point %zu: the charge is negative; set the polarity",
                           i);
    return pk_check_points(input->mz, input->intensity, input->count, error);
}

pk_status pk_spectrum_from_input(const pk_spectrum_input *input, pk_spectrum *spectrum, pk_error *error)
{
    PK_TRY(check_input(input, error));
    double reach = ((double)input->isolation_high - input->isolation_low) / 2;
    const pk_spectrum borrowed = {
        .id = {.data = (char *)input->id, .size = input->id ? strlen(input->id) : 0},
        .ms_level = input->ms_level,
        .rt = input->time,
        .polarity = input->polarity,
        .representation = input->representation,
        .precursor = {.mz = input->precursor_mz,
                      .charge = input->precursor_charge,
                      .activation = input->activation ? pk_activation_named(input->activation) : 0,
                      .isolation_target = input->isolation_low + reach,
                      .isolation_below = reach,
                      .isolation_above = reach},
        .pixel = input->pixel,
        .mobility = input->mobilities ? (pk_mobility){0} : input->mobility,
        .point_mobility = input->mobilities ? input->mobility.kind : PK_NO_MOBILITY,
        .mobilities = (double *)input->mobilities,
        .count = input->count,
        .mz = (double *)input->mz,
        .intensity = (double *)input->intensity,
        .charge = (int *)input->charges,
        .has_charges = input->charges != NULL};
    return pk_spectrum_copy(&borrowed, spectrum, error);
}

pk_status pk_spectrum_list_add(pk_spectrum_list *list, const pk_spectrum_input *input, pk_error *error)
{
    if (!PK_RESERVE(list->items, list->capacity, list->count + 1))
        return PK_FAIL_MEMORY(error);
    pk_spectrum added = {0};
    pk_status status = pk_spectrum_from_input(input, &added, error);
    added.index = list->count;
    if (status == PK_OK)
        list->items[list->count++] = added;
    else
        pk_spectrum_free(&added);
    return status;
}

void pk_spectrum_list_free(pk_spectrum_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        pk_spectrum_free(&list->items[i]);
    free(list->items);
    *list = (pk_spectrum_list){0};
}

static pk_status cut(pk_reader *reader, pk_record *record, pk_error *error)
{
    const pk_spectrum_list *list = reader->state;
    size_t index = record->spectrum.index;
    if (index >= list->count)
        return PK_END;
    reader->progress = (double)(index + 1) / (double)list->count;
    return pk_spectrum_copy(&list->items[index], &record->spectrum, error);
}

pk_status pk_read_spectrum_list(const pk_spectrum_list *list, const char *name, pk_reader **reader,
                                pk_error *error)
{
    static const pk_read_format READING = {"arrays", .cut = cut, .by_position = true};
    PK_TRY(pk_reader_create(&READING, (void *)list, name, reader, error));
    (*reader)->run.declared_spectra = list->count;
    return PK_OK;
}
