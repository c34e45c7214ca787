#include "core/cpu.h"

#include "core/number.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

pk_cpu_level pk_cpu_detect(void)
{
    const char *wanted = getenv("PEAKLINE_CPU");
    if (wanted && strcmp(wanted, "portable") == 0)
        return PK_CPU_PORTABLE;
#if PK_HAVE_AVX2
    if (__builtin_cpu_supports("avx2"))
        return PK_CPU_AVX2;
#endif
    return PK_CPU_PORTABLE;
}

/* A container's share of the CPUs, rounded up; 0 if it has no limit. */
static int64_t quota_in_cpus(void)
{
    FILE *file = fopen("/sys/fs/cgroup/cpu.max", "re");
    if (!file)
        return 0;
    char quota_text[16], period_text[16];
    int64_t quota = 0, period = 0;
    bool limited = fscanf(file, "%15s %15s", quota_text, period_text) == 2 &&
                   pk_parse_integer(quota_text, &quota) && pk_parse_integer(period_text, &period) &&
                   period > 0;
    fclose(file);
    return limited ? (quota + period - 1) / period : 0;
}

int pk_cpu_count(void)
{
    cpu_set_t allowed;
    long count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed)
                                                                     : sysconf(_SC_NPROCESSORS_ONLN);
    int64_t quota = quota_in_cpus();
    if (quota > 0 && quota < count)
        count = quota;
    return count > 1 ? (int)count : 1;
}
