# Memory from malloc, for code that runs without the GIL.

from libc.stdint cimport SIZE_MAX, uint32_t, uint64_t, uint8_t, uintptr_t
from libc.stdlib cimport realloc

from midset._engine.shapes cimport scratch_words


cdef inline uint64_t* resize_words(uint64_t* words, uint64_t count) except NULL nogil:
    """Grow or shrink an allocation, or make one from NULL. On failure the old one stays."""
    cdef void* resized = realloc(words, 8 * count + 8) if count < SIZE_MAX // 16 else NULL
    if resized == NULL:
        with gil:
            raise MemoryError
    return <uint64_t*>resized


cdef inline uint64_t* new_words(uint64_t count) except NULL nogil:
    return resize_words(NULL, count)


cdef inline uint64_t* new_scratch(uint64_t shift) except NULL nogil:
    """Room for the kernel to work on blocks of 2**shift steps. Pass it through `aligned`."""
    return new_words(scratch_words(shift) // 2 + 8)


cdef inline uint32_t* aligned(uint64_t* scratch) noexcept nogil:
    """Vectors are correct at any address, but quicker within one cache line."""
    return <uint32_t*>(<uint8_t*>scratch + (0 - <uintptr_t>scratch) % 64)
