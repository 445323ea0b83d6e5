# Gathers the kernel into its table. Whichever module calls this compiles a copy with its flags.

from cpython.pycapsule cimport PyCapsule_New

from midset._engine.kernel.checksum cimport checksum, prepare_checksum
from midset._engine.kernel.decode cimport fill_runs, read_blocks
from midset._engine.kernel.encode cimport block_lengths, rule_costs, write_blocks
from midset._engine.kernel.subset cimport read_level, read_subset, subset_length, write_subset
from midset._engine.kernel.table cimport Kernel


cdef inline object assemble(Kernel* table):
    prepare_checksum()
    table.read_level = read_level
    table.read_subset = read_subset
    table.write_subset = write_subset
    table.subset_length = subset_length
    table.read_blocks = read_blocks
    table.write_blocks = write_blocks
    table.block_lengths = block_lengths
    table.rule_costs = rule_costs
    table.fill_runs = fill_runs
    table.checksum = checksum
    return PyCapsule_New(table, "midset.kernel", NULL)
