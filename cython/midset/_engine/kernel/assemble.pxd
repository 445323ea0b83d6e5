# Gathers the kernel into its table. Whichever module calls this compiles a copy with its flags.

from cpython.pycapsule cimport PyCapsule_New

from midset._engine.kernel.abreast cimport parse_abreast
from midset._engine.kernel.bitmaps cimport count_common, count_marked, list_marked, mark_pieces
from midset._engine.kernel.building cimport build_sets
from midset._engine.kernel.checksum cimport checksum, prepare_checksum
from midset._engine.kernel.decode cimport fill_runs, read_blocks
from midset._engine.kernel.filtering cimport filter_by_bitmap, filter_by_members
from midset._engine.kernel.merging cimport merge_members
from midset._engine.kernel.octets cimport OCTETS_ARE_VECTORS, prepare_octets
from midset._engine.kernel.parsing cimport parse_sets
from midset._engine.kernel.subset cimport read_one, read_subset, subset_length, write_subset
from midset._engine.kernel.table cimport Kernel


cdef inline object assemble(Kernel* table):
    prepare_checksum()
    prepare_octets()
    table.octets_are_vectors = OCTETS_ARE_VECTORS
    table.read_one = read_one
    table.read_subset = read_subset
    table.write_subset = write_subset
    table.subset_length = subset_length
    table.read_blocks = read_blocks
    table.fill_runs = fill_runs
    table.mark_pieces = mark_pieces
    table.count_marked = count_marked
    table.count_common = count_common
    table.list_marked = list_marked
    table.filter_by_bitmap = filter_by_bitmap
    table.filter_by_members = filter_by_members
    table.merge_members = merge_members
    table.parse_sets = parse_sets
    table.parse_abreast = parse_abreast
    table.build_sets = build_sets
    table.checksum = checksum
    return PyCapsule_New(table, "midset.kernel", NULL)
