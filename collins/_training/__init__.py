"""Treebank files into a Parser."""
