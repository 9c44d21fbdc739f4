"""The protocol's details, with no client library."""

from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from collins._core.base.errors import CollinsError
from collins._serving.corenlp.document import indented, tree_of
from collins._serving.corenlp.protobuf import read_trees, write_document
from live_server import PLAIN_TEXT, client_module


def words(answer):
    sentences = answer.json()["sentences"]
    return [" ".join(token["word"] for token in each["tokens"]) for each in sentences]


def test_probes_and_unknown_paths(server):
    for path, word in (("/ping", "pong"), ("/live", "live"), ("/ready", "ready")):
        answer = server.ask("GET", path)
        assert (answer.status, answer.text) == (200, f"{word}\n")
    head = server.ask("HEAD", "/")
    assert (head.status, head.body) == (200, b"")
    missing = server.ask("POST", "/tokensregex", "Hi")
    assert missing.status == 404 and "/tregex" in missing.text


@pytest.mark.parametrize(
    ("annotators", "more", "token_keys", "sentence_keys"),
    [
        ("tokenize", {}, "", ""),
        ("ssplit pos", {}, "pos", ""),
        ("lemma", {}, "pos lemma", ""),
        ("depparse", {}, "pos", "basicDependencies"),
        ("parse", {}, "pos", "parse basicDependencies"),
        ("parse", {"parse.buildgraphs": "FALSE"}, "pos", "parse"),
        ("", {}, "pos lemma", "parse basicDependencies"),
    ],
)
def test_what_was_not_asked_for_is_left_out(server, annotators, more, token_keys, sentence_keys):
    [sentence] = server.annotate("Dogs bark.", annotators, more).json()["sentences"]
    always = "index word originalText characterOffsetBegin characterOffsetEnd before after"
    assert set(sentence["tokens"][0]) == {*always.split(), *token_keys.split()}
    assert set(sentence) == {"index", "tokens", *sentence_keys.split()}


@pytest.mark.parametrize(
    "query",
    [
        "properties=" + quote('{"annotators": "tokenize,ssplit", "ssplit.eolonly": true}'),
        "properties="
        + quote("{'x': 'a, b: \\'c', 'annotators': ['ssplit'], 'ssplit.eolonly': True}"),
        "props=" + quote("annotators -> tokenize ssplit; ssplit.eolonly => TRUE"),
        "properties=" + quote(quote('{"annotators":"tokenize",\n"ssplit.eolonly":"true"}')),
        "annotators=tokenize&ssplit.eolonly=true&pipelineLanguage=English&properties={}",
        "annotators=ner&ssplit.eolonly=true&properties=annotators:tokenize",
    ],
)
def test_spellings_of_properties(server, query):
    answer = server.ask("POST", f"/?{query}", "Go. Now\n\nplease", PLAIN_TEXT)
    assert words(answer) == ["Go . Now", "please"]
    assert [each["line"] for each in answer.json()["sentences"]] == [1, 3]
    assert "pos" not in answer.text


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({}, ["A title We ca n't go .", "Stay here"]),
        ({"ssplit.newlineIsSentenceBreak": "two"}, ["A title", "We ca n't go .", "Stay here"]),
        (
            {"ssplit.newlineIsSentenceBreak": "always"},
            ["A title", "We ca n't go .", "Stay", "here"],
        ),
        ({"ssplit.isOneSentence": True}, ["A title We ca n't go . Stay here"]),
        (
            {"ssplit.isOneSentence": True, "ssplit.eolonly": True},
            ["A title", "We ca n't go . Stay", "here"],
        ),
        ({"tokenize.whitespace": True}, ["A title We can't go .", "Stay here"]),
    ],
)
def test_splitting(server, more, expected):
    assert (
        words(server.annotate("A title\r\n \r\nWe can't go . Stay\nhere", "pos", more)) == expected
    )


@pytest.mark.parametrize(
    ("kind", "body", "expected"),
    [
        (None, b"caf%C3%A9+au+lait", "café au lait"),
        ("application/x-www-form-urlencoded", b"1+1 is 100%", "1 + 1 is 100 %"),
        (None, b"I like C++ 100%25", "I like C++ 100 %"),
        ("text/plain; charset=cp1252", b"\x93caf\xe9\x94", "“ café ”"),
        ("text/plain; charset=KOI8-R", b"\xc4\xc1", "да"),
        ("text/plain", b"1+1%20", "1 + 1 % 20"),
        ("text/plain; charset=ISO-8859-1", b"caf\xe9", "café"),
    ],
)
@pytest.mark.parametrize("method", ["POST", "GET"])
def test_the_body(server, method, kind, body, expected):
    headers = {"Content-Type": kind} if kind else {}
    assert words(server.ask(method, "/?annotators=tokenize", body, headers)) == [expected]


PIECES = [*'ab.?"()\\ \t\n\r\xa0\u2028\x00\u0301é🐟', "We ", ". . .", "\n\n", "1. ", "n't"]
MODES = ["none", "tokenize.whitespace", "ssplit.eolonly", "ssplit.isOneSentence"]


@given(st.lists(st.sampled_from(PIECES), max_size=20).map("".join), st.sampled_from(MODES))
def test_tokens_give_back_the_text_by_their_gaps_and_utf16_offsets(server, text, mode):
    sentences = server.annotate(text, "lemma,parse", {mode: True}).json()["sentences"]
    tokens, units = [t for each in sentences for t in each["tokens"]], text.encode("utf-16-le")
    for token in tokens:
        own = units[2 * token["characterOffsetBegin"] : 2 * token["characterOffsetEnd"]]
        assert own.decode("utf-16-le") == token["originalText"]
        assert token["lemma"] and " " not in token["word"] + token["lemma"]
    assert [each["after"] for each in tokens[:-1]] == [each["before"] for each in tokens[1:]]
    if tokens:
        assert tokens[0]["before"] + "".join(t["originalText"] + t["after"] for t in tokens) == text
    else:
        assert not any(map(str.isalnum, text))


def test_the_layout_of_trees(server):
    tree = "(ROOT (S (NP (DT A) (NN cat) (CC and) (NN dog)) (VP (VBD saw) (NP (PRP it))) (. .)))"
    assert indented(tree).splitlines() == [
        "(ROOT",
        "  (S",
        "    (NP (DT A) (NN cat)",
        "      (CC and)",
        "      (NN dog))",
        "    (VP (VBD saw)",
        "      (NP (PRP it)))",
        "    (. .)))",
    ]
    more = {"output.constituencyTree": "oneline", "parse.maxlen": 3}
    sentences = server.annotate("She left. The dog left.", more=more).json()["sentences"]
    assert [each["parse"] for each in sentences] == [
        "(ROOT (S (NP (PRP She)) (VP (VBD left)) (. .)))",
        "(ROOT (X (DT The) (NN dog) (VBD left) (. .)))",
    ]


def test_a_sentence_with_no_parse_is_flat(english):
    result = english.parse(["dog"] * 1001)
    tree = tree_of(result)
    assert result.fallback and tree.startswith("(ROOT (X (") and tree.count("(") == 1003


def test_an_endless_sentence_is_tokenised_but_not_parsed(server):
    text = "Go. " + "dog " * 1001
    assert server.annotate(text, "tokenize").status == 200
    refusal = "sentence 2 has 1,001 words, and the limit is 1,000\n"
    assert server.annotate(text, "depparse").text == refusal


@pytest.mark.parametrize("more", [{}, {"parse.maxlen": 100}, {"parse.maxlen": 5000}])
def test_a_long_sentence_among_others_is_flat(server, more):
    answer = server.annotate("She left. " + "dog " * 1200 + ". We sat.", "", more)
    first, long, last = answer.json()["sentences"]
    assert [each["parse"].split()[1] for each in (first, long, last)] == ["(S", "(X", "(S"]
    assert long["parse"].count("(") == 1203
    assert [arc["governor"] for arc in long["basicDependencies"]] == [0] + [1] * 1200


def test_a_sentence_past_maxlen_is_not_searched(server):
    answer = server.annotate("( " * 1000, more={"parse.maxlen": 100, "timeout": 10_000})
    assert answer.json()["sentences"][0]["parse"].startswith("(ROOT\n  (X (-LRB- -LRB-)")


def test_binary_trees(server):
    more = {"parse.binaryTrees": True, "output.constituencyTree": "oneline", "parse.maxlen": 3}
    sentences = server.annotate("She left. The dog left.", more=more).json()["sentences"]
    assert [each["binaryParse"] for each in sentences] == [
        "(ROOT (S (NP (PRP She)) (@S (VP (VBD left)) (. .))))",
        "(ROOT (X (@X (DT The) (NN dog)) (@X (VBD left) (. .))))",
    ]
    assert "@" not in sentences[0]["parse"]


def test_protobuf_trees_hold_the_words_themselves(server):
    protobuf = client_module("stanza.protobuf")
    more = {"parse.binaryTrees": True, "outputFormat": "serialized"}
    document = protobuf.Document()
    protobuf.parseFromDelimitedString(document, server.annotate("I (Al) left.", more=more).body)
    [sentence] = document.sentence

    def nodes(tree):
        return [tree, *(node for child in tree.child for node in nodes(child))]

    for tree in (sentence.parseTree, sentence.binarizedParseTree):
        assert " ".join(n.value for n in nodes(tree) if not n.child) == "I ( Al ) left ."
    assert max(len(node.child) for node in nodes(sentence.binarizedParseTree)) == 2


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"tokenize.options": "splitHyphenated=false"}, "A well-known man ."),
        ({"tokenize.options": "ptb3Escaping=false, splitHyphenated"}, "A well - known man ."),
        ({"tokenize.class": "WhitespaceTokenizer"}, "A well-known man."),
        ({"tokenize.language": "Whitespace"}, "A well-known man."),
        ({"pipelineLanguage": "default", "timeout": 30000.0}, "A well - known man ."),
        ({"ssplit.newlineIsSentenceBreak": "two_consecutive"}, "A well - known man ."),
        ({"annotators": None}, "A well - known man ."),
    ],
)
def test_properties_as_corenlp_takes_them(server, more, expected):
    assert words(server.annotate("A well-known man.", more=more)) == [expected]


def test_properties_of_none(server):
    assert words(server.ask("POST", "/?properties=None", "Dogs bark.")) == ["Dogs bark ."]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"annotators": "parse,sentiment"}, "no annotator sentiment; it has tokenize"),
        ({"outputFormat": "xml"}, "'xml' is not offered; we have json, serialized"),
        ({"pipelineLanguage": "zh"}, "'zh' is not offered"),
        ({"parse.model": "other.model"}, "no request can set parse.model"),
        ({"parse.originalDependencies": True}, "parse.originalDependencies is not offered"),
        ({"tokenize.options": "invertible,americanize"}, "'americanize' in tokenize.options"),
        ({"tokenize.options": "ptb3Escaping=true"}, "'ptb3Escaping=true' in tokenize.options"),
        ({"tokenize.class": "SpanishTokenizer"}, "tokenize.class 'spanishtokenizer' is not"),
        ({"ssplit.boundaryTokenRegex": ";"}, "ssplit.boundaryTokenRegex is not offered"),
        ({"timeout": "soon"}, "timeout must be a number"),
        ({"timeout": "inf"}, "timeout must be a number"),
    ],
)
def test_what_we_lack_is_named(server, more, cause):
    answer = server.annotate("Dogs bark.", more=more)
    assert answer.status == 500 and cause in answer.text
    assert answer.headers.get_content_type() == "text/plain"


def test_requests_that_cannot_be_read(server):
    assert "cannot be read" in server.ask("POST", "/?properties=parse", "Hi").text
    assert "not utf-8" in server.ask("POST", "/", b"caf\xe9").text
    odd = {"Content-Type": "text/plain; charset=unicode_escape"}
    assert "charset 'unicode_escape'" in server.ask("POST", "/", "Hi", odd).text
    assert server.ask("POST", "/tregex", "Hi").status == 400


def test_tregex_gives_every_way(server):
    [found] = server.tregex("The dogs barked.", "NP < __=child").json()["sentences"]
    assert list(found) == ["0", "1"]
    assert [each["namedNodes"][0]["child"]["spanString"] for each in found.values()] == [
        "The",
        "dogs",
    ]
    [found] = server.tregex("She left.", "ROOT").json()["sentences"]
    assert found["0"]["match"].startswith("(ROOT\n  (S\n")


def test_a_document_that_is_cut_short_is_refused(server):
    sentences = server.annotate("She left.").json()["sentences"]
    data = write_document("She left.", sentences)
    assert read_trees(data) == ["(ROOT (S (NP (PRP She)) (VP (VBD left)) (. .)))"]
    for size in range(len(data)):
        with pytest.raises(CollinsError, match="not a Document"):
            read_trees(data[:size])
