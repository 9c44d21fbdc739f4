import unicodedata
from math import exp

import pytest
from hypothesis import given
from hypothesis import strategies as st

import collins
from collins._core.training.model1.symbols import Symbols, directed_quotes, word_key
from collins._core.training.packed import pack_trees
from collins._core.training.tagger.features import WINDOW
from collins._core.training.tagger.learning import guessed_tags
from collins._core.treebank.interop import as_tree
from collins._core.treebank.scoring import BracketScore
from collins._core.treebank.tree import Tree
from collins._parsing.pipeline import Pipeline
from collins._reading.sentence import Sentence
from common import SAMPLE

WORDS = st.sampled_from(["The", "cook", "mended", "nets", "blorps", "in", "Zed", ",", ".", '"'])
TOKENS = st.tuples(WORDS, st.sampled_from([None, None, None, "NN", "VBD", "unseen"]))


def bare(words):
    return Sentence(list(words), [None] * len(words))


def sentence_of(tokens):
    return Sentence([word for word, _ in tokens], [tag for _, tag in tokens])


def train_on(tmp_path, trees):
    (tmp_path / "trees").write_text("\n".join(trees), encoding="utf-8")
    return collins.train(tmp_path / "trees")


@pytest.fixture(scope="module")
def any_parser(any_model_path):
    return collins.load(any_model_path)


@pytest.fixture(scope="module")
def uncached(any_model_path):
    return collins.load(any_model_path, cache_size=0)


def test_bare_words_get_their_tags_and_the_tagged_tree(parser):
    words, tags = ["The", "cook", "mended", "a", "net", "."], ["DT", "NN", "VBD", "DT", "NN", "."]
    assert str(parser.parse(bare(words))) == str(parser.parse(Sentence(words, tags)))


def test_an_unseen_word_is_tagged_by_its_spelling(tmp_path):
    stems = [first + rest for first in "bdfgklmp" for rest in ("ark", "olt", "imp", "und")]
    forms = {"RB": "{}ly".format, "VBG": "{}ing".format, "NNP": str.title}
    trees = [f"(X ({tag} {form(stem)}))" for stem in stems for tag, form in forms.items()]
    trained = train_on(tmp_path, trees + [f"(X (CD {n * 37}))" for n in range(30)])
    for word, tag in {"zeshly": "RB", "zeshing": "VBG", "Zesh": "NNP", "98765": "CD"}.items():
        assert list(trained.parse(bare([word])).tags) == [tag]


def test_a_guessed_tag_is_never_learnt_from_its_own_sentence():
    leaves = (
        [Tree("B", [], "only")] * 4 + [Tree("A", [], "often")] * 8 + [Tree("C", [], "also")] * 8
    )
    symbols = Symbols([], ["A", "B", "C"], ["also", "often", "only"])
    tags, _ = guessed_tags(pack_trees(leaves), len(leaves), symbols, 1)
    guesses = "".join(symbols.labels[tag] for tag in tags[:, 0])
    assert "B" not in guesses[:4]
    assert guesses[4:] == "A" * 8 + "C" * 8


def tokens_for(parser, sentence):
    """The tokens as the search gets them."""
    return parser._pipeline.decoder.reader.read([parser._pipeline.pack(sentence).packed]).tokens


def test_the_parser_overrules_the_tagger_on_evidence_past_its_window(tmp_path):
    middle = "(D d) " * (WINDOW + 1)
    trees = [f"(S (A w) {middle} (E one))"] * 12 + [f"(T (B w) {middle} (F two))"] * 8
    trained = train_on(tmp_path, trees)
    for last, tag in (("one", "A"), ("two", "B")):
        sentence = bare(["w", *"d" * (WINDOW + 1), last])
        assert trained.parse(sentence).tags[0] == tag
        first_choice = tokens_for(trained, sentence)["tags"][0, 0]
        assert trained._pipeline.model.symbols.labels[first_choice] == "A"


@given(st.lists(TOKENS, min_size=1, max_size=8))
def test_given_tags_are_kept_and_the_rest_are_the_models(any_parser, tokens):
    result = any_parser.parse(sentence_of(tokens))
    assert list(result.words) == [word for word, _ in tokens]
    for (_, tag), chosen in zip(tokens, result.tags, strict=True):
        assert chosen == tag if tag else chosen in any_parser._pipeline.model.symbols.tags


@given(st.lists(st.text(min_size=1, max_size=6), min_size=1, max_size=6))
def test_any_words_choices_are_a_distribution_with_the_likeliest_first(parser, words):
    for token in tokens_for(parser, bare(words)):
        tags = [tag for tag in token["tags"].tolist() if tag]
        costs = token["costs"][: len(tags)].tolist()
        assert tags == token["tags"][: len(set(tags))].tolist()
        assert costs == sorted(costs) and costs[0] >= 0
        assert sum(exp(-cost) for cost in costs) == pytest.approx(1)


@given(st.lists(TOKENS, max_size=8))
def test_later_words_never_change_a_settled_token(parser, tokens):
    whole = tokens_for(parser, sentence_of(tokens))
    for length in range(WINDOW, len(tokens) + 1):
        settled = tokens_for(parser, sentence_of(tokens[:length]))[:-WINDOW]
        assert (settled == whole[: len(settled)]).all()


@given(st.lists(TOKENS, min_size=1, max_size=8))
def test_word_by_word_and_cached_parses_equal_a_fresh_one(any_parser, uncached, tokens):
    state = any_parser.start()
    for length, token in enumerate(tokens, 1):
        state, fresh = state.feed(token), uncached.parse(tokens[:length])
        for result in (state.finish(), any_parser.parse(tokens[:length])):
            assert (str(result), result.score) == (str(fresh), fresh.score)


@pytest.mark.parametrize(
    "spellings",
    [
        "`` “ « „",
        "'' ” »",
        "` ‘",
        "n't n’t",
        "-- — –",
        "1-2 1–2 1‑2",
        "... …",
        "-LRB- (",
        "-RRB- )",
        "-LCB- -LSB- [ {",
        "-RCB- -RSB- ] }",
        "3\\/4 3/4",
        f"café {unicodedata.normalize('NFD', 'café')}",
    ],
)
def test_spellings_of_a_word_are_one_to_the_model_whichever_it_learnt(tmp_path, spellings):
    spellings = spellings.split()
    for learnt in {spellings[0], spellings[-1]} - set("()"):
        trained = train_on(tmp_path, [f"(S (A {learnt}) (B b))"] * 3)
        assert word_key(learnt) in trained._pipeline.model.symbols.words
        assert len({trained._pipeline.pack(bare([word, "b"])).packed for word in spellings}) == 1


@pytest.mark.parametrize(
    ("straight", "directed"),
    [
        ('" Go , " he said , " now "', "`` Go , '' he said , `` now ''"),
        ('Then we left . "', "Then we left . ''"),
        ('“ a " and " b ”', "“ a '' and `` b ”"),
    ],
)
def test_a_straight_quote_opens_or_closes_by_what_came_before(straight, directed):
    assert directed_quotes(*bare(straight.split())[:2]) == directed.split()


def test_a_straight_quote_faces_as_its_tag_says():
    assert directed_quotes(["so", ",", '"'], [None, None, "''"]) == ["so", ",", "''"]


def test_straight_quotes_are_directed_in_training_parsing_and_scoring(tmp_path):
    tree = "(S (`` {}) (UH hi) ('' {}))"
    trained = train_on(tmp_path, [tree.format('"', '"')] * 3)
    assert trained._pipeline.model.symbols.words == ["''", "``", "hi"]
    result = trained.parse(bare(['"', "hi", '"']))
    assert str(result) == "(TOP " + tree.format('"', '"') + ")"
    assert result.logprob == pytest.approx(trained.logprob(str(result)))
    assert result.logprob == pytest.approx(trained.logprob(tree.format("“", "”")))


def test_a_model_with_no_tagger_asks_for_tags():
    trained = collins.train(SAMPLE / "train")
    trained._pipeline.model.tagger = None
    with pytest.raises(collins.CollinsError, match="no tagger"):
        collins.Parser(Pipeline(trained._pipeline.model, trained._pipeline.settings)).parse(
            bare(["Birds"])
        )


def test_accuracy_from_bare_tokens_on_real_text(wsj_model_path, wsj_dev):
    trained, score, right = collins.load(wsj_model_path), BracketScore(), []
    for gold in wsj_dev:
        words, tags = zip(*gold.tagged(), strict=True)
        result = trained.parse(bare(words))
        score.add(gold, as_tree(str(result)))
        right += map(str.__eq__, tags, result.tags)
    assert sum(right) / len(right) > 0.96
    assert score.f1 > 84
