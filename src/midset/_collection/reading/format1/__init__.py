"""Reads collections of format 1, which has a record and an entry of the index for each set."""
