# A term of an expression, and the simplest kind: a stored set, decoded a group of blocks at a time.

from libc.stdint cimport UINT64_MAX, uint32_t, uint64_t

from midset._codec.interrupts cimport heed_interrupts
from midset._engine.decoder.column cimport read_values
from midset._engine.decoder.pages cimport block_below, first_member
from midset._engine.decoder.record cimport Record
from midset._engine.query.pieces cimport (
    Workspace, append_pieces, end_of, last_of, lay_out, part_of, set_last, up_to,
)
from midset._engine.shapes cimport Array, Destination, Pieces, member

cdef enum:
    LANES_PAY = 4  # a block decoded alone takes as long as this many in a group


cdef struct Term:
    # A set that is worked out a stretch at a time, from left to right.
    Pieces pieces  # worked out, and not yet used up
    bint finished  # no more will follow them
    Workspace space

    # Of a stored set
    const Record* record
    uint64_t origin  # what its members are counted from, so that most sets need only 32 bits
    uint64_t lowest  # no member is below it; a union opens the set only when it gets there
    uint64_t next_block
    uint64_t ahead  # the most blocks to decode next
    uint64_t most_ahead
    uint64_t lent  # the pieces that a union is working on
    uint64_t uncut  # where the last of those really ends

    # Of an operation
    int operation
    Term* first
    Term* second  # a union takes all the terms from `first` to this one
    Term* oldest  # the first of them that is not used up
    Term* unopened  # the first that it has not got to


cdef inline uint64_t pieces_in(const Record* record) noexcept nogil:
    return record.runs if record.runs else record.count


cdef inline uint64_t _block_of(const Term* term, uint64_t value) noexcept nogil:
    """The block that would hold `value`, or the next one if that has been passed."""
    value += term.origin
    return block_below(term.record, value + (value < UINT64_MAX), term.next_block)


cdef inline void skip_to(Term* term, uint64_t value) noexcept nogil:
    """Pass over the blocks that lie wholly below `value`."""
    if term.next_block + 1 < term.record.pages:
        term.next_block = _block_of(term, value)


cdef inline uint64_t blocks_ahead(const Term* term) noexcept nogil:
    return min(term.ahead, term.record.pages - term.next_block)


cdef inline uint64_t blocks_wanted(const Term* term, const Term* guide) noexcept nogil:
    """How many blocks to decode next, when they matter only where the guide has members."""
    cdef uint64_t k = term.next_block, blocks = blocks_ahead(term)
    cdef Pieces near = guide.pieces
    if blocks == 1:
        return 1
    if k + blocks < term.record.pages:  # leave out the guide's pieces beyond these blocks
        near = up_to(near, first_member(term.record, k + blocks) - 1 - term.origin)
    if near.count > 1 and (guide.finished or near.count < guide.pieces.count):
        blocks = min(blocks, _block_of(term, end_of(near)) + 1 - k)  # no more will fall in them
    if LANES_PAY * near.count >= blocks and near.count > 2:
        return blocks
    # The pieces are few, so decode just the blocks that the first one touches.
    if last_of(near, 0) + term.origin < first_member(term.record, k + 1):
        return 1
    return min(blocks, _block_of(term, last_of(near, 0)) + 1 - k)


cdef inline int decode_blocks(Term* term, uint64_t blocks) except -1 nogil:
    """Add the next blocks to the pieces that are left, which fill at most half of `most_ahead`."""
    cdef const Record* record = term.record
    cdef uint64_t start = term.next_block << record.shift, base
    cdef uint64_t stop = (term.next_block + blocks) << record.shift
    cdef uint64_t room = min(((3 * term.most_ahead) << record.shift) // 2, pieces_in(record))
    cdef Pieces left = term.pieces, added
    heed_interrupts(blocks << record.shift)
    term.next_block += blocks
    term.finished = term.next_block == record.pages
    term.ahead = min(LANES_PAY * term.ahead, term.most_ahead)
    lay_out(&term.pieces, &term.space.result, room, left.wide, not record.runs)
    if left.count:
        append_pieces(&term.pieces, left)
    added = part_of(term.pieces, left.count, left.count)
    if record.runs:
        _decode_runs(term, start, min(stop, record.runs), &added)
    else:
        start = max(start, record.skip)
        stop = record.count + record.skip if term.finished else stop
        added.count = stop - start
        base = 0 - record.skip - term.origin
        read_values(
            &record.heights, Destination(Array(added.firsts, added.wide), start, stop, 1, base)
        )
    if left.count:
        term.pieces.count += added.count
    else:
        term.pieces = added
    return 0


cdef inline int _decode_runs(
    const Term* term, uint64_t start, uint64_t stop, Pieces* out
) except -1 nogil:
    cdef const Record* record = term.record
    cdef uint64_t count = stop - start
    cdef Array heights = Array(out.firsts, out.wide), ranks = Array(out.lasts, out.wide)
    read_values(&record.heights, Destination(heights, start, stop, 1, 0 - term.origin))
    read_values(&record.starts, Destination(ranks, start, stop + 1, 1, 0 - record.skip))
    # The universe's ends are no members: cut them off, and their runs if nothing else is in them.
    if start == 0:
        set_last(out[0], 0, 0)
    if stop == record.runs:
        set_last(out[0], count, record.count)
    out[0] = part_of(
        out[0],
        last_of(out[0], 0) == last_of(out[0], 1),
        count - (last_of(out[0], count - 1) == last_of(out[0], count)),
    )
    if out.wide:
        _to_members(<uint64_t*>out.firsts, <uint64_t*>out.lasts, out.count)
    else:
        _to_members(<uint32_t*>out.firsts, <uint32_t*>out.lasts, out.count)
    return 0


cdef inline void _to_members(member* heights, member* ranks, uint64_t count) noexcept nogil:
    """Turn the heights into the runs' first members, and the ranks into their last."""
    cdef member height
    cdef uint64_t j
    for j in range(count):
        height = heights[j]
        heights[j], ranks[j] = height + ranks[j], height + ranks[j + 1] - 1
