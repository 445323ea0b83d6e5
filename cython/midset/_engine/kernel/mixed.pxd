# Reads a codeword of a bundle, where the rule changes from each one to the next.
#
# So these forms ask about the rule as little as they can. The log and the power scales share one
# path: the classes of a power scale are those of a log scale whose count of places is all ones,
# but for the top one, which the bound cuts short.

from libc.stdint cimport uint64_t

from midset._codec.bits cimport WORD_BITS, Reader, floor_lg, leading_zeros, peek
from midset._engine.bundles.table cimport ClassShortcut, ClassShortcuts, Step, centre_at, rule_of
from midset._engine.kernel.codeword cimport halfway_offset, read_code, read_place
from midset._engine.kernel.lanes cimport (
    if_below, is_below, lanes, lanes_of, least, lg, low_ones, most, width_of,
)
from midset._engine.rules cimport (
    CENTRE, EDGES, HIGH, LINEAR_SCALES, LOW, SCALES, Midpoint, Rule, read_offset, unfold,
)


cdef inline uint64_t _read_in_class(
    const ClassShortcuts* classes, uint64_t scale, uint64_t window, uint64_t bound, uint64_t* length
) noexcept nogil:
    """A place on a log or a power scale. If the shortcut fails, the length is past a word."""
    cdef uint64_t count = bound + 1, top = floor_lg(count)
    cdef ClassShortcut found = classes[top].by_scale[scale - LINEAR_SCALES][window >> 56]
    cdef uint64_t halved = if_below(scale, <uint64_t>SCALES, count, low_ones(top + 1))
    cdef uint64_t stop = halved >> found.halvings, start = stop >> 1
    cdef uint64_t last = min(stop - 1, bound) - start
    # The balanced code: `head` has the bits of a longer codeword, and `shorter` take one less.
    cdef uint64_t spare = leading_zeros(last | 1), shorter = (~<uint64_t>0 >> spare) - last
    cdef uint64_t head = window << (found.length & 63) >> spare
    length[0] = found.length + 64 - spare - (head >> 1 < shorter)
    return start + most(head >> 1, head - shorter)


cdef inline uint64_t _read_slowly(
    Reader* reader, uint64_t fold_and_scale, Midpoint at
) noexcept nogil:
    """It works on a copy, so that the caller's reader can stay in registers."""
    cdef Reader apart = Reader(reader.data, reader.size, reader.position, 0)
    cdef uint64_t offset = read_offset(&apart, rule_of(fold_and_scale), at)
    reader.position = apart.position
    return offset


cdef inline uint64_t read_mixed(
    Reader* reader, const ClassShortcuts* classes, uint64_t fold_and_scale, uint64_t bound,
    const Step* step,
) noexcept nogil:
    """An offset up to any bound but 0."""
    cdef uint64_t place = 0, length = WORD_BITS + 1, from_top
    cdef Rule rule = rule_of(fold_and_scale)
    if bound >> WORD_BITS:
        pass
    elif rule.scale >= LINEAR_SCALES:
        place = _read_in_class(classes, rule.scale, peek(reader), bound, &length)
    else:
        place = read_place(rule.scale, peek(reader), bound, &length)
    if length > WORD_BITS:
        return _read_slowly(reader, fold_and_scale, Midpoint(bound, centre_at(step, bound)))
    reader.position += length
    if rule.fold == CENTRE:
        return unfold(CENTRE, Midpoint(bound, centre_at(step, bound)), place)
    from_top = (rule.fold == HIGH) | (rule.fold == EDGES) & place
    place >>= rule.fold == EDGES
    return bound - place if from_top else place


cdef inline lanes _if_under(lanes x, unsigned int limit, lanes yes, lanes no) noexcept nogil:
    return if_below(x, lanes_of(limit), yes, no)


# In lanes it takes these three steps. They hold where bound and length are within LANE_BITS.

cdef inline lanes _scales(lanes fold_and_scale) noexcept nogil:
    return fold_and_scale & 15


cdef inline lanes _folds(lanes fold_and_scale) noexcept nogil:
    return fold_and_scale >> 4


cdef inline lanes class_in_lanes(
    lanes rule, lanes window, lanes bound, lanes* length
) noexcept nogil:
    """Every scale starts with the finite-universe code. A linear one has a class for each place."""
    cdef lanes scale = _scales(rule)
    cdef lanes last_class = _if_under(scale, LINEAR_SCALES, bound, lg(bound + 1))
    cdef lanes shift = _if_under(scale, LINEAR_SCALES, lg(bound >> scale | 1), scale & 3)
    return read_code(window, last_class, shift, least(width_of(last_class), shift + 1), length)


cdef inline lanes place_in_lanes(
    lanes rule, lanes window, lanes bound, lanes number, lanes* length
) noexcept nogil:
    cdef lanes scale = _scales(rule), count = bound + 1
    # The masks keep shifts defined in the lanes whose results are thrown away.
    cdef lanes stop = _if_under(scale, SCALES, count >> (number & 31), low_ones(number + 1))
    cdef lanes start = _if_under(scale, LINEAR_SCALES, number, stop >> 1)
    cdef lanes last = _if_under(scale, LINEAR_SCALES, number, least(stop - 1, bound)) - start
    # The balanced code, as in `_read_in_class`. Two shifts, as one of 32 is undefined.
    cdef lanes width = width_of(last), shorter = low_ones(width) - last
    cdef lanes head = window << (length[0] & 31) >> 1 >> 31 - width
    length[0] += width - is_below(head >> 1, shorter)
    return start + most(head >> 1, head - shorter)


cdef inline lanes offset_in_lanes(
    lanes rule, lanes place, lanes bound, lanes centre
) noexcept nogil:
    cdef lanes fold = _folds(rule), above = bound - centre, high = bound - place
    cdef lanes near = centre + halfway_offset(CENTRE, place, lanes_of(0))  # by turns either side
    cdef lanes far = if_below(above, centre, high, place)  # once one side has run out
    cdef lanes centred = if_below(least(centre, above) << 1, place, far, near)
    cdef lanes by_turns = _if_under(fold, EDGES, centred, halfway_offset(EDGES, place, bound))
    return _if_under(fold, LOW, by_turns, _if_under(fold, HIGH, place, high))
