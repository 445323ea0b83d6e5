"""The calls that work across many of a collection's sets at once."""
