from midset._engine.kernel.encoder_table cimport Encoder
from midset._engine.kernel.table cimport Kernel

cdef const Kernel* kernel
cdef const Encoder* encoder
