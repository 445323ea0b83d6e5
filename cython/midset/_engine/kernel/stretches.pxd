# Measuring and writing a subset in vectors.
#
# The decoder must wait for each codeword to know where the next starts, so it gives each block a
# lane. The encoder knows every value, so its lanes take neighbouring midpoints of one level. The
# subset's span must fit LANE_BITS.

from libc.stdint cimport int64_t, uint32_t, uint64_t

from midset._codec.bits cimport Writer
from midset._engine.kernel.codeword cimport make_midpoint, make_place
from midset._engine.kernel.encoder_table cimport Midpoints
from midset._engine.kernel.joining cimport pack_code, put_codes
from midset._engine.kernel.lanes cimport (
    LANES, lanes, lanes_evens, lanes_odds, lanes_of, lanes_sum,
)
from midset._engine.kernel.subset cimport write_subset
from midset._engine.rules cimport CENTRE, Midpoint, Model, Rule, expected, fold, rule_at
from midset._engine.shapes cimport Subset, ceil_shift, depth_of


cdef inline lanes* _lanes_at(uint32_t* items, int64_t i) noexcept nogil:
    return <lanes*>(items + i)


cdef inline void _pad(uint32_t* end) noexcept nogil:
    """Zeros, for a vector and for eight items."""
    cdef int i
    for i in range(max(<int>LANES, 8)):
        end[i] = 0


cdef inline void _halve(
    uint32_t* values, int64_t count, uint32_t* offsets, uint32_t* bounds
) noexcept nogil:
    """Take out `count` midpoints, and move the values before them to the front.

    The vectors end with the level, so that any excess falls on a level that is still to come.
    """
    cdef int64_t i = count - (count + LANES - 1) // LANES * LANES
    cdef lanes* pairs
    cdef lanes low
    while i < count:
        pairs = _lanes_at(values, 2 * i)
        low = lanes_evens(pairs[0], pairs[1])
        _lanes_at(offsets, i)[0] = lanes_odds(pairs[0], pairs[1]) - low
        pairs = _lanes_at(values, 2 * i + 2)
        _lanes_at(bounds, i)[0] = lanes_evens(pairs[0], pairs[1]) - low
        _lanes_at(values, i)[0] = low
        i += LANES


cdef inline void find_midpoints(Midpoints* found) noexcept nogil:
    cdef Subset subset = found.subset
    cdef uint64_t steps = ceil_shift(subset.steps, subset.level), count, i
    cdef uint32_t* values = found.codes
    for i in range(steps + 1):
        values[i] = <uint32_t>subset.values[i]  # their differences survive the cast
    cdef uint32_t last = values[steps]
    _pad(found.offsets + steps)
    _pad(found.bounds + steps)
    while steps > 1:
        count = steps >> 1
        steps -= count
        _halve(values, count, found.offsets + steps, found.bounds + steps)
        values[count] = values[2 * count]
        values[count + 1] = last


cdef inline void _code_stretch(
    Midpoints* midpoints, Rule rule, uint64_t start, uint64_t stop, bint lengths_alone
) noexcept nogil:
    """The last vector may pass `stop`, into a stretch that is still to come."""
    cdef const lanes* offsets = _lanes_at(midpoints.offsets, start)
    cdef const lanes* bounds = _lanes_at(midpoints.bounds, start)
    cdef lanes* codes = _lanes_at(midpoints.codes, start)
    cdef uint64_t vectors = (stop - start + LANES - 1) // LANES, v
    cdef lanes bits, length
    if lengths_alone:
        for v in range(vectors):
            make_midpoint(rule, <lanes>offsets[v], <lanes>bounds[v], &length)
            codes[v] = length
    else:
        for v in range(vectors):
            bits = make_midpoint(rule, <lanes>offsets[v], <lanes>bounds[v], &length)
            codes[v] = pack_code(bits, length)


cdef inline uint32_t _code_off_centre(
    Midpoints* midpoints, Rule rule, uint64_t level, uint64_t i, bint length_alone
) noexcept nogil:
    """The last midpoint of a level, where the end of the sequence cuts its right side short."""
    cdef uint64_t bound = midpoints.bounds[i], length
    cdef uint64_t centre = expected(bound, level, midpoints.subset.steps - (i << level))
    cdef uint64_t place = fold(rule.fold, Midpoint(bound, centre), midpoints.offsets[i])
    cdef uint64_t bits = make_place(rule.scale, place, bound, &length)
    return <uint32_t>(length if length_alone else pack_code(bits, length))


cdef inline uint64_t _code_levels(
    Midpoints* midpoints, const Model* model, bint lengths_alone
) noexcept nogil:
    """Fill in the codes, or their lengths, and return how many there are with the empty first."""
    cdef Subset subset = midpoints.subset
    cdef uint64_t level = depth_of(subset.steps), start = 1, stop
    cdef bint off_centre
    cdef Rule rule
    while level > subset.level:
        level -= 1
        rule, stop = rule_at(model, level), ceil_shift(subset.steps, level)
        # If the level's last midpoint has a short right side, only this fold can tell.
        off_centre = rule.fold == CENTRE and stop % 2 == 0 and stop << level > subset.steps
        # Levels with one rule make one stretch, as the highest are too short to fill a vector.
        if off_centre or level == subset.level or model.rules[level - 1] != model.rules[level]:
            _code_stretch(midpoints, rule, start, stop, lengths_alone)
            start = stop
        if off_centre:
            midpoints.codes[stop - 1] = _code_off_centre(
                midpoints, rule, level, stop - 1, lengths_alone
            )
    midpoints.codes[0] = 0
    _pad(midpoints.codes + start)
    return start


cdef inline uint64_t midpoints_length(Midpoints* midpoints, const Model* model) noexcept nogil:
    cdef uint64_t count = _code_levels(midpoints, model, True), v
    cdef lanes total = lanes_of(0)
    for v in range((count + LANES - 1) // LANES):
        total += (<lanes*>midpoints.codes)[v]
    return lanes_sum(total)


cdef inline void write_midpoints(
    Writer* writer, Midpoints* midpoints, const Model* model
) noexcept nogil:
    cdef uint64_t count = _code_levels(midpoints, model, False)
    if not put_codes(writer, midpoints.codes, count, midpoints.joined):
        write_subset(writer, midpoints.subset, model)
