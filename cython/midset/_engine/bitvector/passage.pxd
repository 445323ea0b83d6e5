# A part of a bit vector whose runs are in memory, and how to write it as a leaf: the twin of the
# writing half of midset/_coder/bitvector/leaves.py.

from libc.stdint cimport uint64_t

from midset._codec.bits cimport WORD_BITS, Writer, bit_length, floor_lg, put, put_short
from midset._codec.codes cimport write_ones
from midset._codec.finite cimport finite_length, write_finite
from midset._engine.bitvector.leaves cimport GapLayout, gap_layout
from midset._engine.bitvector.nodes cimport GAPS, KIND_BITS, LONGEST_LEAF, RUNS, Node, power_tree


cdef struct OnesRun:
    uint64_t start
    uint64_t stop
    uint64_t rank  # the ones before it, counted from anywhere


cdef struct Passage:
    uint64_t start
    uint64_t stop
    const OnesRun* runs  # those that it meets. The first and the last may reach beyond it
    uint64_t count


cdef struct RunLengths:
    # The runs of both bits, in order.
    uint64_t first_bit
    uint64_t count
    uint64_t scales[2]
    uint64_t lengths[LONGEST_LEAF + 2]


cdef inline uint64_t start_of(Passage passage, uint64_t j) noexcept nogil:
    return max(passage.runs[j].start, passage.start)


cdef inline uint64_t stop_of(Passage passage, uint64_t j) noexcept nogil:
    return min(passage.runs[j].stop, passage.stop)


cdef inline Node node_of(Passage passage) noexcept nogil:
    """Its span and its ones."""
    cdef uint64_t last = passage.count - 1, ones = 0
    if passage.count:
        ones = passage.runs[last].rank + stop_of(passage, last) - passage.runs[last].start
        ones -= passage.runs[0].rank + start_of(passage, 0) - passage.runs[0].start
    return Node(passage.stop - passage.start, ones, 0, 0)


cdef inline void cut_passage(
    Passage passage, uint64_t x, Passage* left, Passage* right
) noexcept nogil:
    cdef uint64_t low = 0, count = passage.count, half
    while count > 1:
        half = count >> 1
        low += half if passage.runs[low + half].start < x else 0
        count -= half
    cdef uint64_t before = low + (passage.runs[low].start < x)
    cdef uint64_t ended = low + (passage.runs[low].stop <= x)
    left[0] = Passage(passage.start, x, passage.runs, before)
    right[0] = Passage(x, passage.stop, passage.runs + ended, passage.count - ended)


cdef inline void list_lengths(Passage passage, RunLengths* out) noexcept nogil:
    """The passage has ones, and at most LONGEST_LEAF runs of either bit."""
    cdef uint64_t x = passage.start, count = 0, j
    out.first_bit = start_of(passage, 0) == x
    for j in range(passage.count):
        out.lengths[count] = start_of(passage, j) - x
        count += out.lengths[count] != 0
        x = stop_of(passage, j)
        out.lengths[count] = x - start_of(passage, j)
        count += 1
    out.lengths[count] = passage.stop - x
    out.count = count + (x != passage.stop)


cdef inline void _write_zeros(Writer* writer, uint64_t count) noexcept nogil:
    while count > WORD_BITS:
        put_short(writer, 0, WORD_BITS)
        count -= WORD_BITS
    put_short(writer, 0, count)


cdef inline void write_raw(Writer* writer, Passage passage) noexcept nogil:
    cdef uint64_t x = passage.start, j
    for j in range(passage.count):
        _write_zeros(writer, start_of(passage, j) - x)
        x = stop_of(passage, j)
        write_ones(writer, x - start_of(passage, j))
    _write_zeros(writer, passage.stop - x)


cdef inline uint64_t gaps_size(Passage passage, GapLayout layout) noexcept nogil:
    """Only the first bit of a rare run has a gap: the run of the other bit before it."""
    cdef uint64_t size = KIND_BITS + layout.few * (layout.shift + 1), x = passage.start, j
    if layout.rare:
        for j in range(passage.count):
            size += (start_of(passage, j) - x) >> layout.shift
            x = passage.runs[j].stop
    else:
        for j in range(passage.count - (passage.runs[passage.count - 1].stop >= passage.stop)):
            size += (passage.runs[j].stop - start_of(passage, j)) >> layout.shift
    return size


cdef inline void write_gaps(Writer* writer, Passage passage, uint64_t* gaps) noexcept nogil:
    """`gaps` has room for one for each of the rarer bits."""
    cdef GapLayout layout = gap_layout(node_of(passage))
    cdef uint64_t x = passage.start, count = 0, gap = 0, j, plane, word, start, stop
    for j in range(passage.count):
        start, stop = start_of(passage, j), stop_of(passage, j)
        if layout.rare:
            count = _list_gaps(gaps, count, start - x, stop - start)
        else:
            count, gap = _list_gaps(gaps, count, gap, start - x), stop - start
        x = stop
    _list_gaps(gaps, count, gap, layout.few - count)
    put_short(writer, GAPS, KIND_BITS)
    for plane in range(layout.shift):
        start = 0
        while start < layout.few:
            word, stop = 0, min(start + WORD_BITS, layout.few)
            for j in range(start, stop):
                word = 2 * word + (gaps[j] >> plane & 1)
            put_short(writer, word, stop - start)
            start = stop
    for j in range(layout.few):
        write_ones(writer, gaps[j] >> layout.shift)
        put_short(writer, 0, 1)


cdef inline uint64_t _list_gaps(
    uint64_t* gaps, uint64_t count, uint64_t gap, uint64_t length
) noexcept nogil:
    """Add those of one rare run, and return the new count."""
    cdef uint64_t i
    for i in range(length):
        gaps[count + i] = 0 if i else gap
    return count + length


cdef inline uint64_t _size_on_scale(
    const RunLengths* runs, uint64_t first, uint64_t scale
) noexcept nogil:
    """That of every second run from `first` on, and of the scale itself."""
    cdef uint64_t size = finite_length(power_tree(1, 63), scale), i = first
    while i + 2 < runs.count:
        size += 2 * floor_lg(runs.lengths[i] - 1 + (<uint64_t>1 << scale)) + 1 - scale
        i += 2
    return size


cdef inline uint64_t choose_scales(RunLengths* runs) noexcept nogil:
    """Returns the size of the leaf."""
    cdef uint64_t size = KIND_BITS + 1, first, i, widths, lower, small, large
    for first in range(2):
        i, widths = first, 0
        while i + 2 < runs.count:
            widths += bit_length(runs.lengths[i] - 1)
            i += 2
        lower = max(widths // max(i >> 1, <uint64_t>1), <uint64_t>1) - 1
        small, large = _size_on_scale(runs, first, lower), _size_on_scale(runs, first, lower + 1)
        runs.scales[runs.first_bit ^ first] = lower + (large < small)
        size += min(small, large)
    return size


cdef inline void write_lengths(Writer* writer, const RunLengths* runs) noexcept nogil:
    cdef uint64_t i, scale, number
    put_short(writer, 2 * RUNS + runs.first_bit, KIND_BITS + 1)
    write_finite(writer, power_tree(1, 63), runs.scales[0])
    write_finite(writer, power_tree(1, 63), runs.scales[1])
    for i in range(runs.count - 2):
        scale = runs.scales[runs.first_bit ^ (i & 1)]
        number = runs.lengths[i] - 1 + (<uint64_t>1 << scale)
        put(writer, 0, floor_lg(number) - scale)
        put(writer, number, bit_length(number))
