"""The keys of a collection: how they are stored, found and offered as a mapping."""
