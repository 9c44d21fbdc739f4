"""Files as disco-dop and the German and Dutch treebanks write them."""

import zipfile

import pytest

import collins
from collins.grammars import LcfrsParser, induce, load

PLAIN = "(S (NP (NN 0=a)) (VB 1=b))"
EXPORT = "#BOS 1\na\tNN\t--\tHD\t500 SB 501\nb\tVB\t--\tHD\t501%% note\n*\t-NONE-\t--\t--\t502\n"
EXPORT += "#500\tNP-SBJ\t--\tSB\t501\n#501\tS\t--\t--\t503\n#502\tNP\t--\t--\t501\n"
EXPORT += "#503\tVROOT\t--\t--\t0\n#EOS 1\n"


@pytest.fixture
def score(tmp_path):
    def score(gold, test):
        (tmp_path / "gold").write_text(gold), (tmp_path / "test").write_text(test)
        return collins.score(tmp_path / "gold", tmp_path / "test")

    return score


@pytest.mark.parametrize(
    ("gold", "test"),
    [
        ("(S (NN 0=a) ($[ 1=#LRB#))", "(S (NN 0=a) ($[ 1=-LRB-))"),
        (PLAIN + "\tsentence 1", PLAIN),
        ("(S (VB 0=a) (PRT (RP 1=b)))", "(S (VB 0=a) (ADVP (RP 1=b)))"),
        ("(S (NP (NN 0=a)) (let[] 1=x) (VB 2=b))", "(S (NP (NN 0=a) (let[] 1=x)) (VB 2=b))"),
        ("(S (NP (NN 0=a)) (SYM 1=/) (VB 2=b))", "(S (NP (NN 0=a) (SYM 1=/)) (VB 2=b))"),
        ("(ROOT (VROOT (S (NN 0=a) (VB 1=b))) ($. 2=.))", "(S (NN 0=a) (VB 1=b) ($. 2=.))"),
        (EXPORT, PLAIN),
    ],
)
def test_these_are_the_same(score, gold, test):
    assert score(gold, test).f1 == 100


@pytest.mark.parametrize("failure", ["", "(ROOT (NOPARSE (NN 0=a) (VB 1=b)))"])
def test_failed_parses(score, failure):
    found = score(f"{PLAIN}\n" * 3, f"{PLAIN}\n{failure}\n{PLAIN}\n")
    assert (found.failed_sentences, found.precision) == ([2], 100)


def test_an_export_file_in_an_archive_is_cleaned(tmp_path):
    with zipfile.ZipFile(tmp_path / "z.zip", "w") as archive:
        archive.writestr("a.export", EXPORT)
    parents = {rule.parent for rule in induce(tmp_path / "z.zip" / "a.export").rules}
    assert parents == {"TOP", "S", "NP", "NN", "VB"}


def test_a_rule_that_is_written_twice_is_one(tmp_path, caplog):
    (tmp_path / "g").write_text("# collins lcfrs, format 1\n" + '0.5 S("a") ->\n' * 2)
    assert LcfrsParser(load(tmp_path / "g"), algorithm="cky").parse(["a"]).cost == 0
    assert "g:3: this rule repeats" in caplog.text
