"""Set algebra on stored sets: one pass over any number of them, and a source for the encoder.

`terms.pxd` works the result out a stretch at a time. This module counts it, or holds it in the
form that the encoder reads quickest and that memory allows.
"""

cimport cython
from libc.stdint cimport UINT32_MAX, uint32_t, uint64_t
from libc.stdlib cimport free

from midset._engine.decoder.stored cimport Stored
from midset._engine.encoder.inputs cimport ArraySource
from midset._engine.encoder.sources cimport RunList, RunSource, Source
from midset._engine.encoder.stored cimport frame_for, stored_form
from midset._engine.fields cimport IMPLIED
from midset._engine.query.expression cimport (
    FEW, SHARE, Expression, arrange, free_expression, restart, take_operands,
)
from midset._engine.query.operand cimport Term, pieces_in
from midset._engine.query.pieces cimport (
    Buffer, item_bytes, count_members, first_of, last_of, reserve, write_members,
)
from midset._engine.query.terms cimport COMMON, EITHER, FIRST_ONLY, ONE_ONLY, next_stretch
from midset._engine.query.unite cimport LONG_RUN
from midset._engine.shapes cimport SPARE, Array, Pieces

from midset._format.constants import MAX_MEMBERS
from midset._format.errors import LimitError

INTERSECTION = COMMON
UNION = EITHER
DIFFERENCE = FIRST_ONLY
SYMMETRIC_DIFFERENCE = ONE_ONLY

cdef uint64_t MOST = MAX_MEMBERS

cdef enum:
    # Each stretch of a pass visits every operand, so one pass takes only so many.
    LONGEST_CHAIN = 32  # of sieves, each of which cuts the stretches shorter
    WIDEST_UNION = 1024
    # Sets of up to SHARE pieces are decoded at one go, and end no stretch. So a union takes any
    # number of them, up to so many pieces in all.
    MOST_AT_ONE_GO = 1 << 24
    OUTWEIGHS = 4  # a set with so many times the pieces of a union's other operands waits for them


@cython.final
@cython.internal
cdef class _Members(ArraySource):
    """An array that owns its memory."""

    cdef Buffer buffer

    def __dealloc__(self):
        free(self.buffer.words)


@cython.final
@cython.internal
cdef class _Result(RunSource):
    """An operation on some sets. As a source, it works its runs out anew for each pass."""

    cdef tuple sets
    cdef Expression whole
    cdef Pieces stretch
    cdef uint64_t at  # the next piece of the stretch
    cdef uint64_t total  # the members of the stretches so far

    def __cinit__(self, tuple sets not None, int operation):
        if not COMMON <= operation <= ONE_ONLY:
            raise ValueError(f"there is no operation {operation}")
        if not sets or (operation == ONE_ONLY and len(sets) > 2):
            raise ValueError(f"this operation does not take {len(sets)} sets")
        self.sets, self.slope = sets, 1
        take_operands(&self.whole, sets)
        arrange(&self.whole, operation)

    def __dealloc__(self):
        free_expression(&self.whole)

    cdef int rewind(self) except -1 nogil:
        restart(&self.whole, True)
        self.at = self.stretch.count = self.total = 0
        return RunSource.rewind(self)

    cdef bint advance(self) except -1 nogil:
        """Move to the next stretch, if there is one."""
        cdef Term* result = self.whole.terms + self.whole.count - 1
        next_stretch(result)
        self.stretch, self.at = result.pieces, 0
        cdef uint64_t members = count_members(self.stretch)
        if members > MOST - self.total:
            with gil:
                raise LimitError(f"a set can have at most {MOST:,} members")
        self.total += members
        return members != 0

    cdef bint next_run(self) except -1 nogil:
        cdef uint64_t first, height
        self.left = 0
        while self.at < self.stretch.count or self.advance():
            first = first_of(self.stretch, self.at)
            height = self.whole.origin + first - (self.rank + self.left)
            if self.left and height != self.height:
                break
            self.height = height
            self.left += last_of(self.stretch, self.at) - first + 1
            self.at += 1
        return self.left != 0

    cdef bint list_members(self, _Members out, uint64_t most) except -1 nogil:
        """Returns False if there are more than `most`."""
        cdef bint wide = self.whole.largest > UINT32_MAX
        cdef uint64_t origin = self.whole.origin, count = 0
        cdef void* items = NULL
        self.rewind()
        while self.advance():
            if self.total > most:
                return False
            items = reserve(&out.buffer, item_bytes(self.total + SPARE, wide))
            if wide:
                write_members(self.stretch, origin, <uint64_t*>items + count)
            else:
                write_members(self.stretch, <uint32_t>0, <uint32_t*>items + count)
            count = self.total
        out.point_at(Array(items, wide), count)
        return True

    cdef bint list_pieces(self, RunList out, uint64_t most) except -1 nogil:
        """Returns False if there are more than `most` runs."""
        cdef uint64_t first, j
        self.rewind()
        while out.runs <= most and self.advance():
            for j in range(self.stretch.count):
                first = first_of(self.stretch, j)
                out.append(self.whole.origin + first, last_of(self.stretch, j) - first + 1)
        return out.runs <= most


cdef Source _in_one_pass(list sets, int operation):
    cdef _Result result = _Result(tuple(sets), operation)
    cdef uint64_t size = 0, pieces = 0, likely = 0
    cdef Stored each
    for each in result.sets:
        size += (each.view is not None and each.view.size) or pieces_in(&each.record)
        pieces += pieces_in(&each.record)
        if operation == EITHER:  # to list its members and then give up would double the work
            likely = min(likely + each.record.count, MOST)
    # Holding the result is quickest. But evenly spaced members are stored in far less than a bit
    # each, and a small file of those must not be able to ask for gigabytes.
    cdef uint64_t most_runs = (1 << 20) + 8 * size
    # With more members than this the runs are long, and the encoder would read only them.
    cdef uint64_t most_members = min(LONG_RUN * pieces, 2 * most_runs)
    cdef _Members members = _Members(None, 1)
    cdef bint held
    with nogil:
        held = likely <= most_members and result.list_members(members, most_members)
    if held:
        return members
    members = None
    cdef RunList runs = RunList(1)
    with nogil:
        held = result.list_pieces(runs, most_runs)
        if not held:
            result.survey()
    return runs if held else result


cdef Stored _interim(list sets, int operation):
    """A result that is only a step on the way to another."""
    cdef Source source = _in_one_pass(sets, operation)
    cdef Stored stored = Stored()
    stored._open(stored_form(source, frame_for(source, None, 7), IMPLIED))
    return stored


def _weight_of(Stored stored not None):
    return pieces_in(&stored.record)


cdef bint _has_room(int operation, uint64_t sets, uint64_t weight, uint64_t pieces) noexcept:
    """Whether a pass over so many sets, with `weight` pieces in all, takes one more."""
    if operation == COMMON:
        return sets < LONGEST_CHAIN
    if sets < FEW:
        return True
    if pieces > OUTWEIGHS * weight:
        return False
    return sets < WIDEST_UNION or (pieces <= SHARE and weight < MOST_AT_ONE_GO)


cdef bint _are_all_small(list sets) except -1:
    """Whether one union takes them all, which is quicker to see than by sorting them."""
    cdef uint64_t weight = 0
    cdef Stored each
    for each in sets:
        if each is None or pieces_in(&each.record) > SHARE:
            return False
        weight += pieces_in(&each.record)
    return weight < MOST_AT_ONE_GO


cdef list _fewer(list sets, int operation):
    """Operands for one pass that have the same union, or intersection, as any number of sets.

    The smallest are combined first. A result that is no larger than the next set goes on with it,
    and any other waits for the next round. So a piece takes part in only a few passes.
    """
    cdef list group = sets, waiting
    cdef uint64_t weight, pieces
    cdef Stored each, result
    while len(sets) > FEW and not (operation == EITHER and _are_all_small(sets)):
        group, waiting, weight = [], [], 0
        for each in sorted(sets, key=_weight_of):
            pieces = pieces_in(&each.record)
            if not _has_room(operation, len(group), weight, pieces):
                result = _interim(group, operation)
                if operation == COMMON and not result.record.count:
                    return [result]
                group, weight = [result], pieces_in(&result.record)
                if weight > pieces:
                    waiting.append(result)
                    group, weight = [], 0
            group.append(each)
            weight += pieces
        if not waiting:
            break
        sets = group = waiting + group
    return group


cdef list _fewer_for_difference(list sets):
    """The same for the first set less the others."""
    cdef Stored first = sets[0], each
    cdef list small = [], large = []
    for each in sets[1:]:
        (small if _weight_of(each) < first.record.count else large).append(each)
    while len(large) > LONGEST_CHAIN:
        first = _interim([first, *[large.pop() for _ in range(LONGEST_CHAIN)]], FIRST_ONLY)
    try:
        small = _fewer(small, EITHER)
    except LimitError:
        pass  # their union is too large for a set, but not for a term of an expression
    return [first, *small, *large]


def combine_all(sets, int operation):
    """The result of one operation on one set or more, from left to right, as a source."""
    cdef list operands = list(sets)
    if len(operands) > FEW and operation == FIRST_ONLY:
        operands = _fewer_for_difference(operands)
    elif operation == COMMON or operation == EITHER:
        operands = _fewer(operands, operation)
    return _in_one_pass(operands, operation)


def combine(Stored first not None, Stored second not None, int operation):
    """`combine_all` for two sets."""
    return combine_all((first, second), operation)


def result_size(Stored first not None, Stored second not None, int operation):
    cdef _Result result = _Result((first, second), operation)
    with nogil:
        result.rewind()
        while result.advance():
            pass
    return result.total


def result_is_empty(Stored first not None, Stored second not None, int operation):
    cdef _Result result = _Result((first, second), operation)
    cdef bint found
    with nogil:
        restart(&result.whole, False)
        found = next_stretch(result.whole.terms + result.whole.count - 1)
    return not found
