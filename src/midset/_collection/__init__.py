"""Many sets in one file: its catalogue, its writer, and the class that reads it."""
