# Bits in memory, most significant first.
#
# Neither a Reader nor a Writer ever leaves its buffer. Both go on counting past the end instead,
# so a caller checks `position` once after a batch of work and not after each codeword.

from libc.stdint cimport uint64_t, uint8_t


cdef extern from "_codec/words.h" nogil:
    void require "midset_require" (bint holds)
    uint64_t bit_length "midset_bit_length" (uint64_t x)
    uint64_t floor_lg "midset_floor_lg" (uint64_t x)
    uint64_t leading_zeros "midset_leading_zeros" (uint64_t x)
    uint64_t count_ones "midset_count_ones" (uint64_t x)
    uint64_t lowest_one "midset_lowest_one" (uint64_t x)
    uint64_t load_word "midset_load_word" (const uint8_t* bytes)
    void store_word "midset_store_word" (uint8_t* bytes, uint64_t word)


cdef enum:
    WORD_BITS = 56  # what one load or store moves, wherever in a byte it starts
    SLACK = 8  # bytes that a Writer's buffer needs after the last whole byte written


cdef struct Reader:
    const uint8_t* data
    uint64_t size  # bytes that may be touched
    uint64_t position  # the next bit
    uint64_t end  # the bit after the last valid one


cdef struct Writer:
    uint8_t* data
    uint64_t room  # the last byte at which a word may be stored
    uint64_t position  # the next bit
    uint64_t recent  # the bits written last, to complete their byte from


cdef inline Reader reader_of(const uint8_t* data, uint64_t size) noexcept nogil:
    return Reader(data, size, 0, 8 * size)


cdef inline bint overran(const Reader* reader) noexcept nogil:
    return reader.position > reader.end


cdef inline uint64_t peek(const Reader* reader) noexcept nogil:
    """The next WORD_BITS bits or more, at the top of a word; zeros past the buffer."""
    cdef uint64_t byte = reader.position >> 3, word = 0, i
    if byte + 8 <= reader.size:
        word = load_word(reader.data + byte)
    else:
        for i in range(byte, reader.size):
            word |= <uint64_t>reader.data[i] << (56 - 8 * (i - byte))
    return word << (reader.position & 7)


cdef inline uint64_t take(Reader* reader, uint64_t width) noexcept nogil:
    """Read `width` bits, 0 to 64."""
    cdef uint64_t high = 0, low
    if width > WORD_BITS:
        width -= 32
        high = peek(reader) >> 32 << width
        reader.position += 32
    low = peek(reader) >> 1 >> (63 - width)  # two shifts, as one of 64 is undefined
    reader.position += width
    return high | low


cdef inline Writer writer_of(uint8_t* data, uint64_t size) noexcept nogil:
    """A writer at the start of `size` bytes, of which the last SLACK are spare."""
    return Writer(data, size - SLACK, 0, 0)


cdef inline Writer counter_in(uint64_t* spare) noexcept nogil:
    """A writer with no room, which only counts bits."""
    return writer_of(<uint8_t*>spare, SLACK)


cdef inline bint overflowed(const Writer* writer) noexcept nogil:
    return writer.position >> 3 > writer.room


cdef inline void put_short(Writer* writer, uint64_t value, uint64_t width) noexcept nogil:
    """Write `value`, which fits in `width` bits, 0 to WORD_BITS. Zeros fill the last byte."""
    cdef uint64_t byte = min(writer.position >> 3, writer.room)
    cdef uint64_t held = (writer.position & 7) + width
    writer.recent = writer.recent << width | value
    writer.position += width
    store_word(writer.data + byte, writer.recent << 1 << (63 - held))


cdef inline void put(Writer* writer, uint64_t value, uint64_t width) noexcept nogil:
    """Write `value`, which fits in `width` bits, 0 to 64."""
    if width > WORD_BITS:
        put_short(writer, value >> 32, width - 32)
        put_short(writer, value & 0xFFFFFFFFU, 32)
    else:
        put_short(writer, value, width)


cdef inline uint64_t low_mask(uint64_t width) noexcept nogil:
    """A word with its lowest `width` bits set, 0 to 64."""
    return (~<uint64_t>0) >> (64 - width) if width else 0
