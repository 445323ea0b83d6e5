"""The bit-level codec, in Cython: bit streams, and the codes on them.

`bits`, `codes` and `finite` are inline code for other compiled modules; `finite` is Larsson's
finite-universe code. `streams` and `finite_code` offer them to Python, and `fields` builds the
small fields of headers from those.
"""
