"""Turns whatever `Collection.write` was given into checked parts."""
