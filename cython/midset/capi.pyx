"""The functions that other Cython modules cimport. It has nothing for Python callers."""

from cpython.ref cimport Py_INCREF, Py_XDECREF, PyObject
from libc.stdint cimport UINT64_MAX
from libc.stdlib cimport free

from midset._codec cimport finite
from midset._codec.bits cimport Reader, Writer, low_mask, overran, reader_of, take, writer_of
from midset._codec.finite cimport Tree, finite_length, read_finite, tree_of, write_finite
from midset._codec.finite_code cimport FiniteCode
from midset._collection.reading cimport payload
from midset._collection.reading.sheets cimport SheetReader, Span
from midset._engine.bitvector.opened cimport OpenVector, count_of
from midset._engine.bitvector.root cimport Root
from midset._engine.decoder.cursor cimport cursor_before
from midset._engine.decoder.pages cimport free_page, read_members
from midset._engine.decoder.record cimport Record
from midset._engine.decoder.stored cimport Stored
from midset._engine.memory cimport allocate
from midset._engine.query cimport point
from midset._engine.query.scan cimport FIRST_BATCH, Scan, refill, skip_below
from midset._engine.shapes cimport Array

from midset._collection.collection import Collection
from midset._format.errors import CorruptDataError


cdef const Code* as_code(object code) except NULL:
    if not isinstance(code, FiniteCode):
        raise TypeError(f"code must be a FiniteCode, not {type(code).__name__}")
    return <const Code*>&(<FiniteCode>code).code


cdef const Sorted* as_sorted(object members) except NULL:
    if not isinstance(members, Stored):
        raise TypeError(f"members must be a MidSet or a MidSequence, not {type(members).__name__}")
    return <const Sorted*><PyObject*>members


cdef inline const void* _held(const void* handle) except NULL nogil:
    """A handle kept in a cdef class is NULL until its __init__ has run."""
    if handle == NULL:
        with gil:
            raise ValueError("the handle is NULL: get one from an as_ or an open_ function")
    return handle


cdef inline const Record* _record(const Sorted* members) except NULL nogil:
    return &(<Stored><PyObject*>_held(members)).record


cdef inline int _grow_tree(Tree* tree, const Code* code, uint64_t bound) except -1 nogil:
    tree[0] = tree_of((<const finite.Code*>_held(code))[0], bound)
    return 0


cdef inline int _tree_holding(
    Tree* tree, const Code* code, uint64_t value, uint64_t bound
) except -1 nogil:
    if value > bound:
        with gil:
            raise ValueError(f"the value {value} is above its bound, {bound}")
    return _grow_tree(tree, code, bound)


cdef uint64_t code_length(const Code* code, uint64_t value, uint64_t bound) except? -1 nogil:
    cdef Tree tree
    _tree_holding(&tree, code, value, bound)
    return finite_length(tree, value)


cdef int code_write(
    const Code* code, uint8_t* data, uint64_t size, uint64_t* position, uint64_t value,
    uint64_t bound,
) except -1 nogil:
    cdef Tree tree
    _tree_holding(&tree, code, value, bound)
    cdef uint64_t start = position[0], bits = finite_length(tree, value)
    if start > 8 * size or bits > 8 * size - start:
        with gil:
            raise ValueError(f"{size} bytes have no room for {bits} bits from bit {start}")
    # A Writer stores whole words, which would spoil what the caller keeps after the codeword. So
    # it writes elsewhere, and without the leading ones: the rest takes 66 bits at most.
    cdef uint64_t ones = min(value // tree.m, tree.bunches)
    cdef uint8_t rest[24]
    cdef Writer writer = writer_of(rest, sizeof(rest))
    tree.bunches, tree.bound = tree.bunches - ones, tree.bound - ones * tree.m
    write_finite(&writer, tree, value - ones * tree.m)
    cdef Reader reader = reader_of(rest, sizeof(rest))
    _overwrite(data, start, start + ones, NULL)
    _overwrite(data, start + ones, start + bits, &reader)
    position[0] = start + bits
    return 0


cdef inline void _overwrite(
    uint8_t* data, uint64_t start, uint64_t stop, Reader* source
) noexcept nogil:
    """Replace the bits from `start` up to `stop` with those of `source`, or with ones if NULL."""
    cdef uint64_t width, after, bits
    while start < stop:
        width = min(8 - (start & 7), stop - start)
        after = 8 - (start & 7) - width
        bits = take(source, width) if source else low_mask(width)
        data[start >> 3] = data[start >> 3] & ~(low_mask(width) << after) | bits << after
        start += width


cdef uint64_t code_read(
    const Code* code, const uint8_t* data, uint64_t size, uint64_t* position, uint64_t bound
) except? -1 nogil:
    cdef Tree tree
    _grow_tree(&tree, code, bound)
    cdef Reader reader = reader_of(data, size)
    reader.position = position[0]
    cdef uint64_t value = 0 if overran(&reader) else read_finite(&reader, tree)
    if overran(&reader):
        with gil:
            raise CorruptDataError(
                f"the data ends at bit {reader.end}, within a read from bit {position[0]}"
            )
    position[0] = reader.position
    return value


cdef uint64_t length(const Sorted* members) except -1 nogil:
    return _record(members).count


cdef bint contains(const Sorted* members, uint64_t value) except -1 nogil:
    cdef uint64_t member
    return successor(members, value, &member) and member == value


cdef uint64_t rank(const Sorted* members, uint64_t value) except -1 nogil:
    cdef point.Found found
    point.locate(_record(members), value, &found)
    return found.rank


cdef uint64_t select(const Sorted* members, uint64_t index) except? -1 nogil:
    cdef uint64_t count = length(members), member
    if index >= count:
        with gil:
            raise IndexError(f"index {index} is out of range for {count} members")
    point.select(_record(members), index, &member)
    return member


cdef bint successor(const Sorted* members, uint64_t value, uint64_t* member) except -1 nogil:
    cdef point.Found found
    point.locate(_record(members), value, &found)
    if found.rank == length(members):
        return False
    member[0] = found.member
    return True


cdef bint predecessor(const Sorted* members, uint64_t value, uint64_t* member) except -1 nogil:
    cdef uint64_t up_to = length(members) if value == UINT64_MAX else rank(members, value + 1)
    if up_to:
        member[0] = select(members, up_to - 1)
    return up_to != 0


cdef uint64_t select_absent(const Sorted* members, uint64_t index) except? -1 nogil:
    cdef const Record* record = _record(members)
    if not record.slope:
        with gil:
            raise TypeError("select_absent takes a MidSet, not a MidSequence")
    cdef uint64_t absent = 0
    if not point.find_absent(record, (<Stored><PyObject*>members)._ceiling, index, &absent):
        with gil:
            raise IndexError(f"index {index} is out of range for the non-members of this set")
    return absent


cdef int decode(
    const Sorted* members, uint64_t start, uint64_t stop, uint64_t* out
) except -1 nogil:
    cdef uint64_t count = length(members)
    if not start <= stop <= count:
        with gil:
            raise IndexError(f"ranks {start} to {stop} are out of range for {count} members")
    return read_members(_record(members), start, stop, Array(out, True))


cdef Cursor* open_cursor(const Sorted* members) except NULL nogil:
    cdef const Record* record = _record(members)
    cdef Scan* scan = <Scan*>allocate(1, sizeof(Scan))
    scan.next = scan.end = scan.members
    scan.cursor, scan.rank, scan.batch, scan.failed = cursor_before(record), 0, FIRST_BATCH, False
    return <Cursor*>scan


cdef void close_cursor(Cursor* cursor) noexcept nogil:
    if cursor:
        free_page(&(<Scan*>cursor).cursor.page)
        free(cursor)


cdef bint _refill(Cursor* cursor) except -1 nogil:
    return refill(<Scan*>_held(cursor))


cdef bint cursor_seek(Cursor* cursor, uint64_t value, uint64_t* member) except -1 nogil:
    cdef Scan* scan = <Scan*>_held(cursor)
    if not skip_below(scan, value):
        return False
    member[0] = scan.next[0]
    scan.next += 1
    return True


cdef const Bits* as_bits(object vector) except NULL:
    if not isinstance(vector, OpenVector):
        raise TypeError(f"vector must be a BitVector, not {type(vector).__name__}")
    return <const Bits*>&(<OpenVector>vector).root


cdef int _out_of_range(uint64_t index, uint64_t count, const char* things) except -1 nogil:
    with gil:
        raise IndexError(f"index {index} is out of range for {count} {things.decode()}")


cdef uint64_t bits_length(const Bits* bits) except -1 nogil:
    return (<const Root*>_held(bits)).node.span


cdef bint bits_get(const Bits* bits, uint64_t x) except -1 nogil:
    cdef uint64_t ones
    return bits_get_rank(bits, x, &ones)


cdef uint64_t bits_rank(const Bits* bits, uint64_t x) except -1 nogil:
    cdef const Root* root = <const Root*>_held(bits)
    if x > root.node.span:
        _out_of_range(x, root.node.span, "bits")
    return root.queries.rank(root, x)


cdef bint bits_get_rank(const Bits* bits, uint64_t x, uint64_t* rank) except -1 nogil:
    cdef const Root* root = <const Root*>_held(bits)
    if x >= root.node.span:
        _out_of_range(x, root.node.span, "bits")
    return root.queries.get_rank(root, x, rank)


cdef uint64_t bits_select(const Bits* bits, uint64_t index, int bit) except -1 nogil:
    cdef const Root* root = <const Root*>_held(bits)
    if bit != 0 and bit != 1:
        with gil:
            raise ValueError(f"bit is {bit}; it must be 0 or 1")
    if index >= count_of(root, bit):
        _out_of_range(index, count_of(root, bit), "ones" if bit else "zeros")
    return root.queries.select(root, index, bit)


cdef struct OpenSets:
    payload.Place place
    PyObject* owner  # the contents: a reference of its own, as the collection may be closed
    PyObject* sheets  # a SheetReader, once counts have been asked for


cdef Sets* open_sets(object collection) except NULL:
    if not isinstance(collection, Collection):
        raise TypeError(f"collection must be a Collection, not {type(collection).__name__}")
    owner = collection._open
    cdef payload.Payload stored = owner.payload
    cdef OpenSets* sets = <OpenSets*>allocate(1, sizeof(OpenSets))
    sets.place, sets.owner = payload.place_in(&stored.layout), <PyObject*>owner
    sets.sheets = NULL
    Py_INCREF(owner)
    return <Sets*>sets


cdef void close_sets(Sets* sets) noexcept nogil:
    if sets:
        payload.leave(&(<OpenSets*>sets).place)
        with gil:
            Py_XDECREF((<OpenSets*>sets).sheets)
            Py_XDECREF((<OpenSets*>sets).owner)
        free(sets)


cdef uint64_t set_count(const Sets* sets) except -1 nogil:
    return (<const OpenSets*>_held(sets)).place.layout.sets


cdef inline uint64_t _number(Sets* sets, uint64_t position) except -1 nogil:
    cdef uint64_t count = set_count(sets)
    if position >= count:
        with gil:
            raise IndexError(f"index {position} is out of range for {count} sets")
    return payload.number_at((<OpenSets*>sets).place.layout, position)


cdef uint64_t set_size(Sets* sets, uint64_t position) except -1 nogil:
    cdef uint64_t number = _number(sets, position)
    return payload.size_of(&(<OpenSets*>sets).place, number)


cdef inline int _check_room(uint64_t position, uint64_t size, uint64_t room) except -1 nogil:
    if size > room:
        with gil:
            raise ValueError(f"set {position} has {size} members, and there is room for {room}")
    return 0


cdef uint64_t read_set(Sets* sets, uint64_t position, uint64_t* out, uint64_t room) except -1 nogil:
    cdef uint64_t size = set_size(sets, position)
    _check_room(position, size, room)
    payload.read_set(&(<OpenSets*>sets).place, _number(sets, position), Array(out, True))
    return size


cdef int _open_sheets(OpenSets* sets) except -1 with gil:
    sheets = (<object>sets.owner).counts.new_reader(wide=True)
    Py_INCREF(sheets)
    sets.sheets = <PyObject*>sheets
    return 0


cdef uint64_t read_counts(
    Sets* sets, uint64_t position, uint64_t* out, uint64_t room
) except -1 nogil:
    cdef uint64_t size = set_size(sets, position)
    cdef OpenSets* opened = <OpenSets*>sets
    cdef Span span = Span(0, 0)
    if opened.sheets == NULL:
        _open_sheets(opened)
    _check_room(position, size, room)
    (<SheetReader>opened.sheets).locate(position, &size, &span)
    (<SheetReader>opened.sheets).read_set_counts(span, Array(out, True))
    return size
