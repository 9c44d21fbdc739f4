"""CoreNLP's real clients, unchanged."""

import json

import pytest
from nltk import Tree

from collins._core.treebank.writer import escape
from live_server import client_module

TEXT = "The dogs barked. She fed them 🐟 (twice)."
BARKED = "(ROOT (S (NP (DT The) (NNS dogs)) (VP (VBD barked)) (. .)))"
WORDS = ["The", "dogs", "barked", "."]
TAGGED = list(zip(WORDS, ["DT", "NNS", "VBD", "."], strict=True))


@pytest.fixture
def nltk_client():
    client_module("requests")
    return client_module("nltk.parse.corenlp")


def test_nltk_parses(server, nltk_client, english):
    parser, expected = nltk_client.CoreNLPParser(server.url), Tree.fromstring(BARKED)
    assert list(parser.parse(WORDS)) == parser.parse_all(WORDS) == [expected]
    assert parser.parse_one(WORDS) == next(parser.raw_parse("The dogs barked.")) == expected
    assert [next(each) for each in parser.parse_sents([WORDS, WORDS])] == [expected] * 2
    lines = ["It rained. We left.", "The dogs barked."]
    assert [len(next(each).leaves()) for each in parser.raw_parse_sents(lines)] == [6, 4]
    ours = [str(result).replace("TOP", "ROOT") for result in english.parse_text(TEXT)]
    assert list(parser.parse_text(TEXT)) == [*map(Tree.fromstring, ours)]
    leaves = Tree.fromstring(ours[1]).leaves()
    assert "-LRB-" in leaves and parser.parse_one(leaves).leaves() == leaves


def test_nltk_finds_dependencies(server, nltk_client):
    parser = nltk_client.CoreNLPDependencyParser(server.url)
    graphs = [
        *parser.parse(WORDS),
        *parser.raw_parse("The dogs barked."),
        *next(parser.parse_sents([WORDS])),
        *next(parser.raw_parse_sents(["The dogs barked."])),
        next(parser.parse_text(TEXT)),
    ]
    expected = "The DT 2 det dogs NNS 3 nsubj barked VBD 0 ROOT . . 3 punct"
    assert [" ".join(graph.to_conll(4).split()) for graph in graphs] == [expected] * 5
    assert graphs[0].root["lemma"] == "bark"
    [spaced] = parser.raw_parse("We waited . . . and left.")
    assert spaced.nodes[3]["word"] == ".\xa0.\xa0."


@pytest.mark.parametrize("kind", ["CoreNLPParser", "CoreNLPDependencyParser"])
def test_nltk_tokenises_and_tags(server, nltk_client, kind):
    parser = getattr(nltk_client, kind)(server.url, tagtype="pos")
    assert list(parser.tokenize("I can't (yet).")) == ["I", "ca", "n't", "(", "yet", ")", "."]
    assert [list(each) for each in parser.tokenize_sents(["The dogs barked."])] == [WORDS]
    assert parser.tag(WORDS) == TAGGED
    assert list(parser.raw_tag_sents(["The dogs barked."])) == [[TAGGED]]
    given = [["Stop", ".", "I", "can't", "go."], WORDS]
    assert [[word for word, _ in each] for each in parser.tag_sents(given)] == given


def test_nltk_is_refused_named_entities(server, nltk_client):
    with pytest.raises(client_module("requests").HTTPError) as raised:
        nltk_client.CoreNLPParser(server.url, tagtype="ner").tag(WORDS)
    assert "no annotator ner; it has tokenize, ssplit, pos" in raised.value.response.text


@pytest.fixture
def stanza():
    return client_module("stanza.server")


@pytest.fixture
def stanza_client(server, stanza):
    with stanza.CoreNLPClient(stanza.StartServer.DONT_START, endpoint=server.url) as client:
        yield client


def brackets(node):
    children = " ".join(map(brackets, node.child))
    return f"({node.value} {children})" if children else escape(node.value)


def test_stanza_gets_the_same_in_protobuf_and_json(stanza_client, stanza):
    text = TEXT + " Birds fly south." * 50  # so that numbers and lengths take two bytes
    document = stanza_client.annotate(text, properties={"tokenize.codepoint": True})
    sentences = stanza_client.annotate(text, output_format="json")["sentences"]
    assert document.IsInitialized() and document.text == text
    assert brackets(document.sentence[0].parseTree) == BARKED
    assert stanza.to_text(document.sentence[1]) == "She fed them 🐟 (twice)."
    assert len(sentences) == 52
    position = 0
    for sentence, expected in zip(document.sentence, sentences, strict=True):
        assert (sentence.sentenceIndex, sentence.tokenOffsetBegin) == (expected["index"], position)
        assert sentence.characterOffsetBegin == sentence.token[0].beginChar
        assert sentence.characterOffsetEnd == sentence.token[-1].endChar
        assert brackets(sentence.parseTree).split() == expected["parse"].split()
        for token, fields in zip(sentence.token, expected["tokens"], strict=True):
            assert token.beginChar == fields.pop("characterOffsetBegin")
            assert token.endChar == fields.pop("characterOffsetEnd")
            assert {key: getattr(token, key) for key in fields} == fields
            assert text[token.codepointOffsetBegin : token.codepointOffsetEnd] == token.value
            assert (token.tokenBeginIndex, token.tokenEndIndex) == (position, position + 1)
            position += 1
        assert sentence.tokenOffsetEnd == position
        graph, (root, *others) = sentence.basicDependencies, expected["basicDependencies"]
        assert [*graph.root] == [graph.node[at].index for at in graph.rootNode]
        assert [*graph.root] == [root["dependent"]] and len(graph.node) == len(sentence.token)
        edges = [(each["governor"], each["dependent"], each["dep"]) for each in others]
        assert [(edge.source, edge.target, edge.dep) for edge in graph.edge] == edges


def test_stanza_gets_only_what_it_asks_for(stanza_client, stanza):
    document = stanza_client.annotate(TEXT, annotators=["tokenize", "ssplit"])
    sentence = document.sentence[0]
    assert [token.word for token in sentence.token] == WORDS
    assert not (sentence.HasField("parseTree") or sentence.token[0].HasField("pos"))
    with pytest.raises(stanza.AnnotationException, match="no annotator ner, coref"):
        stanza_client.annotate(TEXT, annotators="pos,ner,coref")
    with pytest.raises(stanza.AnnotationException, match="'serialized' is not offered"):
        stanza_client.update(document, annotators="parse")
    with pytest.raises(stanza.AnnotationException, match="no '/semgrex' here"):
        stanza_client.semgrex(TEXT, "{}")


def test_stanza_searches_text(stanza_client, stanza):
    found = stanza_client.tregex("🐟! The  dogs barked.", "NP < DT < NNS=noun")

    def place(start, end):
        units = {"characterOffsetBegin": start + 1, "characterOffsetEnd": end + 1}
        return units | {"codepointOffsetBegin": start, "codepointOffsetEnd": end}

    noun = {"match": "(NNS dogs)\n", "spanString": "dogs", **place(8, 12)}
    phrase = {"match": "(NP (DT The) (NNS dogs))\n", "spanString": "The  dogs", **place(3, 12)}
    match = {"sentIndex": 1, **phrase, "namedNodes": [{"noun": noun}]}
    assert found == {"sentences": [{}, {"0": match}]}
    with pytest.raises(stanza.AnnotationException, match="bad pattern at character 5"):
        stanza_client.tregex(TEXT, "NP <")


def test_stanza_searches_its_own_trees(stanza_client):
    reader = client_module("stanza.models.constituency.tree_reader")
    trees = reader.read_trees("(ROOT (A (B one) (C (B two) (D thrée)))) (ROOT (A (D four)))")
    first, second = stanza_client.tregex(pattern="C < B", trees=trees)["sentences"]
    assert (first["0"]["match"], first["0"]["spanString"]) == (
        "(C (B two) (D thrée))\n",
        "two thrée",
    )
    assert len(first) == 1 and second == {}


def test_pycorenlp(server):
    client = client_module("pycorenlp").StanfordCoreNLP(server.url)
    properties = {"annotators": "tokenize, parse", "outputFormat": "json", "ssplit.eolonly": True}
    reply = client.annotate("The dogs barked.\nIt rose 5% – olé. Yes.", properties)
    # Its own call of json.loads fails on today's Pythons, and then it gives the text.
    first, second = (json.loads(reply) if isinstance(reply, str) else reply)["sentences"]
    assert first["parse"].split() == BARKED.split()
    assert [token["word"] for token in second["tokens"]][2:6] == ["5", "%", "–", "olé"]


def test_stanfordcorenlp(server):
    module = client_module("stanfordcorenlp")
    with module.StanfordCoreNLP("http://127.0.0.1", server.port) as client:
        text = "The dogs barked."
        assert client.word_tokenize(text, span=True) == (WORDS, [(0, 3), (4, 8), (9, 15), (15, 16)])
        assert client.pos_tag(text) == TAGGED
        assert client.parse(text).split() == BARKED.split()
        arcs = [("ROOT", 0, 3), ("det", 2, 1), ("nsubj", 3, 2), ("punct", 3, 4)]
        assert client.dependency_parse(text) == arcs
        assert "no annotator ner" in client.annotate(text, {"annotators": "ner"})
