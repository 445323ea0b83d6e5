"""Roaring's portable format, in 32 and 64 bits."""
