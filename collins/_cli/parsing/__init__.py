"""The commands that run the parser."""
