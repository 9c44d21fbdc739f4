"""The Parser, and what it returns."""
