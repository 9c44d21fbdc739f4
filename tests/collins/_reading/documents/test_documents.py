import csv
import html
import json
import logging
import tracemalloc

import pyromark
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from collins._core.base.errors import CollinsError
from collins._reading.inputs import InputOptions, read_sentences, sentences_in
from commands import run_here

TAGS = frozenset({"NN", "HYPH"})


@pytest.fixture
def read(tmp_path):
    def read(text, name="in", column=None):
        (tmp_path / name).write_bytes(text.encode())
        return [*read_sentences(tmp_path / name, InputOptions("auto", None, TAGS, column))]

    return read


def shown(sentences):
    return " | ".join("~".join(sentence.words) for sentence in sentences)


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("This is **very** good.", "in.md", "This~is~very~good~."),
        ("# Results\nIt works.", "in.md", "Results | It~works~."),
        ("See [the guide](guide.md) now.", "in.md", "See~the~guide~now~."),
        ("Run `ls -l` now.\n\n```\nrm x\n```\n- Té\n- Jam", "in.md", "Run~ls -l~now~. | Té | Jam"),
        ("| a b | c |\n|---|---|\n| d | e |", "in.md", "a~b | c | d | e"),
        (
            "<style>p {}</style><p>Birds <b>fl</b>y.<li>A &amp; B<td>C",
            "in",
            "Birds~fly~. | A~&~B | C",
        ),
        ("id,text\n1,Birds fly.\n2,Go. Stop.", "in.csv", "Birds~fly~. | Go~. | Stop~."),
        ('id\ttext\n1\t"Go," he said\n2\t"No\n3\tEnd', "in.tsv", '"~Go~,~"~he~said | "~No | End'),
        ('\ufeffMy survey;\n\nid;Text\r\n1;"A;\r\nb"\r\n2;\r\n', "in.csv", "A~;~b | "),
        ('{"text": "Birds fly."}\n{"text": null}', "in", "Birds~fly~. | "),
        ("(3 (2 (2 The) (2 soup)) (3 pleased))", "in", "The~soup~pleased"),
        ('["The boat sank.", "Go. Stay."]', "in.json", "The~boat~sank~. | Go~. | Stay~."),
        ("id\ttext\n1\tGo, now.", "in.csv", "Go~,~now~."),
        ("text\nGood film.<br /><br />I cried<BR>a lot", "in.csv", "Good~film~. | I~cried | a~lot"),
        ('"id"\t"text"\n"1"\t7\t"Go."', "in.tsv", "Go~."),  # as R writes it
        ('{"text": "Hi \\ud83d"}\n{"text": "Go"}', "in", "Hi~\ufffd | Go"),
        # These are ordinary text.
        ("It is *so*.\n# Go", "in", "It~is~*~so~*~. | #~Go"),
        ("id,text\n1,Go.", "in", "id~,~text | 1~,~Go~."),
        ("2 * 3 < 7, and a*b*c", "in", "2~*~3~<~7~,~and~a~*~b~*~c"),
        ("Yes, text\nNo, thanks", "in", "Yes~,~text | No~,~thanks"),
        ("He said `no' and `yes'", "in", "He~said~`~no~'~and~`~yes~'"),
    ],
)
def test_each_form_gives_its_prose(read, text, name, expected):
    assert shown(read(text, name)) == expected


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("id,body\n1,Birds fly.\n2,Go on.", "in.csv", r"no column 'text'.*'id', 'body'"),
        ('{"body": "a"}', "in", r"in:1: no column 'text'.*'body'"),
        ('{"text": "a"}\n{"text": ', "in", "in:2: not a line of JSON"),
        ('[{"text": "a"},\n{"text": ]', "in", "in:2: not JSON"),
        ('[{"text": "a"}, 1]', "in", "in:1: expected one array of JSON objects"),
        ('[["a", "b"]]', "in.json", "in.json:1: expected one array"),
        ("=====\n\n[ The/DT cook/NN ]\npeeled/VBD", "in", "a Penn .pos file"),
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


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Owls hunt.\n\n---\nMice hide.\n\nIt is dark.\n\n---\nGo.",
            "Owls~hunt~. | Mice~hide~. | It~is~dark~. | Go~.",
        ),
        ("---\nOwls hunt.\n\n---\nGo.", "Owls~hunt~. | Go~."),
        ("Add a <script> tag.\n\nOwls hunt.", "Add~a~<~script~>~tag~. | Owls~hunt~."),
        ("A <pre> b\n\nc </pre>", "A~<~pre~>~b | c"),
        ("<textarea> is *big*\n\n# Go", "<~textarea~>~is~big | Go"),
        ("<!-- is *odd*\n\n# Go", "<~!~--~is~odd | Go"),
        ("Use Vec<Template> or Vec<U>.\n\nGo.", "Use~Vec~<~Template~>~or~Vec~<~U~>~. | Go~."),
        ("Put <name> in List<String> too.", "Put~<~name~>~in~List~<~String~>~too~."),
        ("If a<b and c>d, <b>stop", "If~a~<~b~and~c~>~d~,~stop"),
        ("A <![CDATA[b <i> c]]>", "A~<~! | [~CDATA~[~b~<~i~>~c~]~]~>"),
        ("Use <code> for `x`", "Use~<~code~>~for~x"),
        ("> <div>\n> Owls\n> hunt.\n> </div>", "Owls~hunt~."),
        ("| a |\n|---|\n| b | c d |", "a | b | c~d"),
        ("Let <s> be the <p> tag.", "Let~<~s~>~be~the~<~p~>~tag~."),
        ("Go.[^1]\n\n[^1]: Now.", "Go~. | Now~."),
    ],
)
def test_markdown_loses_no_word(read, caplog, text, expected):
    caplog.set_level(logging.INFO, "collins")
    assert shown(read(text, "in.md")) == expected
    assert "passed over" not in caplog.text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Press <button>Go</button> now.", "Press~Go~now~."),
        ("A <label>b</label> <x-y>c</x-y> <st1:City>d</st1:City>.", "A~b~c~d~."),
        ("<button>Yes</button><button>No</button>", "Yes~No"),
        ("Owls hunt<br> <br>Mice<br>hide", "Owls~hunt | Mice~hide"),
        ("Tom &amp Ann&nbspleft &notin; &x;", "Tom~&~Ann~left~∉~&~x~;"),
        ("A <svg><svg></svg>b</svg> <template><template></template>c</template>d", "A~d"),
        ("<svg><p>Owls hunt.<pre>Go.", "Owls~hunt~. | Go~."),
        ("<title>List<String></title><rt>Go", "List~<~String~> | Go"),
        ("<ruby>A<rp>(<rt>b<rp>)</ruby> c", "A~c"),
        ("Run <code> a <b>b</b> </code>and <code> </code> go", "Run~a b~and~go"),
        ("We left<sup>1</sup> on the 2<sup>nd</sup>", "We~left~1~on~the~2nd"),
        ("<del>bad</del><ins>good</ins><nav><a>Home</a><a>Help</a></nav>", "bad~good | Home~Help"),
        ('<p hidden>a</p><i title="a hidden b">c</i><b style="display: none">d</b>', "c"),
        ("<p>a<p hidden>b<ul><li hidden>c<li>d</ul><tr hidden><td>e<td>f<tr><td>g", "a | d | g"),
        ("if a<b <!-- c <p>d", "if~a~<~b~<~!~--~c | d"),
    ],
)
def test_a_page_is_read_as_a_browser_shows_it(read, text, expected):
    assert shown(read(text, "in.html")) == expected


@pytest.mark.parametrize(
    ("charset", "word"), [("iso-8859-2", "Łódź"), ("windows-1251", "Привет"), ("gb2312", "中文")]
)
def test_a_page_is_read_in_the_charset_that_it_declares(tmp_path, charset, word):
    for actual in (charset, "utf-8"):  # a page that was saved again keeps its old declaration
        text = f'<title>{word}</title>\n<meta charset="{charset}">\n<p>{word}'
        (page := tmp_path / "in.html").write_bytes(text.encode(actual))
        assert shown(read_sentences(page, InputOptions("auto", None, TAGS))) == f"{word} | {word}"


@pytest.mark.parametrize(
    ("text", "name", "notice"),
    [
        ("---\na: b\n---\n    x\n\n```\ny\n```\n", "in.md", "2 code blocks and the front matter"),
        (
            "+++\na = 1\n+++\n![a](b)\n\n[Ann]: hello",
            "in.md",
            "1 image, 1 link definition and the front matter",
        ),
        ("<pre>Owls hunt.</pre>", "in.html", "1 code block"),
        ("<ann@example.org> <y and y><b and c>", "in.html", "3 unknown tags"),
        ("<div hidden>Go</div>", "in.html", "1 hidden element"),
        ("<script>a()<p>b", "in.html", "1 script"),
        ("Survey\nBy Ann, in May\n\nid,text", "in.csv", "2 title lines"),
    ],
)
def test_one_notice_counts_what_is_passed_over(read, caplog, text, name, notice):
    caplog.set_level(logging.INFO, "collins")
    assert read(text, name) == []
    assert [each.split(": ")[-1] for each in caplog.messages[1:]] == [f"passed over {notice}"]


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("It is *so*.\n<Ann> hi.", "in.txt", "It~is~*~so~*~. | <~Ann~>~hi~."),
        ("<pre> and <p> differ", "in.txt", "<~pre~>~and~<~p~>~differ"),
        ("<p> is short", "in.txt", "<~p~>~is~short"),
        ("Call, text,\nor write, we said,", "in", "Call~,~text~,~or~write~,~we~said~,"),
        ("<script> tags are slow", "in", "<~script~>~tags~are~slow"),
        ("We wrote this\nid,text\n1,Go", "in", "We~wrote~this~id~,~text | 1~,~Go"),
    ],
)
def test_a_guess_costs_no_word(read, text, name, expected):
    assert shown(read(text, name)) == expected


def rows(sentences):
    return [(each.record.row, each.line, each.text, each.record.fields) for each in sentences]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('id,text,"Mark\n(1-5)"\n1,Go.,4', [(1, 3, "Go.", {"id": "1", "Mark\n(1-5)": "4"})]),
        ('"Mark\n(1-5)",text\n4,Go.', [(1, 3, "Go.", {"Mark\n(1-5)": "4"})]),
        ('id, text\n1, "Go, now."', [(1, 2, "Go, now.", {"id": "1"})]),
        ('id,text,n\n1, "Go, now.",2', [(1, 2, "Go, now.", {"id": "1", "n": "2"})]),
        ('id,text,n\n1,"Go, ""now""",  x', [(1, 2, 'Go, "now"', {"id": "1", "n": "  x"})]),
        ('id\ttext\n1\t"Go\nnow"', [(1, 2, "Go\nnow", {"id": "1"})]),
    ],
)
def test_a_header_and_a_row_are_records(read, text, expected):
    assert rows(read(text, "in.csv")) == rows(read(text, column="text")) == expected


@pytest.mark.parametrize(
    "text",
    [
        "id,kind,body\n1,image,A cat sat.\n2,text,Owls hunt.",
        "who said it?,kind,body\nAnn,image,See it.\nCy,text,Thanks",
        ",kind,body\n\na,text,Hello",
        'id;kind;body\n1;a;"Some\ntext\nmore"',
    ],
)
def test_a_row_is_never_taken_for_the_header(read, text):
    with pytest.raises(CollinsError, match=r"csv:1: no column 'text'.*'kind', 'body'"):
        read(text, "in.csv")


def test_stray_quotes_that_pair_up_over_rows_are_named(read, caplog):
    text = 'id,text\n1,"Owls hunt\n2,Mice hide.\n3,It is 5"'
    found = read(text.replace(",", "\t"), "in.tsv")
    assert shown(found) == '"~Owls~hunt | Mice~hide~. | It~is~5~"'
    assert [each.record.fields["id"] for each in found] == ["1", "2", "3"]
    assert "tsv:2: a quote is read as text" in caplog.text
    assert {each.record.row for each in read(text, "in.csv")} == {1}  # which is well-formed
    assert "csv:2: a quoted cell holds lines that look like rows" in caplog.text


@pytest.mark.parametrize("line", [1, 2, 3])
def test_every_record_has_one_rule_for_its_field(read, caplog, line):
    records = ['{"text": "Go"}', '{"Text": "Go"}']
    records.insert(line - 1, '{"body": "Stay"}')
    found = [each.text for each in read("\n".join(records))]
    assert found == ["" if at == line else "Go" for at in (1, 2, 3)]
    assert f"in:{line}: the row has no 'text'" in caplog.text


def test_an_array_of_records_is_read(read):
    found = read('\n[{"text": "Go", "n": [1]},\n {\n"text": "Stay"}\n]', "in.json")
    assert rows(found) == [(1, 2, "Go", {"n": [1]}), (2, 3, "Stay", {})]


@pytest.mark.parametrize("form", ["markdown", "html"])
@pytest.mark.parametrize("gap", ["\n<p>\n\n", ""], ids=["paragraphs", "one paragraph"])
def test_a_document_is_not_taken_apart_before_its_first_sentence(form, gap):
    if form == "markdown" and isinstance(pyromark.events_with_range(""), tuple):
        pytest.skip("before 0.10, pyromark gives all its events at once")
    lines = f"The old cook mended a net, and then he sailed away to the south.\n{gap}" * 4000
    next(sentences_in("in", form, ["Go."], InputOptions(form, None, TAGS)))  # for its imports
    tracemalloc.start()
    next(sentences_in("in", form, lines.split("\n"), InputOptions(form, None, TAGS)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 25 * len(lines)


def test_a_huge_paragraph_has_the_sentences_of_plain_text(read):
    text = 'We met Messrs. Lee and Park, etc. Then we left. "Why?" Ann asked. ' * 500
    found, plain = read(text, "in.md"), read(text, "in.txt")
    assert [each.offsets for each in found] == [each.offsets for each in plain]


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
        sentences = [*sentences_in("in", form, text.split("\n"), InputOptions(form, None, TAGS))]
    except CollinsError as error:
        assert error.source == "in" and error.line and "\n" not in str(error)
        return
    for sentence in sentences:
        assert [sentence.text[slice(*place)] for place in sentence.in_text()] == sentence.words
        for word, (start, end) in zip(sentence.words, sentence.offsets, strict=True):
            assert sentence.record or is_spelt_in(word, text[start:end])


def test_stray_quotes_are_not_followed_to_the_end_from_every_row(read, monkeypatch):
    lines, real = [], csv.reader
    monkeypatch.setattr(csv, "reader", lambda each, **how: real(map(counted, each), **how))

    def counted(line):
        lines.append(line)
        return line

    assert len(read("text\n" + 'a","b\n' * 1000, "in.csv")) == 1000 and len(lines) < 3000
