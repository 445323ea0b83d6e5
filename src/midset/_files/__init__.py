"""The file formats of other tools, one to a module.

Readers take a `source.Source` and give NumPy arrays. Writers take a binary file and compressed
sets, which they decode a chunk at a time. A file that breaks its format raises ValueError.
"""
