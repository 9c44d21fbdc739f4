import json

import pytest

import collins
from commands import run_here

HIGH = "(S (NP (PRP We)) (VP (VBD ate) (NP (NN rice)) (, ,) (PP (IN at) (NP (NN noon)))))"
LOW = "(S (NP (PRP We)) (VP (VBD ate) (NP (NP (NN rice)) (, ,) (PP (IN at) (NP (NN noon))))))"
FLAT = "(S (NP (PRP We)) (VBD ate) (NN rice) (, ,) (IN at) (NN noon))"


def test_each_label_and_group_has_its_gap_and_interval():
    gold, ours, theirs = [HIGH] * 40, [HIGH] * 30 + [LOW] * 10, [HIGH] * 10 + [LOW] * 30
    found, own, other = (
        collins.score(gold, ours, compare=theirs).comparison,
        *(collins.score(gold, each) for each in (ours, theirs)),
    )
    for table in ("by_label", "by_dependency_group"):
        for name, gap in getattr(found, table).items():
            expected = (getattr(each, table)[name].f1 for each in (own, other))
            assert (gap.f1, gap.other_f1) == pytest.approx(tuple(expected))
    attachment = found.by_dependency_group["PP attachment"]
    assert 25 < attachment.interval[0] < attachment.difference == 50 < attachment.interval[1] < 75
    assert found.by_label["VP"].interval == (0, 0) and found.by_label["NP"].interval[0] > 0


def test_sentences_that_differ_come_worst_first(tmp_path, capsys):
    sides = {"gold": [HIGH] * 4, "test": [HIGH, LOW, FLAT, LOW], "other": [LOW, LOW, HIGH, HIGH]}
    for name, trees in sides.items():
        (tmp_path / name).write_text("\n".join(trees))
    args = "score", tmp_path / "gold", tmp_path / "test", "--diff"
    worst, second, _ = json.loads(run_here(capsys, *args, "--json").out)["differences"]
    assert (worst["sentence"], worst["missing"][0], worst["extra"]) == (
        3,
        "[VP ate rice , at noon]",
        [],
    )
    assert (second["sentence"], second["extra"]) == (2, ["[NP rice , at noon]"])
    report = run_here(capsys, *args, "--compare", tmp_path / "other").out
    assert [line[9] for line in report.splitlines() if line.startswith("Sentence ")] == [*"341"]
    assert "other extra    [NP rice , at noon]" in report and "Difference" in report
