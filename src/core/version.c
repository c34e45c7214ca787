#include "peakline/base.h"

const char *pk_version(void)
{
    return PEAKLINE_VERSION;
}
