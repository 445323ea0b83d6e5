"""The definition of a stored bit vector. Start with `nodes`."""
