"""The twin of `midset._coder.bundle`: its table of rules and its codewords."""
