"""The guide's networks. Each reads a sentence, and the one span head judges what it read:

words -> reader -> candidate tags, start and end vectors -> span head -> the search
"""

from contextlib import AbstractContextManager

from threadpoolctl import threadpool_limits

WHOLE_SENTENCE = 1 << 20  # the lookahead of a reader that is not incremental
NEW_LABEL = -1  # stands for the number of a label that a network has no output for yet


def one_thread() -> AbstractContextManager[object]:
    """For matrix products, which round differently when they are shared among threads."""
    return threadpool_limits(1, "blas")
