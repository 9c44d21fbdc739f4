"""Parsers for context-free grammars. Each gives the best tree in the grammar's own rules."""
