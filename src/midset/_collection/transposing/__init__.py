"""Turns a collection on its side: set x of the result has the positions of the sets with x."""
