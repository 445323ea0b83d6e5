"""Many sets in one file, with access to each.

`collection` is the public class. `envelope` and `catalogue` frame the file, `writing` fills it,
`reading` reads it, and `atomic` puts it in place.
"""
