"""The kernel, compiled for AVX-512."""

from midset._engine.kernel.assemble cimport assemble
from midset._engine.kernel.table cimport Kernel

cdef Kernel table
KERNEL = assemble(&table)
