# Memory from malloc, for code that runs without the GIL. `free` gives it back.

from libc.stdint cimport SIZE_MAX, uint32_t, uint64_t, uint8_t, uintptr_t
from libc.stdlib cimport calloc, realloc

from midset._engine.shapes cimport scratch_words

cdef enum:
    CACHE_LINE = 64


cdef inline void* _granted(void* memory) except NULL nogil:
    if memory == NULL:
        with gil:
            raise MemoryError
    return memory


cdef inline void* reallocate(void* items, uint64_t count, size_t size) except NULL nogil:
    """Grow or shrink to `count` items of `size` bytes. On failure the old allocation stays."""
    # One item more, as realloc may take a size of 0 for a request to free.
    return _granted(realloc(items, (count + 1) * size) if count < SIZE_MAX // 2 // size else NULL)


cdef inline void* allocate(uint64_t count, size_t size) except NULL nogil:
    return reallocate(NULL, count, size)


cdef inline void* allocate_zeros(uint64_t count, size_t size) except NULL nogil:
    return _granted(calloc(count + 1, size) if count < SIZE_MAX // 2 // size else NULL)


cdef inline uint64_t* resize_words(uint64_t* words, uint64_t count) except NULL nogil:
    return <uint64_t*>reallocate(words, count, sizeof(uint64_t))


cdef inline uint64_t* new_words(uint64_t count) except NULL nogil:
    return resize_words(NULL, count)


cdef inline uint64_t* new_scratch(uint64_t shift) except NULL nogil:
    """Room for the kernel to work on blocks of 2**shift steps. Pass it through `aligned`."""
    return <uint64_t*>allocate(scratch_words(shift) * sizeof(uint32_t) + CACHE_LINE, 1)


cdef inline uint32_t* aligned(uint64_t* scratch) noexcept nogil:
    """Vectors are correct at any address, but quicker within one cache line."""
    return <uint32_t*>(<uint8_t*>scratch + (0 - <uintptr_t>scratch) % CACHE_LINE)
