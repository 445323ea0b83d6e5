from libc.stdint cimport uint64_t

from midset._codec.bits cimport Reader, Writer
from midset._engine.rules cimport Model


cdef enum:
    # The roles of a column
    PLAIN = 0
    HEIGHTS = 1
    STARTS = 2
    ROLES = 3

    # Choices of model. Those between FLAT and OWN are the other built-in ones.
    IMPLIED = -1  # the shared model, or flat where there is none
    FLAT = 0
    OWN = 6

    TINY = 4
    SHARED_DEPTHS = 12
    UNCUT = 63


cdef struct Choice:
    int number
    Model model


cdef struct Shared:
    # A collection's models, by role and depth.
    bint present[ROLES][SHARED_DEPTHS + 1]
    Model models[ROLES][SHARED_DEPTHS + 1]


cdef struct FrameFields:
    uint64_t slope
    uint64_t ceiling
    bint has_universe
    uint64_t shift
    const Shared* shared  # or NULL


cdef class Framing:
    cdef FrameFields frame
    cdef Shared shared


cdef int damaged(const char* why) except -1 nogil
cdef int check_size(uint64_t steps, uint64_t shift) except -1 nogil
cdef uint64_t shared_depth(uint64_t steps) noexcept nogil
cdef const Model* shared_model(const FrameFields* frame, int role, uint64_t steps) noexcept nogil
cdef void choose(Choice* choice, int number, const Model* shared) noexcept nogil

cdef void write_number(Writer* writer, uint64_t number) noexcept nogil
cdef uint64_t read_number(Reader* reader) noexcept nogil
cdef void write_frame(Writer* writer, const FrameFields* frame) noexcept nogil
cdef FrameFields read_frame(Reader* reader) noexcept nogil
cdef void write_choice(
    Writer* writer, const Choice* choice, uint64_t steps, bint has_shared
) noexcept nogil
cdef void read_model(
    Reader* reader, Model* model, uint64_t steps, const Model* shared
) noexcept nogil
