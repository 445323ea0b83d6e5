"""Bit vectors: the twin of midset/_coder/bitvector, and queries that read one path of it."""
