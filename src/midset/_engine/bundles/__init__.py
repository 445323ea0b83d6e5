"""The twin of `midset._coder.bundle`: codewords under a table, reading, writing and fitting."""
