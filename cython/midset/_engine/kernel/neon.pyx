"""The kernel, compiled for NEON."""

from midset._engine.kernel.assemble cimport assemble
from midset._engine.kernel.assemble_encoder cimport assemble_encoder
from midset._engine.kernel.encoder_table cimport Encoder
from midset._engine.kernel.lanes cimport LANES
from midset._engine.kernel.table cimport Kernel

cdef Kernel table
cdef Encoder encoder_table
# A universal build for macOS compiles this module for x86-64 as well.
KERNEL = assemble(&table) if LANES > 1 else None
ENCODER = assemble_encoder(&encoder_table)
