/* The time that outputs record. */
#include "core/error.h"
#include "peakline/frontend.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

static const long long END_OF_YEAR_9999 = 253402300799;

pk_status pk_timestamp(char text[PK_TIMESTAMP_BYTES], pk_error *error)
{
    time_t now = time(NULL);
    const char *fixed = getenv("SOURCE_DATE_EPOCH");
    if (fixed && *fixed) {
        long long seconds = strtoll(fixed, NULL, 10);
        if (fixed[strspn(fixed, "0123456789")] || seconds > END_OF_YEAR_9999)
            return PK_FAIL(error, PK_ERROR_ARGUMENT,
                           "SOURCE_DATE_EPOCH: '%s' is not a count of seconds since 1970", fixed);
        now = (time_t)seconds;
    }
    struct tm parts;
    strftime(text, PK_TIMESTAMP_BYTES, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &parts));
    return PK_OK;
}
