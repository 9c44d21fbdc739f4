import os
import shutil
import subprocess

import pytest

from collins._core.treebank.drawing.latex import FITTED, LETTERS, NAMES, UNSET, draw_forest


def drawn(*words):
    return draw_forest(words, ["X"] * len(words), [])


def test_a_greek_letter_alone_is_a_symbol_and_a_greek_word_is_flagged():
    assert drawn("α-helix").startswith("\\noindent") and r"{\ensuremath{\alpha}-helix}" in drawn(
        "α-helix"
    )
    assert drawn("και").startswith("% use XeLaTeX or LuaLaTeX, with a font that has και\n")


@pytest.fixture
def typeset(tmp_path):
    """Gives pdfLaTeX's messages."""
    if not (shutil.which("pdflatex") or os.environ.get("COLLINS_EVERY_TEST")):
        pytest.skip("needs pdflatex, with the forest package")

    def typeset(tree):
        start = r"\documentclass{article}\usepackage{forest}\begin{document}"
        (tmp_path / "tree.tex").write_text(f"{start}\n{tree}\n\\end{{document}}", "utf-8")
        command = ["pdflatex", "-draftmode", "-interaction=nonstopmode", "tree.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stdout.decode(errors="replace")
        return done.stdout.decode(errors="replace")

    return typeset


def test_sixty_words_fit_the_page(typeset):
    tree = drawn(*["harbour"] * 60)
    assert "Overfull" not in typeset(tree) and "Overfull" in typeset(tree.replace(FITTED, ""))


def test_all_that_is_not_flagged_compiles(typeset):
    plain = [
        each for each in map(chr, range(0x2200)) if each.isprintable() and not UNSET.match(each)
    ]
    tree = drawn("-".join(LETTERS), "".join(NAMES), "".join(plain), "cafe\u0301")
    assert not tree.startswith("%") and {*"−≥α«"} < {*LETTERS, *NAMES}
    typeset(tree)
