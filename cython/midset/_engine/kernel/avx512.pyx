"""The kernel, compiled for AVX-512."""

from midset._engine.kernel.assemble cimport assemble
from midset._engine.kernel.assemble_encoder cimport assemble_encoder
from midset._engine.kernel.encoder_table cimport Encoder
from midset._engine.kernel.table cimport Kernel

cdef Kernel table
cdef Encoder encoder_table
KERNEL = assemble(&table)
ENCODER = assemble_encoder(&encoder_table)
