# Builds the members of parsed sets from their bases, ranks and extras.

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from midset._codec.bits cimport require
from midset._engine.bundles.bundle cimport Bundle, ParsedSet
from midset._engine.bundles.table cimport LONGEST_SHORT
from midset._engine.shapes cimport SPARE


cdef inline void _copy_and_more(
    uint64_t* target, const uint64_t* source, uint64_t count
) noexcept nogil:
    """Copies up to SPARE words too many, so that most counts take the same path."""
    cdef uint64_t held[SPARE]  # as the words too many may be among the target's
    cdef uint64_t done = 0
    while True:
        memcpy(held, source + done, sizeof(held))
        memcpy(target + done, held, sizeof(held))
        done += SPARE
        if done >= count:
            return


cdef inline void _keep(
    uint64_t* out, const uint64_t* base, const uint64_t* ranks, uint64_t kept, uint64_t lost
) noexcept nogil:
    """The ranks are those of the kept members if they are fewer, and else those of the lost."""
    cdef uint64_t rank = 0, i
    if lost > kept:
        for i in range(kept):
            out[i] = base[ranks[i]]
        return
    for i in range(lost):
        _copy_and_more(out + rank - i, base + rank, ranks[i] - rank)
        rank = ranks[i] + 1
    _copy_and_more(out + rank - lost, base + rank, kept + lost - rank)


cdef inline bint _insert(
    uint64_t* out, const uint64_t* members, uint64_t kept, const uint64_t* extras, uint64_t count
) noexcept nogil:
    """Merge extras with the kept members. Returns False if one of them is both."""
    cdef uint64_t j = 0, i, extra
    require(kept > 0)
    for i in range(count):
        extra = extras[i]
        while j < kept and members[j] <= extra:
            out[i + j] = members[j]
            j += 1
        if members[j - (j != 0)] == extra:  # the last that was passed, if any
            return False
        out[i + j] = extra
    _copy_and_more(out + count + j, members + j, kept - j)
    return True


cdef inline bint _build(Bundle* bundle, ParsedSet* own, uint64_t* members) noexcept nogil:
    """Build a set whose base is built."""
    cdef uint64_t* out = members + bundle.built
    cdef const uint64_t* fields = bundle.fields + own.fields
    cdef const uint64_t* base = members + (own - own.back).members
    cdef uint64_t kept = own.size - own.extras, lost = own.lost
    cdef uint64_t chosen[LONGEST_SHORT + SPARE]
    own.members, own.is_built = bundle.built, True
    bundle.built += own.size
    if lost:
        _keep(&chosen[0] if own.extras else out, base, fields, kept, lost)
        base, fields = chosen, fields + min(lost, kept)
    elif not (kept and own.extras):
        _copy_and_more(out, base if kept else fields, own.size)
    return _insert(out, base, kept, fields, own.extras) if kept and own.extras else True


cdef inline bint build_sets(
    Bundle* bundle, uint64_t start, uint64_t stop, uint64_t* members
) noexcept nogil:
    """Build some parsed sets and their bases, or return False at a damaged one.

    `members` has room for those of all the parsed sets, and SPARE more. The sets of a bundle that
    is built whole lie end to end there.
    """
    cdef ParsedSet* own
    cdef uint64_t i
    require(stop <= bundle.parsed)
    for i in range(start, stop):
        own = bundle.sets + i
        if own.is_built:
            continue
        own.onward = 0
        while own.back and not (own - own.back).is_built:
            (own - own.back).onward = own.back
            own -= own.back
        while True:
            if not _build(bundle, own, members):
                return False
            if own.onward == 0:
                break
            own += own.onward
    return True
