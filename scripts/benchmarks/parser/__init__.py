"""Sections on the main parser."""
