# One pass over the values of a column, which holds a chunk of them at a time.

from libc.stdint cimport uint64_t
from libc.stdlib cimport free

from midset._codec.interrupts cimport heed_interrupts
from midset._engine.encoder.sources cimport Source
from midset._engine.fields cimport PLAIN
from midset._engine.kernel.dispatch cimport encoder
from midset._engine.memory cimport new_words
from midset._engine.rules cimport Model
from midset._engine.shapes cimport Array, Subset


cdef enum:
    CHUNK_SHIFT = 10  # a chunk of this size stays in the first-level cache with its midpoints


cdef struct Outline:
    # How a column's values follow from a source.
    int role
    uint64_t low
    uint64_t high
    uint64_t steps
    uint64_t unused  # 1 if the source's first number is the column's first value, which is known
    uint64_t base  # added to each of the source's numbers
    uint64_t shift
    const Model* shared


cdef struct Pass:
    const Outline* outline
    Subset chunk  # whole blocks, of which only the column's last may be short
    uint64_t start  # the index of the chunk's first value


cdef inline Pass new_pass(const Outline* outline) noexcept nogil:
    return Pass(outline, Subset(NULL, 0, 0), 0)


cdef inline void free_pass(Pass* each) noexcept nogil:
    free(each.chunk.values)


cdef inline uint64_t _chunk_steps(const Pass* each) noexcept nogil:
    cdef uint64_t shift = max(each.outline.shift, <uint64_t>CHUNK_SHIFT)
    return min(each.outline.steps - each.start, <uint64_t>1 << shift)


cdef inline int _begin_pass(Pass* each, Source source) except -1 nogil:
    cdef uint64_t first
    each.chunk.values = new_words(_chunk_steps(each) + 1)
    each.chunk.values[0] = each.outline.low
    source.rewind()
    return source.read(each.outline.role, &first, each.outline.unused)


cdef inline bint next_chunk(Pass* each, Source source) except -1 nogil:
    cdef const Outline* outline = each.outline
    cdef Subset* chunk = &each.chunk
    if chunk.values == NULL:
        _begin_pass(each, source)
    each.start += chunk.steps
    chunk.values[0] = chunk.values[chunk.steps]
    chunk.steps = _chunk_steps(each)
    if not chunk.steps:
        return False
    heed_interrupts(chunk.steps)
    cdef uint64_t* fresh = chunk.values + 1
    cdef uint64_t count = chunk.steps - (each.start + chunk.steps == outline.steps)
    chunk.values[chunk.steps] = outline.high  # read over, unless the column ends here
    source.read(outline.role, fresh, count)
    if outline.role != PLAIN:  # heights and starts lose their ranks
        encoder.lower(Array(fresh, True), each.start + 1 - outline.base, 1, fresh, count)
    return True


cdef inline uint64_t first_block(const Pass* each) noexcept nogil:
    return each.start >> each.outline.shift


cdef inline uint64_t end_block(const Pass* each) noexcept nogil:
    return ((each.start + each.chunk.steps - 1) >> each.outline.shift) + 1


cdef inline Subset block_of(const Pass* each, uint64_t k) noexcept nogil:
    """Block k of the column, which must be in the chunk."""
    cdef uint64_t shift = each.outline.shift, start = (k << shift) - each.start
    return Subset(each.chunk.values + start, min(each.chunk.steps - start, <uint64_t>1 << shift), 0)
