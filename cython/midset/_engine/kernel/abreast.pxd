# Parses many bundles in step.
#
# Within a bundle each codeword waits for the one before it, and the processor guesses wrongly at
# most turns: whether a subset is empty, where it ends, which kind of rule comes next. So here each
# bundle waits in the queue of what it needs next, and each queue is served by a loop with no such
# turns. Those that need a midpoint get it in the lanes of vectors.
#
# This only gains time. A bundle that is damaged, short of room or among the last few is left after
# its last whole set, and `parse_sets` takes it up there.

from libc.stdint cimport uint32_t, uint64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memset

from midset._codec.bits cimport peek, require
from midset._engine.bundles.bundle cimport ABREAST, Bundle
from midset._engine.bundles.table cimport LISTED, Step, narrow_centre
from midset._engine.kernel.lanes cimport LANE_BITS, LANES, lanes
from midset._engine.kernel.mixed cimport read_mixed_lanes
from midset._engine.kernel.parsing cimport (
    SetParser, SubsetParser, SubsetShape, end_set, has_room, next_bound, next_offset, next_rule,
    other_extras, read_first_extras, read_ranks, start_parser, start_subset, take_step,
)


cdef enum:
    FEWEST_ABREAST = 6  # with fewer, a round costs more than it saves

    # What a bundle needs next
    RANKS = 0
    FIRST_EXTRAS = 1
    OTHER_EXTRAS = 2
    ENDING = 3
    MIDPOINT = 4
    NEEDS = 5


cdef struct Runner:
    # One of the bundles.
    SetParser parser
    SubsetParser subset
    uint64_t then  # what it needs once the subset has ended
    Step* unlisted  # from malloc, or NULL


cdef struct Queue:
    Runner* runners[ABREAST + 1]
    uint64_t length


cdef struct LaneCodewords:
    # The next codeword of each bundle that needs a midpoint.
    uint32_t rules[ABREAST]
    uint32_t windows[ABREAST]
    uint32_t bounds[ABREAST]
    uint32_t centres[ABREAST]
    uint32_t offsets[ABREAST]
    uint32_t lengths[ABREAST]


cdef inline void _join(Queue* queue, Runner* runner) noexcept nogil:
    queue.runners[queue.length] = runner
    queue.length += 1


cdef inline bint _make_room_for_steps(Runner* runner, uint64_t count) noexcept nogil:
    cdef Step* room = <Step*>realloc(runner.unlisted, count * sizeof(Step))
    if room:
        runner.unlisted = room
    return room != NULL


cdef inline void _serve(Queue* queues, int need, uint64_t then) noexcept nogil:
    """Take a stage for each bundle that needs it."""
    cdef uint64_t busy = queues[<int>MIDPOINT].length, idle = queues[then].length, k
    cdef Runner* runner
    cdef SubsetShape shape
    for k in range(queues[need].length):
        runner = queues[need].runners[k]
        if need == RANKS:
            shape = read_ranks(&runner.parser)
        elif need == FIRST_EXTRAS:
            runner.parser.window = peek(&runner.parser.reader)
            shape = read_first_extras(&runner.parser)
        else:
            shape = other_extras(&runner.parser)
        if not has_room(&runner.parser, shape):
            continue
        if shape.count >= LISTED and not _make_room_for_steps(runner, shape.count):
            continue
        runner.subset, runner.then = start_subset(&runner.parser, shape, runner.unlisted), then
        # It is put at the end of both queues, and only one of them grows.
        queues[<int>MIDPOINT].runners[busy] = queues[then].runners[idle] = runner
        busy, idle = busy + (shape.count != 0), idle + (shape.count == 0)
    queues[<int>MIDPOINT].length, queues[then].length, queues[need].length = busy, idle, 0


cdef inline void _end_sets(Queue* ending, Queue* starting) noexcept nogil:
    cdef Runner* runner
    cdef uint64_t k
    for k in range(ending.length):
        runner = ending.runners[k]
        if end_set(&runner.parser) and runner.parser.bundle.parsed < runner.parser.bundle.wanted:
            _join(starting, runner)
    ending.length = 0


cdef inline void _read_in_lanes(const Queue* queue, LaneCodewords* next) noexcept nogil:
    cdef const Runner* runner
    cdef uint64_t k, bound
    for k in range(queue.length):
        runner = queue.runners[k]
        bound = next_bound(&runner.subset)
        next.rules[k] = next_rule(&runner.subset, bound)
        next.windows[k] = peek(&runner.parser.reader) >> 32
        next.bounds[k] = min(bound, <uint64_t>1 << LANE_BITS)
        next.centres[k] = <uint32_t>narrow_centre(runner.subset.step, bound)
    for k in range((queue.length + LANES - 1) // LANES):
        (<lanes*>next.offsets)[k] = read_mixed_lanes(
            (<lanes*>next.rules)[k], (<lanes*>next.windows)[k], (<lanes*>next.bounds)[k],
            (<lanes*>next.centres)[k], <lanes*>next.lengths + k,
        )


cdef inline void _take_steps(Queue* queues, const LaneCodewords* next) noexcept nogil:
    cdef Queue* queue = queues + MIDPOINT
    cdef Runner* ended[ABREAST + 1]
    cdef Runner* runner
    cdef uint64_t busy = 0, idle = 0, k, offset
    cdef bint goes_on
    for k in range(queue.length):
        runner = queue.runners[k]
        if next.bounds[k] >> LANE_BITS or next.lengths[k] > LANE_BITS:
            offset = next_offset(&runner.parser.reader, runner.parser.table, &runner.subset)
        else:
            offset = next.offsets[k]
            runner.parser.reader.position += next.lengths[k]
        take_step(&runner.subset, offset)
        goes_on = runner.subset.step != runner.subset.stop
        queue.runners[busy] = ended[idle] = runner  # as in `_serve`
        busy, idle = busy + goes_on, idle + (not goes_on)
    queue.length = busy
    for k in range(idle):
        _join(queues + ended[k].then, ended[k])


cdef inline uint64_t _waiting(const Queue* queues) noexcept nogil:
    cdef uint64_t total = 0, need
    for need in range(NEEDS):
        total += queues[need].length
    return total


cdef inline void parse_abreast(Bundle* bundles, uint64_t count) noexcept nogil:
    """Parse most of the wanted sets of some bundles of one file. Each wants a set or more."""
    cdef Runner runners[ABREAST]
    cdef Queue queues[NEEDS]
    cdef LaneCodewords next
    cdef uint64_t k
    require(count <= ABREAST)
    if LANES == 1 or count < FEWEST_ABREAST:
        return
    memset(&next, 0, sizeof(next))  # for the lanes past the end of the queue
    for k in range(NEEDS):
        queues[k].length = 0
    for k in range(count):
        require(bundles[k].parsed < bundles[k].wanted)
        start_parser(&runners[k].parser, bundles + k)
        runners[k].unlisted = NULL
        _join(queues + RANKS, runners + k)
    while _waiting(queues) >= FEWEST_ABREAST:
        _serve(queues, RANKS, FIRST_EXTRAS)
        _serve(queues, FIRST_EXTRAS, OTHER_EXTRAS if bundles.has_pivots else ENDING)
        _serve(queues, OTHER_EXTRAS, ENDING)
        _read_in_lanes(queues + MIDPOINT, &next)
        _take_steps(queues, &next)
        _end_sets(queues + ENDING, queues + RANKS)
    for k in range(count):
        free(runners[k].unlisted)
