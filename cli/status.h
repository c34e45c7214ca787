/* Passing failures up, as the library does. */
#ifndef CLI_STATUS_H
#define CLI_STATUS_H

#include "peakline/base.h"

#define FAIL(error, status, ...) (pk_error_set((error), (status), __VA_ARGS__), (status))
#define FAIL_MEMORY(error) FAIL((error), PK_ERROR_MEMORY, "out of memory")

#define TRY(call)                                                                                            \
    do {                                                                                                     \
        pk_status outcome_ = (call);                                                                         \
        if (outcome_ != PK_OK)                                                                               \
            return outcome_;                                                                                 \
    } while (0)

#endif
