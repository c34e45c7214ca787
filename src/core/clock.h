/* The time that outputs record. */
#ifndef PK_CORE_CLOCK_H
#define PK_CORE_CLOCK_H

#include "core/error.h"

enum { PK_TIMESTAMP_BYTES = sizeof "2000-01-01T00:00:00Z" };

/* The present in UTC, as ISO 8601; or, for reproducible outputs, the time that SOURCE_DATE_EPOCH names. */
pk_status pk_timestamp(char text[PK_TIMESTAMP_BYTES], pk_error *error);

#endif
