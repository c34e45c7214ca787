/* What the processor offers. Vector code is chosen at run time, so that one binary runs everywhere. */
#ifndef PK_CORE_CPU_H
#define PK_CORE_CPU_H

typedef enum pk_cpu_level { PK_CPU_PORTABLE, PK_CPU_AVX2 } pk_cpu_level;

/* The best level here; PEAKLINE_CPU=portable in the environment turns vector code off. It looks through the
 * environment, so ask once for a handle or a spectrum, and pass the answer to the kernels. */
pk_cpu_level pk_cpu_detect(void);

/* The CPUs that this process may use, by its affinity mask and its control group's quota. */
int pk_cpu_count(void);

#if defined(__x86_64__)
#define PK_HAVE_AVX2 1
#define PK_TARGET_AVX2 __attribute__((target("avx2")))
#else
#define PK_HAVE_AVX2 0
#define PK_TARGET_AVX2
#endif

/* A kernel that is written once and compiled for each level:
 *
 *     PK_KERNEL_BODY void scale(float *values, size_t count) { ... }
 *     PK_KERNEL(scale, (float *values, size_t count), (values, count))
 *     ... PK_DISPATCH(level, scale)(values, count);
 *
 * Both versions do the same operations in the same order, so their results are identical. */
#define PK_KERNEL_BODY static inline __attribute__((always_inline))
#define PK_KERNEL(name, parameters, arguments)                                                               \
    static void name##_portable parameters                                                                   \
    {                                                                                                        \
        name arguments;                                                                                      \
    }                                                                                                        \
    PK_TARGET_AVX2 static void name##_avx2 parameters                                                        \
    {                                                                                                        \
        name arguments;                                                                                      \
    }
#define PK_DISPATCH(level, name) ((level) >= PK_CPU_AVX2 ? name##_avx2 : name##_portable)

#endif
