"""What new users give us, with no flags."""

import json
import select
import subprocess
import sys
import textwrap

import pytest

import collins
from collins._reading.inputs import InputOptions, read_sentences
from commands import run_here

TAGS = frozenset({"NN", "NNS", "VB", "VBD", "MD", "CD", "HYPH", "."})
PROSE = (
    "The boats left the harbour of Leith early on Monday, and the cook waved to Captain Gray from "
    "the quay. Gulls followed them as far as Inchkeith Island before they turned back to Fife. "
    "Nobody in Edinburgh or Glasgow minded the weather, since the nets were full."
)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "in").write_text(text, "utf-8")
        return [*read_sentences(tmp_path / "in", InputOptions("auto", None, TAGS))]

    return read


def texts(sentences):
    return [" ".join(each.text.split()) for each in sentences]


@pytest.mark.parametrize("width", [45, 60, 72, 80, 100])
@pytest.mark.parametrize(
    "above", ["", "Conclusion\n", "".join(f"Chapter {n}\n" for n in range(60))]
)
def test_wrapped_prose_has_its_sentences_whatever_stands_above(read, width, above):
    found = read(above + textwrap.fill(f"{PROSE} {PROSE}", width))
    assert texts(found) == above.splitlines() + texts(read(PROSE)) * 2


def test_a_paragraph_ends_with_its_line(read):
    heading = "A long heading about the boats of Leith and their crews"
    assert texts(read(f"{heading}\n{PROSE[:-1]}\nIt was fun.")) == [
        heading,
        *texts(read(PROSE[:-1])),
        "It was fun.",
    ]


def test_a_list_that_gives_another_number_gets_one_notice(read, caplog):
    assert len(read("Birds fly.\n" * 12)) == 12 and len(read("Go.\n\nStay.")) == 2
    assert "--input lines" not in caplog.text
    assert len(read("He can't go. She won't.\n" + "Birds fly.\n" * 12)) == 14
    assert "13 lines gave 14 sentences; --input lines" in caplog.text


@pytest.mark.parametrize("text", ["Please book/VB a table .", "Please book/VB a table."])
def test_one_word_may_be_tagged(read, text):
    [sentence] = read(text)
    assert sentence.words == ["Please", "book", "a", "table", "."] and sentence.tags[1] == "VB"
    assert "MD" in read("She has a PhD/MD.")[0].words


@pytest.mark.parametrize(
    "text",
    [
        '<text id="1">\n' + "<s>\nRain\tNN\train\nfell\tVBD\tfall\n<g/>\n.\t.\t.\n</s>\n" * 2,
        "Rain\tNN\train\nfell\tVBD\tfall\n.\tSENT\t.\n" * 2,
    ],
)
def test_the_columns_of_corpus_tools(read, text):
    assert [each[:2] for each in read(text)] == [(["Rain", "fell", "."], ["NN", "VBD", "."])] * 2


def test_placeholders_are_no_tags_and_real_ones_are_announced(tmp_path, capsys):
    (file := tmp_path / "t").write_text("(S (NP (XX They)) (VP (XX agree)) (_ .))")
    done = run_here(capsys, "parse", "--input", "trees", file)
    assert "(VBP agree)" in done.out and "--retag" in done.err
    assert "--retag" not in run_here(capsys, "parse", "--retag", file).err


def test_complexity_splits_what_seems_to_be_tokens_and_reads_only_prose(tmp_path, capsys):
    for name in ("1.txt", "1.txt~", "desktop.ini", "run.py"):
        (tmp_path / name).write_text("I like my school . My teacher is kind .")
    for name in ("2.png", "photo"):
        (tmp_path / name).write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(40))
    done = run_here(capsys, "complexity", tmp_path)
    header, row = (line.split("\t") for line in done.out.splitlines())
    assert row[header.index("S")] == "2" and "passed over 5 files" in done.err


@pytest.mark.parametrize(
    ("odd", "plain"),
    [
        ("They ﬁnally ﬁxed the ﬂaw.", "They finally fixed the flaw."),
        ("We like tea，but they like milk。", "We like tea, but they like milk."),
    ],
)
def test_ligatures_and_wide_marks_change_no_tree(odd, plain):
    one, other = map(collins.load().parse, (odd, plain))
    assert (one.tags, one.score) == (other.tags, other.score)


def test_another_language_gets_one_notice(caplog):
    parser = collins.load()
    for text in ("Council approves new bridge over muddy river", "Go!", "...", "Zorbles glimp"):
        parser.parse(text)
    parser.parse("Zorbless green ideas sleep frumiously.")
    assert not caplog.text
    for _ in range(2):
        parser.parse("Die Katze ist heute im Garten und hat den Ball gefunden.")
    assert caplog.text.count("does not look like English") == 1


def test_python_says_what_to_write():
    [result] = collins.read("(S (NP (NNS Owls)) (VP (VBP hoot)))")
    assert result.words == ["Owls", "hoot"]
    with pytest.raises(collins.CollinsError, match=r'phrases\("NP", "VP"\)'):
        result.phrases(["NP", "VP"])


def test_a_pipe_answers_a_line_with_no_final_mark(model_path):
    command = [sys.executable, "-m", "collins", "parse", "-m", model_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as run:
        for line in ("Birds fly", "the cook left.", "The boats float"):
            print(line, file=run.stdin, flush=True)
            assert select.select([run.stdout], [], [], 120)[0]
            assert line.split()[1] in run.stdout.readline()
        run.stdin.close()


def test_a_batch_has_the_sentences_of_a_parse_and_each_id_once(tmp_path, capsys, model_path):
    text = textwrap.fill(PROSE * 3, 60) + "\n" + "A cup of tea\n" * 1000
    (file := tmp_path / "in.txt").write_text(text)
    flags = file, "-m", model_path, "--output"
    for output in ("json", "conllu"):
        run_here(capsys, "batch", *flags, output, "-o", tmp_path / output, "--shard-size", 50)
    parts = {name: sorted((tmp_path / name).glob("part-*")) for name in ("json", "conllu")}
    joined = {name: "".join(each.read_text() for each in parts[name]) for name in parts}
    assert joined["json"] == run_here(capsys, "parse", *flags, "json").out
    ids = [line for line in joined["conllu"].splitlines() if "sent_id" in line]
    assert len(set(ids)) == len([*map(json.loads, joined["json"].splitlines())]) > 1000


def test_full_lines_that_all_begin_with_capitals_are_not_wrapped(read):
    lines = [
        "Great kettle and it arrived on time, would buy again",
        "Terrible service and the box was broken when it came",
        "The battery lasts all day and the screen is bright",
        "I gave it to my daughter and she uses it every night",
    ]
    assert texts(read("\n".join(lines))) == lines


def test_a_line_that_ends_in_a_hyphen_goes_on_before_a_capital(read):
    assert len(read("They met the Anglo-\nAmerican committee in its office.")) == 1


def test_other_line_breaks_end_sentences_and_count_as_no_lines(read):
    found = read("Title\u2028The boat sank\u2029We left\vAt last\nIt was fun.")
    assert [each.line for each in found] == [1, 1, 1, 1, 2]
    assert found[-1].start == 36


def test_a_word_on_each_line_is_one_column(read):
    found = read("The\nboat\nsank\n.\n\nWe\nleft\n.\n")
    assert [each.words for each in found] == [["The", "boat", "sank", "."], ["We", "left", "."]]
    assert len(read("Tea\nJam\n\nBread\n")) == 3
