"""Bit streams for Python callers: the codes of codes.pxd, with every argument checked.

Threads that share a stream take turns. A short call holds the stream's critical section. A long
one works apart from it, where Ctrl-C can stop it with nothing changed, and holds it only to finish.
"""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.number cimport PyNumber_Index
from cpython.object cimport PyTypeObject
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.stdint cimport UINT64_MAX, uint64_t, uint8_t

from midset._codec.bits cimport SLACK, low_mask, overran, put, reader_of, take
from midset._codec.codes cimport (
    balanced_length, golomb_length, read_balanced, read_in_bunch, read_ones, write_balanced,
    write_golomb,
)
from midset._codec.copying cimport copy_bits

from bitarray import bitarray

from midset._format.errors import CorruptDataError, LimitError

# A unary part grows with the value itself, so one small argument can ask for exabytes.
cdef uint64_t LONGEST_CODEWORD = <uint64_t>1 << 32


cdef class BitWriter:
    """BitWriter()\n--\n\nA growing stream of bits. A write returns how many it added."""

    def __cinit__(self):
        self.reserve(0)

    def __dealloc__(self):
        PyMem_Free(self.state.data)

    cdef int reserve(self, uint64_t bits) except -1:
        """Make room for `bits` more bits. This can move `state.data`."""
        cdef uint64_t room = (self.state.position >> 3) + (bits >> 3) + 1
        cdef void* data = NULL
        if room <= self.state.room:
            return 0
        room = max(room, 2 * self.state.room)
        if room + SLACK <= <uint64_t>PY_SSIZE_T_MAX:
            data = PyMem_Realloc(self.state.data, room + SLACK)
        if data == NULL:
            raise MemoryError(f"no memory for {bits} more bits")
        self.state.data, self.state.room = <uint8_t*>data, room
        return 0

    cdef object append(self, BitWriter apart):
        """Add the bits of a writer that no other thread has, and return their number."""
        with cython.critical_section(self):
            self.reserve(apart.state.position)
            copy_bits(&self.state, &apart.state)
        return apart.state.position

    @property
    def position(self):
        """The number of bits written so far."""
        return self.state.position

    def bits(self):
        """A copy of the bits written so far, as a big-endian bitarray."""
        bits = bitarray(endian="big")
        with cython.critical_section(self):
            length = self.state.position
            data = self.state.data[:(length + 7) >> 3]
        bits.frombytes(data)
        del bits[length:]
        return bits

    def write(self, value, width):
        """Write `value` in `width` bits, 0 to 64."""
        cdef uint64_t length = in_range(width, "width", 0, 64)
        cdef uint64_t word = in_range(value, "value", 0, low_mask(length))
        with cython.critical_section(self):
            self.reserve(length)
            put(&self.state, word, length)
        return length

    def write_unary(self, value):
        """Write `value` ones and a zero."""
        return self.write_golomb(value, 1)

    def write_balanced(self, value, count):
        """Write one of `count` equally likely values, in lg(count) bits rounded down or up."""
        cdef uint64_t bound = bound_of(count)
        cdef uint64_t word = in_range(value, "value", 0, bound)
        cdef uint64_t length = balanced_length(word, bound)
        with cython.critical_section(self):
            self.reserve(length)
            write_balanced(&self.state, word, bound)
        return length

    def write_golomb(self, value, m):
        """Write `value // m` in unary, then `value % m` in the balanced code for `m` values."""
        cdef uint64_t word = as_word(value, "value"), bunch_size = in_range(m, "m", 1, UINT64_MAX)
        check_codeword(word // bunch_size)  # first, as the whole length can wrap
        cdef uint64_t length = golomb_length(word, bunch_size)
        check_codeword(length)
        with cython.critical_section(self):
            self.reserve(length)
            write_golomb(&self.state, word, bunch_size)
        return length


cdef class BitReader:
    """BitReader(bits, start=0)\n--\n
    Reads a bitarray in index order, or any other buffer from each byte's highest bit.

    A read that passes the end raises CorruptDataError and leaves the position where it was.
    """

    def __cinit__(self, bits, start=0):
        bits = in_stream_order(bits)
        PyObject_GetBuffer(bits, &self.view, PyBUF_SIMPLE)
        self.state = reader_of(<const uint8_t*>self.view.buf, self.view.len)
        if isinstance(bits, bitarray):
            self.state.end = min(self.state.end, <uint64_t>len(bits))
        self.state.position = in_range(start, "start", 0, self.state.end)

    def __dealloc__(self):
        PyBuffer_Release(&self.view)

    cdef int check_end(self, uint64_t start) except -1:
        """If the reads since `start` passed the end, undo them and raise."""
        if overran(&self.state):
            self.state.position = start
            raise CorruptDataError(
                f"the data ends at bit {self.state.end}, within a read from bit {start}"
            )
        return 0

    cdef int move_on(self, uint64_t start, uint64_t stop) except -1:
        """Finish a long read, which a copy of the state has made from `start` to `stop`."""
        with cython.critical_section(self):
            if self.state.position != start:
                raise RuntimeError("another thread has moved this BitReader during a read")
            self.state.position = stop
            return self.check_end(start)

    @property
    def position(self):
        """The index of the next bit. Set it to move."""
        return self.state.position

    @position.setter
    def position(self, position):
        cdef uint64_t bit = in_range(position, "position", 0, self.state.end)
        with cython.critical_section(self):
            self.state.position = bit

    def read(self, width):
        """Read a value of `width` bits, 0 to 64."""
        cdef uint64_t length = in_range(width, "width", 0, 64), start, value
        with cython.critical_section(self):
            start = self.state.position
            value = take(&self.state, length)
            self.check_end(start)
        return value

    def read_unary(self):
        """Count the ones before the next zero, and pass over that zero too."""
        return self.read_golomb(1)

    def read_balanced(self, count):
        """Read what `write_balanced` wrote with this `count`."""
        cdef uint64_t bound = bound_of(count), start, value
        with cython.critical_section(self):
            start = self.state.position
            value = read_balanced(&self.state, bound)
            self.check_end(start)
        return value

    def read_golomb(self, m):
        """Read what `write_golomb` wrote with this `m`."""
        cdef uint64_t bunch_size = in_range(m, "m", 1, UINT64_MAX), start, bunch, place
        with cython.critical_section(self):
            start = self.state.position
            bunch = read_ones(&self.state, UINT64_MAX)
            place = read_in_bunch(&self.state, bunch_size)
            self.check_end(start)
            if bunch > (UINT64_MAX - place) // bunch_size:
                self.state.position = start
                raise CorruptDataError(
                    f"the codeword at bit {start} holds a value of 2**64 or more"
                )
        return bunch * bunch_size + place


cdef in_stream_order(bits):
    """`bits` as a contiguous buffer with the first bit highest; a copy only if it is not one."""
    if isinstance(bits, bitarray):
        return bits if is_big_endian(bits) else bitarray(bits, endian="big")
    try:
        view = memoryview(bits)
    except TypeError:
        raise TypeError(
            f"bits must be a bitarray or a bytes-like object, not {type(bits).__name__}"
        ) from None
    return view if view.c_contiguous else view.tobytes()


cdef bint is_big_endian(bits) except -1:
    endian = bits.endian  # a method in early releases of bitarray 3
    return (endian() if callable(endian) else endian) == "big"


cdef int check_codeword(uint64_t bits) except -1:
    if bits > LONGEST_CODEWORD:
        raise LimitError("the codeword would pass the limit of 2**32 bits; use a larger m")
    return 0


cdef integer_called(number, str name):
    try:
        return PyNumber_Index(number)
    except TypeError:
        raise TypeError(f"{name} must be an integer, not {number!r}") from None


cdef uint64_t in_range(number, str name, uint64_t least, uint64_t most) except? 0:
    """The argument called `name`, which must be an integer from `least` to `most`."""
    number = integer_called(number, name)
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {number}")
    return number


cdef uint64_t as_word(number, str name) except? 0:
    return in_range(number, name, 0, UINT64_MAX)


cdef uint64_t bound_of(count) except? 0:
    count = integer_called(count, "count")
    if not 0 <= count - 1 <= UINT64_MAX:
        raise ValueError(f"count must be from 1 to 2**64, not {count}")
    return count - 1


# A compiled class takes its `__module__`, which pickles record, from this name.
(<PyTypeObject*>BitReader).tp_name = "midset.BitReader"
(<PyTypeObject*>BitWriter).tp_name = "midset.BitWriter"
