# Reads a bundle: the twin of the reading half of midset/_coder/bundle.py.
#
# Reaching a set takes two steps. It and every set before it are *parsed* to ranks and extras, as
# nothing else says where it starts. Then only it and its chain of bases are *built*.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from midset._codec.bits cimport Reader, floor_lg, overran, peek
from midset._engine.bundles.codeword cimport read_quickly
from midset._engine.bundles.table cimport (
    BASE, BELOW, DROPPED, EXTRAS_ALONE, FARTHEST_BASE, KEPT, LEFT, LONGEST_SHORT, LOST, RIGHT,
    SMALL, TOO_LONG, WHOLE, Table, count_context, midpoint_context,
)


cdef enum:
    # What a set can take of Bundle.fields and Bundle.members, and the spare words after each.
    MOST_FIELDS = LONGEST_SHORT + LONGEST_SHORT // 2
    SPARE = 8


cdef struct Entry:
    uint64_t* fields  # the ranks of the fewer of the dropped and the kept, then the extras
    uint64_t* members  # NULL until it is built
    uint32_t back
    uint32_t lost
    uint32_t extras
    uint32_t size


cdef struct Bundle:
    const Table* table
    Reader reader
    const uint64_t* pivots  # one for each set, or NULL
    Entry* entries
    uint64_t parsed
    uint64_t* fields  # where those of the next set to be parsed go
    uint64_t* members  # where those of the next to be built go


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


cdef inline uint64_t _heights(
    Reader reader, const Table* table, uint64_t role, uint64_t* values, uint64_t count,
    uint64_t span,
) noexcept nogil:
    """Fill values[1..count], and return the bit that follows. Sets values[0] and the one after."""
    cdef uint64_t steps = count + 1, level = floor_lg(count), reach = <uint64_t>1 << level
    cdef uint64_t i = reach, low, bound, right, rule, over
    values[0], values[steps] = 0, span
    # One loop serves all the levels: those of a short set are too short for a loop each.
    for _ in range(count):
        right = min(i + reach, steps)
        low = values[i - reach]
        bound = values[right] - low
        if bound:
            rule = table.rules[midpoint_context(role, level, i == reach, right == steps, bound)]
            low += read_quickly(&reader, table.classes, rule, bound, level, right - i)
        values[i] = low
        i += 2 * reach
        over = i >= steps
        level, reach = level - over, reach >> over
        i = i & (over - 1) | reach & (0 - over)
    return reader.position


cdef inline uint64_t* _subset(
    Reader* reader, const Table* table, uint64_t role, uint64_t* out, uint64_t count, uint64_t span,
    uint64_t origin,
) noexcept nogil:
    """Read `count` members upwards from `origin`, or for LEFT downwards from below it."""
    cdef uint64_t values[LONGEST_SHORT + 2]
    cdef uint64_t i
    if count:
        reader.position = _heights(reader[0], table, role, values, count, span)
        for i in range(count):
            if role == LEFT:
                out[count - 1 - i] = origin - 1 - i - values[i + 1]
            else:
                out[i] = origin + i + values[i + 1]
    return out + count


cdef inline bint parse_sets(Bundle* bundle, uint64_t stop) noexcept nogil:
    """Parse the sets before number `stop`. Returns whether they are whole."""
    cdef const Table* table = bundle.table
    cdef Reader reader = bundle.reader
    cdef uint64_t* fields = bundle.fields
    cdef uint64_t i, back, lost, kept, size, row, count, pivot, fewest, below, above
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
            fields = _subset(
                &reader, table, DROPPED if lost <= kept else KEPT, fields, min(lost, kept),
                max(lost, kept), 0,
            )

        count = _count(&reader, table, row, table.most_extras)
        if bundle.pivots == NULL:
            fields = _subset(&reader, table, WHOLE, fields, count, table.largest - (count - 1), 0)
        elif count:
            pivot = min(bundle.pivots[i], table.largest)
            above = table.largest - pivot
            fewest = count - 1 - min(count - 1, above)
            below = fewest + _count(&reader, table, BELOW, min(count, pivot) - fewest)
            fields = _subset(&reader, table, LEFT, fields, below, pivot - below, pivot)
            fields = _subset(
                &reader, table, RIGHT, fields, count - below, above - (count - below - 1), pivot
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
