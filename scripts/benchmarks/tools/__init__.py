"""Sections on the tools around the parser."""
