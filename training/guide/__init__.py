"""The guide: a small network that says which spans are worth building, and as what."""
