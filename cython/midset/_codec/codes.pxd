# The unary, balanced and Golomb codes. Each has a length, a write and a read.
#
# A range is given by its `bound`, the largest value in it: a count of 2^64 would not fit a word.

from libc.stdint cimport uint64_t

from midset._codec.bits cimport (
    WORD_BITS, Reader, Writer, bit_length, low_mask, overflowed, peek, put, put_short, take,
)


# Unary: `count` ones. The zero that ends them is the caller's, as a bound can make it needless.

cdef inline void write_ones(Writer* writer, uint64_t count) noexcept nogil:
    while count > WORD_BITS and not overflowed(writer):
        put_short(writer, low_mask(WORD_BITS), WORD_BITS)
        count -= WORD_BITS
    count = min(count, <uint64_t>WORD_BITS)
    put_short(writer, low_mask(count), count)


cdef inline uint64_t read_ones(Reader* reader, uint64_t most) noexcept nogil:
    """Pass over up to `most` ones and count them. The zeros past the buffer end any run."""
    cdef uint64_t count = 0, ones = WORD_BITS
    while ones == WORD_BITS:
        ones = min(64 - bit_length(~peek(reader)), <uint64_t>WORD_BITS, most - count)
        reader.position += ones
        count += ones
    return count


# Two adjacent lengths: the first `shorter` values (s) take `width` bits, the others one bit more.

cdef struct Split:
    uint64_t width
    uint64_t shorter


cdef inline uint64_t split_length(Split split, uint64_t value) noexcept nogil:
    return split.width + (value >= split.shorter)


cdef inline void write_split(Writer* writer, Split split, uint64_t value) noexcept nogil:
    if value < split.shorter:
        put(writer, value, split.width)
    else:
        # This is value + shorter in width + 1 bits, in two parts because it can take 65.
        put(writer, split.shorter + ((value - split.shorter) >> 1), split.width)
        put_short(writer, (value - split.shorter) & 1, 1)


cdef inline uint64_t read_split(Reader* reader, Split split) noexcept nogil:
    cdef uint64_t head = take(reader, split.width)
    if head < split.shorter:
        return head
    return split.shorter + 2 * (head - split.shorter) + take(reader, 1)


# Balanced: a value in [0, bound], in lengths that differ by at most one bit.

cdef inline Split balanced(uint64_t bound) noexcept nogil:
    cdef uint64_t height = bit_length(bound)
    if bound == 0:
        return Split(0, 1)
    return Split(height - 1, low_mask(height) - bound)


cdef inline uint64_t balanced_length(uint64_t value, uint64_t bound) noexcept nogil:
    return split_length(balanced(bound), value)


cdef inline void write_balanced(Writer* writer, uint64_t value, uint64_t bound) noexcept nogil:
    write_split(writer, balanced(bound), value)


cdef inline uint64_t read_balanced(Reader* reader, uint64_t bound) noexcept nogil:
    return read_split(reader, balanced(bound))


# Golomb: the number of the value's bunch of m in unary, then its place in the bunch, balanced.

cdef inline uint64_t golomb_length(uint64_t value, uint64_t m) noexcept nogil:
    return value // m + 1 + balanced_length(value % m, m - 1)


cdef inline void write_golomb(Writer* writer, uint64_t value, uint64_t m) noexcept nogil:
    write_ones(writer, value // m)
    put_short(writer, 0, 1)
    write_balanced(writer, value % m, m - 1)


cdef inline uint64_t read_in_bunch(Reader* reader, uint64_t m) noexcept nogil:
    """The part of a Golomb codeword that follows its ones."""
    reader.position += 1
    return read_balanced(reader, m - 1)
