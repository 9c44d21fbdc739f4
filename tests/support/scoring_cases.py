"""Random trees and damaged files for the scorers' property tests."""

from hypothesis import strategies as st

LABELS = ["S", "NP", "NP-SBJ", "VP", "PP", "ADVP", "PRT"]
TAGS = ["NN", "NN", "VB", "IN", "CC", "POS", ",", "."]
JUNK = [b"", b"(", b")", b" ", b"\n", b"\r", b"\0", b"\xff", b"#", b"-", b"9", b"x y", b"(())"]


@st.composite
def bracketing(draw, leaves):
    """A tree on one line, under TOP."""
    nodes = list(leaves)
    for _ in range(draw(st.integers(0, 8))):
        start = draw(st.integers(0, len(nodes) - 1))
        end = draw(st.integers(start + 1, len(nodes)))
        nodes[start:end] = [f"({draw(st.sampled_from(LABELS))} {' '.join(nodes[start:end])})"]
    return f"(TOP {' '.join(nodes)})"


@st.composite
def tree_pairs(draw):
    """Two trees over the same tagged words, the first of which is no punctuation."""
    tags = ["NN", *draw(st.lists(st.sampled_from(TAGS), max_size=7))]
    leaves = [f"({tag} w{index})" for index, tag in enumerate(tags)]
    return draw(bracketing(leaves)), draw(bracketing(leaves))


@st.composite
def damaged(draw, text):
    """The text's bytes with a few stretches replaced by junk."""
    data = bytearray(text.encode())
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        data[start : start + draw(st.integers(0, 6))] = draw(st.sampled_from(JUNK))
    return bytes(data)


def write_lines(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    return path


def right_branching(length):
    return "".join(f"(VP (VB w{index}) " for index in range(length)) + ")" * length
