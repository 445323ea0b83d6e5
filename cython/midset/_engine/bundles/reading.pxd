# Reads a bundle: the twin of the reading half of midset/_coder/bundle.py.

from libc.stdint cimport int64_t, uint64_t, uint8_t
from libc.string cimport memcpy

from midset._codec.bits cimport Reader, floor_lg, overran, peek
from midset._engine.bundles.bundle cimport SPARE, Bundle, Entry
from midset._engine.bundles.codeword cimport read_quickly
from midset._engine.bundles.table cimport (
    BASE, BELOW, DROPPED, EXTRAS_ALONE, FARTHEST_BASE, KEPT, LEFT, LONGEST_SHORT, LOST, RIGHT,
    SMALL, TOO_LONG, WHOLE, Table, count_context,
)


cdef inline uint64_t _count(
    Reader* reader, const Table* table, uint64_t row, uint64_t bound
) noexcept nogil:
    cdef uint64_t found = TOO_LONG
    cdef Reader apart
    if row >= EXTRAS_ALONE:
        found = table.extras[row - EXTRAS_ALONE][peek(reader) >> 56]
    elif bound < SMALL:
        found = table.small[row][bound][peek(reader) >> 56]
    if found != TOO_LONG:
        reader.position += found & 15
        return found >> 4
    apart = reader[0]
    found = read_quickly(&apart, table.classes, table.rules[count_context(row, bound)], bound, 0, 1)
    reader.position = apart.position
    return found


cdef inline uint64_t _midpoints(
    Reader reader, const Table* table, uint64_t role, uint64_t* end, uint64_t count, int64_t sign
) noexcept nogil:
    """Fill end[sign * i] for i from 1 to `count`, and return the bit that follows.

    These are the members themselves, which rise with i if `sign` is 1 and fall if it is -1. Each
    step between two of them takes one from the bound, as a rank does from a height.
    """
    cdef uint64_t steps = count + 1, level = floor_lg(count), reach = <uint64_t>1 << level
    cdef uint64_t i = reach, near, bound, right, row, rule, offset, over
    cdef const uint8_t* rules = table.midpoints[role][0]
    # One loop serves all the levels: those of a short set are too short for a loop each.
    while reach:
        right = min(reach, steps - i)
        near = end[sign * <int64_t>(i - reach)]
        bound = sign * (end[sign * <int64_t>(i + right)] - near) - reach - right
        offset = 0
        if bound:
            row = 4 * level + 2 * (i == reach) + (i + right == steps)
            rule = rules[64 * row + floor_lg(bound)]
            offset = read_quickly(&reader, table.classes, rule, bound, level, right)
        end[sign * <int64_t>i] = near + sign * (reach + offset)
        i += 2 * reach
        over = i >= steps
        level, reach = level - over, reach >> over
        i = reach if over else i
    return reader.position


cdef inline uint64_t* _subset(
    Reader* reader, const Table* table, uint64_t role, uint64_t* out, uint64_t count,
    uint64_t before, uint64_t after,
) noexcept nogil:
    """Read `count` members that lie between `before` and `after`, which may have wrapped."""
    cdef uint64_t borrowed = (out - 1)[0]
    if count:
        (out - 1)[0], out[count] = before, after
        if role == LEFT:
            reader.position = _midpoints(reader[0], table, role, out + count, count, -1)
        else:
            reader.position = _midpoints(reader[0], table, role, out - 1, count, 1)
        (out - 1)[0] = borrowed
    return out + count


cdef inline bint parse_sets(Bundle* bundle, uint64_t stop) noexcept nogil:
    """Parse the sets before number `stop`. Returns whether they are whole."""
    cdef const Table* table = bundle.table
    cdef Reader reader = bundle.reader
    cdef uint64_t* fields = bundle.fields
    cdef uint64_t i, back, lost, kept, size, row, role, count, pivot, fewest, below
    for i in range(bundle.parsed, stop):
        bundle.entries[i].fields, bundle.entries[i].members = fields, NULL
        back = _count(&reader, table, BASE, min(i, <uint64_t>FARTHEST_BASE))
        lost, kept, row = 0, 0, EXTRAS_ALONE
        if back:
            size = bundle.entries[i - back].size
            if size == 0:
                return False
            lost = _count(&reader, table, LOST, size - 1)
            kept, row = size - lost, EXTRAS_ALONE + 1 + (lost == 0)
            role = DROPPED if lost <= kept else KEPT
            fields = _subset(&reader, table, role, fields, min(lost, kept), -1, size)

        count = _count(&reader, table, row, table.most_extras)
        if bundle.pivots == NULL:
            fields = _subset(&reader, table, WHOLE, fields, count, -1, table.largest + 1)
        elif count:
            pivot = min(bundle.pivots[i], table.largest)
            fewest = count - 1 - min(count - 1, table.largest - pivot)
            below = fewest + _count(&reader, table, BELOW, min(count, pivot) - fewest)
            fields = _subset(&reader, table, LEFT, fields, below, -1, pivot)
            fields = _subset(
                &reader, table, RIGHT, fields, count - below, pivot - 1, table.largest + 1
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
        while bundle.entries[i].members == NULL:
            entry = bundle.entries + i
            while entry.back and (entry - entry.back).members == NULL:
                entry -= entry.back
            if not _build(bundle, entry):
                return False
    return True
