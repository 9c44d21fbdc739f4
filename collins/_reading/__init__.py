"""Text and columns into sentences."""
