"""The inner loops, compiled once for each instruction set from the same source."""
