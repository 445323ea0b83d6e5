"""The string keys of a collection, and the tables by which they are coded."""
