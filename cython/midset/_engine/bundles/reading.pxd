# Reads a bundle: the twin of the reading half of midset/_coder/bundle.py.

from libc.stdint cimport int64_t, uint64_t, uint8_t
from libc.string cimport memcpy

from midset._codec.bits cimport Reader, leading_zeros, overran, peek
from midset._engine.bundles.bundle cimport SPARE, Bundle, Entry
from midset._engine.bundles.codeword cimport read_quickly
from midset._engine.bundles.table cimport (
    BASE, BELOW, DROPPED, EXTRAS_ALONE, FARTHEST_BASE, KEPT, LEFT, LISTED, LONGEST_SHORT, LOST,
    RIGHT, SMALL, TOO_LONG, WHOLE, ContextRules, Step, count_context, list_steps,
)


cdef inline uint64_t _count(
    Reader* reader, uint64_t* window, const ContextRules* table, uint64_t row, uint64_t bound
) noexcept nogil:
    """`window` has the next bits. A set's counts take too few to need another look at memory."""
    cdef uint64_t found = TOO_LONG
    cdef Reader apart
    if row >= EXTRAS_ALONE:
        found = table.extras[row - EXTRAS_ALONE][window[0] >> 56]
    elif bound < SMALL:
        found = table.small[row][bound][window[0] >> 56]
    if found != TOO_LONG:
        reader.position += found & 15
        window[0] <<= found & 15
        return found >> 4
    apart = reader[0]
    cdef Step halfway = Step(1, 0, 2, 0)
    cdef uint64_t rule = table.rules[count_context(row, bound)]
    found = read_quickly(&apart, table.classes, rule, bound, &halfway)
    reader.position = apart.position
    window[0] = peek(reader)
    return found


cdef inline uint64_t _midpoints(
    const Bundle* bundle, uint64_t position, uint64_t role, uint64_t* out, uint64_t count,
    uint64_t before, uint64_t after,
) noexcept nogil:
    """Read a subset that is not empty from bit `position`, and return the bit that follows."""
    cdef Reader reader = Reader(bundle.reader.data, bundle.reader.size, position, 0)
    cdef const ContextRules* table = bundle.table
    cdef const uint8_t* rules = table.midpoints[role][0]
    cdef uint64_t heights[LONGEST_SHORT + 2]
    cdef uint64_t height, bound, rule
    # One loop serves all the levels: those of a short set are too short for a loop each.
    cdef Step unlisted[LONGEST_SHORT]
    cdef const Step* step = unlisted
    if count < LISTED:
        step = table.steps + count * (count - 1) // 2
    else:
        list_steps(unlisted, count)
    cdef const Step* stop = step + count
    heights[0], heights[count + 1] = 0, after - before - 1 - count
    while step != stop:
        height = heights[step.left]
        bound = heights[step.right] - height
        if bound:
            rule = rules[step.row + leading_zeros(bound)]
            height += read_quickly(&reader, table.classes, rule, bound, step)
        heights[step.at] = height
        if role == LEFT:
            out[count - step.at] = after - step.at - height
        else:
            out[step.at - 1] = before + step.at + height
        step += 1
    return reader.position


cdef inline uint64_t* _subset(
    const Bundle* bundle, Reader* reader, uint64_t role, uint64_t* out, uint64_t count,
    uint64_t before, uint64_t after,
) noexcept nogil:
    """Read `count` members that lie between `before` and `after`, which may have wrapped."""
    if count:
        reader.position = _midpoints(bundle, reader.position, role, out, count, before, after)
    return out + count


cdef inline bint parse_sets(Bundle* bundle, uint64_t stop) noexcept nogil:
    """Parse the sets before number `stop`. Returns whether they are whole."""
    cdef const ContextRules* table = bundle.table
    cdef Reader reader = bundle.reader
    cdef uint64_t* fields = bundle.fields
    cdef uint64_t i, window, back, lost, kept, size, row, role, count, pivot, fewest, below
    for i in range(bundle.parsed, stop):
        bundle.entries[i].fields, bundle.entries[i].members = fields, NULL
        window = peek(&reader)
        back = _count(&reader, &window, table, BASE, min(i, <uint64_t>FARTHEST_BASE))
        lost, kept, row = 0, 0, EXTRAS_ALONE
        if back:
            size = bundle.entries[i - back].size
            if size == 0:
                return False
            lost = _count(&reader, &window, table, LOST, size - 1)
            kept, row = size - lost, EXTRAS_ALONE + 1 + (lost == 0)
            if lost:
                role = DROPPED if lost <= kept else KEPT
                fields = _subset(bundle, &reader, role, fields, min(lost, kept), -1, size)
                window = peek(&reader)

        count = _count(&reader, &window, table, row, table.most_extras)
        if bundle.pivots == NULL:
            fields = _subset(bundle, &reader, WHOLE, fields, count, -1, table.largest + 1)
        elif count:
            pivot = min(bundle.pivots[i], table.largest)
            fewest = count - 1 - min(count - 1, table.largest - pivot)
            below = fewest + _count(&reader, &window, table, BELOW, min(count, pivot) - fewest)
            fields = _subset(bundle, &reader, LEFT, fields, below, -1, pivot)
            fields = _subset(
                bundle, &reader, RIGHT, fields, count - below, pivot - 1, table.largest + 1
            )

        if kept + count > LONGEST_SHORT or overran(&reader):
            return False
        bundle.entries[i].back, bundle.entries[i].lost = back, lost
        bundle.entries[i].extras, bundle.entries[i].size = count, kept + count
    bundle.parsed, bundle.fields = max(stop, bundle.parsed), fields
    bundle.reader.position = reader.position
    return True


cdef inline void _copy(uint64_t* target, const uint64_t* source, uint64_t count) noexcept nogil:
    """Copies up to SPARE words too many, so that most counts take the same path."""
    cdef uint64_t held[SPARE]
    cdef uint64_t done = 0
    while True:
        memcpy(held, source + done, sizeof(held))
        memcpy(target + done, held, sizeof(held))
        done += SPARE
        if done >= count:
            return


cdef inline bint _build(Bundle* bundle, Entry* entry) noexcept nogil:
    """Build a set whose base is built. Returns False if an extra is a kept member too."""
    cdef uint64_t* out = bundle.members
    cdef const uint64_t* fields = entry.fields
    cdef const uint64_t* base = (entry - entry.back).members
    cdef uint64_t kept = entry.size - entry.extras, lost = entry.lost, i, j, rank = 0, extra
    cdef uint64_t chosen[LONGEST_SHORT + SPARE]
    cdef uint64_t* target = &chosen[0] if entry.extras else out
    if lost > kept:
        for i in range(kept):
            target[i] = base[fields[i]]
    elif lost:
        for i in range(lost):
            _copy(target + rank - i, base + rank, fields[i] - rank)
            rank = fields[i] + 1
        _copy(target + rank - lost, base + rank, kept + lost - rank)
    elif not (kept and entry.extras):
        _copy(out, base if kept else fields, entry.size)
    if kept and entry.extras:
        if lost:
            base = chosen
        fields, j = fields + min(lost, kept), 0
        for i in range(entry.extras):
            extra = fields[i]
            while j < kept and base[j] <= extra:
                out[i + j] = base[j]
                j += 1
            if base[j - (j != 0)] == extra:
                return False
            out[i + j] = extra
        _copy(out + entry.extras + j, base + j, kept - j)
    entry.members, bundle.members = out, out + entry.size
    return True


cdef inline bint build_sets(Bundle* bundle, uint64_t start, uint64_t stop) noexcept nogil:
    """Build some parsed sets. Those of a bundle that is built whole lie end to end."""
    cdef Entry* entry
    cdef uint64_t i
    for i in range(start, stop):
        entry = bundle.entries + i
        if entry.members:
            continue
        entry.onward = 0
        while entry.back and (entry - entry.back).members == NULL:
            (entry - entry.back).onward = entry.back
            entry -= entry.back
        while True:
            if not _build(bundle, entry):
                return False
            if entry.onward == 0:
                break
            entry += entry.onward
    return True
