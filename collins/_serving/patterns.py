"""Matching a client's pattern in a helper process.

A regular expression can take years to match and gigabytes to compile, and a thread cannot be
stopped. A process can: it ends itself when its time is up, and the next pattern gets a new one.
"""

import faulthandler
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from subprocess import DEVNULL, PIPE, Popen
from typing import NamedTuple

from collins._core.base.errors import CollinsError
from collins._core.treebank.clean import bare_label
from collins._core.treebank.heads import HeadRules
from collins._core.treebank.search.indexed import IndexedTree, trees_in
from collins._core.treebank.search.matching import matches
from collins._core.treebank.search.syntax import read_pattern
from collins._serving.limits import MAX_MATCHED, PATTERN_BYTES, PATTERN_SECONDS

TOO_SLOW = f"Timeout: a pattern may take {PATTERN_SECONDS} s and {PATTERN_BYTES >> 30} GB"
MATCH_SIZE = 150  # bytes in the reply, beside the subtree

_idle: list[Popen[bytes]] = []  # at most one for each of the server's threads


class Match(NamedTuple):
    node: int  # counted parents first, with the words
    span: tuple[int, int]
    subtree: str
    named: dict[str, "Match"]


def find(pattern: str, trees: list[str], rules: HeadRules, is_tregex: bool) -> list[list[Match]]:
    """Each tree's matches: every way, as in Tregex; or else each node, and NP finds NP-SBJ."""
    helper = _idle_helper() or _new_helper(rules)
    assert helper.stdin and helper.stdout
    try:
        pickle.dump((pattern, trees, is_tregex), helper.stdin)
        helper.stdin.flush()
        answer = pickle.load(helper.stdout)
    except (EOFError, OSError, pickle.UnpicklingError):
        with suppress(OSError), helper:
            helper.kill()
        raise CollinsError(TOO_SLOW) from None
    _idle.append(helper)
    if isinstance(answer, Exception):
        raise answer
    return answer


def _idle_helper() -> Popen[bytes] | None:
    with suppress(IndexError):
        helper = _idle.pop()
        return helper if helper.poll() is None else None
    return None


def _new_helper(rules: HeadRules) -> Popen[bytes]:
    """It keeps these rules, since a server has one model."""
    program = f"import sys; sys.path[:] = {sys.path!r}; from {__name__} import work; work()"
    helper = Popen([sys.executable, "-c", program], stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
    assert helper.stdin
    pickle.dump(rules, helper.stdin)
    return helper


def work() -> None:
    """The helper's life. It ends with the server's, when there is nothing more to read."""
    with suppress(ImportError, ValueError, OSError):  # not every system can bound memory
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (PATTERN_BYTES, PATTERN_BYTES))
    rules = pickle.load(sys.stdin.buffer)
    while True:
        pattern, trees, is_tregex = pickle.load(sys.stdin.buffer)
        faulthandler.dump_traceback_later(PATTERN_SECONDS, exit=True)  # which needs no GIL
        try:
            answer: object = [*_matches_by_tree(pattern, trees, is_tregex, rules)]
        except MemoryError:
            return
        except Exception as error:
            answer = error
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(answer, sys.stdout.buffer)
        sys.stdout.buffer.flush()


def _matches_by_tree(
    pattern: str, trees: list[str], is_tregex: bool, rules: HeadRules
) -> Iterator[list[Match]]:
    condition, size = read_pattern(pattern), 0
    for text in trees:
        found = []
        for tree in trees_in(text):
            tree.head_rules = rules
            if not is_tregex:
                tree.add_spellings(bare_label, filter(tree.is_phrase, range(1, len(tree.labels))))
                tree.add_spellings(lambda word: word.replace("’", "'"), tree.leaves(0))
            for node, named in matches(condition, tree, is_tregex):
                found.append(match := _match(tree, node, named))
                size += sum(MATCH_SIZE + len(e.subtree) for e in (match, *match.named.values()))
                if size > MAX_MATCHED:
                    raise CollinsError(f"the matches would fill over {MAX_MATCHED >> 20} MB")
        yield found


def _match(tree: IndexedTree, node: int, named: dict[str, int]) -> Match:
    others = {name: _match(tree, each, {}) for name, each in named.items()}
    return Match(node, tree.span(node), tree.text(node), others)
