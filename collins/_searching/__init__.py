"""Searching a corpus: `search` finds the matches, and `matches` writes them."""
