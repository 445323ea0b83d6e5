"""The definition of a stored bit vector. Read `nodes`, and then `leaves` and `branches`."""
