"""The file formats of other tools, one to a module.

Readers take a `stream.Stream` and give arrays. Writers take a binary file, and `chunks.Chunks` for
one set or `sets.SetStream` for many, which decode a part at a time.
A file that breaks its format raises ValueError.
"""
