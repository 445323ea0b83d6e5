"""The inner loops of the questions about pairs: of two sets, or of a set and a value.

Those that add to a matrix take a `share` of the `shares` of their first side's sets, so that
threads write to different cells. A set's *cell* is its part of the index of a cell of the flat
matrix: its column, or the start of its row. So one loop serves with the sides either way round.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t, uint8_t

from midset._codec.bits cimport count_ones
from midset._codec.interrupts cimport heed_interrupts, heed_now_and_then
from midset._codec.views cimport data_of
from midset._engine.decoder.stored cimport Stored
from midset._engine.kernel.dispatch cimport kernel
from midset._engine.query.pieces cimport first_of, last_of, part_of, reaching
from midset._engine.query.point cimport Found, locate
from midset._engine.shapes cimport Bitmap, Pieces

cdef enum:
    CACHED_WORDS = 1 << 14  # about so many of one side meet all of the other before the next do


@cython.final
cdef class Lists:
    """Sets as lists of pieces, in contiguous CSR arrays, and their cells."""

    cdef tuple held
    cdef const int64_t* offsets
    cdef const int64_t* cells
    cdef Pieces pieces
    cdef uint64_t sets

    def __cinit__(self, offsets, firsts, lasts, cells):
        self.held, self.sets = (offsets, firsts, lasts, cells), len(offsets) - 1
        self.offsets, self.cells = <int64_t*>data_of(offsets), <int64_t*>data_of(cells)
        self.pieces = Pieces(data_of(firsts), data_of(lasts), len(firsts), firsts.itemsize == 8)

    cdef inline Pieces pieces_of(self, uint64_t i) noexcept nogil:
        return part_of(self.pieces, self.offsets[i], self.offsets[i + 1])


@cython.final
cdef class Bitmaps:
    """Sets as the rows of an array of words, from `start`, a multiple of 64, and their cells."""

    cdef tuple held
    cdef const int64_t* cells
    cdef Bitmap first
    cdef uint64_t sets

    def __cinit__(self, words, uint64_t start, cells):
        self.held, self.sets = (words, cells), len(words)
        self.first = Bitmap(<uint64_t*>data_of(words), words.shape[1], start)
        self.cells = <int64_t*>data_of(cells)

    def mark(self, Lists window not None, sets):
        """Fill the rows with these sets of a window."""
        cdef const int64_t* chosen = <int64_t*>data_of(sets)
        cdef uint64_t i
        with nogil:
            for i in range(self.sets):
                kernel.mark_pieces(self.bitmap(i), window.pieces_of(chosen[i]))

    cdef inline Bitmap bitmap(self, uint64_t i) noexcept nogil:
        return Bitmap(self.first.words + i * self.first.size, self.first.size, self.first.start)


def add_by_bitmaps(matrix, Bitmaps a not None, Bitmaps b not None, bint mirrored, share, shares):
    """`mirrored` says that the two sides are the same sets, so that half the pairs will do."""
    cdef int64_t* out = <int64_t*>data_of(matrix)
    cdef uint64_t first = share, step = shares, start = 0, stop, i, j, common
    with nogil:
        while start < b.sets:
            stop = min(start + CACHED_WORDS // b.first.size + 1, b.sets)
            i = first
            while i < (stop if mirrored else a.sets):
                for j in range(max(i, start) if mirrored else start, stop):
                    common = kernel.count_common(a.bitmap(i), b.bitmap(j))
                    out[a.cells[i] + b.cells[j]] += common
                    if mirrored and i != j:
                        out[a.cells[j] + b.cells[i]] += common
                heed_interrupts((stop - start) * b.first.size)
                i += step
            start = stop


cdef inline uint64_t _marked_between(Bitmap bitmap, uint64_t first, uint64_t last) noexcept nogil:
    first, last = first - bitmap.start, last - bitmap.start
    cdef uint64_t i = first >> 6, word = bitmap.words[i] >> (first & 63), ones = 0
    if first == last:
        return word & 1
    word <<= first & 63
    while i < last >> 6:
        ones, i = ones + count_ones(word), i + 1
        word = bitmap.words[i]
    return ones + count_ones(word << (63 - (last & 63)))


def add_by_probing(matrix, Lists a not None, Bitmaps b not None, share, shares):
    """Each piece of a sparse set looks itself up in each bitmap."""
    cdef int64_t* out = <int64_t*>data_of(matrix)
    cdef uint64_t i = share, step = shares, j, k, common
    cdef Pieces pieces
    with nogil:
        while i < a.sets:
            pieces = a.pieces_of(i)
            for j in range(b.sets):
                common = 0
                for k in range(pieces.count):
                    common += _marked_between(b.bitmap(j), first_of(pieces, k), last_of(pieces, k))
                out[a.cells[i] + b.cells[j]] += common
                heed_interrupts(pieces.count + b.first.size // 8)
            i += step


def add_by_joining(matrix, Lists a not None, Lists b not None, bint later, share, shares):
    """`b` is one list of the pieces of all its sets, by their first members, with a cell for each.

    Each piece of `a` meets those that start within it, or only those that start `later` than it.
    """
    cdef int64_t* out = <int64_t*>data_of(matrix)
    cdef Pieces pieces, others = b.pieces
    cdef Pieces starts = Pieces(others.firsts, others.firsts, others.count, others.wide)
    cdef uint64_t i = share, step = shares, j, k, near, first, last
    with nogil:
        while i < a.sets:
            pieces, j = a.pieces_of(i), 0
            for k in range(pieces.count):
                first, last = first_of(pieces, k), last_of(pieces, k)
                if later and first == last:
                    continue
                j = near = reaching(starts, first + later, j)
                while j < others.count and first_of(others, j) <= last:
                    out[a.cells[i] + b.cells[j]] += (
                        min(last_of(others, j), last) - first_of(others, j) + 1
                    )
                    j += 1
                heed_interrupts(j - near + 16)
            i += step


def find_in_rows(offsets, values, dict long, starts, keys, present):
    """Say whether the 64-bit keys[starts[i] : starts[i + 1]] are in row i, or else in long[i]."""
    cdef Lists rows = Lists(offsets, values, values, offsets)
    cdef const int64_t* asked = <int64_t*>data_of(starts)
    cdef const uint64_t* wanted = <uint64_t*>data_of(keys)
    cdef uint8_t* out = <uint8_t*>data_of(present)
    cdef uint64_t i, j
    cdef int64_t k
    cdef Pieces row
    cdef Found found
    cdef Stored stored
    with nogil:
        for i in range(rows.sets):
            row = rows.pieces_of(i)
            for k in range(asked[i], asked[i + 1]):
                j = reaching(row, wanted[k], 0)
                out[k] = j < row.count and first_of(row, j) == wanted[k]
                heed_now_and_then(k)
    for i, stored in long.items():
        for k in range(asked[i], asked[i + 1]):
            locate(&stored.record, wanted[k], &found)
            out[k] = found.rank < stored.record.count and found.member == wanted[k]
        heed_interrupts((asked[i + 1] - asked[i]) << stored.record.shift)
