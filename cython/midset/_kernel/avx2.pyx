"""The kernel, compiled for AVX2."""

from midset._kernel.assemble cimport assemble
from midset._kernel.table cimport Kernel

cdef Kernel table
KERNEL = assemble(&table)
