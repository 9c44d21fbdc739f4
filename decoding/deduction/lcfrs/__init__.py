"""Parsers for weighted linear context-free rewriting systems, whose phrases may have gaps.

They follow Thomas Ruprecht's "Parsing linear context-free rewriting systems" (2018).
"""
