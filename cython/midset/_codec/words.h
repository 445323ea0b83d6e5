/* Operations on a 64-bit word that Cython cannot say. Each has a form in plain C. */
#ifndef MIDSET_WORDS_H
#define MIDSET_WORDS_H

#include <stdint.h>
#include <string.h>

#if (defined(__GNUC__) || defined(__clang__)) && !defined(MIDSET_PLAIN_C)
#define MIDSET_BUILTINS
#elif defined(_WIN64)
#define MIDSET_INTRINSICS /* MSVC's */
#include <intrin.h>
#include <stdlib.h>
#endif

/* A precondition. The sanitized build defines MIDSET_CHECKED; any other does not evaluate it. */
#if defined(MIDSET_CHECKED)
#include <stdio.h>
#include <stdlib.h>
#define midset_require(holds) \
    ((holds) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #holds), abort()))
#else
#define midset_require(holds) ((void)sizeof(holds))
#endif

/* The number of bits that x needs: 0 for 0. */
static inline uint64_t midset_bit_length(uint64_t x) {
#if defined(MIDSET_BUILTINS) && defined(__LZCNT__)
    return 64 - __builtin_ia32_lzcnt_u64(x);
#elif defined(MIDSET_BUILTINS)
    return (uint64_t)(63 ^ __builtin_clzll(x | 1)) + (x != 0);
#elif defined(MIDSET_INTRINSICS)
    unsigned long top;
    return _BitScanReverse64(&top, x) ? top + 1 : 0;
#else
    uint64_t length = 0;
    for (int step = 32; step; step >>= 1)
        if (x >> step) {
            x >>= step;
            length += step;
        }
    return length + x;
#endif
}

/* floor(lg x), for x > 0. */
static inline uint64_t midset_floor_lg(uint64_t x) {
#if defined(MIDSET_BUILTINS)
    return 63u ^ (unsigned)__builtin_clzll(x);
#else
    return midset_bit_length(x) - 1;
#endif
}

/* 63 - floor(lg x), for x > 0. It is ready a step sooner than that. */
static inline uint64_t midset_leading_zeros(uint64_t x) {
#if defined(MIDSET_BUILTINS)
    return (unsigned)__builtin_clzll(x);
#else
    return 64 - midset_bit_length(x);
#endif
}

/* Every processor since about 2008 has the instruction that MSVC's form takes for granted. */
static inline uint64_t midset_count_ones(uint64_t x) {
#if defined(MIDSET_BUILTINS) && (defined(__POPCNT__) || defined(__aarch64__))
    return (uint64_t)__builtin_popcountll(x);
#elif defined(MIDSET_INTRINSICS) && defined(_M_X64)
    return __popcnt64(x);
#else
    x -= x >> 1 & 0x5555555555555555u;
    x = (x & 0x3333333333333333u) + (x >> 2 & 0x3333333333333333u);
    return ((x + (x >> 4)) & 0x0F0F0F0F0F0F0F0Fu) * 0x0101010101010101u >> 56;
#endif
}

/* The place of the lowest one. For 0, any number. */
static inline uint64_t midset_lowest_one(uint64_t x) {
#if defined(MIDSET_BUILTINS) && defined(__BMI__)
    return __builtin_ia32_tzcnt_u64(x);
#elif defined(MIDSET_BUILTINS)
    return (uint64_t)__builtin_ctzll(x | (uint64_t)1 << 63);
#elif defined(MIDSET_INTRINSICS)
    unsigned long place;
    return _BitScanForward64(&place, x) ? place : 64;
#else
    return midset_count_ones(~x & (x - 1));
#endif
}

#if defined(MIDSET_BUILTINS) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define MIDSET_SWAP_BYTES __builtin_bswap64
#elif defined(MIDSET_INTRINSICS)
#define MIDSET_SWAP_BYTES _byteswap_uint64
#endif

/* Eight bytes at any address, most significant first. */
static inline uint64_t midset_load_word(const uint8_t *bytes) {
    uint64_t word = 0;
#if defined(MIDSET_SWAP_BYTES)
    memcpy(&word, bytes, 8);
    word = MIDSET_SWAP_BYTES(word);
#else
    for (int i = 0; i < 8; i++) word = word << 8 | bytes[i];
#endif
    return word;
}

static inline void midset_store_word(uint8_t *bytes, uint64_t word) {
#if defined(MIDSET_SWAP_BYTES)
    word = MIDSET_SWAP_BYTES(word);
    memcpy(bytes, &word, 8);
#else
    for (int i = 0; i < 8; i++) bytes[i] = (uint8_t)(word >> (56 - 8 * i));
#endif
}

#endif
