"""The union of collections, by key or by position."""
