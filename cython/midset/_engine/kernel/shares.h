/* One more operation on lanes, which needs floating point. */
#ifndef MIDSET_SHARES_H
#define MIDSET_SHARES_H

#include "lanes.h"

/* x * part / whole, rounded down, for an x of 24 bits and a whole of 11. Doubles get it exactly. */
static inline lanes lanes_share(lanes x, uint32_t part, lanes whole) {
#if LANES > 1
    typedef int32_t signed_lanes __attribute__((vector_size(4 * LANES)));
    typedef double real_lanes __attribute__((vector_size(8 * LANES)));
    real_lanes product = __builtin_convertvector((signed_lanes)x, real_lanes) * (double)part;
    real_lanes share = product / __builtin_convertvector((signed_lanes)whole, real_lanes);
    return (lanes)__builtin_convertvector(share, signed_lanes);
#else
    return (lanes)((uint64_t)x * part / whole);
#endif
}

#endif
