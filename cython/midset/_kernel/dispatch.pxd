from midset._kernel.table cimport Kernel

cdef const Kernel* kernel
