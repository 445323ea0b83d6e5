"""Uses midset from Cython, without the GIL. Build it with `cythonize -i gaps.pyx`."""

from libc.stdint cimport uint8_t, uint64_t

from midset cimport capi


def count_common(few, many):
    """The number of members of `few` that are also in `many`."""
    cdef const capi.Sorted* probes = capi.as_sorted(few)
    cdef const capi.Sorted* others = capi.as_sorted(many)
    cdef uint64_t i, common = 0
    with nogil:
        for i in range(capi.length(probes)):
            common += capi.contains(others, capi.select(probes, i))
    return common


def write_gaps(finite_code, members, uint64_t ceiling, bytearray out not None):
    """Code each gap under the bound of what is left up to `ceiling`. Returns the bits used."""
    cdef const capi.Code* code = capi.as_code(finite_code)
    cdef const capi.Sorted* values = capi.as_sorted(members)
    cdef uint8_t* data = out
    cdef uint64_t size = len(out), position = 0, last = 0, value, i
    with nogil:
        for i in range(capi.length(values)):
            value = capi.select(values, i)
            capi.code_write(code, data, size, &position, value - last, ceiling - last)
            last = value
    return position
