"""Reads parts of a file that has a checksum for each region, wherever its bytes are."""
