"""Many sets in one file, with access to each. `collection` has the class.

Sets travel between the folders as `parts`. They come from `intake`, `pairs`, `merging` or
`transposing`, go to a file through `writing`, and come back through `reading` and `across`.
"""
