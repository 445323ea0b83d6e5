from midset._engine.kernel.table cimport Kernel

cdef const Kernel* kernel
