import json
import unicodedata

import pytest

from commands import run_here
from common import SAMPLE


@pytest.fixture
def grammar(capsys, tmp_path):
    def grammar(rules, text, *flags):
        if isinstance(rules, str):
            (tmp_path / "g.gr").write_text(rules)
        else:
            run_here(capsys, "induce", SAMPLE / "train", "-o", tmp_path / "g.gr", *rules)
        (tmp_path / "in").write_text(text)
        return run_here(capsys, "grammar", tmp_path / "g.gr", tmp_path / "in", *flags)

    return grammar


@pytest.mark.parametrize("flags", ["--exact", "--exact --count", "--no-cache --algorithm cyk"])
def test_a_flag_with_no_effect_is_reported(grammar, flags):
    done = grammar("1\tS\ta", "a", *flags.split())
    assert f"{flags.split()[0]} has no effect" in done.err and "NONE" not in done.out


@pytest.mark.parametrize("flags", [["--latent", 1], ["--splits"]])
def test_sentences_are_counted_with_any_grammar(grammar, flags):
    done = grammar(flags, "The cook left .\n" * 2, "--stats")
    assert done.out.count("(TOP") == 2 and "of 8 tokens saved in 2 sentences" in done.err


def test_surprisal_is_never_negative_and_the_end_is_no_word(grammar):
    rows = grammar("0.5\tS\t</s> S\n0.504\tS\t</s>", "</s>", "--surprisal").out.splitlines()
    assert rows[1] == '1\t1\t"\'</s>"\t0.00000000' and rows[2].startswith('1\t2\t"</s>"\t1.0')


def test_unseen_and_untokenised_words_are_marked(grammar):
    done = grammar([], "The cook mended the barn.", "--surprisal", "--mark-unseen")
    assert [row[-1] for row in done.out.splitlines()[1:]] == [*"000010"]
    assert "'barn.' looks untokenised" in done.err
    done = grammar([], "The cook mended the boat.", "--surprisal", "--input", "text")
    assert '"boat"' in done.out and not done.err


def test_accents_match_in_either_form(grammar):
    word = unicodedata.normalize("NFD", "café")
    assert grammar("1\tS\tcafé", word).out.startswith(f"(S {word})")


def test_the_seed_moves_the_interval_alone(capsys, tmp_path, model_path):
    parsed = run_here(capsys, "parse", SAMPLE / "dev", "-m", model_path, "--beam", 0.01, "--retag")
    (tmp_path / "parsed").write_text(parsed.out.replace("(PP", "(XP"))
    flags = "score", SAMPLE / "dev", tmp_path / "parsed", "--json", "--seed"
    scores = [json.loads(run_here(capsys, *flags, seed).out) for seed in (1, 1, 2)]
    first, again, other = (each.pop("f1_interval") for each in scores)
    assert first == again != other and scores[0] == scores[2]
