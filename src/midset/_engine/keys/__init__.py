"""String keys, written and read: the twin of `_coder/keys`."""
