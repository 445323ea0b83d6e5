/* One lane, for the encoder. Without vectors, the decoder takes its blocks a word at a time. */

#define LANES 1
#define WIDE_LANES 1
typedef uint32_t lanes;
typedef uint64_t wide_lanes;

static inline lanes lanes_of(uint32_t x) { return x; }
static inline lanes lanes_min(lanes a, lanes b) { return (int32_t)a < (int32_t)b ? a : b; }
static inline lanes lanes_max(lanes a, lanes b) { return (int32_t)a < (int32_t)b ? b : a; }
static inline lanes lanes_bit_length(lanes x) { return (lanes)midset_bit_length(x); }
static inline lanes lanes_lg(lanes x) { return (lanes)midset_floor_lg(x); }

static inline lanes lanes_if_below(lanes a, lanes b, lanes yes, lanes no) {
    return no ^ ((yes ^ no) & (0 - ((a - b) >> 31)));
}

static inline uint32_t lanes_sum(lanes x) { return x; }
static inline lanes lanes_evens(lanes a, lanes b) { return a; }
static inline lanes lanes_odds(lanes a, lanes b) { return b; }

static inline wide_lanes load_evens(const uint32_t *at) { return at[0]; }
static inline wide_lanes load_odds(const uint32_t *at) { return at[1]; }
static inline wide_lanes load_wide_evens(const uint64_t *at) { return at[0]; }
static inline wide_lanes load_wide_odds(const uint64_t *at) { return at[1]; }

static inline lanes lanes_gather(const uint8_t *data, lanes byte) {
    const uint8_t *at = data + byte;
    return (lanes)at[0] << 24 | (lanes)at[1] << 16 | (lanes)at[2] << 8 | at[3];
}

static inline void transpose_tile(const uint32_t *from, size_t from_stride, uint32_t *to,
                                  size_t to_stride) {
    for (int i = 0; i < 8; i++)
        for (int j = 0; j < 8; j++) to[j * to_stride + i] = from[i * from_stride + j];
}
