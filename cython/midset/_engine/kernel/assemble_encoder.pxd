# Gathers the encoder's half of the kernel into its table, as assemble.pxd does the rest.

from cpython.pycapsule cimport PyCapsule_New

from midset._engine.kernel.costs cimport rule_costs
from midset._engine.kernel.encoder_table cimport Encoder
from midset._engine.kernel.heights cimport count_runs, find_starts, lower
from midset._engine.kernel.stretches cimport find_midpoints, midpoints_length, write_midpoints


cdef inline object assemble_encoder(Encoder* table):
    table.count_runs = count_runs
    table.find_starts = find_starts
    table.lower = lower
    table.rule_costs = rule_costs
    table.find_midpoints = find_midpoints
    table.midpoints_length = midpoints_length
    table.write_midpoints = write_midpoints
    return PyCapsule_New(table, "midset.encoder", NULL)
