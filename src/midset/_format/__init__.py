"""The numbers of the stored format, and what both engines share.

`constants` and `models` define stored data, and `frame` is what a reader knows before a record.
`tuning` holds the encoder's choices, on which no reader depends. No bit is read or written here.
"""
