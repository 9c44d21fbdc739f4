"""The count of what a reader passes over, so that no word vanishes unsaid."""

from collections import Counter

from collins._core.base.errors import log

FRONT_MATTER = "the front matter"


class PassedOver:
    def __init__(self, source: str) -> None:
        self._source = source
        self._counts: Counter[str] = Counter()

    def add(self, kind: str, count: int = 1) -> None:
        self._counts[kind] += count

    def report(self) -> None:
        """As in "passed over 3 code blocks and the front matter"."""
        counts = [(kind, count) for kind, count in self._counts.most_common() if count]
        names = [f"{n:,} {kind}{'s' * (n > 1)}" for kind, n in counts if kind != FRONT_MATTER]
        names += [FRONT_MATTER] * self._counts[FRONT_MATTER]
        if names:
            listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
            log.info("%s: passed over %s", self._source, listed)
