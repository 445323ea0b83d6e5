"""Decimal text: one set, one set per line, ranges, edges, or the columns of a table.

Nothing passes through a float. Where a file can be read in two ways, the error names the line and
the option that settles it.
"""
