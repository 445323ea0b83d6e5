"""The compiled base of MidSet and MidSequence: single queries, with no Python frame between."""

from cpython.long cimport PyLong_AsLongLongAndOverflow, PyLong_AsUnsignedLongLong
from cpython.number cimport PyNumber_Index
from libc.stdint cimport UINT64_MAX, uint64_t

from midset._engine.decoder.stored cimport Stored
from midset._engine.query.point cimport Found, locate, select

from numbers import Number

import numpy as np

cdef object WORDS = 2**<object>64, NUMPY_BOOL = np.bool_


cdef inline bint _clamp(object integer, uint64_t* word) except -1:
    """Set `word` to the nearest to an int of any size. Returns whether the two are equal."""
    cdef int overflow
    cdef long long small = PyLong_AsLongLongAndOverflow(integer, &overflow)
    if overflow <= 0:
        word[0] = max(small, 0)
        return small >= 0
    cdef bint fits = integer < WORDS
    word[0] = PyLong_AsUnsignedLongLong(integer) if fits else UINT64_MAX
    return fits


cdef inline Found _find(Stored stored, object integer) except *:
    """`locate` for an int of any size."""
    cdef Found found = Found(stored.record.count, 0)
    cdef uint64_t word
    if _clamp(integer, &word) or word == 0:
        locate(&stored.record, word, &found)
    return found


cdef inline uint64_t _select(Stored stored, uint64_t rank) except? 0:
    cdef uint64_t member
    select(&stored.record, rank, &member)
    return member


def as_integer(value):
    """The int that `value` equals, or None. As in a frozenset, 2.0 is the same member as 2."""
    if type(value) is NUMPY_BOOL:
        return int(value)
    try:
        return PyNumber_Index(value)
    except TypeError:
        if not isinstance(value, Number):
            if type(value).__hash__ is None and hasattr(value, "__array__"):
                kind = type(value).__name__
                raise TypeError(f"{kind} is not one value: use contains_many") from None
            return None
    try:
        integer = int(value.real)
    except (ValueError, OverflowError):
        return None
    return integer if integer == value else None


cdef class Searchable(Stored):
    def __contains__(self, value):
        integer = value if type(value) is int else as_integer(value)
        cdef uint64_t word
        cdef Found found
        if integer is None or not _clamp(integer, &word):
            return False
        locate(&self.record, word, &found)
        return found.rank < self.record.count and found.member == word

    def __getitem__(self, index):
        if isinstance(index, slice):
            return self._slice(index)
        cdef int overflow
        cdef long long signed_rank = PyLong_AsLongLongAndOverflow(PyNumber_Index(index), &overflow)
        cdef uint64_t rank = <uint64_t>signed_rank + (self.record.count if signed_rank < 0 else 0)
        if overflow or rank >= self.record.count:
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


Members = Searchable  # its name in older pickles of its methods
