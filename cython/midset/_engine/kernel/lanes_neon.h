/* The lane operations for NEON, on 64-bit ARM. See lanes.h. */

#include <arm_neon.h>

#define LANES 4
typedef uint32_t lanes __attribute__((vector_size(16), aligned(4), may_alias));
typedef uint64_t wide_lanes __attribute__((vector_size(16), aligned(4), may_alias));
#define RAW(x) ((uint32x4_t)(x))
#define SIGNED(x) ((int32x4_t)(x))

static inline lanes lanes_of(uint32_t x) { return (lanes)vdupq_n_u32(x); }
static inline lanes lanes_min(lanes a, lanes b) { return (lanes)vminq_s32(SIGNED(a), SIGNED(b)); }
static inline lanes lanes_max(lanes a, lanes b) { return (lanes)vmaxq_s32(SIGNED(a), SIGNED(b)); }
static inline lanes lanes_bit_length(lanes x) { return 32 - (lanes)vclzq_u32(RAW(x)); }
static inline lanes lanes_lg(lanes x) { return 31 - (lanes)vclzq_u32(RAW(x)); }

static inline lanes lanes_if_below(lanes a, lanes b, lanes yes, lanes no) {
    return (lanes)vbslq_u32(vcltq_s32(SIGNED(a), SIGNED(b)), RAW(yes), RAW(no));
}

static inline uint32_t lanes_sum(lanes x) { return vaddvq_u32(RAW(x)); }
static inline lanes lanes_evens(lanes a, lanes b) { return (lanes)vuzp1q_u32(RAW(a), RAW(b)); }
static inline lanes lanes_odds(lanes a, lanes b) { return (lanes)vuzp2q_u32(RAW(a), RAW(b)); }

static inline wide_lanes load_wide_evens(const uint64_t *at) {
    return (wide_lanes)vuzp1q_u64(vld1q_u64(at), vld1q_u64(at + 2));
}

static inline wide_lanes load_wide_odds(const uint64_t *at) {
    return (wide_lanes)vuzp2q_u64(vld1q_u64(at), vld1q_u64(at + 2));
}

static inline lanes lanes_gather(const uint8_t *data, lanes bytes) {
    uint32_t four[LANES];
    for (int i = 0; i < LANES; i++) memcpy(four + i, data + bytes[i], sizeof *four);
    lanes gathered = {four[0], four[1], four[2], four[3]};
    return (lanes)vrev32q_u8((uint8x16_t)gathered);
}

static inline void transpose_quarter(const uint32_t *from, size_t from_stride, uint32_t *to,
                                     size_t to_stride) {
    uint32x4_t row[4];
    for (int i = 0; i < 4; i++) row[i] = vld1q_u32(from + i * from_stride);
    uint32x4x2_t even = vzipq_u32(row[0], row[2]), odd = vzipq_u32(row[1], row[3]);
    for (int i = 0; i < 2; i++) {
        vst1q_u32(to + 2 * i * to_stride, vzip1q_u32(even.val[i], odd.val[i]));
        vst1q_u32(to + (2 * i + 1) * to_stride, vzip2q_u32(even.val[i], odd.val[i]));
    }
}

static inline void transpose_tile(const uint32_t *from, size_t from_stride, uint32_t *to,
                                  size_t to_stride) {
    for (int i = 0; i < 8; i += 4)
        for (int j = 0; j < 8; j += 4)
            transpose_quarter(from + i * from_stride + j, from_stride, to + j * to_stride + i,
                              to_stride);
}
