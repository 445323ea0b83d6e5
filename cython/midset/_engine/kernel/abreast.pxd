# Parses many bundles in step.
#
# Within a bundle each codeword waits for the one before it, but two bundles do not. So a bundle
# that comes to a subset waits for others whose subsets have as many levels, and such a *squad* is
# read in the lanes of vectors. A lane with fewer members than the longest reads its own codewords
# at the same steps, since a midpoint's index does not depend on their number. At others it idles.
#
# This only gains time. A bundle that is damaged or short of room is left after its last whole set,
# and `parse_sets` takes it up there.

from libc.stdint cimport uint32_t, uint64_t, uint8_t

from midset._codec.bits cimport floor_lg, require
from midset._engine.bundles.bundle cimport MOST_ABREAST, Bundle
from midset._engine.bundles.table cimport LEFT, WIDTHS, row_of
from midset._engine.kernel.lanes cimport (
    LANE_BITS, LANES, if_below, lanes, lanes_gather, lanes_of, least, most, width_of,
)
from midset._engine.kernel.mixed cimport class_in_lanes, offset_in_lanes, place_in_lanes
from midset._engine.kernel.parsing cimport (
    SetParser, SubsetShape, has_room, parser_of, put_member, read_short_subset, run_parser,
    top_height,
)


cdef extern from "_engine/kernel/shares.h" nogil:
    """
    enum { SQUAD = 32, VECTORS = SQUAD / LANES };
    """
    enum: SQUAD
    enum: VECTORS
    lanes lanes_share(lanes x, uint32_t part, lanes whole)


cdef enum:
    SQUAD_LEVELS = 8  # A subset with more is read by itself,
    FEWEST_IN_SQUAD = 4  # and so are fewer than this that find no company.


cdef struct Runner:
    SetParser parser
    SubsetShape shape  # of the subset that it has come to


cdef struct Squad:
    Runner* runners[SQUAD]
    size_t size


cdef struct SquadLanes:
    const uint8_t* data  # the byte from which positions are counted
    uint32_t last_byte  # the last at which a lane may gather
    const uint8_t* rules
    uint32_t counts[SQUAD]
    uint32_t roles[SQUAD]  # where the rules of each one's role start
    uint32_t positions[SQUAD]
    uint32_t longest[SQUAD]  # A lane has failed if a codeword had more than LANE_BITS.
    uint32_t heights[(1 << SQUAD_LEVELS) + 1][SQUAD]  # Past a lane's count, they are all its top.


cdef struct LaneCodewords:
    # One vector's midpoints, on their way.
    lanes bound
    lanes centre
    lanes rule
    lanes window
    lanes length
    lanes number


cdef inline void _look_up(
    LaneCodewords* next, const SquadLanes* squad, size_t vector, uint32_t level, uint32_t at,
    uint32_t right,
) noexcept nogil:
    cdef uint32_t reach = 1 << level
    cdef lanes position = (<lanes*>squad.positions)[vector], zero = lanes_of(0)
    cdef lanes rise = (<lanes*>squad.heights[right])[vector]
    rise -= (<lanes*>squad.heights[at - reach])[vector]
    # How far each lane's upper end is. Where it has been passed, the lane idles under a bound of 0.
    cdef lanes beyond = (<lanes*>squad.counts)[vector] + 1 - at
    cdef lanes bound = if_below(zero, beyond, rise, zero)
    cdef lanes row = if_below(
        lanes_of(reach), beyond, lanes_of(row_of(level, at == reach, False)),
        lanes_of(row_of(level, at == reach, True)),
    )
    cdef lanes place = (<lanes*>squad.roles)[vector] + row + WIDTHS - width_of(bound | 1)
    cdef lanes byte = least(position >> 3, lanes_of(squad.last_byte))
    next.bound = bound
    next.rule = lanes_gather(squad.rules, place) >> 24  # the first of four bytes
    next.window = lanes_gather(squad.data, byte) << (position & 7)
    next.centre = lanes_share(bound, reach, reach + least(most(beyond, zero), lanes_of(reach)))


cdef inline void _read_midpoints(
    SquadLanes* squad, size_t vectors, uint32_t level, uint32_t at, uint32_t right
) noexcept nogil:
    """Each part is done for all the vectors, so that one has work while another waits."""
    cdef LaneCodewords codewords[VECTORS]
    cdef LaneCodewords* next
    cdef lanes place, offset
    cdef size_t k
    for k in range(vectors):
        _look_up(codewords + k, squad, k, level, at, right)
    for k in range(vectors):
        next = codewords + k
        next.number = class_in_lanes(next.rule, next.window, next.bound, &next.length)
    for k in range(vectors):
        next = codewords + k
        place = place_in_lanes(next.rule, next.window, next.bound, next.number, &next.length)
        offset = offset_in_lanes(next.rule, place, next.bound, next.centre)
        # Within the bound, so that a lane that has failed goes on to look up only rules that exist.
        offset = least(most(offset, lanes_of(0)), next.bound)
        (<lanes*>squad.heights[at])[k] = (<lanes*>squad.heights[right])[k] - next.bound + offset
        (<lanes*>squad.positions)[k] += next.length
        (<lanes*>squad.longest)[k] = most((<lanes*>squad.longest)[k], next.length)


cdef inline void _read_levels(SquadLanes* squad, size_t vectors, uint32_t count) noexcept nogil:
    cdef uint32_t level = floor_lg(count) + 1, at
    while level:
        level -= 1
        at = 1 << level
        while at <= count:
            _read_midpoints(squad, vectors, level, at, min(at + (1 << level), count + 1))
            at += 2 << level


cdef inline void _read_alone(Runner* runner) noexcept nogil:
    cdef SetParser* parser = &runner.parser
    parser.position = read_short_subset(parser.bundle, parser.position, &runner.shape)


cdef inline void _read_squad(const Squad* squad, SquadLanes* work, uint64_t origin) noexcept nogil:
    """`origin` is the bit at which `work.data` starts."""
    cdef Runner* runner
    cdef SubsetShape shape
    cdef uint64_t count = 0, at, own
    cdef size_t vectors = (squad.size + LANES - 1) // LANES, k
    for k in range(squad.size):
        count = max(count, squad.runners[k].shape.count)
    for k in range(vectors * LANES):
        runner = squad.runners[min(k, squad.size - 1)]  # Spare lanes repeat the last.
        work.counts[k], work.positions[k] = runner.shape.count, runner.parser.position - origin
        work.roles[k] = runner.shape.role * sizeof(runner.parser.bundle.table.midpoints[0])
        work.longest[k] = work.heights[0][k] = 0
        work.heights[count + 1][k] = top_height(&runner.shape)
    _read_levels(work, vectors, count)
    for k in range(squad.size):
        runner = squad.runners[k]
        if work.longest[k] > LANE_BITS or work.positions[k] >> 3 > work.last_byte:
            _read_alone(runner)
            continue
        runner.parser.position, shape = origin + work.positions[k], runner.shape
        for at in range(1, count + 1):  # The same number for each, which can be foreseen.
            own = min(at, shape.count)
            put_member(&shape, shape.role == LEFT, own, work.heights[own][k])


cdef inline Squad* _run(Runner* runner, Squad* squads) noexcept nogil:
    """Take a bundle on until it joins a squad, and return that, or NULL if it has stopped."""
    cdef Squad* squad
    while run_parser(&runner.parser, &runner.shape, True) and has_room(&runner.parser):
        if not (runner.shape.count >> SQUAD_LEVELS or top_height(&runner.shape) >> LANE_BITS):
            squad = squads + floor_lg(runner.shape.count)
            squad.runners[squad.size] = runner
            squad.size += 1
            return squad
        _read_alone(runner)
    return NULL


cdef inline Squad* _fullest(Squad* squads) noexcept nogil:
    cdef Squad* fullest = squads
    cdef size_t k
    for k in range(SQUAD_LEVELS):
        fullest = squads + k if squads[k].size > fullest.size else fullest
    return fullest


cdef inline void parse_abreast(Bundle* bundles, uint64_t count) noexcept nogil:
    """Parse most of the wanted sets of some bundles, which lie in order within one buffer."""
    cdef Runner runners[MOST_ABREAST]
    cdef Runner* ready[MOST_ABREAST]
    cdef Squad squads[SQUAD_LEVELS]
    cdef SquadLanes work
    cdef Squad* squad
    cdef size_t waiting = count, k
    require(count <= MOST_ABREAST)
    if LANES == 1 or count < 2 * FEWEST_IN_SQUAD:
        return
    cdef uint64_t first = bundles.reader.position >> 3, size = bundles.reader.size - first
    if size < 4 or size >> 27:  # A lane gathers four bytes, and counts bits in 31.
        return
    work.data, work.last_byte = bundles.reader.data + first, size - 4
    work.rules = &bundles.table.midpoints[0][0]
    for k in range(SQUAD_LEVELS):
        squads[k].size = 0
    for k in range(count):
        runners[k].parser, ready[k] = parser_of(bundles + k), runners + k
    while True:
        if waiting:
            waiting -= 1
            squad = _run(ready[waiting], squads)
            if squad == NULL or squad.size < SQUAD:
                continue
        else:
            squad = _fullest(squads)
        if squad.size == 0:
            return
        if squad.size >= FEWEST_IN_SQUAD:
            _read_squad(squad, &work, 8 * first)
        for k in range(squad.size):
            if squad.size < FEWEST_IN_SQUAD:
                _read_alone(squad.runners[k])
            ready[waiting + k] = squad.runners[k]
        waiting, squad.size = waiting + squad.size, 0
