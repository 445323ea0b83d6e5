from midset._engine.bundles.table cimport ContextRules


cdef class Rules:
    cdef ContextRules table
