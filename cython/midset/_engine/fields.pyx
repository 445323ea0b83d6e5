"""The small fields around the subset coder's bits: the twin of midset/_codec/fields.py."""

from libc.stdint cimport uint8_t
from libc.string cimport memset

from midset._codec.bits cimport bit_length, low_mask, put, put_short, take
from midset._codec.codes cimport read_balanced, write_balanced
from midset._codec.finite cimport Code, Tree, read_finite, tree_of, write_finite
from midset._engine.rules cimport LEVELS, RULES
from midset._engine.shapes cimport depth_of

from midset._format import constants, errors
from midset._format.models import BUILT_IN

cdef uint64_t LONGEST_SHIFT = constants.LONGEST_SHIFT
cdef uint64_t MAX_STEPS = constants.MAX_STEPS, MAX_BLOCKS = constants.MAX_BLOCKS
cdef Model ready_made[OWN]


cdef Model _model_from(tuple rules):
    cdef Model model
    cdef int level
    for level in range(len(rules)):  # each rule serves its level and all above, until the next
        memset(model.rules + level, <uint8_t>rules[level], LEVELS - level)
    return model


for number, rules in enumerate(BUILT_IN.values()):
    ready_made[<int>number] = _model_from(rules)


cdef class Framing:
    """The compiled form of a `midset._format.frame.Frame`."""

    def __cinit__(self, frame):
        cdef unsigned int role, depth
        self.frame = FrameFields(
            frame.slope, frame.ceiling, frame.has_universe, frame.shift, &self.shared
        )
        for (role, depth), rules in frame.shared.items():
            self.shared.present[role][depth] = True
            self.shared.models[role][depth] = _model_from(rules)


cdef int damaged(const char* why) except -1 nogil:
    with gil:
        raise errors.CorruptDataError(f"damaged data: {why.decode()}")


cdef int check_size(uint64_t steps, uint64_t shift) except -1 nogil:
    if steps > min(MAX_STEPS, MAX_BLOCKS << shift):
        with gil:
            errors.check_size(steps, shift)
    return 0


cdef uint64_t shared_depth(uint64_t steps) noexcept nogil:
    return min(depth_of(steps), <uint64_t>SHARED_DEPTHS)


cdef const Model* shared_model(const FrameFields* frame, int role, uint64_t steps) noexcept nogil:
    if frame.shared == NULL or not frame.shared.present[role][shared_depth(steps)]:
        return NULL
    return &frame.shared.models[role][shared_depth(steps)]


cdef void choose(Choice* choice, int number, const Model* shared) noexcept nogil:
    """Take any model but one of the column's own."""
    choice.number = number
    if number == IMPLIED and shared != NULL:
        choice.model = shared[0]
    else:
        choice.model = ready_made[max(number, <int>FLAT)]


cdef inline Tree _widths() noexcept nogil:
    """The code for the width of a number: finite(3, 5, 63) in docs/format.md."""
    return tree_of(Code(m=3, shallow=5 - 1), 63)


cdef inline void _write_below_top(Writer* writer, uint64_t number) noexcept nogil:
    cdef uint64_t width = bit_length(number >> 1)
    put(writer, number & low_mask(width), width)


cdef inline uint64_t _read_below_top(Reader* reader, uint64_t width) noexcept nogil:
    return (<uint64_t>1 << (width - 1)) | take(reader, width - 1) if width else 0


cdef void write_number(Writer* writer, uint64_t number) noexcept nogil:
    write_finite(writer, _widths(), bit_length(number))
    _write_below_top(writer, number)


cdef uint64_t read_number(Reader* reader) noexcept nogil:
    return _read_below_top(reader, read_finite(reader, _widths()))


cdef void write_frame(Writer* writer, const FrameFields* frame) noexcept nogil:
    put_short(writer, frame.slope, 1)
    put_short(writer, frame.has_universe, 1)
    write_balanced(writer, frame.shift - 1, LONGEST_SHIFT - 1)
    write_balanced(writer, bit_length(frame.ceiling), 64)
    if frame.has_universe:
        _write_below_top(writer, frame.ceiling)


cdef FrameFields read_frame(Reader* reader) noexcept nogil:
    cdef uint64_t slope = take(reader, 1)
    cdef bint has_universe = take(reader, 1)
    cdef uint64_t shift = 1 + read_balanced(reader, LONGEST_SHIFT - 1)
    cdef uint64_t width = read_balanced(reader, 64)
    cdef uint64_t ceiling = _read_below_top(reader, width) if has_universe else low_mask(width)
    return FrameFields(slope, ceiling, has_universe, shift, NULL)


cdef void write_choice(
    Writer* writer, const Choice* choice, uint64_t steps, bint has_shared
) noexcept nogil:
    cdef uint64_t level
    cdef bint changes
    if steps <= TINY:
        return
    if has_shared:
        put_short(writer, choice.number != IMPLIED, 1)
    if choice.number != IMPLIED:
        write_balanced(writer, choice.number, OWN)
    for level in range(depth_of(steps) if choice.number == OWN else 0):
        changes = level == 0 or choice.model.rules[level] != choice.model.rules[level - 1]
        if level:
            put_short(writer, changes, 1)
        if changes:
            write_balanced(writer, choice.model.rules[level], RULES - 1)


cdef void read_model(
    Reader* reader, Model* model, uint64_t steps, const Model* shared
) noexcept nogil:
    cdef uint64_t number, level
    if steps <= TINY or (shared != NULL and not take(reader, 1)):
        model[0] = shared[0] if shared != NULL else ready_made[<int>FLAT]
        return
    number = read_balanced(reader, OWN)
    if number < OWN:
        model[0] = ready_made[number]
        return
    for level in range(depth_of(steps)):
        if level == 0 or take(reader, 1):
            memset(model.rules + level, <int>read_balanced(reader, RULES - 1), LEVELS - level)
