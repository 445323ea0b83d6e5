# Measuring and writing a group of blocks, one in each lane: the mirror of decode.pxd.

from libc.stdint cimport uint32_t, uint64_t

from midset._codec.bits cimport Writer, put_short
from midset._engine.kernel.codeword cimport fold, make_midpoint, make_place
from midset._engine.kernel.lanes cimport (
    LANES, LANE_BITS, TILE, lanes, lanes_of, most, transpose_tile,
)
from midset._engine.kernel.subset cimport subset_length, write_subset
from midset._engine.rules cimport FOLDS, RULES, SCALES, Model, Rule, rule_at
from midset._engine.shapes cimport GROUP, Chunk, Subset, ceil_shift


cdef inline Subset _block(Chunk chunk, uint64_t k) noexcept nogil:
    cdef uint64_t start = k << chunk.shift
    return Subset(chunk.values + start, min(<uint64_t>1 << chunk.shift, chunk.steps - start), 0)


cdef inline bint _suits_a_lane(Chunk chunk, uint64_t k) noexcept nogil:
    cdef Subset block = _block(chunk, k)
    return (
        block.steps == <uint64_t>1 << chunk.shift and block.steps >= TILE
        and not (block.values[block.steps] - block.values[0]) >> LANE_BITS
    )


cdef inline uint64_t _load_rows(Chunk chunk) noexcept nogil:
    """Fill the rows, with zeros for a block that suits no lane. Returns the vectors in use."""
    cdef uint64_t block = <uint64_t>1 << chunk.shift, stride = block + TILE, lane, i
    cdef uint64_t count = chunk.steps >> chunk.shift if block >= TILE else 0
    cdef uint64_t unit = max(<uint64_t>LANES, <uint64_t>TILE)
    cdef uint32_t* rows = chunk.scratch
    cdef uint32_t* tile = rows + GROUP * stride
    cdef uint32_t* line
    cdef const uint64_t* values
    for lane in range((count + unit - 1) // unit * unit):
        line = tile + lane % TILE * stride
        if lane < count and _suits_a_lane(chunk, lane):
            values = chunk.values + lane * block
            for i in range(block + 1):
                line[i] = <uint32_t>(values[i] - values[0])
        else:
            for i in range(block + 1):
                line[i] = 0
        rows[block * GROUP + lane] = line[block]
        if lane % TILE == TILE - 1:
            for i in range(block // TILE):
                transpose_tile(
                    tile + i * TILE, stride, rows + i * TILE * GROUP + lane - (TILE - 1), GROUP
                )
    return (count + LANES - 1) // LANES


cdef inline lanes _code_row(
    Rule rule, const lanes* row, uint64_t apart, lanes* length
) noexcept nogil:
    cdef lanes low = (row - apart)[0]
    return make_midpoint(rule, row[0] - low, row[apart] - low, length)


cdef inline void block_lengths(Chunk chunk, const Model* model, uint64_t* lengths) noexcept nogil:
    """The bits that each block of the chunk takes."""
    cdef uint64_t block = <uint64_t>1 << chunk.shift, per_row = GROUP // LANES, v, level, i, k
    cdef uint32_t totals[GROUP]
    cdef lanes total, length
    cdef Rule rule
    for v in range(_load_rows(chunk)):
        total = lanes_of(0)
        for level in range(chunk.shift):
            rule = rule_at(model, level)
            i = <uint64_t>1 << level
            while i < block:
                _code_row(rule, <lanes*>chunk.scratch + i * per_row + v, per_row << level, &length)
                total += length
                i += <uint64_t>2 << level
        (<lanes*>totals)[v] = total
    for k in range(ceil_shift(chunk.steps, chunk.shift)):
        if _suits_a_lane(chunk, k):
            lengths[k] = totals[k]
        else:
            lengths[k] = subset_length(_block(chunk, k), model)


cdef inline lanes _make_codes(
    Chunk chunk, const Model* model, uint64_t v, lanes* codes
) noexcept nogil:
    """Each codeword above its length, in the order of writing. Returns the longest length."""
    cdef uint64_t block = <uint64_t>1 << chunk.shift, per_row = GROUP // LANES, i
    cdef uint64_t level = chunk.shift
    cdef lanes longest = lanes_of(0), length, bits
    cdef Rule rule
    codes[0] = lanes_of(0)  # an empty one, to make their number even
    while level:
        level -= 1
        rule = rule_at(model, level)
        i = <uint64_t>1 << level
        while i < block:
            bits = _code_row(
                rule, <lanes*>chunk.scratch + i * per_row + v, per_row << level, &length
            )
            codes += per_row
            codes[0] = bits << 8 | length
            longest = most(longest, length)
            i += <uint64_t>2 << level
    return longest


cdef inline void _put_codes(Writer* target, const uint32_t* codes, uint64_t count) noexcept nogil:
    cdef Writer writer = target[0]  # a copy, which the compiler can keep in registers
    cdef uint64_t i, one, two
    for i in range(count // 2):
        one, two = codes[2 * i], codes[2 * i + 1]
        put_short(&writer, one >> 8 << (two & 31) | two >> 8, (one & 31) + (two & 31))
    target[0] = writer


cdef inline void write_blocks(Writer* writer, Chunk chunk, const Model* model) noexcept nogil:
    cdef uint64_t block = <uint64_t>1 << chunk.shift, stride = block + TILE, v, i, k
    cdef uint32_t* tile = chunk.scratch + GROUP * stride
    cdef uint32_t* codes = tile + TILE * stride
    cdef uint32_t longest[GROUP]
    for v in range(_load_rows(chunk)):
        (<lanes*>longest)[v] = _make_codes(chunk, model, v, <lanes*>codes + v)
    for k in range(ceil_shift(chunk.steps, chunk.shift)):
        if k % TILE == 0 and k < chunk.steps >> chunk.shift:
            for i in range(block // TILE):
                transpose_tile(codes + i * TILE * GROUP + k, GROUP, tile + i * TILE, stride)
        if _suits_a_lane(chunk, k) and longest[k] <= LANE_BITS:
            _put_codes(writer, tile + k % TILE * stride, block)
        else:
            write_subset(writer, _block(chunk, k), model)


cdef inline void rule_costs(
    const uint32_t* offsets, const uint32_t* bounds, uint64_t count, uint64_t* costs
) noexcept nogil:
    """The bits that each rule spends on some midpoints. Zeros must follow, up to a full GROUP."""
    cdef uint32_t totals[RULES * GROUP]
    cdef uint64_t v, i
    cdef unsigned int kind, scale
    cdef lanes place, bound, length
    for i in range(RULES):
        (<lanes*>totals)[i] = lanes_of(0)
    for v in range((count + LANES - 1) // LANES):
        bound = (<const lanes*>bounds)[v]
        for scale in range(SCALES):
            for kind in range(FOLDS):
                place = fold(kind, <lanes>(<const lanes*>offsets)[v], bound)
                make_place(scale, place, bound, &length)
                (<lanes*>totals)[kind * SCALES + scale] += length
    for i in range(RULES):
        costs[i] = 0
        for v in range(LANES):
            costs[i] += totals[i * LANES + v]
