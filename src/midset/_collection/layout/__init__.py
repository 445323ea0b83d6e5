"""The parts of a file that are not sets: its envelope, its catalogue and its index."""
