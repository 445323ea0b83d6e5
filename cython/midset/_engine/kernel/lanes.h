/* The few operations on vectors of 32-bit lanes that C has no operator for; lanes.pxd lists them.
 *
 * The build picks one form. Arithmetic, logic and shifts need nothing here, since GCC and clang
 * apply the ordinary operators to vector types. Comparisons are signed. */
#ifndef MIDSET_LANES_H
#define MIDSET_LANES_H

#include "_codec/words.h"

#if defined(MIDSET_AVX512) || defined(MIDSET_AVX2)
#include "lanes_x86.h"
#elif defined(MIDSET_NEON) && defined(__aarch64__)
#include "lanes_neon.h"
#else
#include "lanes_portable.h"
#endif

#if LANES > 1
#define WIDE_LANES (LANES / 2)
static inline wide_lanes load_evens(const uint32_t *at) { return *(wide_lanes *)at & UINT32_MAX; }
static inline wide_lanes load_odds(const uint32_t *at) { return *(wide_lanes *)at >> 32; }
#endif

/* Asks for memory to be brought into the second-level cache. Any address is safe. */
static inline void prefetch(uintptr_t address, size_t size) {
#if LANES > 1
    for (size_t i = 0; i < size; i += 64) __builtin_prefetch((const void *)(address + i), 0, 2);
#endif
}

#endif
