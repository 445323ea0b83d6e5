/* Which kernels this build has and this processor can run: 0 portable, 1 AVX2, 2 AVX-512. */
#ifndef MIDSET_CPU_H
#define MIDSET_CPU_H

#ifdef MIDSET_HAS_VECTOR_KERNELS
#include <cpuid.h>

/* The built-in also asks whether the operating system saves the wide registers. */
static inline int midset_cpu_level(void) {
    unsigned int a, b, c, d;
    __builtin_cpu_init();
    int lzcnt = __get_cpuid(0x80000001, &a, &b, &c, &d) && (c >> 5 & 1);
    if (!(lzcnt && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
          __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt") &&
          __builtin_cpu_supports("sse4.2")))
        return 0;
    return 1 + (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                __builtin_cpu_supports("avx512cd"));
}
#else
static inline int midset_cpu_level(void) { return 0; }
#endif

#endif
