"""Many sets in one file, with access to each.

`collection` is the public class. `catalogue` frames the file, `writing` fills it, `contents` reads
it, and `atomic` puts it in place.
"""
