# Builds the members of parsed sets from their bases, ranks and extras.
#
# Most stretches of members are short, and of a length that cannot be foreseen. So they are copied
# a whole STRIDE at a time, whatever lies after them.

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from midset._codec.bits cimport require
from midset._engine.bundles.bundle cimport STRIDE, Bundle, ParsedSet
from midset._engine.bundles.table cimport LONGEST_SHORT
from midset._engine.shapes cimport Array, member


cdef inline void _copy_strides(
    member* target, const member* source, uint64_t count
) noexcept nogil:
    cdef member held[STRIDE]  # as the items too many may be among the target's
    cdef uint64_t done = 0
    while True:
        memcpy(held, source + done, sizeof(held))
        memcpy(target + done, held, sizeof(held))
        done += STRIDE
        if done >= count:
            return


cdef inline void _copy_extras(
    member* target, const uint64_t* extras, uint64_t count
) noexcept nogil:
    cdef member held[STRIDE]
    cdef uint64_t done = 0, k
    while True:
        for k in range(STRIDE):
            held[k] = <member>extras[done + k]
        memcpy(target + done, held, sizeof(held))
        done += STRIDE
        if done >= count:
            return


cdef inline void _keep(
    member* out, const member* base, const uint64_t* ranks, uint64_t kept,
    uint64_t lost,
) noexcept nogil:
    """The ranks are those of the kept members if they are fewer, and else those of the lost."""
    cdef uint64_t rank = 0, i
    if lost > kept:
        for i in range(kept):
            out[i] = base[ranks[i]]
        return
    for i in range(lost):
        _copy_strides(out + rank - i, base + rank, ranks[i] - rank)
        rank = ranks[i] + 1
    _copy_strides(out + rank - lost, base + rank, kept + lost - rank)


cdef inline bint _insert(
    member* out, const member* members, uint64_t kept, const uint64_t* extras,
    uint64_t count,
) noexcept nogil:
    """Merge extras with the kept members. Returns False if one of them is both."""
    cdef uint64_t j = 0, i
    cdef member extra
    require(kept > 0)
    for i in range(count):
        extra = <member>extras[i]
        while j < kept and members[j] <= extra:
            out[i + j] = members[j]
            j += 1
        if members[j - (j != 0)] == extra:  # the last that was passed, if any
            return False
        out[i + j] = extra
    _copy_strides(out + count + j, members + j, kept - j)
    return True


cdef inline bint _build(Bundle* bundle, ParsedSet* own, member* members) noexcept nogil:
    """Build a set whose base is built."""
    cdef member* out = members + bundle.built
    cdef const uint64_t* fields = bundle.fields + own.fields
    cdef uint64_t kept = own.size - own.extras, lost = own.lost
    cdef member chosen[LONGEST_SHORT + STRIDE]
    own.members, own.is_built = bundle.built, True
    bundle.built += own.size
    if not kept:
        _copy_extras(out, fields, own.extras)
        return True
    cdef const member* base = members + (own - own.back).members
    if not own.extras:
        _keep(out, base, fields, kept, lost)
        return True
    if lost:
        _keep(&chosen[0], base, fields, kept, lost)
        base = &chosen[0]
    return _insert(out, base, kept, fields + min(lost, kept), own.extras)


cdef inline bint _build_with_bases(
    Bundle* bundle, uint64_t start, uint64_t stop, member* members
) noexcept nogil:
    cdef ParsedSet* own
    cdef uint64_t i
    for i in range(start, stop):
        own = bundle.sets + i
        if own.is_built:
            continue
        own.onward = 0
        while (own.back != 0) & (not (own - own.back).is_built):
            (own - own.back).onward = own.back
            own -= own.back
        while True:
            if not _build(bundle, own, members):
                return False
            if own.onward == 0:
                break
            own += own.onward
    return True


cdef inline bint build_sets(
    Bundle* bundle, uint64_t start, uint64_t stop, Array members
) noexcept nogil:
    """Build some parsed sets and their bases, or return False at a damaged one.

    `members` is wide enough for any id, and has room for those of all the parsed sets and a STRIDE
    more. The sets of a bundle that is built whole lie end to end there.
    """
    require(stop <= bundle.parsed)
    if members.wide:
        return _build_with_bases(bundle, start, stop, <uint64_t*>members.items)
    return _build_with_bases(bundle, start, stop, <uint32_t*>members.items)
