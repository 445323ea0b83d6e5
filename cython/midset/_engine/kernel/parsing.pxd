# Parses the sets of a bundle: with building.pxd, the twin of reading in midset/_coder/bundle.py.
#
# A set is these *stages*, of which each subset may be empty:
#
#     the base and its losses, ranks in the base | the counts of extras, lower extras | upper extras
#
# A parser can pause before a subset, so that abreast.pxd can put that off until it has many.

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport Reader, leading_zeros, overran, peek, require
from midset._engine.bundles.bundle cimport STRIDE, Bundle, ParsedSet, next_pivot
from midset._engine.bundles.table cimport (
    BASE, BELOW, DROPPED, EXTRAS_ALONE, KEPT, LEFT, LISTED, LONGEST_SHORT, LOST, RIGHT, SMALL,
    TOO_LONG, WHOLE, ClassShortcuts, ContextRules, CountShortcut, Step, first_listed,
    list_steps,
)
from midset._engine.kernel.mixed cimport read_mixed


cdef enum:
    # Stages
    AT_BASE = 0
    AT_EXTRAS = 1
    AT_UPPER = 2
    AT_END = 3
    AT_DAMAGE = 4


cdef struct SetParser:
    # Part of the way through a set. The bundle's own state moves on only when a set is whole.
    Bundle* bundle
    uint64_t position  # the next bit
    uint64_t used  # of the bundle's fields
    uint64_t stage
    uint64_t upper  # the extras from the pivot up
    uint64_t pivot  # 0 if there is none


cdef struct SubsetShape:
    # `count` members that lie between `before` and `after`, either of which may have wrapped.
    uint64_t role
    uint64_t count
    uint64_t before
    uint64_t after
    uint64_t* members  # where they go


cdef inline uint64_t top_height(const SubsetShape* shape) noexcept nogil:
    return shape.after - shape.before - 1 - shape.count


cdef inline void put_member(
    const SubsetShape* shape, bint is_lower, uint64_t at, uint64_t height
) noexcept nogil:
    """`at` counts from 1. Lower extras are told from the pivot downwards."""
    if is_lower:
        shape.members[shape.count - at] = shape.after - at - height
    else:
        shape.members[at - 1] = shape.before + at + height


cdef inline uint64_t _read_under(
    const Bundle* bundle, uint64_t position, const SubsetShape* given, const uint8_t* rules
) noexcept nogil:
    cdef Reader reader = Reader(bundle.reader.data, bundle.reader.size, position, 0)
    cdef SubsetShape shape = given[0]  # Copies can stay in registers.
    cdef const ClassShortcuts* classes = bundle.table.classes
    cdef uint64_t heights[LONGEST_SHORT + 2]
    cdef uint64_t height, bound, rule
    # One loop serves all the levels: those of a short set are too short for a loop each.
    cdef Step unlisted[LONGEST_SHORT]
    cdef const Step* step = unlisted
    if shape.count < LISTED:
        step = bundle.table.steps + first_listed(shape.count)
    else:
        list_steps(unlisted, shape.count)
    cdef const Step* stop = step + shape.count
    heights[0], heights[shape.count + 1] = 0, top_height(&shape)
    while step != stop:
        height = heights[step.left]
        bound = heights[step.right] - height
        if bound:
            rule = rules[step.row + leading_zeros(bound)]
            height += read_mixed(&reader, classes, rule, bound, step)
        heights[step.at] = height
        put_member(&shape, shape.role == LEFT, step.at, height)
        step += 1
    return reader.position


cdef inline uint64_t read_short_subset(
    const Bundle* bundle, uint64_t position, const SubsetShape* shape
) noexcept nogil:
    """Read one that is not empty from a bit on, and return the bit that follows it."""
    return _read_under(bundle, position, shape, &bundle.table.midpoints[shape.role][0])


cdef struct CountReader:
    const Bundle* bundle
    const ContextRules* table
    Reader reader
    uint64_t window  # the next bits. A stage's counts take too few to need another look at memory


cdef inline uint64_t _count(
    CountReader* source, uint64_t row, uint64_t bound, CountShortcut found
) noexcept nogil:
    if found.length != TOO_LONG:
        source.reader.position += found.length
        source.window <<= found.length
        return found.count
    # A count is coded as a subset of one member up to the bound is, but under rules of its own.
    cdef uint64_t count = 0
    cdef SubsetShape only = SubsetShape(WHOLE, 1, -1, bound + 1, &count)
    cdef const uint8_t* rules = &source.table.counts[row][0]
    source.reader.position = _read_under(source.bundle, source.reader.position, &only, rules)
    source.window = peek(&source.reader)
    return count


cdef inline uint64_t _small_count(CountReader* source, uint64_t row, uint64_t bound) noexcept nogil:
    cdef CountShortcut found = CountShortcut(0, TOO_LONG)
    if bound < SMALL:
        found = source.table.small[row][bound][source.window >> 56]
    return _count(source, row, bound, found)


cdef inline bint _read_base(
    SetParser* parser, CountReader* source, ParsedSet* own, SubsetShape* ranks
) noexcept nogil:
    """Returns False if the base is empty."""
    cdef uint64_t back = _small_count(source, BASE, min(parser.bundle.parsed, source.table.reach))
    cdef uint64_t size = 0, lost = 0
    if back:
        size = (own - back).size
        if size == 0:
            return False
        lost = _small_count(source, LOST, size - 1)
    own.fields, own.is_built, own.back = parser.used, False, back
    own.lost, own.size = lost, size - lost
    ranks.role, ranks.count = DROPPED if 2 * lost <= size else KEPT, min(lost, size - lost)
    ranks.before, ranks.after = -1, size
    return True


cdef inline bint _count_extras(
    SetParser* parser, CountReader* source, ParsedSet* own, SubsetShape* lower
) noexcept nogil:
    """Returns False if the set is too long."""
    cdef const ContextRules* table = source.table
    cdef uint64_t kind = (own.back != 0) << (own.lost == 0)  # no base, a part of it, or all
    cdef CountShortcut found = table.extras[kind][source.window >> 56]
    cdef uint64_t extras = _count(source, EXTRAS_ALONE + kind, table.most_extras, found)
    cdef uint64_t pivot = 0, fewest, count = 0
    own.extras, own.size = extras, own.size + extras
    if extras and parser.bundle.has_pivots:
        pivot = min(next_pivot(parser.bundle), table.largest)
        # Those that find no room from the pivot up. There may be 2**64 places, so none are counted.
        fewest = 0 if extras <= table.largest - pivot else extras - (table.largest - pivot) - 1
        count = fewest + _small_count(source, BELOW, min(extras, pivot) - fewest)
    parser.upper, parser.pivot = extras - count, pivot
    lower.role, lower.count, lower.before, lower.after = LEFT, count, -1, pivot
    return own.size <= LONGEST_SHORT


cdef inline SetParser parser_of(Bundle* bundle) noexcept nogil:
    require(bundle.parsed < bundle.wanted)
    require(bundle.wanted <= bundle.most_sets)
    return SetParser(bundle, bundle.reader.position, bundle.used, AT_BASE, 0, 0)


cdef inline bint has_room(const SetParser* parser) noexcept nogil:
    return parser.used + STRIDE <= parser.bundle.most_fields


cdef inline bint _stop_at_damage(SetParser* parser) noexcept nogil:
    parser.stage = AT_DAMAGE
    return False


cdef inline bint _pauses_at(
    SetParser* parser, CountReader* source, SubsetShape* shape, bint pauses
) noexcept nogil:
    """Read a subset that is not empty, unless the parser is to pause or there is no room for it."""
    shape.members = parser.bundle.fields + parser.used
    parser.used += shape.count
    if pauses or not has_room(parser):
        parser.position = source.reader.position
        return True
    source.reader.position = read_short_subset(parser.bundle, source.reader.position, shape)
    source.window = peek(&source.reader)
    return False


cdef inline bint run_parser(SetParser* parser, SubsetShape* shape, bint pauses) noexcept nogil:
    """Parse on. Returns False at damage, and once the wanted sets are whole.

    Otherwise it has come to a subset. If it `has_room`, the caller can read that, move the parser's
    position past it, and call again.
    """
    cdef Bundle* bundle = parser.bundle
    cdef ParsedSet* own = bundle.sets + bundle.parsed
    cdef CountReader source = CountReader(bundle, bundle.table, bundle.reader, 0)
    cdef uint64_t stage = parser.stage
    source.reader.position = parser.position
    source.window = peek(&source.reader)
    while True:
        if stage == AT_BASE:
            if not _read_base(parser, &source, own, shape):
                return _stop_at_damage(parser)
            if shape.count and _pauses_at(parser, &source, shape, pauses):
                parser.stage = AT_EXTRAS
                return True
        if stage <= AT_EXTRAS:
            if not _count_extras(parser, &source, own, shape):
                return _stop_at_damage(parser)
            if shape.count and _pauses_at(parser, &source, shape, pauses):
                parser.stage = AT_UPPER
                return True
        if stage <= AT_UPPER and parser.upper:
            shape.role, shape.count = RIGHT if bundle.has_pivots else WHOLE, parser.upper
            shape.before, shape.after = parser.pivot - 1, source.table.largest + 1
            if _pauses_at(parser, &source, shape, pauses):
                parser.stage = AT_END
                return True
        if overran(&source.reader):
            return _stop_at_damage(parser)
        bundle.parsed, bundle.members = bundle.parsed + 1, bundle.members + own.size
        bundle.used, bundle.reader.position = parser.used, source.reader.position
        if bundle.parsed == bundle.wanted:
            return False
        own, stage, source.window = own + 1, AT_BASE, peek(&source.reader)


cdef inline bint parse_sets(Bundle* bundle) noexcept nogil:
    """Parse the sets that are wanted, or stop before one that needs more room for its fields.

    Returns False at a damaged one.
    """
    cdef SetParser parser = parser_of(bundle)
    cdef SubsetShape shape
    run_parser(&parser, &shape, False)
    return parser.stage != AT_DAMAGE
