"""A whole file of sets, in the order of docs/format.md.

`envelope`, `catalogue`, `index`, `payload`, `key_section`, `order` and `counts` define one part
each. `reader` and `writer` put them together, and `format1` reads what the first release wrote.
"""
