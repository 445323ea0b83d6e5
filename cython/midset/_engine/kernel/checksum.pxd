# CRC-32C, by the processor's own instruction where there is one, else eight bytes a step.

from libc.stdint cimport uint32_t, uint64_t, uint8_t
from libc.string cimport memcpy


cdef extern from "_engine/kernel/crc.h" nogil:
    bint has_crc_instruction()
    uint32_t crc_word(uint32_t crc, uint64_t word)
    bint crc_by_instruction
    uint32_t crc_tables[8][256]  # what a byte contributes when 0 to 7 more follow it


cdef inline void prepare_checksum() noexcept nogil:
    global crc_by_instruction
    cdef uint32_t byte, crc, following
    crc_by_instruction = has_crc_instruction()
    for byte in range(256):
        crc = byte
        for following in range(8):
            for _ in range(8):
                crc = (crc >> 1) ^ (0x82F63B78U * (crc & 1))  # the polynomial, reversed
            crc_tables[following][byte] = crc


cdef inline uint32_t _eight_bytes(uint32_t crc, const uint8_t* data) noexcept nogil:
    cdef uint32_t result = 0, i
    cdef uint64_t word
    if crc_by_instruction:
        memcpy(&word, data, 8)
        return crc_word(crc, word)
    for i in range(8):
        result ^= crc_tables[7 - i][<uint8_t>(data[i] ^ (<uint64_t>crc >> 8 * i))]
    return result


cdef inline uint32_t checksum(const uint8_t* data, size_t size, uint32_t crc) noexcept nogil:
    """Continue from the checksum `crc` of what came before, or from 0."""
    cdef size_t i
    crc = ~crc
    for i in range(size // 8):
        crc = _eight_bytes(crc, data + 8 * i)
    for i in range(size - size % 8, size):
        crc = crc >> 8 ^ crc_tables[0][<uint8_t>(crc ^ data[i])]
    return ~crc
