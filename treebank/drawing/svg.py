"""A tree as SVG. NLTK's own neither escapes words nor can mark heads."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from collins._core.treebank.brackets import Bracket, families
from collins._core.treebank.drawing import DOUBTFUL, as_markup, is_wide
from collins._core.treebank.tree import TOP

FONT_SIZE, CHARACTER_WIDTH, GAP, ROW_HEIGHT, MARGIN = 14, 8.5, 14, 36, 10  # pixels
HEAD_COLOUR, PLAIN_COLOUR = "#b3401a", "#8a8f98"


class _Node(NamedTuple):
    x: float
    level: int  # 0 for a word, 1 for its tag, and for a phrase one above its highest child
    confidence: float | None = None

    @property
    def faintness(self) -> str:
        is_doubtful = self.confidence is not None and self.confidence < DOUBTFUL
        return ' opacity="0.4"' * is_doubtful


def draw_svg(
    words: Sequence[str],
    tags: Sequence[str],
    brackets: Sequence[Bracket],
    head: int,
    confidences: Sequence[float] | None = None,
) -> str:
    """An image with the words in one row. A thick line joins each phrase to its head child."""
    phrases = [(TOP, 0, len(words), head), *brackets] if words else []
    centres, width = _columns(words, tags, phrases)
    # For each position, the largest node so far that starts there.
    nodes = [_Node(x, 1) for x in centres]
    sureness: list[float | None] = [None, *confidences] if confidences else [None] * len(phrases)
    labels = [(_Node(x, 0), word, "") for x, word in zip(centres, words, strict=True)]
    labels += [(node, tag, "") for node, tag in zip(nodes, tags, strict=True)]
    edges = [(node, _Node(node.x, 0), False) for node in nodes]
    for phrase, children in reversed(list(zip(phrases, families(tags, phrases), strict=True))):
        label, start, _, head = phrase
        below = [nodes[child[1]] for child in children]
        middle, level = (below[0].x + below[-1].x) / 2, 1 + max(n.level for n in below)
        nodes[start] = _Node(middle, level, sureness.pop())
        labels.append((nodes[start], label, words[head]))
        edges += [(nodes[start], n, c[3] == head) for n, c in zip(below, children, strict=True)]
    top = nodes[0].level if nodes else 0
    height = top * ROW_HEIGHT + FONT_SIZE + 2 * MARGIN
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height}"'
            f' viewBox="0 0 {width:.0f} {height}" font-family="sans-serif" font-size="{FONT_SIZE}"'
            f' text-anchor="middle" role="img" aria-label="{as_markup(" ".join(words))}">',
            '<rect width="100%" height="100%" fill="white"/>',
            *(_edge(*edge, top) for edge in edges),
            *(_label(*label, top) for label in labels),
            "</svg>",
        ]
    )


def _columns(
    words: Sequence[str], tags: Sequence[str], phrases: Sequence[Bracket]
) -> tuple[list[float], float]:
    """The centre of each word, with room for the labels over it alone; and the whole width."""
    widths = [max(_width(word), _width(tag)) for word, tag in zip(words, tags, strict=True)]
    for label, start, end, _ in phrases:
        if end == start + 1:
            widths[start] = max(widths[start], _width(label))
    centres, right = [], float(MARGIN)
    for width in widths:
        centres.append(right + (width + GAP) / 2)
        right += width + GAP
    return centres, right + MARGIN


def _width(text: str) -> float:
    """An estimate, since only the viewer knows the font."""
    wide = sum(is_wide(each) or each in "MWmw@%" for each in text)
    marks = sum(map(bool, map(unicodedata.combining, text)))
    return CHARACTER_WIDTH * (len(text) - marks + 0.7 * wide + 0.2 * sum(map(str.isupper, text)))


def _baseline(node: _Node, top: int) -> int:
    return MARGIN + FONT_SIZE + (top - node.level) * ROW_HEIGHT


def _edge(parent: _Node, child: _Node, is_head: bool, top: int) -> str:
    """A slant down to the row below and then a drop, so that no two edges cross."""
    turn = _baseline(parent, top) + ROW_HEIGHT - FONT_SIZE
    path = f"M{parent.x:.0f} {_baseline(parent, top) + 5}L{child.x:.0f} {turn}"
    if child.level < parent.level - 1:
        path += f"V{_baseline(child, top) - FONT_SIZE}"
    stroke = f'"{HEAD_COLOUR}" stroke-width="2.5"' if is_head else f'"{PLAIN_COLOUR}"'
    return f'<path d="{path}" fill="none" stroke={stroke}{parent.faintness}/>'


def _label(node: _Node, text: str, head_word: str, top: int) -> str:
    style = ('fill="#111"', 'fill="#555" font-size="12"', 'fill="#17407a" font-weight="bold"')
    place = f'x="{node.x:.0f}" y="{_baseline(node, top)}"'
    sure = "" if node.confidence is None else f"; confidence: {node.confidence:.2f}"
    tooltip = f"<title>head: {as_markup(head_word)}{sure}</title>" if head_word else ""
    look = style[min(node.level, 2)] + node.faintness
    return f"<text {place} {look}>{as_markup(text)}{tooltip}</text>"
