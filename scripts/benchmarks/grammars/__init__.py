"""Sections on the parsers for grammars."""
