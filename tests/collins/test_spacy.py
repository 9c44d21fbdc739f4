"""The NLTK adapter and the spaCy component."""

import pickle

import pytest

from collins import CollinsError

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
