from libc.stdint cimport uint64_t

from midset._codec.views cimport View
from midset._engine.bitvector.root cimport Root


cdef class OpenVector:
    cdef View view
    cdef Root root


cdef inline uint64_t count_of(const Root* root, bint bit) noexcept nogil:
    return root.node.ones if bit else root.node.span - root.node.ones
