"""The recursive subset coder, in pure Python. It is the definition of the format.

One set, from the inside out: `subset`, `rules`, `column`, `record`, and then `stored` or
`embedded`. `collection` has a whole file of sets, with `bundle` for the short ones and `keys` for
strings. `fitting` only chooses among models, and no reader depends on it.
"""
