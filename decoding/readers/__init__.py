"""Readers at parsing time. Each gives the search a sentence's candidate tags and span vectors."""
