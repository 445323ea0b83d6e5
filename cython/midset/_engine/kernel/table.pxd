# What the kernel offers, as a table of functions.

from libc.stdint cimport uint32_t, uint64_t, uint8_t

from midset._codec.bits cimport Reader, Writer
from midset._engine.bundles.bundle cimport Bundle
from midset._engine.rules cimport Model
from midset._engine.shapes cimport Array, Bitmap, Column, Destination, Pieces, Subset


cdef struct Kernel:
    bint octets_are_vectors
    void (*read_one)(const Reader*, const Subset*, const Model*, uint64_t, uint64_t) noexcept nogil
    void (*read_subset)(Reader*, Subset, const Model*, uint64_t) noexcept nogil
    void (*write_subset)(Writer*, Subset, const Model*) noexcept nogil
    uint64_t (*subset_length)(Subset, const Model*) noexcept nogil
    bint (*read_blocks)(const Column*, uint64_t, uint64_t, Destination, uint32_t*) noexcept nogil
    void (*fill_runs)(const uint64_t*, const uint64_t*, uint64_t, uint64_t, Array) noexcept nogil
    void (*mark_pieces)(Bitmap, Pieces) noexcept nogil
    uint64_t (*count_marked)(Bitmap, uint64_t*) noexcept nogil
    uint64_t (*count_common)(Bitmap, Bitmap) noexcept nogil
    void (*list_marked)(Bitmap, Pieces) noexcept nogil
    uint64_t (*filter_by_bitmap)(Pieces, Bitmap, bint, uint32_t*) noexcept nogil
    uint64_t (*filter_by_members)(Pieces, Pieces, bint, uint32_t*) noexcept nogil
    uint64_t (*merge_members)(Pieces, Pieces, uint32_t*) noexcept nogil
    bint (*parse_sets)(Bundle*) noexcept nogil
    void (*parse_abreast)(Bundle*, uint64_t) noexcept nogil
    bint (*build_sets)(Bundle*, uint64_t, uint64_t, Array) noexcept nogil
    uint32_t (*checksum)(const uint8_t*, size_t, uint32_t) noexcept nogil
