# Appends the bits of one writer to another.

from libc.stdint cimport uint64_t, uint8_t

from midset._codec.bits cimport (
    WORD_BITS, Reader, Writer, load_word, put_short, require, store_word, take,
)


cdef inline void copy_bits(Writer* writer, const Writer* written) noexcept nogil:
    cdef uint64_t bits = written.position, lead = min((0 - writer.position) % 8, bits), width
    cdef Reader reader = Reader(written.data, (bits + 7) // 8, 0, bits)
    require(bits >> 3 <= written.room)
    put_short(writer, take(&reader, lead), lead)
    # The writer is now at the start of a byte, where it takes whole words and remembers nothing.
    cdef uint64_t byte = min(writer.position >> 3, writer.room)
    cdef uint64_t words = min((bits - lead) // 64, (writer.room - byte) // 8)
    cdef const uint8_t* source = written.data
    cdef uint8_t* target = writer.data + byte
    for _ in range(words):
        store_word(target, load_word(source) << lead | source[8] >> (8 - lead))
        source, target = source + 8, target + 8
    writer.position += 64 * words
    reader.position += 64 * words
    while reader.position < bits:
        width = min(bits - reader.position, <uint64_t>WORD_BITS)
        put_short(writer, take(&reader, width), width)
