"""The recursive subset coder, in pure Python. It is the definition of the format.

Read it from the inside out: `subset`, `rules`, `column`, `record`, `stored`. `bundle` codes
the short sets of a collection. `fitting` only chooses among models, and no reader depends on it.
"""
