"""Where punctuation hangs."""

from itertools import count

from collins._core.treebank.universal.word import Word

PAIRS = {"``": "''", "-LRB-": "-RRB-"}


def attach_marks(words: list[Word]) -> None:
    """Each mark goes as near to the head that it wants as it can without crossing an arc."""
    wanted = _wanted_heads(words)
    for mark in wanted:
        mark.attach(None, "punct")
    for mark, head in wanted.items():
        step = 1 if head.position > mark.position else -1
        found = _towards(words, mark, head, step) or _towards(words, mark, head, -step)
        mark.attach(found, "punct")


def _wanted_heads(words: list[Word]) -> dict[Word, Word]:
    """A mark belongs to the phrase that it sets off from its head, and a pair to what it holds."""
    wanted, opened = {}, list[Word]()
    for mark in (word for word in words if word.relation == "punct"):
        wanted[mark] = _set_off(mark)
        if mark.tag in PAIRS:
            opened.append(mark)
        elif opened and PAIRS[opened[-1].tag] == mark.tag:
            start, end = (opening := opened.pop()).position, mark.position
            inside = (each for each in words[start + 1 : end] if each.relation != "punct")
            tops = (e for e in inside if not (e.head and start < e.head.position < end))
            if top := next(tops, None):
                wanted[opening] = wanted[mark] = top
    return wanted


def _set_off(mark: Word) -> Word:
    head, at = mark.head, mark.position
    assert head
    sisters = [each for each in head.dependents if each.relation != "punct"]
    if at < head.position:
        before = [each for each in sisters if each.position < at]
        return max(before, key=lambda each: each.position, default=head)
    after = [each for each in sisters if each.position > at and mark.tag != "."]
    return min(after, key=lambda each: each.position, default=head)


def _towards(words: list[Word], mark: Word, head: Word, step: int) -> Word | None:
    """Of the words on one side that the mark can join, the last up to the head, or the first."""
    found, at = None, mark.position
    covered = 0  # how far from the mark the arcs of the words passed so far reach
    for distance in count(1):
        if found and distance > step * (head.position - at):
            break
        word = words[at + step * distance]
        if word.relation != "punct" and distance >= covered:
            found = word.head if word.relation == "goeswith" else word
        ends = [step * (each.position - at) for each in (*word.dependents, word.head or word)]
        if word.relation == "root" or min(ends) < 0:
            break
        covered = max(covered, *ends)
    return found
