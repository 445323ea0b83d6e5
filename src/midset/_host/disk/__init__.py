"""Files that are replaced whole and keep their privacy, and temporary ones."""
