"""One set at a time: `compress`, `MidSet`, `MidSequence` and embedding.

Callers' values come in through `values` and their options through `options`, which hands both to
the Python coder or to its compiled twin.
"""
