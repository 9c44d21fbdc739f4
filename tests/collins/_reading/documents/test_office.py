"""Word, Excel and Parquet files, word lists, and groups of rows."""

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
