"""Drawing a tree, in characters and as SVG.

NLTK draws the characters. Its SVG neither escapes words nor can mark heads, so that is drawn here.
"""

import html
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from treebank.brackets import Bracket, build_tree, families
from treebank.interop import to_nltk
from treebank.tree import TOP, Tree

# What XML cannot hold, and what would steer a terminal.
UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
PADDING, DOUBT = "\0", "\1"
DOUBTED_LABEL = re.compile(rf"(?<![^\s─-╿])([^\s─-╿]+){DOUBT}")
DOUBTFUL = 0.7  # a phrase with less confidence
LONGEST_UPRIGHT = 100  # words; NLTK's layout slows sharply with length
MOST_UPRIGHT_PHRASES = 200  # and it recurses once for each level
WIDEST_UPRIGHT = 1000  # characters in a word; NLTK wraps at some limit, which cannot be huge

FONT_SIZE, CHARACTER_WIDTH, GAP, ROW_HEIGHT, MARGIN = 14, 8.5, 14, 36, 10  # pixels
HEAD_COLOUR, PLAIN_COLOUR = "#b3401a", "#8a8f98"


def printable(text: str) -> str:
    return UNPRINTABLE.sub(lambda match: " " if match[0].isspace() else "\ufffd", text)


def as_markup(text: str) -> str:
    """Text that stays text in SVG and HTML."""
    return html.escape(printable(text))


def draw_text(
    words: Sequence[str],
    tags: Sequence[str],
    brackets: Sequence[Bracket],
    width: int | None,
    confidences: Sequence[float] | None = None,
    dim: bool = False,
) -> str:
    """Lines of box characters, with no final newline.

    A doubtful phrase has a question mark and, with `dim`, a terminal's code for faint text.
    """
    if not words:
        return ""
    words, tags = [_padded(word) for word in words], [printable(tag) for tag in tags]
    if confidences:
        pairs = zip(brackets, confidences, strict=True)
        brackets = [(each[0] + DOUBT * (sure < DOUBTFUL), *each[1:]) for each, sure in pairs]
    tree = build_tree(words, tags, brackets)
    is_small = len(words) <= LONGEST_UPRIGHT and len(brackets) <= MOST_UPRIGHT_PHRASES
    fits = is_small and max(map(len, words)) <= WIDEST_UPRIGHT
    lines = _upright(tree) if fits else []
    if not lines or (width is not None and max(map(len, lines)) > width):
        lines = _sideways(tree)
    text = "\n".join(lines).replace(PADDING, "")
    return DOUBTED_LABEL.sub("\x1b[2m\\1?\x1b[22m", text) if dim else text.replace(DOUBT, "?")


def _padded(word: str) -> str:
    """The word with a character for each column that it fills on a terminal."""
    characters = unicodedata.normalize("NFC", printable(word))
    return "".join(each + PADDING * _is_wide(each) for each in characters)


def _is_wide(character: str) -> bool:
    return unicodedata.east_asian_width(character) in ("W", "F")


def _upright(tree: Tree) -> list[str]:
    from nltk.tree import TreePrettyPrinter

    text = TreePrettyPrinter(to_nltk(tree)).text(unicodelines=True, maxwidth=WIDEST_UPRIGHT)
    return [line.rstrip() for line in text.rstrip().split("\n")]


def _sideways(tree: Tree) -> list[str]:
    """A line for each word, with the root at the top left."""

    lines, waiting = [], [(tree, "", "")]  # what stands before a node's first line, and its others
    while waiting:
        node, first, rest = waiting.pop()
        if node.word:
            lines.append(f"{first}{node.label} {node.word}")
        indent = rest + " " * len(node.label)
        for index, child in reversed([*enumerate(node.children)]):
            is_last = index == len(node.children) - 1
            lead, branches = (first + node.label, "┬─") if index == 0 else (indent, "├└")
            waiting.append((child, f"{lead} {branches[is_last]} ", f"{indent} {'│ '[is_last]} "))
    return lines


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
    nodes = [
        _Node(x, 1) for x in centres
    ]  # for each position, the largest so far that starts there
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
    wide = sum(_is_wide(each) or each in "MWmw@%" for each in text)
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
