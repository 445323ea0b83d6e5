from midset._engine.bundles.table cimport Table


cdef class Rules:
    cdef Table table
