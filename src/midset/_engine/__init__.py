"""The compiled twin of `midset._coder`: the same bits, at full speed.

`kernel` has the inner loops. `decoder` opens and reads records, `encoder` plans and writes them,
and `query` searches and combines them in place. `bundles`, `bundling`, `keys` and `regions` serve
collections, and `bitvector` stands by itself. Nothing here calls the Python coder.
"""
