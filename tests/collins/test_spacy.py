"""The NLTK adapter and the spaCy component."""

import pickle
import subprocess
import sys

import pytest

from collins import CollinsError
from common import ROOT

TEXT = "The cook  left.\nThe boats float."


@pytest.fixture
def spacy():
    pytest.importorskip("collins.spacy")
    return pytest.importorskip("spacy")


@pytest.fixture
def nlp(spacy, model_path):
    pipeline = spacy.blank("en")
    pipeline.add_pipe("collins", config={"model": str(model_path)})
    return pipeline


def trees(doc):
    return [sentence._.parse_tree for sentence in doc.sents]


def test_a_blank_pipeline_keeps_its_tokens_and_gets_sentences(nlp, parser):
    doc = nlp(TEXT)
    assert [token.text for token in doc] == [token.text for token in nlp.make_doc(TEXT)]
    assert trees(doc) == [parser.parse(line).tree for line in TEXT.splitlines()]
    phrases = [span for span in doc._.constituents if span.label_ == "NP"]
    assert [(span.text, span._.head_word.i) for span in phrases] == [
        ("The cook", 1),
        ("The boats", 7),
    ]
    assert phrases[1]._.parse_tree == trees(doc)[1][0][0]
    assert [span.label_ for span in doc[3:4]._.constituents] == ["VP"]
    assert doc[1:4]._.parse_tree is None and doc[1:4]._.head_word is None
    assert not doc[:]._.is_fallback


@pytest.mark.parametrize("text", ["", " ", "\n\nBirds fly\n\n", "One\n\nTwo"])
def test_white_space_is_no_word(nlp, text):
    doc = nlp(text)
    assert [tree.leaves() for tree in trees(doc) if tree] == [
        p.split() for p in text.split("\n\n") if p.strip()
    ]
    assert not any(span[0].is_space or span[-1].is_space for span in doc._.constituents)


@pytest.mark.parametrize(
    ("token", "mark", "starts"),
    [(1, False, [0, 3, 6]), (3, False, [0, 6]), (1, True, [0, 1, 3, 6])],
)
def test_only_the_marks_that_were_set_are_kept(nlp, token, mark, starts):
    doc = nlp.make_doc("Birds fly. Boats float. Cooks left.")
    doc[token].is_sent_start = mark
    assert [sentence.start for sentence in nlp(doc).sents] == starts


def test_a_line_break_ends_a_sentence_unless_it_is_wrapping(nlp):
    doc = nlp("\nConclusion\nThe cook saw the\nboats.\n\n  Birds fly")
    found = [each.text.strip() for each in doc.sents]
    assert found == ["Conclusion", "The cook saw the\nboats.", "Birds fly"]


def test_given_sentences_and_tags_are_kept(spacy, model_path):
    nlp = spacy.blank("en")
    nlp.add_pipe("collins", config={"model": str(model_path), "use_tags": True})
    words, tags = ["ice cream", ".", "Birds", "fly"], ["NN", ".", "NNS", "NN"]
    doc = nlp(spacy.tokens.Doc(nlp.vocab, words, tags=tags, sent_starts=[True, False, False, True]))
    assert [tree.pos() for tree in trees(doc)] == [
        list(zip(words, tags, strict=True))[:3],
        [("fly", "NN")],
    ]


def test_docs_and_pipelines_are_stored(spacy, nlp, tmp_path):
    doc = nlp(TEXT)
    stored = spacy.tokens.DocBin(docs=[doc], store_user_data=True).to_bytes()
    [copy] = spacy.tokens.DocBin(store_user_data=True).from_bytes(stored).get_docs(nlp.vocab)
    assert trees(copy) == trees(pickle.loads(pickle.dumps(doc))) == trees(doc)
    nlp.to_disk(tmp_path)
    moved = spacy.load(tmp_path, config={"components.collins.model": "no longer here"})
    assert trees(moved(TEXT)) == trees(doc)


def test_a_missing_or_stale_parse_is_an_error(nlp):
    with pytest.raises(CollinsError, match="has not run"):
        _ = nlp.make_doc(TEXT)._.constituents
    doc = nlp(TEXT)
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[0:2])
    with pytest.raises(CollinsError, match="have changed"):
        trees(doc)


def test_parses_follow_their_sentences_when_docs_are_joined_or_cut(spacy, nlp):
    first, second = nlp("Birds fly."), nlp(TEXT)
    joined = spacy.tokens.Doc.from_docs([first, second])
    assert trees(joined) == trees(first) + trees(second)
    cut = [sentence.as_doc(copy_user_data=True) for sentence in joined.sents]
    assert [tree for doc in cut for tree in trees(doc)] == trees(joined)


def test_parses_stored_in_format_1_are_read(spacy, nlp):
    stored = spacy.tokens.DocBin().from_disk(ROOT / "tests/stored/format-1/parses.spacy")
    [doc] = stored.get_docs(nlp.vocab)
    assert "collins.parses.1" in doc.user_data and trees(doc) == trees(nlp(TEXT))


def test_benepars_attributes(nlp):
    sentence = next(nlp(TEXT).sents)
    subject, verb, stop = sentence._.children
    assert sentence._.parse_string == "(S (NP (DT The) (NN cook)) (VP (VBD left)) (. .))"
    assert [each._.labels for each in (sentence, subject, verb, stop)] == [
        ("S",),
        ("NP",),
        ("VP",),
        (),
    ]
    assert [each.text for each in subject._.children] == ["The", "cook"] and not [*verb._.children]
    assert (sentence[1]._.parse_string, sentence[1]._.parent) == ("(NN cook)", subject)
    assert subject._.parent.text == "The cook  left." and sentence._.parent is None
    with pytest.raises(CollinsError, match="not a constituent"):
        _ = sentence[1:4]._.labels


def test_another_parsers_attribute_still_answers_for_its_own_docs(spacy, model_path):
    spacy.tokens.Span.set_extension("constituents", getter=lambda _: "theirs", force=True)
    try:
        nlp = spacy.blank("en")
        nlp.add_pipe("collins", config={"model": str(model_path)})
        assert nlp.make_doc(TEXT)[:]._.constituents == "theirs"
        assert nlp(TEXT)[:]._.constituents[0].label_ == "S"
    finally:
        spacy.tokens.Span.remove_extension("constituents")


SPAWNING = """
import multiprocessing, pickle, sys
if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    nlp = pickle.load(open(sys.argv[1], "rb"))
    for doc in nlp.pipe(["Birds fly.", "The cook left."], n_process=2, batch_size=1):
        print(doc[:]._.parse_string)
"""


def test_a_pickled_pipeline_parses_in_spawned_processes(nlp, tmp_path):
    (tmp_path / "nlp").write_bytes(pickle.dumps(nlp))
    (tmp_path / "script.py").write_text(SPAWNING)
    command = [sys.executable, tmp_path / "script.py", tmp_path / "nlp"]
    serial = [nlp(text)[:]._.parse_string for text in ("Birds fly.", "The cook left.")]
    assert subprocess.check_output(command, text=True, timeout=300).splitlines() == serial


def test_spacy_finds_the_component_without_loading_the_parser(spacy, tmp_path):
    code = (
        "import spacy, sys; assert spacy.blank('en').has_factory('collins'); "
        "print(*sorted(name for name in sys.modules if name.startswith('collins')))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)
    assert loaded == b"collins collins._spacy collins._spacy.factory\n"


def blank_with(spacy, **config):
    (nlp := spacy.blank("en")).add_pipe("collins", config=config)
    return nlp


def test_noun_chunks_on_a_blank_pipeline(spacy):
    nlp = blank_with(spacy, annotate=["tag", "pos", "lemma", "dep"])
    doc = nlp(" Ann Lee gave the boys a net and two oars in the harbour.\n\nIt was a fine day.")
    chunks = [chunk.text.strip() for chunk in doc.noun_chunks]
    assert chunks == ["Ann Lee", "the boys", "a net", "two oars", "the harbour", "It", "a fine day"]
    assert [each.root.lemma_ for each in doc.sents] == ["give", "be"] and doc[3].tag_ == "VBD"
    assert [each._.parse_tree[0].label() for each in doc.sents] == ["S", "S"]


@pytest.mark.parametrize("overwrite", [False, True])
def test_nothing_is_overwritten_unless_that_is_asked(spacy, overwrite):
    nlp = blank_with(spacy, annotate=["tag", "dep"], overwrite=overwrite)
    own = {"tags": ["MINE", ""], "heads": [0, 0], "deps": ["ROOT", "mine"]}
    doc = nlp(spacy.tokens.Doc(nlp.vocab, ["Birds", "fly"], **own))
    expected = ("NNS", "nsubj") if overwrite else ("MINE", "ROOT")
    assert (doc[0].tag_, doc[0].dep_) == expected and doc[1].tag_ == "VBP" and not doc[0].lemma_
    assert not blank_with(spacy)("Birds fly.").has_annotation("TAG")


def test_functions_confidence_patterns_and_clauses(spacy):
    nlp = blank_with(spacy, function_tags=True, confidence=True)
    made = nlp("Go. The man who sold the boat said that he was sorry.")
    doc = spacy.tokens.Doc(nlp.vocab).from_bytes(made.to_bytes())
    [subject] = doc._.search("NP-SBJ < SBAR")
    assert subject.text == "The man who sold the boat" and subject._.functions == ("SBJ",)
    assert 0.5 < subject._.confidence <= 1 and doc._.search("sell", lemmas=True)[0].text == "sold"
    assert [(each.name, [*map(str, each)]) for each in [*doc.sents][1]._.clauses] == [
        ("main", ["The man", "said"]),
        ("relative", ["who sold the boat"]),
        ("complement", ["that he was sorry"]),
    ]
