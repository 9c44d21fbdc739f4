"""The guide's networks. Each reads a sentence, and the one span head judges what it read:

words -> reader -> candidate tags, start and end vectors -> span head -> the search
"""

WHOLE_SENTENCE = 1 << 20  # the lookahead of a reader that is not incremental
NEW_TAG = -1  # stands for the number of a tag that a network has no output for yet
