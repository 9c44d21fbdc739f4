"""A small network that reads left to right, with its own training in NumPy."""
