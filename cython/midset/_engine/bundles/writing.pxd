# Writes one short set: the twin of the writing half of midset/_coder/bundle.py.

from libc.stdint cimport uint64_t

from midset._codec.bits cimport Writer, floor_lg
from midset._engine.bundles.codeword cimport centre_of, write_any
from midset._engine.bundles.table cimport (
    BASE, BELOW, DROPPED, EXTRAS_ALONE, FARTHEST_BASE, KEPT, LEFT, LONGEST_SHORT, LOST, RIGHT,
    WHOLE, ContextRules, count_context, midpoint_context,
)
from midset._engine.bundles.tally cimport Tally, add_codeword
from midset._engine.rules cimport Midpoint


cdef enum:
    MOST_BYTES = 1 << 16  # of one short set: about 1,540 codewords, each under 330 bits


cdef struct Span:
    const uint64_t* members
    uint64_t size


cdef struct Output:
    Writer writer
    const ContextRules* table
    Tally* tally  # if not NULL, the codewords go there and are not written


cdef inline void _put(Output* out, uint64_t context, Midpoint at, uint64_t offset) noexcept nogil:
    if out.tally:
        add_codeword(out.tally, context, at, offset)
    else:
        write_any(&out.writer, out.table.rules[context], at, offset)


cdef inline void _count(Output* out, uint64_t row, uint64_t count, uint64_t bound) noexcept nogil:
    if bound:
        _put(out, count_context(row, bound), Midpoint(bound, bound >> 1), count)


cdef inline void _subset(
    Output* out, uint64_t role, const uint64_t* members, uint64_t count, uint64_t span,
    uint64_t origin,
) noexcept nogil:
    cdef uint64_t values[LONGEST_SHORT + 2]
    cdef uint64_t steps = count + 1, level, reach, i, right, bound
    if count == 0:
        return
    values[0], values[steps] = 0, span
    for i in range(count):
        if role == LEFT:
            values[i + 1] = origin - 1 - i - members[count - 1 - i]
        else:
            values[i + 1] = members[i] - origin - i
    level = floor_lg(count)
    i = reach = <uint64_t>1 << level
    for _ in range(count):
        right = min(i + reach, steps)
        bound = values[right] - values[i - reach]
        if bound:
            _put(
                out, midpoint_context(role, level, i == reach, right == steps, bound),
                Midpoint(bound, centre_of(bound, level, right - i)), values[i] - values[i - reach],
            )
        i += 2 * reach
        if i >= steps:
            level, reach = level - 1, reach >> 1
            i = reach


cdef inline void write_short_set(
    Output* out, const Span* own, uint64_t earlier, uint64_t back, const uint64_t* pivot
) noexcept nogil:
    """Write the set at `own`, which `earlier` sets precede. It shares a member with its base."""
    cdef uint64_t ranks[2][LONGEST_SHORT + 1]  # the dropped and the kept
    cdef uint64_t others[LONGEST_SHORT + 1]
    cdef const uint64_t* extras = own.members
    cdef Span base = (own - back)[0]
    cdef uint64_t count = own.size, row = EXTRAS_ALONE, largest = out.table.largest
    cdef uint64_t i = 0, j = 0, kept = 0, lost, mine, theirs, middle, below = 0, fewest
    _count(out, BASE, back, min(earlier, <uint64_t>FARTHEST_BASE))
    if back:
        # Each step stores all three outcomes, and keeps one by moving on.
        while i < own.size and j < base.size:
            mine, theirs = own.members[i], base.members[j]
            others[i - kept], ranks[0][j - kept], ranks[1][kept] = mine, j, j
            i, j, kept = i + (mine <= theirs), j + (theirs <= mine), kept + (mine == theirs)
        for i in range(i, own.size):
            others[i - kept] = own.members[i]
        for j in range(j, base.size):
            ranks[0][j - kept] = j
        extras, count, lost = others, own.size - kept, base.size - kept
        row += 1 + (lost == 0)
        _count(out, LOST, lost, base.size - 1)
        if lost <= kept:
            _subset(out, DROPPED, ranks[0], lost, kept, 0)
        else:
            _subset(out, KEPT, ranks[1], kept, lost, 0)

    _count(out, row, count, out.table.most_extras)
    if pivot == NULL:
        _subset(out, WHOLE, extras, count, largest - (count - 1), 0)
    elif count:
        middle = min(pivot[0], largest)
        for i in range(count):
            below += extras[i] < middle
        fewest = count - 1 - min(count - 1, largest - middle)
        _count(out, BELOW, below - fewest, min(count, middle) - fewest)
        _subset(out, LEFT, extras, below, middle - below, middle)
        count -= below
        _subset(out, RIGHT, extras + below, count, largest - middle - (count - 1), middle)
