"""Word, Excel and Parquet files, word lists, and groups of rows."""

import csv
import io
import json
import sys
import zipfile

import docx
import openpyxl
import pandas
import pytest

from commands import run_here

ROWS = [[7, "The boat sank. We swam."], [8, None], [9, 'She said, "no"\nand left.']]
W = 'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"'


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def records(capsys, *args):
    return [*map(json.loads, run_here(capsys, "parse", *args, "--output", "json").out.splitlines())]


def table(capsys, *args):
    printed = run_here(capsys, *args).out
    return pandas.read_csv(io.StringIO(printed), sep="\t", keep_default_na=False)


def test_a_word_file_as_it_would_read_with_its_changes_accepted(capsys):
    document = docx.Document()
    document.add_heading("My summer")
    paragraph = document.add_paragraph("We sailed ")
    for name, inner in (("ins", "t"), ("del", "delText"), ("moveFrom", "t")):
        run = f'<w:r><w:{inner} xml:space="preserve">{name} </w:{inner}></w:r>'
        paragraph._p.append(docx.oxml.parse_xml(f"<w:{name} {W}>{run}</w:{name}>"))
    link = '<w:hyperlink {} w:anchor="a"><w:r><w:t>home.</w:t></w:r></w:hyperlink>'
    paragraph._p.append(docx.oxml.parse_xml(link.format(W)))
    item = document.add_paragraph("Gulls <cried> & dived")._p.get_or_add_pPr()
    item.append(
        docx.oxml.parse_xml(f'<w:numPr {W}><w:ilvl w:val="0"/><w:numId w:val="1"/></w:numPr>')
    )
    cells = document.add_table(1, 2).rows[0].cells
    cells[0].merge(cells[1]).text = "It rained."
    document.save("essay.docx")
    texts = ["My summer", "We sailed ins home.", "Gulls <cried> & dived", "It rained."]
    assert [each["text"] for each in records(capsys, "essay.docx")] == texts
    assert table(capsys, "complexity", ".")["S"].tolist() == [4]
    assert "no columns" in run_here(capsys, "parse", "essay.docx", "--column", "x", status=1).err


@pytest.mark.parametrize("name", ["in.xlsx", "in.parquet"])
def test_a_sheet_or_parquet_file_is_read_as_csv_is(capsys, name):
    frame = pandas.DataFrame(ROWS, columns=["id", "Review"])
    frame.to_csv("in.csv", index=False)
    frame.to_parquet("in.parquet", row_group_size=2)
    book = openpyxl.Workbook()
    for row in (["A survey"], [], ["id", "Review"], *ROWS):
        book.active.append(row)
    book.create_sheet("Notes").append(["text"])
    book.save("in.xlsx")

    def found(file):
        return [
            (each["tree"], each["row"], str(each["fields"]["id"]))
            for each in records(capsys, file, "--column", "review")
        ]

    assert found(name) == found("in.csv") and len(found(name)) == 4
    notices = run_here(
        capsys, "batch", name, "--column", "review", "-o", "out", "--shard-size", 9
    ).err
    assert "4 sentences in 3 shards" in notices and ("not Notes" in notices) == ("xlsx" in name)


def test_what_cannot_be_read_says_why(capsys, monkeypatch, tmp_path):
    def error(name):
        return run_here(capsys, "parse", name, status=1).err

    with zipfile.ZipFile("big.docx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", b" " * 2000)
    monkeypatch.setattr("collins._reading.documents.office.MAX_XML", 1000)
    assert "big.docx: it unpacks to over" in error("big.docx")
    monkeypatch.setattr("collins._reading.documents.office.MAX_XML", 1 << 20)
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "text", "far"
    book.save("far.xlsx")
    assert "cells" in error("far.xlsx")
    for name, start, advice in [
        ("a.pdf", b"%PDF-1.7\n", "pdftotext"),
        ("a.doc", b"\xd0\xcf\x11\xe0\xa1", "save it as .docx"),
        *(
            (f"a.{kind}", b"Birds fly.", f"not a .{kind} file")
            for kind in ("docx", "xlsx", "parquet")
        ),
    ]:
        (tmp_path / name).write_bytes(start)
        assert advice in error(name)
    monkeypatch.setitem(sys.modules, "docx2python", None)
    assert "documents extra" in error("a.docx")


def test_a_word_list_comes_back_row_for_row(capsys):
    stories = {1: ['"We', "didn't", "go", 'home."', "", "It", "rained"], 2: ["and", "NA", "left."]}
    rows = [[story, word, 0.5] for story, words in stories.items() for word in words]
    (given := pandas.DataFrame(rows, columns=["story", "word", "depth"])).to_csv(
        "list.csv", index=False
    )
    flags = "list.csv", "--input", "words", "--column", "word", "--by", "story"
    found = table(capsys, "parse", *flags, "--output", "table")
    assert found.iloc[:, :3].equals(given) and found["row"].tolist() == [*range(1, 11)]
    assert found["word_"].tolist()[:5] == ["We", "did", "go", "home", ""]
    found = found[found["word"] != ""].astype(
        dict.fromkeys(("sentence", "top_down", "bottom_up", "left_corner"), int)
    )
    sums = found.groupby("sentence")[["top_down", "bottom_up", "left_corner"]].sum()
    assert sums.values.tolist() == [[len(each["phrases"])] * 3 for each in records(capsys, *flags)]
    assert (
        len(sums) == 3
        and "no column 'item'" in run_here(capsys, "parse", *flags[:-1], "item", status=1).err
    )


def test_complexity_pools_the_rows_of_a_group(capsys):
    rows = [
        ["Ann", "A2", 1, "I ran."],
        ["Tom", "B1", 1, "We think that it sank."],
        ["Ann", "A2", 2, "She left early. Go."],
    ]
    pandas.DataFrame(rows, columns=["pupil", "level", "question", "text"]).to_csv(
        "in.csv", index=False
    )
    found = table(capsys, "complexity", "in.csv", "--by", "pupil")
    assert found[["pupil", "level", "W", "S", "MLS"]].values.tolist() == [
        ["Ann", "A2", 6, 3, 2],
        ["Tom", "B1", 5, 1, 5],
    ]
    assert "question" not in found


def run_of(content, look=""):
    inner = content if content.startswith("<") else f'<w:t xml:space="preserve">{content}</w:t>'
    return f"<w:r><w:rPr>{look}</w:rPr>{inner}</w:r>"


RAISED = '<w:vertAlign w:val="superscript"/>'
DELETED_END = '<w:pPr><w:rPr><w:del w:id="1" w:author="A"/></w:rPr></w:pPr>'


@pytest.mark.parametrize(
    ("paragraphs", "texts", "notice"),
    [
        ([run_of("See 10") + run_of("<w:noBreakHyphen/>") + run_of("12.")], ["See 10-12."], ""),
        ([run_of("We left") + run_of("1", RAISED) + run_of(" early.")], ["We left 1 early."], ""),
        ([run_of("On the 2") + run_of("nd", RAISED) + run_of(" day.")], ["On the 2nd day."], ""),
        (
            [run_of("Go. ", '<w:vanish w:val="0"/>') + run_of("No.", "<w:vanish/>")],
            ["Go."],
            "1 hidden",
        ),
        ([run_of("Go ") + run_of('<w:sym w:font="Wingdings" w:char="F04A"/>')], ["Go"], "1 symbol"),
        (
            [DELETED_END + run_of("It "), DELETED_END + run_of("ends "), run_of("here.")],
            ["It ends here."],
            "",
        ),
    ],
)
def test_a_word_file_is_read_as_word_shows_it(capsys, paragraphs, texts, notice):
    document = docx.Document()
    for each in paragraphs:
        document.element.body[-1].addprevious(docx.oxml.parse_xml(f"<w:p {W}>{each}</w:p>"))
    document.save("in.docx")
    assert [each["text"] for each in records(capsys, "in.docx")] == texts
    assert ("passed over " + notice in run_here(capsys, "parse", "in.docx").err) == bool(notice)


def test_a_merged_cell_is_in_each_of_its_rows_unless_it_holds_the_text(capsys):
    book = openpyxl.Workbook()
    rows = [
        ["pupil", "text"],
        ["Ann", "I ran."],
        [None, "I swam."],
        ["Tom", "Go."],
        [],
        ["Cy", "#NAME?"],
    ]
    for row in [[], *([None, *row] for row in rows)]:
        book.active.append(row)
    for cells in ("B3:B4", "B5:B6", "C5:C6"):
        book.active.merge_cells(cells)
    book.save("in.xlsx")
    found = table(capsys, "complexity", "in.xlsx", "--by", "pupil")
    assert found[["pupil", "S"]].values.tolist() == [["Ann", 2], ["Tom", 1], ["Cy", 0]]
    assert "are empty, as in C7" in run_here(capsys, "parse", "in.xlsx").err


def test_rows_with_no_value_are_one_group_with_a_notice(capsys, tmp_path):
    rows = [{"p": "a"}, {}, {"p": None}, {"p": " "}]
    (tmp_path / "in.jsonl").write_text(
        "\n".join(json.dumps(each | {"text": "Go."}) for each in rows)
    )
    assert table(capsys, "complexity", "in.jsonl", "--by", "p")["S"].tolist() == [1, 3]
    assert "row 2 has no 'p'" in run_here(capsys, "complexity", "in.jsonl", "--by", "p").err


@pytest.mark.parametrize("words", [['"Go', 'home,"', "he", "said."], ['"Stop!"', "he,", "said."]])
@pytest.mark.parametrize("columns", [["word"], ["item", "word"]])
@pytest.mark.parametrize("quoting", [None, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
@pytest.mark.parametrize("mark", ["\t", ";"])
def test_a_word_list_keeps_its_quotation_marks(capsys, words, columns, quoting, mark):
    rows = [columns, *(["1", word][-len(columns) :] for word in words)]
    with open("in.tsv", "w", newline="") as file:
        if quoting is None:
            file.writelines(mark.join(row) + "\n" for row in rows)
        else:
            csv.writer(file, delimiter=mark, quoting=quoting).writerows(rows)
    found = table(capsys, "parse", "in.tsv", "--input", "words", "--output", "table")
    assert found["word"].tolist() == words and {*found["sentence"]} == {1}
