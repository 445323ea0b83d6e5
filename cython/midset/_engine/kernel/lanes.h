/* The few operations on vectors of 32-bit lanes that C has no operator for.
 *
 * The build picks one of three forms. Arithmetic, logic and shifts need nothing here, since GCC
 * and clang apply the ordinary operators to vector types. Comparisons are signed. */
#ifndef MIDSET_LANES_H
#define MIDSET_LANES_H

#include "_codec/words.h"

#if defined(MIDSET_AVX512) || defined(MIDSET_AVX2)
#include <immintrin.h>

#include "guard.h"
#endif

#if defined(MIDSET_AVX512)

#define LANES 16
typedef uint32_t lanes __attribute__((vector_size(64), aligned(4), may_alias));
#define RAW(x) ((__m512i)(x))

static inline lanes lanes_of(uint32_t x) { return (lanes)_mm512_set1_epi32((int)x); }
static inline lanes lanes_min(lanes a, lanes b) { return (lanes)_mm512_min_epi32(RAW(a), RAW(b)); }
static inline lanes lanes_max(lanes a, lanes b) { return (lanes)_mm512_max_epi32(RAW(a), RAW(b)); }
static inline lanes lanes_bit_length(lanes x) { return 32 - (lanes)_mm512_lzcnt_epi32(RAW(x)); }
static inline lanes lanes_lg(lanes x) { return 31 - (lanes)_mm512_lzcnt_epi32(RAW(x)); }

static inline lanes lanes_if_below(lanes a, lanes b, lanes yes, lanes no) {
    __mmask16 below = _mm512_cmpgt_epi32_mask(RAW(b), RAW(a));
    return (lanes)_mm512_mask_blend_epi32(below, RAW(no), RAW(yes));
}

static inline lanes lanes_gather(const uint8_t *data, lanes bytes) {
    __m512i swap = _mm512_set4_epi32(0x0C0D0E0F, 0x08090A0B, 0x04050607, 0x00010203);
    return (lanes)_mm512_shuffle_epi8(_mm512_i32gather_epi32(RAW(bytes), data, 1), swap);
}

#elif defined(MIDSET_AVX2)

#define LANES 8
typedef uint32_t lanes __attribute__((vector_size(32), aligned(4), may_alias));
#define RAW(x) ((__m256i)(x))

static inline lanes lanes_of(uint32_t x) { return (lanes)_mm256_set1_epi32((int)x); }
static inline lanes lanes_min(lanes a, lanes b) { return (lanes)_mm256_min_epi32(RAW(a), RAW(b)); }
static inline lanes lanes_max(lanes a, lanes b) { return (lanes)_mm256_max_epi32(RAW(a), RAW(b)); }

/* A float's exponent, which is exact up to 2^24. The subtraction saturates, for 0. */
static inline lanes lanes_bit_length(lanes x) {
    lanes exponent = (lanes)_mm256_cvtepi32_ps(RAW(x)) >> 23;
    return (lanes)_mm256_subs_epu16(RAW(exponent), RAW(lanes_of(126)));
}

static inline lanes lanes_lg(lanes x) { return ((lanes)_mm256_cvtepi32_ps(RAW(x)) >> 23) - 127; }

static inline lanes lanes_if_below(lanes a, lanes b, lanes yes, lanes no) {
    return (lanes)_mm256_blendv_ps((__m256)no, (__m256)yes, (__m256)(a - b));
}

/* Plain loads, as the gather instruction is microcoded on AMD processors. Each of `first` and
 * `second` holds two offsets. */
static inline __m128i load_four(const uint8_t *data, uint64_t first, uint64_t second) {
    uint32_t offsets[4] = {(uint32_t)first, first >> 32, (uint32_t)second, second >> 32};
    __m128 words[4];
    for (int i = 0; i < 4; i++) {
        float word; /* so that compilers broadcast it straight from memory */
        memcpy(&word, data + offsets[i], sizeof word);
        words[i] = _mm_set1_ps(word);
    }
    __m128 low = _mm_blend_ps(words[0], words[1], 2), high = _mm_blend_ps(words[2], words[3], 8);
    return (__m128i)_mm_blend_ps(low, high, 12);
}

static inline lanes lanes_gather(const uint8_t *data, lanes bytes) {
    __m256i pairs = RAW(bytes);
    __m128i low = load_four(data, pairs[0], pairs[1]), high = load_four(data, pairs[2], pairs[3]);
    __m128i swap = _mm_set_epi32(0x0C0D0E0F, 0x08090A0B, 0x04050607, 0x00010203);
    return (lanes)_mm256_set_m128i(_mm_shuffle_epi8(high, swap), _mm_shuffle_epi8(low, swap));
}

#else

/* One lane, for the encoder. Without vectors, the decoder takes its blocks a word at a time. */
#define LANES 1
typedef uint32_t lanes;

static inline lanes lanes_of(uint32_t x) { return x; }
static inline lanes lanes_min(lanes a, lanes b) { return (int32_t)a < (int32_t)b ? a : b; }
static inline lanes lanes_max(lanes a, lanes b) { return (int32_t)a < (int32_t)b ? b : a; }
static inline lanes lanes_bit_length(lanes x) { return (lanes)midset_bit_length(x); }
static inline lanes lanes_lg(lanes x) { return (lanes)midset_floor_lg(x); }

static inline lanes lanes_if_below(lanes a, lanes b, lanes yes, lanes no) {
    return no ^ ((yes ^ no) & (0 - ((a - b) >> 31)));
}

static inline lanes lanes_gather(const uint8_t *data, lanes byte) {
    const uint8_t *at = data + byte;
    return (lanes)at[0] << 24 | (lanes)at[1] << 16 | (lanes)at[2] << 8 | at[3];
}

#endif

/* Asks for memory to be brought into the second-level cache. Any address is safe. */
static inline void prefetch(uintptr_t address, size_t size) {
#if LANES > 1
    for (size_t i = 0; i < size; i += 64) _mm_prefetch((const char *)(address + i), _MM_HINT_T1);
#endif
}

/* Transposes 8 rows of 8 words. Strides count words. */
static inline void transpose_tile(const uint32_t *from, size_t from_stride, uint32_t *to,
                                  size_t to_stride) {
#if LANES > 1
    for (int half = 0; half < 8; half += 4) {
        __m256i row[4], pair[4];
        for (int i = 0; i < 4; i++) {
            __m128i top = _mm_loadu_si128((const __m128i *)(from + i * from_stride + half));
            __m128i low = _mm_loadu_si128((const __m128i *)(from + (i + 4) * from_stride + half));
            row[i] = _mm256_inserti128_si256(_mm256_castsi128_si256(top), low, 1);
        }
        pair[0] = _mm256_unpacklo_epi32(row[0], row[1]);
        pair[1] = _mm256_unpacklo_epi32(row[2], row[3]);
        pair[2] = _mm256_unpackhi_epi32(row[0], row[1]);
        pair[3] = _mm256_unpackhi_epi32(row[2], row[3]);
        for (int i = 0; i < 4; i += 2) {
            uint32_t *out = to + (half + i) * to_stride;
            _mm256_storeu_si256((__m256i *)out, _mm256_unpacklo_epi64(pair[i], pair[i + 1]));
            out += to_stride;
            _mm256_storeu_si256((__m256i *)out, _mm256_unpackhi_epi64(pair[i], pair[i + 1]));
        }
    }
#else
    for (int i = 0; i < 8; i++)
        for (int j = 0; j < 8; j++) to[j * to_stride + i] = from[i * from_stride + j];
#endif
}

#endif
