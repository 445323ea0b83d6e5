# Writes one short set: the twin of the writing half of midset/_coder/bundle.py.
#
# The same steps add its codewords to a tally.

from libc.stdint cimport uint64_t

from midset._codec.bits cimport WORD_BITS, Writer, floor_lg, leading_zeros, put_short, require
from midset._engine.bundles.table cimport (
    BASE, BELOW, DROPPED, EXTRAS_ALONE, EXTRAS_TO_ALL, EXTRAS_TO_PART, KEPT, LEFT, LISTED,
    LONGEST_SHORT, LOST, RIGHT, WHOLE, ContextRules, Step, centre_at, count_context, first_listed,
    list_steps, midpoint_context, rule_of,
)
from midset._engine.bundling.spelling cimport (
    FEW, Speller, Spelling, fold_anywhere, fold_halfway, spell, write_long,
)
from midset._engine.bundling.tally cimport Tally, add_codeword
from midset._engine.rules cimport CENTRE, Midpoint, Rule


cdef enum:
    MOST_BYTES = 1 << 16  # of one short set: about 1,540 codewords, each under 330 bits


cdef struct ShortSet:
    const uint64_t* members
    uint64_t size


cdef struct Attempt:
    Writer writer
    uint64_t limit  # once the position has reached this, the rest need not be written


ctypedef fused CodewordSink:
    Attempt
    Tally


cdef inline void _put_count(
    CodewordSink* out, Speller* speller, uint64_t row, uint64_t count, uint64_t bound
) noexcept nogil:
    require(count <= bound)
    require(bound <= LONGEST_SHORT)
    cdef Spelling fresh = Spelling(0, 0)
    cdef Spelling* word = &fresh
    cdef uint64_t place
    cdef Rule rule
    if bound == 0:
        return
    if CodewordSink is Tally:
        add_codeword(out, count_context(row, bound), Midpoint(bound, bound >> 1), count)
    else:
        if row >= EXTRAS_ALONE:  # whose bound is always the same
            word = &speller.counts[row][count]
        elif bound < FEW:
            word = &speller.counts[row][FEW * bound + count]
        if not 0 < word.length <= WORD_BITS:
            rule = rule_of(speller.table.rules[count_context(row, bound)])
            place = fold_halfway(rule.fold, bound, count)
            word[0] = spell(rule.scale, bound, place)
            if word.length > WORD_BITS:
                out.writer = write_long(out.writer, rule, bound, place)
                return
        put_short(&out.writer, word.bits, word.length)


cdef inline void _put_midpoint(
    Writer* writer, Rule rule, const Step* step, uint64_t bound, uint64_t offset
) noexcept nogil:
    cdef uint64_t place = fold_halfway(rule.fold, bound, offset)
    if (rule.fold == CENTRE) & (step.left + step.right != 2 * step.at):
        place = fold_anywhere(rule, step, bound, offset)
    cdef Spelling word = spell(rule.scale, bound, place)
    if word.length <= WORD_BITS:
        put_short(writer, word.bits, word.length)
    else:
        writer[0] = write_long(writer[0], rule, bound, place)


cdef inline void _put_subset(
    CodewordSink* out, const ContextRules* table, uint64_t role, const uint64_t* members,
    uint64_t count, uint64_t origin, uint64_t gaps,
) noexcept nogil:
    """The members are counted from `origin`, and `gaps` values of their range are not members."""
    require(count <= LONGEST_SHORT)
    cdef uint64_t heights[LONGEST_SHORT + 2]
    cdef Step unlisted[LONGEST_SHORT]
    cdef const Step* step = unlisted
    cdef uint64_t i, bound, offset, context
    cdef Rule rule
    if count == 0:
        return
    if count < LISTED:
        step = table.steps + first_listed(count)
    else:
        list_steps(unlisted, count)
    heights[0], heights[count + 1] = 0, gaps
    for i in range(count):
        if role == LEFT:
            heights[i + 1] = origin - 1 - members[count - 1 - i] - i
        else:
            heights[i + 1] = members[i] - origin - i
    # One loop serves all the levels: those of a short set are too short for a loop each.
    cdef const Step* stop = step + count
    cdef CodewordSink local = out[0]  # which no store can change, so it stays in registers
    while step != stop:
        bound = heights[step.right] - heights[step.left]
        offset = heights[step.at] - heights[step.left]
        if bound == 0:
            pass
        elif CodewordSink is Tally:
            context = midpoint_context(
                role, floor_lg(step.at - step.left), step.left == 0, step.right > count, bound
            )
            add_codeword(&local, context, Midpoint(bound, centre_at(step, bound)), offset)
        elif local.writer.position >= local.limit:
            break
        else:
            rule = rule_of(table.midpoints[role][step.row + leading_zeros(bound)])
            if bound >> WORD_BITS:
                offset = fold_anywhere(rule, step, bound, offset)
                local.writer = write_long(local.writer, rule, bound, offset)
            else:
                _put_midpoint(&local.writer, rule, step, bound, offset)
        step += 1
    out[0] = local


cdef inline uint64_t _put_kept(
    CodewordSink* out, Speller* speller, ShortSet own, ShortSet base, uint64_t* extras
) noexcept nogil:
    """Say which members of the base are kept, and return how many. The others go to `extras`."""
    cdef uint64_t dropped_ranks[LONGEST_SHORT + 1]
    cdef uint64_t kept_ranks[LONGEST_SHORT + 1]
    cdef uint64_t i = 0, j = 0, kept = 0, lost, mine, theirs
    # Each step stores all three outcomes, and keeps one by moving on.
    while i < own.size and j < base.size:
        mine, theirs = own.members[i], base.members[j]
        extras[i - kept], dropped_ranks[j - kept], kept_ranks[kept] = mine, j, j
        i, j, kept = i + (mine <= theirs), j + (theirs <= mine), kept + (mine == theirs)
    for i in range(i, own.size):
        extras[i - kept] = own.members[i]
    for j in range(j, base.size):
        dropped_ranks[j - kept] = j
    require(kept > 0)
    lost = base.size - kept
    _put_count(out, speller, LOST, lost, base.size - 1)
    if lost <= kept:
        _put_subset(out, speller.table, DROPPED, dropped_ranks, lost, 0, kept)
    else:
        _put_subset(out, speller.table, KEPT, kept_ranks, kept, 0, lost)
    return kept


cdef inline void put_short_set(
    CodewordSink* out, Speller* speller, const ShortSet* own, uint64_t earlier,
    uint64_t back, const uint64_t* pivot,
) noexcept nogil:
    """Put the set at `own`, which `earlier` sets precede. It shares a member with its base."""
    cdef uint64_t others[LONGEST_SHORT + 1]
    cdef const uint64_t* extras = own.members
    cdef uint64_t count = own.size, row = EXTRAS_ALONE, largest = speller.table.largest
    cdef uint64_t i, kept, middle, below = 0, fewest
    _put_count(out, speller, BASE, back, min(earlier, speller.table.reach))
    if back:
        kept = _put_kept(out, speller, own[0], (own - back)[0], others)
        extras, count = others, own.size - kept
        row = EXTRAS_TO_PART if kept < (own - back).size else EXTRAS_TO_ALL

    _put_count(out, speller, row, count, speller.table.most_extras)
    # The size of a range is never worked out, as it can be 2**64.
    if pivot == NULL:
        _put_subset(out, speller.table, WHOLE, extras, count, 0, largest - (count - 1))
    elif count:
        middle = min(pivot[0], largest)
        for i in range(count):
            below += extras[i] < middle
        fewest = count - 1 - min(count - 1, largest - middle)  # for the rest to fit above
        _put_count(out, speller, BELOW, below - fewest, min(count, middle) - fewest)
        _put_subset(out, speller.table, LEFT, extras, below, middle, middle - below)
        count -= below
        _put_subset(
            out, speller.table, RIGHT, extras + below, count, middle, largest - middle - (count - 1)
        )
