# Parses the sets of a bundle: with building.pxd, the twin of reading in midset/_coder/bundle.py.
#
# A set is three subsets, any of which may be empty: ranks in its base, the extras below its pivot,
# and the others. A *stage* reads the counts before one subset, and says what that is. `parse_sets`
# takes the stages of one bundle in turn, and abreast.pxd those of many.

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport Reader, leading_zeros, overran, peek, require
from midset._engine.bundles.bundle cimport Bundle, ParsedSet
from midset._engine.bundles.table cimport (
    BASE, BELOW, DROPPED, EXTRAS_ALONE, KEPT, LEFT, LISTED, LONGEST_SHORT, LOST, RIGHT, SHARE_BITS,
    SMALL, TOO_LONG, WHOLE, ContextRules, CountShortcut, Step, count_context, first_listed,
    list_steps, rule_of,
)
from midset._engine.kernel.mixed cimport read_mixed
from midset._engine.rules cimport Rule
from midset._engine.shapes cimport SPARE


cdef struct SetParser:
    # Part of the way through a set. The bundle's own state moves on only when a set is whole.
    Bundle* bundle
    const ContextRules* table
    Reader reader
    uint64_t window  # the next bits. A stage's counts take too few to need another look at memory
    uint64_t used  # of the bundle's fields
    uint64_t back
    uint64_t lost
    uint64_t kept
    uint64_t extras
    uint64_t below
    uint64_t pivot


cdef struct SubsetShape:
    # `count` members that lie between `before` and `after`, either of which may have wrapped.
    uint64_t role
    uint64_t count
    uint64_t before
    uint64_t after


cdef struct SubsetParser:
    const Step* step
    const Step* stop
    const uint8_t* rules
    uint64_t* heights
    # Members to the left of the pivot are told from it downwards. So step.at, with the height h,
    # puts origin + direction * (step.at + h) in out[direction * step.at].
    uint64_t* out
    uint64_t origin
    Py_ssize_t direction


cdef inline void start_parser(SetParser* parser, Bundle* bundle) noexcept nogil:
    require(bundle.wanted <= bundle.most_sets)
    parser.bundle, parser.table = bundle, bundle.table
    parser.reader, parser.used = bundle.reader, bundle.used


cdef inline uint64_t _long_count(
    Reader* reader, const ContextRules* table, uint64_t row, uint64_t bound
) noexcept nogil:
    cdef Step halfway = Step(1, 0, 2, 0, <uint64_t>1 << SHARE_BITS - 1)
    cdef Rule rule = rule_of(table.rules[count_context(row, bound)])
    return read_mixed(reader, table.classes, rule, bound, &halfway)


cdef inline uint64_t _count(
    SetParser* parser, uint64_t row, uint64_t bound, CountShortcut found
) noexcept nogil:
    cdef Reader apart
    if found.length != TOO_LONG:
        parser.reader.position += found.length
        parser.window <<= found.length
        return found.count
    apart = parser.reader  # so that the parser can stay in registers
    cdef uint64_t count = _long_count(&apart, parser.table, row, bound)
    parser.reader.position, parser.window = apart.position, peek(&apart)
    return count


cdef inline uint64_t _small_count(SetParser* parser, uint64_t row, uint64_t bound) noexcept nogil:
    """Under a bound of 0 it takes no bits, which spares a branch where a field may be absent."""
    cdef CountShortcut found = CountShortcut(0, TOO_LONG)
    if bound < SMALL:
        found = parser.table.small[row][bound][parser.window >> 56]
    return _count(parser, row, bound, found)


cdef inline SubsetShape read_ranks(SetParser* parser) noexcept nogil:
    """The first stage: which set is the base, and how much of it is lost."""
    cdef uint64_t number = parser.bundle.parsed
    cdef ParsedSet* own = parser.bundle.sets + number
    parser.window = peek(&parser.reader)
    parser.back = _small_count(parser, BASE, min(number, parser.table.reach))
    own.size = 0  # which makes no base look like an empty one
    cdef uint64_t size = (own - parser.back).size
    parser.lost = _small_count(parser, LOST, size - (size != 0))
    parser.kept = size - parser.lost
    cdef uint64_t role = DROPPED if parser.lost <= parser.kept else KEPT
    return SubsetShape(role, min(parser.lost, parser.kept), -1, size)


cdef inline SubsetShape read_first_extras(SetParser* parser) noexcept nogil:
    """The second stage: how many extras there are, and how many are below the pivot."""
    cdef const ContextRules* table = parser.table
    cdef uint64_t kind = (parser.back != 0) << (parser.lost == 0)  # no base, a part, or all of it
    cdef CountShortcut found = table.extras[kind][parser.window >> 56]
    cdef uint64_t extras = _count(parser, EXTRAS_ALONE + kind, table.most_extras, found)
    parser.extras = extras
    if not parser.bundle.has_pivots:
        return SubsetShape(WHOLE, extras, -1, table.largest + 1)
    cdef uint64_t pivot = min(parser.bundle.pivots[parser.bundle.parsed], table.largest)
    # The places from the pivot up, as far as extras could fill them: all of them could be 2**64.
    cdef uint64_t places = min(table.largest - pivot, extras) + 1
    cdef uint64_t fewest = extras - min(extras, places)
    parser.below = fewest + _small_count(parser, BELOW, min(extras, pivot) - fewest)
    parser.pivot = pivot
    return SubsetShape(LEFT, parser.below, -1, pivot)


cdef inline SubsetShape other_extras(const SetParser* parser) noexcept nogil:
    """The third stage, which only a set with a pivot has."""
    return SubsetShape(
        RIGHT, parser.extras - parser.below, parser.pivot - 1, parser.table.largest + 1
    )


cdef inline bint end_set(SetParser* parser) noexcept nogil:
    """Add the set to its bundle, or return False if it is damaged."""
    cdef Bundle* bundle = parser.bundle
    cdef uint64_t size = parser.kept + parser.extras
    cdef bint has_empty_base = (parser.back != 0) & (parser.kept == 0)
    if has_empty_base | (size > LONGEST_SHORT) | overran(&parser.reader):
        return False
    bundle.sets[bundle.parsed] = ParsedSet(
        bundle.used, 0, False, parser.back, parser.lost, parser.extras, size, 0
    )
    bundle.parsed, bundle.members = bundle.parsed + 1, bundle.members + size
    bundle.used, bundle.reader.position = parser.used, parser.reader.position
    return True


cdef inline bint has_room(const SetParser* parser, SubsetShape shape) noexcept nogil:
    """For its members, for its heights and their two ends, and for building to read past them."""
    return parser.used + 2 * shape.count + 2 + SPARE <= parser.bundle.most_fields


cdef inline SubsetParser start_subset(
    SetParser* parser, SubsetShape shape, Step* unlisted
) noexcept nogil:
    """There is room for it. From LISTED members on, `unlisted` has room for its steps."""
    cdef uint64_t count = shape.count
    cdef uint64_t* members = parser.bundle.fields + parser.used
    cdef SubsetParser subset
    require(parser.used + 2 * count + 2 <= parser.bundle.most_fields)
    parser.used += count
    if count < LISTED:
        subset.step = parser.table.steps + first_listed(count)
    else:
        list_steps(unlisted, count)
        subset.step = unlisted
    subset.stop = subset.step + count
    subset.rules = parser.table.midpoints[shape.role]
    subset.heights = members + count  # the next subset's members will take their place
    subset.heights[0], subset.heights[count + 1] = 0, shape.after - shape.before - 1 - count
    if shape.role == LEFT:
        subset.out, subset.origin, subset.direction = members + count, shape.after, -1
    else:
        subset.out, subset.origin, subset.direction = members - 1, shape.before, 1
    return subset


cdef inline uint64_t next_bound(const SubsetParser* subset) noexcept nogil:
    return subset.heights[subset.step.right] - subset.heights[subset.step.left]


cdef inline uint64_t next_rule(const SubsetParser* subset, uint64_t bound) noexcept nogil:
    """As `rule_of` takes it. Any rule serves a bound of 0."""
    return subset.rules[subset.step.row + leading_zeros(bound | 1)]


cdef inline uint64_t next_offset(
    Reader* reader, const ContextRules* table, const SubsetParser* subset
) noexcept nogil:
    cdef uint64_t bound = next_bound(subset)
    if bound == 0:
        return 0
    return read_mixed(reader, table.classes, rule_of(next_rule(subset, bound)), bound, subset.step)


cdef inline void take_step(SubsetParser* subset, uint64_t offset) noexcept nogil:
    cdef Py_ssize_t at = subset.step.at
    cdef uint64_t height = subset.heights[subset.step.left] + offset
    subset.heights[at] = height
    subset.out[subset.direction * at] = subset.origin + <uint64_t>subset.direction * (at + height)
    subset.step += 1


cdef inline uint64_t _read_steps(
    Reader reader, const ContextRules* table, SubsetParser subset
) noexcept nogil:
    """One loop serves all the levels: those of a short set are too short for a loop each."""
    while subset.step != subset.stop:
        take_step(&subset, next_offset(&reader, table, &subset))
    return reader.position


cdef inline bint _parse_subset(SetParser* parser, SubsetShape shape, Step* unlisted) noexcept nogil:
    """Returns False if there is no room for it."""
    if shape.count == 0:
        return True
    if not has_room(parser, shape):
        return False
    cdef SubsetParser subset = start_subset(parser, shape, unlisted)
    parser.reader.position = _read_steps(parser.reader, parser.table, subset)
    parser.window = peek(&parser.reader)
    return True


cdef inline bint parse_sets(Bundle* bundle) noexcept nogil:
    """Parse the sets that are wanted, or stop before one that needs more room for its fields.

    Returns False at a damaged one.
    """
    cdef Step unlisted[LONGEST_SHORT]
    cdef SetParser parser
    start_parser(&parser, bundle)
    while bundle.parsed < bundle.wanted:
        if not _parse_subset(&parser, read_ranks(&parser), unlisted):
            break
        if not _parse_subset(&parser, read_first_extras(&parser), unlisted):
            break
        if bundle.has_pivots and not _parse_subset(&parser, other_extras(&parser), unlisted):
            break
        if not end_set(&parser):
            return False
    return True
