"""The counts of a collection: coded as its parts pass, and read a block at a time."""
