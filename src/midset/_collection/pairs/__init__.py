"""Makes sets of (key, id) pairs, in bounded memory."""
