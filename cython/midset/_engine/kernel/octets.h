/* Operations on eight ascending 32-bit members at once, and on the words of a bitmap.
 *
 * There is a form for AVX2 and one in plain C. Bit i of a mask stands for member i, and bit x % 64
 * of a bitmap's word x / 64 for the value x. */
#ifndef MIDSET_OCTETS_H
#define MIDSET_OCTETS_H

#include "_codec/words.h"

static inline uint32_t each_marked(const uint32_t *members, const uint64_t *words, uint32_t start) {
    uint32_t mask = 0;
    for (int i = 0; i < 8; i++)
        mask |= (uint32_t)(words[(members[i] - start) >> 6] >> (members[i] & 63) & 1) << i;
    return mask;
}

#if defined(MIDSET_AVX512) || defined(MIDSET_AVX2)
#include <immintrin.h>

#define OCTETS_ARE_VECTORS 1

typedef __m256i octet;

static uint8_t places_of_ones[256][8];

static inline void prepare_octets(void) {
    for (int mask = 0; mask < 256; mask++)
        for (int i = 0, found = 0; i < 8; i++)
            if (mask >> i & 1) places_of_ones[mask][found++] = (uint8_t)i;
}

static inline uint32_t mask_of(octet tops) { return (uint32_t)_mm256_movemask_ps((__m256)tops); }

static inline octet octet_at(const uint32_t *members) {
    return _mm256_loadu_si256((const __m256i *)members);
}

static inline uint64_t octet_put(uint32_t *out, octet members, uint32_t mask) {
    octet places = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)places_of_ones[mask]));
    _mm256_storeu_si256((__m256i *)out, _mm256_permutevar8x32_epi32(members, places));
    return midset_count_ones(mask);
}

static inline uint32_t octet_among(octet members, const uint32_t *others) {
    octet equal = _mm256_setzero_si256();
    for (int half = 0; half < 2; half++) {
        octet four = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)others + half));
        equal |= _mm256_cmpeq_epi32(members, four);
        equal |= _mm256_cmpeq_epi32(members, _mm256_shuffle_epi32(four, 0x39));
        equal |= _mm256_cmpeq_epi32(members, _mm256_shuffle_epi32(four, 0x4E));
        equal |= _mm256_cmpeq_epi32(members, _mm256_shuffle_epi32(four, 0x93));
    }
    return mask_of(equal);
}

static inline uint32_t octet_up_to(octet members, uint32_t last) {
    return mask_of(_mm256_cmpeq_epi32(members, _mm256_min_epu32(members, _mm256_set1_epi32(last))));
}

/* Members that lie close together find their bits in one load, with no gather. */
static inline uint32_t octet_marked(const uint32_t *members, const uint64_t *words,
                                    uint32_t start) {
    uint32_t base = members[0] & ~31u;
    if (members[7] - base > 255) return each_marked(members, words, start);
    octet bits = _mm256_sub_epi32(octet_at(members), _mm256_set1_epi32(base));
    octet near = octet_at((const uint32_t *)words + ((base - start) >> 5));
    near = _mm256_permutevar8x32_epi32(near, _mm256_srli_epi32(bits, 5));
    return mask_of(_mm256_sllv_epi32(near, _mm256_andnot_si256(bits, _mm256_set1_epi32(31))));
}

#define EXCHANGE(x, partner, upper) \
    _mm256_blend_epi32(_mm256_min_epu32(x, partner), _mm256_max_epu32(x, partner), upper)

static inline octet sort_bitonic(octet x) {
    x = EXCHANGE(x, _mm256_permute2x128_si256(x, x, 1), 0xF0);
    x = EXCHANGE(x, _mm256_shuffle_epi32(x, 0x4E), 0xCC);
    return EXCHANGE(x, _mm256_shuffle_epi32(x, 0xB1), 0xAA);
}

static inline octet octet_merge(octet members, octet *upper) {
    octet reversed = _mm256_permutevar8x32_epi32(members, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    octet lower = _mm256_min_epu32(reversed, *upper);
    *upper = sort_bitonic(_mm256_max_epu32(reversed, *upper));
    return sort_bitonic(lower);
}

static inline uint32_t octet_new(octet members, octet before) {
    octet straddling = _mm256_permute2x128_si256(before, members, 0x21);
    return mask_of(_mm256_cmpeq_epi32(members, _mm256_alignr_epi8(members, straddling, 12))) ^ 0xFF;
}

#else

#define OCTETS_ARE_VECTORS 0

typedef struct {
    uint32_t at[8];
} octet;

static inline void prepare_octets(void) {}

static inline octet octet_at(const uint32_t *members) {
    octet loaded;
    memcpy(&loaded, members, sizeof loaded);
    return loaded;
}

static inline uint64_t octet_put(uint32_t *out, octet members, uint32_t mask) {
    uint64_t count = 0;
    for (int i = 0; i < 8; i++) {
        out[count] = members.at[i];
        count += mask >> i & 1;
    }
    return count;
}

static inline uint32_t octet_among(octet members, const uint32_t *others) {
    uint32_t mask = 0;
    for (int i = 0; i < 8; i++) {
        uint32_t equal = 0;
        for (int j = 0; j < 8; j++) equal |= members.at[i] == others[j];
        mask |= equal << i;
    }
    return mask;
}

static inline uint32_t octet_up_to(octet members, uint32_t last) {
    uint32_t mask = 0;
    for (int i = 0; i < 8; i++) mask |= (uint32_t)(members.at[i] <= last) << i;
    return mask;
}

#define octet_marked each_marked

static inline void exchange(uint32_t *lower, uint32_t *upper) {
    uint32_t a = *lower, b = *upper;
    *lower = a < b ? a : b;
    *upper = a < b ? b : a;
}

static inline octet sort_bitonic(octet x) {
    for (int i = 0; i < 4; i++) exchange(x.at + i, x.at + i + 4);
    for (int i = 0; i < 4; i++) exchange(x.at + i + (i & 2), x.at + i + (i & 2) + 2);
    for (int i = 0; i < 4; i++) exchange(x.at + 2 * i, x.at + 2 * i + 1);
    return x;
}

static inline octet octet_merge(octet members, octet *upper) {
    for (int i = 0; i < 8; i++) exchange(members.at + i, upper->at + 7 - i);
    *upper = sort_bitonic(*upper);
    return sort_bitonic(members);
}

static inline uint32_t octet_new(octet members, octet before) {
    uint32_t mask = members.at[0] != before.at[7];
    for (int i = 1; i < 8; i++) mask |= (uint32_t)(members.at[i] != members.at[i - 1]) << i;
    return mask;
}

#endif
#endif
