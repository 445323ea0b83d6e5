# What another Cython module may cimport from midset; docs/embedding.md describes it.
#
# The calls are bound when that module is imported, so it needs no header and no library to link.
# Modules that were compiled earlier must go on loading, so no declaration here ever changes.

from libc.stdint cimport uint64_t, uint8_t


# Handles. Each is borrowed from a Python object, and is valid for as long as that object lives.

cdef extern from *:
    """
    struct midset_code;
    struct midset_sorted;
    """
    struct Code "midset_code"  # a FiniteCode
    struct Sorted "midset_sorted"  # a MidSet or a MidSequence

cdef const Code* as_code(object code) except NULL
cdef const Sorted* as_sorted(object members) except NULL


# The finite-universe code, for a value in [0, bound], in the `size` bytes at `data`.
# `position` counts bits, and moves past the codeword. A call that fails changes nothing.

cdef uint64_t code_length(const Code* code, uint64_t value, uint64_t bound) except? -1 nogil
cdef int code_write(
    const Code* code, uint8_t* data, uint64_t size, uint64_t* position, uint64_t value,
    uint64_t bound,
) except -1 nogil
cdef uint64_t code_read(
    const Code* code, const uint8_t* data, uint64_t size, uint64_t* position, uint64_t bound
) except? -1 nogil


# Queries. `successor` and `predecessor` return whether there is one, and set `member` only if so.

cdef uint64_t length(const Sorted* members) except -1 nogil
cdef bint contains(const Sorted* members, uint64_t value) except -1 nogil
cdef uint64_t rank(const Sorted* members, uint64_t value) except -1 nogil
cdef uint64_t select(const Sorted* members, uint64_t index) except? -1 nogil
cdef bint successor(const Sorted* members, uint64_t value, uint64_t* member) except -1 nogil
cdef bint predecessor(const Sorted* members, uint64_t value, uint64_t* member) except -1 nogil

# The non-member of a rank, in a MidSet.

cdef uint64_t select_absent(const Sorted* members, uint64_t index) except? -1 nogil

# The members whose ranks are in [start, stop).

cdef int decode(const Sorted* members, uint64_t start, uint64_t stop, uint64_t* out) except -1 nogil


# A cursor gives each member once, in order. One thread uses it at a time, while `members` lives.
# `cursor_next` and `cursor_seek` return whether there was a member, and set `member` only if so.

cdef extern from *:
    """
    #include <stdint.h>
    struct midset_cursor { const uint64_t *_next, *_end; };
    """
    struct Cursor "midset_cursor":
        const uint64_t* _next
        const uint64_t* _end

cdef Cursor* open_cursor(const Sorted* members) except NULL nogil
cdef void close_cursor(Cursor* cursor) noexcept nogil
cdef bint cursor_seek(Cursor* cursor, uint64_t value, uint64_t* member) except -1 nogil
cdef bint _refill(Cursor* cursor) except -1 nogil


cdef inline bint cursor_next(Cursor* cursor, uint64_t* member) except -1 nogil:
    if (cursor == NULL or cursor._next == cursor._end) and not _refill(cursor):
        return False
    member[0] = cursor._next[0]
    cursor._next += 1
    return True


cdef inline uint64_t cursor_batch(Cursor* cursor, const uint64_t** members) except -1 nogil:
    """Pass some members, and return how many: 0 at the end. They last until the next move."""
    if (cursor == NULL or cursor._next == cursor._end) and not _refill(cursor):
        return 0
    members[0] = cursor._next
    cursor._next = cursor._end
    return cursor._end - members[0]


# A BitVector. Its handle is borrowed, and any number of threads may use it at once.
# `bits_rank` counts the ones below `x`, which may be the length. `bits_get_rank` returns bit `x`
# and sets `rank` to those ones, from one descent.

cdef extern from *:
    """
    struct midset_bits;
    """
    struct Bits "midset_bits"

cdef const Bits* as_bits(object vector) except NULL
cdef uint64_t bits_length(const Bits* bits) except -1 nogil
cdef bint bits_get(const Bits* bits, uint64_t x) except -1 nogil
cdef uint64_t bits_rank(const Bits* bits, uint64_t x) except -1 nogil
cdef bint bits_get_rank(const Bits* bits, uint64_t x, uint64_t* rank) except -1 nogil
cdef uint64_t bits_select(const Bits* bits, uint64_t index, int bit) except -1 nogil


# The sets of a Collection, by position. One thread uses it at a time, and it keeps the file open.
# `read_set` and `read_counts` return the set's size, which must be at most `room`.

cdef extern from *:
    """
    struct midset_sets;
    """
    struct Sets "midset_sets"

cdef Sets* open_sets(object collection) except NULL
cdef void close_sets(Sets* sets) noexcept nogil
cdef uint64_t set_count(const Sets* sets) except -1 nogil
cdef uint64_t set_size(Sets* sets, uint64_t position) except -1 nogil
cdef uint64_t read_set(Sets* sets, uint64_t position, uint64_t* out, uint64_t room) except -1 nogil
cdef uint64_t read_counts(
    Sets* sets, uint64_t position, uint64_t* out, uint64_t room
) except -1 nogil
