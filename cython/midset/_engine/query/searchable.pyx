"""The compiled base of MidSet and MidSequence: single queries, with no Python frame between."""

from cpython.long cimport PyLong_AsUnsignedLongLong
from cpython.number cimport PyNumber_Index
from libc.stdint cimport uint64_t

from midset._engine.decoder.stored cimport Stored
from midset._engine.query.point cimport Found, locate, select

from numbers import Number

cdef object WORDS = 2**<object>64


cdef inline Found _find(Stored stored, object integer) except *:
    """`locate` for an int of any size."""
    cdef Found found = Found(stored.record.count, 0)
    if integer < WORDS:
        locate(&stored.record, PyLong_AsUnsignedLongLong(integer) if integer > 0 else 0, &found)
    return found


cdef inline uint64_t _select(Stored stored, uint64_t rank) except? 0:
    cdef uint64_t member
    select(&stored.record, rank, &member)
    return member


def as_integer(value):
    """The int that `value` equals, or None. As in a frozenset, 2.0 is the same member as 2."""
    try:
        return PyNumber_Index(value)
    except TypeError:
        if not isinstance(value, Number):
            return None
    try:
        integer = int(value.real)
    except (ValueError, OverflowError):
        return None
    return integer if integer == value else None


cdef class Searchable(Stored):
    def __contains__(self, value):
        integer = value if type(value) is int else as_integer(value)
        if integer is None:
            return False
        cdef Found found = _find(self, integer)
        return found.rank < self.record.count and integer == found.member

    def __getitem__(self, index):
        if isinstance(index, slice):
            return self._slice(index)
        rank = PyNumber_Index(index)
        if rank < 0:
            rank += self.record.count
        if not 0 <= rank < self.record.count:
            raise IndexError(f"index {index} is out of range for {self.record.count} members")
        return _select(self, rank)

    def rank(self, value, /):
        """The number of members below `value`."""
        return _find(self, PyNumber_Index(value)).rank

    def successor(self, value, /):
        """The smallest member that is `value` or more, or None."""
        cdef Found found = _find(self, PyNumber_Index(value))
        return found.member if found.rank < self.record.count else None

    def predecessor(self, value, /):
        """The largest member that is `value` or less, or None."""
        cdef uint64_t rank = _find(self, PyNumber_Index(value) + 1).rank
        return _select(self, rank - 1) if rank else None
