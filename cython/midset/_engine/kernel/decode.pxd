# Decoding a group of blocks, one in each lane.
#
# All full blocks have the same shape, so the lanes move through the recursion in step, each with
# its own bit position. Row i of the scratch holds value i of every block, counted from the
# block's first value. A block that does not suit a lane is decoded alone afterwards: one that is
# short or very wide, ends at the very end of the buffer, or turns out to have a long codeword.

from libc.stdint cimport uint32_t, uint64_t, uint8_t, uintptr_t

from midset._codec.bits cimport Reader, bit_length, require
from midset._engine.kernel.codeword cimport read_midpoint
from midset._engine.kernel.lanes cimport (
    LANES, LANE_BITS, TILE, lanes, lanes_gather, lanes_of, least, most, prefetch, transpose_tile,
)
from midset._engine.kernel.subset cimport read_subset
from midset._engine.rules cimport LINEAR_SCALES, Rule, rule_at
from midset._engine.shapes cimport (
    GROUP, Array, Column, Destination, Subset, item, member, start_block,
)


cdef enum:
    FEWEST = 3  # fewer blocks than this are quicker one by one
    STROKE = 32  # the members of a run that are written at once


cdef struct LaneGroup:
    const uint8_t* data  # the byte in which the first block starts
    uint32_t reach  # the last byte from which a lane may gather
    uint32_t positions[GROUP]
    uint32_t ends[GROUP]
    uint32_t longest[GROUP]  # a block is in its lane for as long as this is at most LANE_BITS


cdef inline uint64_t _enter_lanes(
    const Column* column, uint64_t first, uint64_t count, LaneGroup* group, uint32_t* rows
) noexcept nogil:
    """Give each block that suits a lane its ends and position. Returns how many do."""
    cdef uint64_t block = <uint64_t>1 << column.shift, entered = 0, lane, k, span, start, end
    cdef uint64_t byte = (column.area.position + item(column.offsets, first)) >> 3
    cdef uint64_t origin = column.area.position - 8 * byte
    # Positions count from that byte, and stay well within the 32 bits of a lane.
    cdef uint64_t room = min(column.area.size - byte, <uint64_t>1 << 26)
    group.data, group.reach = column.area.data + byte, <uint32_t>(room - 4)
    for lane in range(GROUP):
        rows[lane] = rows[block * GROUP + lane] = group.positions[lane] = 0
        group.longest[lane] = LANE_BITS + 1
    for lane in range(count if block >= TILE else 0):
        k = first + lane
        span = item(column.bounds, k + 1) - item(column.bounds, k)
        start, end = origin + item(column.offsets, k), origin + item(column.offsets, k + 1)
        if k < column.steps >> column.shift and not span >> LANE_BITS and (end >> 3) + 4 <= room:
            rows[block * GROUP + lane] = <uint32_t>span
            group.positions[lane], group.ends[lane] = <uint32_t>start, <uint32_t>end
            group.longest[lane] = 0
            entered += 1
    return entered


cdef inline lanes _window_at(const uint8_t* data, lanes position, lanes reach) noexcept nogil:
    # Damage can send a lane anywhere, so its gather is held inside the buffer.
    return lanes_gather(data, least(position >> 3, reach)) << (position & 7)


cdef inline lanes _read_row(
    Rule rule, lanes* window, lanes* row, uint64_t apart, lanes* position, lanes* longest
) noexcept nogil:
    """Returns the bounds of the midpoints that it read."""
    cdef lanes low = (row - apart)[0], bound = row[apart] - low, length
    row[0] = low + read_midpoint(rule, window[0], bound, &length)
    window[0] <<= length
    position[0] += length
    longest[0] = most(longest[0], length)
    return bound


cdef inline uint32_t _rows_per_window(Rule rule, lanes bounds) noexcept nogil:
    """Gathers are slow, and a flat codeword is no wider than its bound: several may share one."""
    cdef uint32_t widest = 1, lane
    for lane in range(LANES):
        widest |= (<uint32_t*>&bounds)[lane]
    if rule.scale != LINEAR_SCALES or widest >> LANE_BITS:
        return 1
    return LANE_BITS // <uint32_t>bit_length(widest)


cdef inline void _read_in_lanes(
    const Column* column, uint64_t count, LaneGroup* group, uint32_t* rows, uintptr_t out,
    size_t each,
) noexcept nogil:
    """Meanwhile fetch the output at `out`, `each` bytes a row, or writing it would wait for it."""
    cdef uint64_t vectors = (count + LANES - 1) // LANES, block = <uint64_t>1 << column.shift
    cdef uint64_t level = column.shift, per_row = GROUP // LANES, reach, i, v
    cdef const uint8_t* data = group.data
    cdef lanes last_byte = lanes_of(group.reach)
    cdef lanes bounds = lanes_of(1 << LANE_BITS)  # those of the level above, ORed together
    cdef lanes* positions = <lanes*>group.positions
    cdef uint32_t windows[GROUP]
    cdef uint32_t sharing, left
    cdef Rule rule
    while level:
        level -= 1
        rule = rule_at(&column.model, level)
        reach = i = <uint64_t>1 << level
        sharing, left = _rows_per_window(rule, bounds), 0
        bounds = lanes_of(0)
        while i < block:
            # The vectors do not depend on each other, and in short loops they overlap.
            if not left:
                left = sharing
                for v in range(vectors):
                    (<lanes*>windows)[v] = _window_at(data, positions[v], last_byte)
            for v in range(vectors):
                bounds |= _read_row(
                    rule, <lanes*>windows + v, <lanes*>rows + i * per_row + v, reach * per_row,
                    positions + v, <lanes*>group.longest + v,
                )
            prefetch(out, each)
            out += each
            left -= 1
            i += 2 * reach


cdef inline void emit(
    const member* values, uint64_t start, uint64_t count, uint64_t low, Destination output
) noexcept nogil:
    """Put out what is wanted of `count` values from index `start`, which are counted from `low`."""
    cdef uint64_t first = max(start, output.start), stop = min(start + count, output.stop), i
    cdef uint64_t rise = low + output.base + output.slope * first
    cdef uint32_t narrow_rise = <uint32_t>rise
    cdef uint64_t* wide
    cdef uint32_t* narrow
    if first >= stop:
        return
    values += first - start
    if output.array.wide:
        wide = <uint64_t*>output.array.items + (first - output.start)
        for i in range(stop - first):
            wide[i] = values[i] + rise
            rise += output.slope
    else:
        narrow = <uint32_t*>output.array.items + (first - output.start)
        for i in range(stop - first):
            narrow[i] = <uint32_t>values[i] + narrow_rise
            narrow_rise += <uint32_t>output.slope


cdef inline bint _read_alone(
    const Column* column, uint64_t k, Destination output, uint64_t* values
) noexcept nogil:
    cdef Reader reader
    cdef Subset block = start_block(column, k, values, &reader)
    read_subset(&reader, block, &column.model, 0)
    emit(values, k << column.shift, block.steps, column.low, output)
    return reader.position == column.area.position + item(column.offsets, k + 1)


cdef inline bint read_blocks(
    const Column* column, uint64_t first, uint64_t count, Destination output, uint32_t* scratch
) noexcept nogil:
    """Put out up to GROUP blocks, each without its last value. False if one is damaged."""
    cdef uint64_t block = <uint64_t>1 << column.shift, stride = block + TILE, lane, i, k
    require(count <= GROUP)
    cdef uint32_t* rows = scratch  # as `scratch_words` counts them
    cdef uint32_t* tile = rows + GROUP * stride
    cdef uint32_t* alone = tile + TILE * stride
    cdef size_t width = 8 if output.array.wide else 4
    # An address to fetch ahead from. It may lie before the array, so it is no pointer.
    cdef uintptr_t out = <uintptr_t>output.array.items + (first * block - output.start) * width
    cdef LaneGroup group
    cdef bint in_lanes = LANES > 1 and count >= FEWEST
    in_lanes = in_lanes and _enter_lanes(column, first, count, &group, rows) >= FEWEST
    if in_lanes:
        _read_in_lanes(column, count, &group, rows, out, count * width)
    for lane in range(count):
        k = first + lane
        if in_lanes and lane % TILE == 0:
            for i in range(block // TILE):
                transpose_tile(rows + i * TILE * GROUP + lane, GROUP, tile + i * TILE, stride)
        if in_lanes and group.longest[lane] <= LANE_BITS:
            if group.positions[lane] != group.ends[lane]:
                return False
            emit(
                tile + lane % TILE * stride, k << column.shift, block,
                column.low + item(column.bounds, k), output,
            )
        elif not _read_alone(column, k, output, <uint64_t*>alone):
            return False
    return True


cdef inline void _fill_runs_of(
    const uint64_t* firsts, const uint64_t* ranks, uint64_t count, uint64_t slope,
    member* out,
) noexcept nogil:
    cdef uint64_t left = ranks[count] - ranks[0], j, length, i
    cdef member value
    cdef member ramp[STROKE]
    for i in range(STROKE):
        ramp[i] = <member>(i * slope)
    for j in range(count):
        length = ranks[j + 1] - ranks[j]
        value = <member>firsts[j]
        if length <= STROKE and left >= STROKE:
            # A fixed length needs no loop, and the next run overwrites what is too much.
            for i in range(STROKE):
                out[i] = value + ramp[i]
        else:
            for i in range(length):
                out[i] = value
                value += <member>slope
        out += length
        left -= length


cdef inline void fill_runs(
    const uint64_t* firsts, const uint64_t* ranks, uint64_t count, uint64_t slope, Array out
) noexcept nogil:
    """Write out `count` runs. Run j starts with firsts[j], and ends before rank ranks[j + 1]."""
    if out.wide:
        _fill_runs_of(firsts, ranks, count, slope, <uint64_t*>out.items)
    else:
        _fill_runs_of(firsts, ranks, count, slope, <uint32_t*>out.items)
