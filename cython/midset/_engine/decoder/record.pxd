from libc.stdint cimport uint64_t

from midset._codec.bits cimport Reader
from midset._engine.fields cimport FrameFields
from midset._engine.rules cimport Model
from midset._engine.shapes cimport Column


cdef struct Record:
    # An open set or sequence. All zeros is an empty one.
    uint64_t count
    uint64_t slope
    uint64_t skip  # 1 if the universe's ends stand before the first member and after the last
    uint64_t shift
    uint64_t largest  # the largest member; with a universe, only a bound on it
    uint64_t runs  # 0 in the plain layout
    uint64_t pages  # the blocks that hold members
    uint64_t serial  # of a record that stays open, and never given again; otherwise 0
    Column heights  # of each member, or of each run
    Column starts


cdef struct ColumnOpener:
    # Stands in for `open_column`, where the bytes of a directory may have to be fetched first.
    int (*open)(
        void* context, Column* column, Reader* reader, uint64_t low, uint64_t high, uint64_t steps,
        uint64_t shift, const Model* shared,
    ) except -1 nogil
    void* context


cdef int open_record_by(
    Record* record, Reader* reader, uint64_t count, const FrameFields* frame,
    const ColumnOpener* opener,
) except -1 nogil
cdef int open_record(
    Record* record, Reader* reader, uint64_t count, const FrameFields* frame
) except -1 nogil
cdef int open_filling(
    Record* record, Reader* reader, uint64_t stop, const FrameFields* frame
) except -1 nogil
cdef void close_record(Record* record) noexcept nogil
