"""Open files of either format, and the reading of one set or of many."""
