"""Bounds on input, far above real data, so that a wrong or damaged file is refused quickly."""

MAX_LINE_LENGTH = 10_000_000  # characters; a long novel on one line has a third of this
MAX_TREE_LENGTH = 10_000_000  # characters, over all of a tree's lines
MAX_TREE_DEPTH = 10_000  # brackets
MAX_TOKEN_LENGTH = 100_000  # characters in a word or label
