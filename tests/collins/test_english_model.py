import json
import re

import pytest

import collins
from benchmarks.everyday import convention_errors, everyday_errors
from collins._core.treebank.interop import as_tree
from collins._core.treebank.scoring import BracketScore
from collins._parsing.settings import BUNDLED_MODEL
from collins._training.material import clean_trees
from common import run_collins


@pytest.fixture(scope="module")
def english():
    return collins.load()


def test_text_parses_with_no_model_named():
    done = run_collins("parse", stdin="The board approved its acquisition by a Toronto firm.\n")
    assert done.stdout.startswith("(TOP (S (NP (DT The) (NN board)) (VP (VBD approved) (NP ")
    assert "(PP (IN by) (NP (DT a) (NNP Toronto) (NN firm)))" in done.stdout


def test_it_is_small_and_states_its_corpora_and_licence():
    assert BUNDLED_MODEL.stat().st_size <= 15_000_000
    facts = json.loads(run_collins("info", "--json").stdout)
    assert [corpus["name"] for corpus in facts["corpora"]] == [
        "masc/train",
        "gum/train",
        "craft-sample/train",
        "ewt-model-labelled/train",
        "restyled.mrg",
    ]
    assert [corpus["name"] for corpus in facts["silver"] + facts["dev"]] == [
        "model-labelled",
        "masc/dev",
    ]
    assert facts["licence"].startswith("CC BY-SA 4.0")


@pytest.mark.parametrize(
    ("text", "root", "phrase"),
    [
        ("Did you feed the cat?", "SQ", "(VP (VB feed) (NP (DT the) (NN cat)))"),
        ("Where is the nearest station?", "SBARQ", "(WHADVP (WRB Where))"),
        ("Please send me the report.", "S", "(VP (VB send) (NP (PRP me))"),
        ("Cats purr.", "S", "(VP (VBP purr))"),
        ("The duck quacks.", "S", "(VP (VBZ quacks))"),
        ("What is this tool used for?", "SBARQ", "(NN tool)) (VP (VBN used) (PP (IN for)))"),
        ("While we ate the phone rang.", "S", "(NP (DT the) (NN phone)) (VP (VBD rang))"),
        ("Once the glue sets the chair feels solid.", "S", "(VP (VBZ sets))))"),
        ("When does the flower shop close?", "SBARQ", "(NN shop)) (VP (VB close))"),
        ("It snows (a lot).", "S", "(-LRB- -LRB-) (NP (DT a) (NN lot)) (-RRB- -RRB-)"),
        ("Storm Closes Roads", "S", "(VBZ Closes)"),
        ("2. Fold the towels.", "S", "(LST (LS 2.))"),
        ("The zorbles were glimping quietly.", "S", "(NNS zorbles)) (VP (VBD were) (VP (VBG"),
    ],
)
def test_everyday_sentences(english, text, root, phrase):
    tree = str(english.parse(text))
    assert tree.startswith(f"(TOP ({root} ") and phrase in tree


def test_a_required_phrase_may_change_its_words_tags(english):
    assert english.parse("We saw her duck.", spans=[(3, 4, "VP")]).tags[2:4] == ["PRP", "VB"]
    assert english.parse("We saw her duck.", spans=[(2, 4, "NP")]).tags[2:4] == ["PRP$", "NN"]


def test_tags_follow_the_penn_guidelines(english):
    result = english.parse("The book, which came out in 1974, sold well; nobody read it.")
    tags = dict(zip(result.words, result.tags, strict=True))
    assert (tags["which"], tags["1974"], tags[";"]) == ("WDT", "CD", ":")


def test_typography_does_not_change_the_parse(english):
    plain = english.parse('"Don\'t," she said -- and left the caf\u00e9...')
    typeset = english.parse("“Don’t,” she said — and left the cafe\u0301…")
    assert (typeset.tags, typeset.logprob) == (plain.tags, plain.logprob)


@pytest.mark.parametrize("text", ["We don't mind.", "that's my boat.", "i'm early."])
def test_a_missing_apostrophe_does_not_change_the_parse(english, text):
    bare = english.parse(text.replace("'", ""))
    assert bare.score == english.parse(text).score and "'" not in str(bare)


def test_accuracy_from_bare_tokens(english, data):
    score = BracketScore()
    for gold in clean_trees(data / "wsj-sample" / "dev", None):
        score.add(gold, as_tree(str(english.parse([word for word, _ in gold.tagged()]))))
    assert score.f1 >= 90.4


def test_it_keeps_to_the_penn_guidelines(english):
    wrong, total = convention_errors(english)
    assert len(wrong) <= total / 6
    assert not {"CAPTION", "HEADING", "TITLE", "CIT"} & {*english._pipeline.model.symbols.phrases}


def test_its_probabilities_know_words(english):
    texts = (
        "The doctor drank the coffee.",
        "The coffee drank the doctor.",
        "The theorem chased the asparagus.",
    )
    for parser in (english, collins.load(guide=False)):
        likely, odd, absurd = (parser.parse(text).logprob for text in texts)
        assert likely > odd and likely > absurd != odd


def test_a_results_logprob_is_that_of_its_tree(english, sample_trees):
    sentences = [[word for word, _ in tree.tagged()] for tree in sample_trees[::3]]
    for result in english.parse_many(
        [*sentences, 'The cook\'s "net"', "Nets", "Go. ) (", "and " * 60]
    ):
        assert result.logprob == pytest.approx(english.logprob(result.tree))
        assert result.logprob == pytest.approx(-sum(each.cost for each in english.explain(result)))


def test_a_plain_parse_leaves_the_whole_vocabulary_packed():
    parser = collins.load()
    assert str(parser.parse("Birds fly.")) and "_unpacked" not in vars(parser._pipeline.model)


def test_the_everyday_set(english, data):
    wrong, total = everyday_errors(english, data / "everyday" / "sentences.tsv")
    assert total - len(wrong) >= 19


def test_it_knows_no_mail_address_or_phone_number(english):
    keys = english._pipeline.model.guide.network.lexicon.words
    assert not [key for key in keys if re.search(r"\w@\w|[1-9]", key)]  # every digit is 0 there
    models = english._pipeline.model.unabridged, collins.load("incremental")._pipeline.model
    words = [word for model in models for word in model.symbols.words]
    assert not [word for word in words if re.search(r"\w@\w|\d{3}\W?\d{4}", word)]
