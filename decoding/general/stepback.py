"""From a null path of the last grammar back to a tree of the first.

A null path names a derived production. Stepping back along its back-pointers puts back each null
path that was skipped on the way, until the original rule stands there with all its children. The
thesis steps the whole tree back one token at a time; we take each node all the way at once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from collins._core.decoding.general.nullpaths import NullPath
from collins._core.decoding.general.rules import Rule, Signature
from collins._core.treebank.writer import escape

if TYPE_CHECKING:
    import nltk

T = TypeVar("T")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Parse:
    """A node of a parse tree. Its children are nodes and tokens."""

    symbol: str
    tag: Signature  # public under the name that the thesis gives it
    cost: float  # of all the rules from here down
    children: tuple[Any, ...]

    def __str__(self) -> str:
        """Penn bracketing on one line."""
        return self._fold(lambda node, parts: f"({escape(node.symbol)} {' '.join(parts)})", _atom)

    def __repr__(self) -> str:
        return f"<Parse {self} at cost {self.cost:.5f}>"

    @property
    def tree(self) -> nltk.Tree:
        import nltk

        return self._fold(lambda node, parts: nltk.Tree(node.symbol, parts), lambda token: token)

    def _fold(self, combine: Callable[[Parse, list[T]], T], leaf: Callable[[Any], T]) -> T:
        return fold(
            self,
            lambda node: node.children if isinstance(node, Parse) else (),
            lambda node, parts: combine(node, parts) if isinstance(node, Parse) else leaf(node),
        )


def _atom(token: Any) -> str:
    return escape(str(token))


def parse_by(rule: Rule, children: Iterable[Any]) -> Parse:
    """The node that a rule with no functions makes of its children, which may be tokens."""
    whole = tuple(children)
    below = sum(child.cost for child in whole if isinstance(child, Parse))
    return Parse(rule.parent, None, below + rule.cost(()), whole)


def step_back(root: NullPath) -> Parse:
    def rebuild(path: NullPath, children: list[Any]) -> Any:
        if path.rule is None:
            return path.signature  # a terminal's signature is its token
        return Parse(path.rule.parent, path.signature, path.cost, tuple(children))

    return fold(root, lambda path: path.children.null_paths() if path.children else (), rebuild)


def fold(root: Any, children_of: Callable[[Any], Any], combine: Callable[[Any, list[T]], T]) -> T:
    """Compute `combine(node, values of its children)` from left to right, with no recursion."""
    stack: list[tuple[Any, Any, list[T]]] = [(root, children_of(root), [])]
    while True:
        node, children, values = stack[-1]
        if len(values) < len(children):
            child = children[len(values)]
            stack.append((child, children_of(child), []))
            continue
        stack.pop()
        value = combine(node, values)
        if not stack:
            return value
        stack[-1][2].append(value)
