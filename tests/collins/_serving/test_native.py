import json

import pytest

from commands import run_here

TEXT = "I saw the man with the telescope. It was <b>new</b>."
TOKENS = "I saw the man with the telescope .".split()


@pytest.mark.parametrize(
    ("text", "fields", "flags"),
    [
        (TEXT, {}, ""),
        (TEXT, {"kbest": 3, "confidence": True}, "--kbest 3 --confidence"),
        (TEXT, {"function_tags": True, "kbest": None}, "--function-tags"),
        (TEXT[:33], {"spans": [[2, 7, "NP"], [4, 7]]}, "--span 2:7:NP --span 4:7"),
        ("Time flies", {"root": "NP"}, "--root NP"),
    ],
)
def test_it_gives_what_the_command_writes(server, capsys, tmp_path, text, fields, flags):
    (file := tmp_path / "in.txt").write_text(text)
    printed = run_here(capsys, "parse", file, "--input", "text", "--output", "json", *flags.split())
    expected = [json.loads(line) | {"source": None} for line in printed.out.splitlines()]
    assert expected and server.parse(text=text, **fields).json() == {"results": expected}


def test_tokens_and_sentences(server, english):
    [result] = server.parse(tokens=TOKENS).json()["results"]
    assert (result["tree"], result["offsets"]) == (str(english.parse(TOKENS)), None)
    given = [["Time", ["flies", "NNS"]], [], "Go. Now.", ["a\ud800"]]
    tagged, empty, whole, odd = server.parse(sentences=given).json()["results"]
    assert tagged["tags"][1] == "NNS" and empty["words"] == []
    assert whole["words"] == ["Go", ".", "Now", "."] and odd["words"] == given[-1]
    assert server.parse(text=" ", kbest=2).json() == {"results": []}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "give just one of text, tokens, sentences"),
        ({"text": "a", "tokens": ["a"]}, "give just one of"),
        ({"text": "a", "model": "accurate"}, "no key 'model'; the keys are text"),
        ({"text": 1}, "text must be a string"),
        ({"text": "a", "kbest": True}, "kbest must be a whole number"),
        ({"text": "a", "kbest": 0}, "from 1 to 50"),
        ({"text": "a", "kbest": 51}, "from 1 to 50"),
        ({"text": "Go on. " * 700, "kbest": 50}, "the words times kbest may be 100,000"),
        ({"text": "Go. " + "on " * 121, "confidence": True}, "sentence 2 has 121 words"),
        ({"text": "a" * 100_001}, "the limit is 100,000"),
        ({"tokens": ["abc"] * 30_000}, "the limit is 100,000"),
        ({"sentences": [[]] * 100_002}, "the limit is 100,000"),
        ({"sentences": [{"a": 1}]}, "a string, or a list of tokens"),
        ({"sentences": [["a"], ["b", 2]]}, "sentence 2: token 1 is 2"),
        ({"tokens": [["a", "XYZ"]]}, "the model has no tag 'XYZ'"),
        ({"text": TEXT, "spans": [[0, 2]]}, "spans need one sentence, and there are 2"),
        ({"tokens": TOKENS, "spans": [[0, 9]]}, "not a span of a sentence of 8 tokens"),
        ({"tokens": TOKENS, "spans": [[0, 3], [2, 4]]}, "cross"),
        ({"tokens": TOKENS, "spans": [0, 3]}, "is not (start, end)"),
        ({"tokens": TOKENS, "spans": [[0, 3, ["NP"]]]}, "no phrase label ['NP']"),
        ({"tokens": TOKENS, "root": "XP"}, "no phrase label 'XP'"),
    ],
)
def test_a_bad_request_is_told_why(server, fields, cause):
    answer = server.parse(**fields)
    assert answer.status == 400 and cause in json.loads(answer.body)["error"]


@pytest.mark.parametrize("body", [b"", b"Dogs bark.", b"[]", b"\xff", b"[" * 100_000], ids=len)
def test_a_body_that_is_no_json_object(server, body):
    answer = server.ask("POST", "/parse", body)
    assert answer.status == 400 and "JSON" in json.loads(answer.body)["error"]
