#include "deisotope/ion_list.h"

#include "core/memory.h"

#include <stdlib.h>

pk_status pk_ion_list_add(pk_ion_list *list, pk_ion ion, pk_error *error)
{
    if (!PK_RESERVE(list->items, list->capacity, list->count + 1))
        return PK_FAIL_MEMORY(error);
    list->items[list->count++] = ion;
    return PK_OK;
}

static int compare_ions(const void *left, const void *right)
{
    const pk_ion *a = left, *b = right;
    return a->mz != b->mz ? (a->mz > b->mz) - (a->mz < b->mz) : a->charge - b->charge;
}

void pk_ion_list_sort(pk_ion_list *list)
{
    size_t sorted = 1;
    while (sorted < list->count && compare_ions(&list->items[sorted - 1], &list->items[sorted]) <= 0)
        sorted++;
    if (sorted < list->count)
        qsort(list->items, list->count, sizeof *list->items, compare_ions);
}
