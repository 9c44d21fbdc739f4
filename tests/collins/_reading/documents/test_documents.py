import html
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from collins._reading.inputs import Reading, read_sentences, sentences_in
from commands import run_here
from treebank.errors import CollinsError

TAGS = frozenset({"NN", "HYPH"})


@pytest.fixture
def read(tmp_path):
    def read(text, name="in", column=None):
        (tmp_path / name).write_bytes(text.encode())
        return [*read_sentences(tmp_path / name, Reading("auto", None, TAGS, column))]

    return read


def shown(sentences):
    return " | ".join("~".join(sentence.words) for sentence in sentences)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("This is **very** good.", "This~is~very~good~."),
        ("# Results\nIt works.", "Results | It~works~."),
        ("See [the guide](guide.md) now.", "See~the~guide~now~."),
        ("Run `ls -l` now.\n\n```\nrm x\n```\n- Té\n- Jam", "Run~ls -l~now~. | Té | Jam"),
        ("| a b | c |\n|---|---|\n| d | e |", "a~b | c | d | e"),
        ("<style>p {}</style><p>Birds <b>fl</b>y.<li>A &amp; B<td>C", "Birds~fly~. | A~&~B | C"),
        ("id,text\n1,Birds fly.\n2,Go. Stop.", "Birds~fly~. | Go~. | Stop~."),
        ('id\ttext\n1\t"Go," he said\n2\t"No\n3\tEnd', '"~Go~,~"~he~said | "~No | End'),
        ('\ufeffMy survey;\n\nid;Text\r\n1;"A;\r\nb"\r\n2;\r\n', "A~;~b | "),
        ('{"text": "Birds fly."}\n{"text": null}', "Birds~fly~. | "),
        ("(3 (2 (2 The) (2 soup)) (3 pleased))", "The~soup~pleased"),
        # These are ordinary text.
        ("2 * 3 < 7, and a*b*c", "2~*~3~<~7~,~and~a~*~b~*~c"),
        ("Yes, text\nNo, thanks", "Yes~,~text | No~,~thanks"),
        ("He said `no' and `yes'", "He~said~`~no~'~and~`~yes~'"),
    ],
)
def test_forms_are_known_by_their_content(read, text, expected):
    assert shown(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("id,body\n1,Birds fly.\n2,Go on.", "in", r"no column 'text'.*'id', 'body'"),
        ('{"body": "a"}', "in", r"in:1: no column 'text'.*'body'"),
        ('{"text": "a"}\n{"text": ', "in", "in:2: not a line of JSON"),
        ('id,text\n1,"a\n2,b', "in.csv", "csv:2: a badly quoted cell"),
        ("id,text\n1,a,b", "in.csv", "csv:2: 3 cells"),
        ("@Begin\n*CHI:\tI want it .", "in", "CHAT"),
        ("1\n00:00:01,000 --> 00:00:02,000\nBirds fly.", "in", "subtitles"),
        ("#BOS 1\nBirds\tNNS\t--\tSB\t500\n#EOS 1", "in", "export format"),
    ],
)
def test_what_cannot_be_read_is_named(read, text, name, message):
    with pytest.raises(CollinsError, match=message):
        read(text, name)


def test_rows_join_back_to_the_data_in_parse_and_batch(capsys, tmp_path, model_path):
    (table := tmp_path / "t.csv").write_text('id,body\na,"The cook\nleft. Birds fly."\nb,\nc,Go.\n')
    flags = table, "--column", "body", "--output", "json", "-m", model_path
    out = run_here(capsys, "parse", *flags).out
    found = [
        (r["row"], r["fields"]["id"], r["line"], r["start"])
        for r in map(json.loads, out.splitlines())
    ]
    assert found == [(1, "a", 2, 0), (1, "a", 2, 15), (2, "b", 4, 0), (3, "c", 5, 0)]
    run_here(capsys, "batch", *flags, "-o", tmp_path / "out", "--shard-size", 10)
    assert "".join(file.read_text() for file in sorted(tmp_path.glob("out/*.jsonl"))) == out


def test_a_phrase_has_its_prose_and_its_place_in_the_file(capsys, tmp_path, model_path):
    (page := tmp_path / "t.md").write_text(text := "# É\n\nThe *old* cook left.")
    out = run_here(capsys, "parse", page, "--output", "json", "-m", model_path).out
    subject = json.loads(out.splitlines()[1])["phrases"][1]
    assert (subject["text"], text[slice(*subject["offsets"])]) == ("The old cook", "The *old* cook")


MARKS = [
    "\n",
    "\n\n",
    " ",
    "é😀",
    "Go",
    ".",
    ",",
    ";",
    "\t",
    '"',
    "text",
    "{",
    "}",
    ":",
    "&amp;",
    "&",
]
MARKS += [
    "*",
    "`",
    "# ",
    "- ",
    "> ",
    "[",
    "](x)",
    "|",
    "<",
    ">",
    "<b>",
    "</b>",
    "<p>",
    "<!--",
    "<![",
]


def is_spelt_in(word, spelling):
    rest = iter(html.unescape(spelling) + spelling)
    return all(each in rest for each in word if not each.isspace())


@settings(max_examples=400)
@given(
    st.sampled_from(["markdown", "html", "csv", "tsv", "jsonl"]), st.lists(st.sampled_from(MARKS))
)
def test_any_input_gives_tokens_at_their_offsets_or_one_line(form, parts):
    is_table = form.endswith("sv")
    text = "text\n" * is_table + "".join(parts)
    text = json.dumps({"text": text}) if form == "jsonl" and len(parts) % 2 else text
    try:
        sentences = [*sentences_in("in", text.split("\n"), Reading(form, None, TAGS))]
    except CollinsError as error:
        assert error.source == "in" and error.line and "\n" not in str(error)
        return
    for sentence in sentences:
        assert [sentence.text[slice(*place)] for place in sentence.in_text()] == sentence.words
        for word, (start, end) in zip(sentence.words, sentence.offsets, strict=True):
            assert sentence.record or is_spelt_in(word, text[start:end])
