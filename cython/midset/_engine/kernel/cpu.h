/* Which kernels this build has and this processor can run. */
#ifndef MIDSET_CPU_H
#define MIDSET_CPU_H

#ifdef MIDSET_HAS_AVX_KERNELS
#ifdef _MSC_VER
#include <intrin.h> /* first, as it declares a function __cpuid, and the next makes that a macro */
#endif
#include <cpuid.h>

/* For a function that runs before the processor is known, whatever the module is compiled for. */
#define ANY_X86 __attribute__((target("no-sse3,no-bmi,no-bmi2,no-lzcnt,no-popcnt")))

ANY_X86 static inline int has_all(unsigned int bits, unsigned int wanted) {
    return (bits & wanted) == wanted;
}

/* 0 for neither, 1 for AVX2, 2 for AVX-512 too.
 *
 * Asks the processor itself, since __builtin_cpu_supports needs a run-time library that not every
 * toolchain links into an extension module. The features are those that setup.py compiles for. */
ANY_X86 static inline int midset_x86_level(void) {
    enum { AVX_REGISTERS = 0x06, AVX512_REGISTERS = 0xE0 };
    unsigned int a, b, c, d, saved;
    if (!__get_cpuid(0x80000001, &a, &b, &c, &d) || !has_all(c, bit_LZCNT)) return 0;
    if (!__get_cpuid(1, &a, &b, &c, &d)) return 0;
    if (!has_all(c, bit_SSE4_2 | bit_POPCNT | bit_AVX | bit_OSXSAVE)) return 0;
    /* The registers that the operating system saves. Volatile: this traps without OSXSAVE. */
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!has_all(saved, AVX_REGISTERS) || !__get_cpuid_count(7, 0, &a, &b, &c, &d)) return 0;
    if (!has_all(b, bit_AVX2 | bit_BMI | bit_BMI2)) return 0;
    if (!has_all(saved, AVX512_REGISTERS)) return 1;
    return has_all(b, bit_AVX512F | bit_AVX512BW | bit_AVX512CD) ? 2 : 1;
}
#else
static inline int midset_x86_level(void) { return 0; }
#endif

/* Every 64-bit ARM processor has NEON. */
#if defined(MIDSET_HAS_NEON_KERNEL) && defined(__aarch64__)
static inline int midset_has_neon(void) { return 1; }
#else
static inline int midset_has_neon(void) { return 0; }
#endif

#endif
