/* The lane operations for AVX-512 and for AVX2. See lanes.h. */

#include <immintrin.h>

#include "guard.h"

#ifdef MIDSET_AVX512

#define LANES 16
typedef uint32_t lanes __attribute__((vector_size(64), aligned(4), may_alias));
typedef uint64_t wide_lanes __attribute__((vector_size(64), aligned(4), may_alias));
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

static inline uint32_t lanes_sum(lanes x) { return (uint32_t)_mm512_reduce_add_epi32(RAW(x)); }

static inline lanes every_second(lanes a, lanes b, uint32_t first) {
    lanes places = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
    return (lanes)_mm512_permutex2var_epi32(RAW(a), RAW(places + first), RAW(b));
}

static inline lanes lanes_evens(lanes a, lanes b) { return every_second(a, b, 0); }
static inline lanes lanes_odds(lanes a, lanes b) { return every_second(a, b, 1); }

static inline wide_lanes every_second_wide(const uint64_t *at, uint64_t first) {
    wide_lanes places = {0, 2, 4, 6, 8, 10, 12, 14};
    const wide_lanes *both = (const wide_lanes *)at;
    return (wide_lanes)_mm512_permutex2var_epi64(RAW(both[0]), RAW(places + first), RAW(both[1]));
}

static inline wide_lanes load_wide_evens(const uint64_t *at) { return every_second_wide(at, 0); }
static inline wide_lanes load_wide_odds(const uint64_t *at) { return every_second_wide(at, 1); }

static inline lanes lanes_gather(const uint8_t *data, lanes bytes) {
    __m512i swap = _mm512_set4_epi32(0x0C0D0E0F, 0x08090A0B, 0x04050607, 0x00010203);
    return (lanes)_mm512_shuffle_epi8(_mm512_i32gather_epi32(RAW(bytes), data, 1), swap);
}

#else

#define LANES 8
typedef uint32_t lanes __attribute__((vector_size(32), aligned(4), may_alias));
typedef uint64_t wide_lanes __attribute__((vector_size(32), aligned(4), may_alias));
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

static inline uint32_t lanes_sum(lanes x) {
    __m128i sum = _mm256_extracti128_si256(RAW(x), 1);
    sum = _mm_add_epi32(sum, _mm256_castsi256_si128(RAW(x)));
    sum = _mm_add_epi32(sum, _mm_unpackhi_epi64(sum, sum));
    return (uint32_t)_mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_srli_epi64(sum, 32)));
}

/* A shuffle keeps to each half of the vector, which leaves the middle quarters exchanged. */
static inline lanes in_order(__m256 x) { return (lanes)_mm256_permute4x64_epi64(RAW(x), 0xD8); }

static inline lanes lanes_evens(lanes a, lanes b) {
    return in_order(_mm256_shuffle_ps((__m256)a, (__m256)b, 0x88));
}

static inline lanes lanes_odds(lanes a, lanes b) {
    return in_order(_mm256_shuffle_ps((__m256)a, (__m256)b, 0xDD));
}

static inline wide_lanes load_wide_evens(const uint64_t *at) {
    const wide_lanes *both = (const wide_lanes *)at;
    return (wide_lanes)in_order((__m256)_mm256_unpacklo_epi64(RAW(both[0]), RAW(both[1])));
}

static inline wide_lanes load_wide_odds(const uint64_t *at) {
    const wide_lanes *both = (const wide_lanes *)at;
    return (wide_lanes)in_order((__m256)_mm256_unpackhi_epi64(RAW(both[0]), RAW(both[1])));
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

#endif

static inline void transpose_tile(const uint32_t *from, size_t from_stride, uint32_t *to,
                                  size_t to_stride) {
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
}
