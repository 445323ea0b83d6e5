# What the writing and the reading of string keys share: the twin of midset/_coder/keys/tables.py.

from cpython.bytearray cimport PyByteArray_AS_STRING, PyByteArray_GET_SIZE, PyByteArray_Resize
from cpython.mem cimport PyMem_Calloc
from cpython.pyport cimport PY_SSIZE_T_MAX
from libc.stdint cimport uint32_t, uint64_t, uint8_t

from midset._codec.bits cimport Reader, Writer
from midset._codec.codes cimport read_balanced, write_balanced
from midset._codec.finite cimport Code, Tree, read_finite, tree_of, write_finite


cdef enum:
    BLOCK = 64
    BYTES_PER_BIT = 128
    END = 255
    SHARED = 0
    FIRST = 1
    LATER = 2
    BASE = 257
    CONTEXTS = 3 * BASE * BASE


cdef struct Context:
    uint32_t role
    uint32_t near
    uint32_t far


cdef struct SymbolTable:
    Tree tree  # its m is 0 for the balanced code
    const uint8_t* symbols


cdef inline uint32_t context_number(Context context) noexcept nogil:
    return (context.role * BASE + context.near + 1) * BASE + context.far + 1


cdef inline uint32_t serving(const uint32_t* slots, Context context) noexcept nogil:
    """The table for a context. Tables are numbered in order, so the narrowest is the highest."""
    cdef uint32_t number = context_number(context)
    return max(slots[number], slots[number - context.far - 1], slots[context.role * BASE * BASE])


cdef inline SymbolTable table_of(uint64_t m, uint64_t size, const uint8_t* symbols) noexcept nogil:
    cdef Code code = Code(max(m, <uint64_t>1), m + m // 2)
    cdef SymbolTable table = SymbolTable(tree_of(code, size - 1), symbols)
    table.tree.m = m
    return table


cdef inline void write_rank(Writer* writer, const SymbolTable* table, uint64_t rank) noexcept nogil:
    if table.tree.m:
        write_finite(writer, table.tree, rank)
    else:
        write_balanced(writer, rank, table.tree.bound)


cdef inline uint8_t read_symbol(Reader* reader, const SymbolTable* table) noexcept nogil:
    if table.tree.m:
        return table.symbols[read_finite(reader, table.tree)]
    return table.symbols[read_balanced(reader, table.tree.bound)]


cdef inline Tree bound_tree() noexcept nogil:
    """The code of a table's size, less 1."""
    return tree_of(Code(4, 6), 255)


cdef inline uint8_t clue(uint64_t length) noexcept:
    return min(length, <uint64_t>255)


cdef inline uint64_t least_bits(uint64_t size) noexcept:
    return (size + BYTES_PER_BIT - 1) // BYTES_PER_BIT


cdef inline void* zeroed(size_t count, size_t size) except NULL:
    cdef void* memory = PyMem_Calloc(count, size)
    if memory == NULL:
        raise MemoryError
    return memory


cdef inline uint8_t* with_room(bytearray buffer, uint64_t size) except NULL:
    """The start of `buffer`, which may have moved to hold `size` bytes."""
    if size > <uint64_t>PyByteArray_GET_SIZE(buffer):
        PyByteArray_Resize(buffer, min(2 * size, <uint64_t>PY_SSIZE_T_MAX))
    return <uint8_t*>PyByteArray_AS_STRING(buffer)
