/* The ions that a method has found in one spectrum. */
#ifndef PK_DEISOTOPE_ION_LIST_H
#define PK_DEISOTOPE_ION_LIST_H

#include "core/error.h"
#include "peakline/deisotope.h"

/* A zeroed struct is empty. `items` is malloc'ed. */
typedef struct pk_ion_list {
    pk_ion *items;
    size_t count, capacity;
} pk_ion_list;

pk_status pk_ion_list_add(pk_ion_list *list, pk_ion ion, pk_error *error);
/* By m/z, then by charge. */
void pk_ion_list_sort(pk_ion_list *list);

#endif
