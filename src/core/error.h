/* Reporting failures. A message reads "FILE: PLACE: CAUSE"; each layer puts in front what it knows. */
#ifndef PK_CORE_ERROR_H
#define PK_CORE_ERROR_H

#include "peakline/base.h"

/* Sets the error and yields the status. A macro, so that static analysis sees which status that is. */
#define PK_FAIL(error, status, ...) (pk_error_set((error), (status), __VA_ARGS__), (status))

#define PK_FAIL_MEMORY(error) PK_FAIL((error), PK_ERROR_MEMORY, "out of memory")

/* Returns from a function that has nothing to clean up, unless the call succeeds. */
#define PK_TRY(call)                                                                                         \
    do {                                                                                                     \
        pk_status tried_ = (call);                                                                           \
        if (tried_ != PK_OK)                                                                                 \
            return tried_;                                                                                   \
    } while (0)

#endif
