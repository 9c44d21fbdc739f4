"""Word, Excel and Parquet files, each as the lines of a plain form that we read."""

import csv
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial, reduce
from itertools import chain
from pathlib import PurePath
from typing import IO, Any

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike, open_bytes, source_name
from collins._reading.documents.html import ORDINAL
from collins._reading.documents.passed import PassedOver
from collins._reading.documents.tables import named

MAX_XML, MAX_CELLS, MAX_ROW_GROUP = 200 << 20, 20_000_000, 4 << 30  # bytes; cells; bytes
ROWS_AT_ONCE = 256
# Word's elements that hold no prose of the body, and what the notice calls them. The library would
# read moved text twice, and write marks of its own for notes, pictures and lists.
NO_PROSE = {
    "//*[local-name()='Fallback'] | //w:moveFrom | //w:numPr": "",
    "//w:footnoteReference | //w:endnoteReference": "note",
    "//w:drawing | //w:pict": "picture or text box",
    "//*[local-name()='oMath']": "formula",
    "//w:sym": "symbol",
    "//w:r[w:t][w:rPr/w:vanish[not(@w:val='0' or @w:val='false')]]": "hidden passage",
}
CHARACTERS = {"noBreakHyphen": "-", "cr": "\n", "ptab": "\t"}  # which the library would drop
RAISED = "\x9f"  # put around a superscript, which is no part of a word unless it ends an ordinal
WORD_AT_RAISED = re.compile(rf"(?<=\w){RAISED}(?=\w)(?!(?<=\d.)(?:{ORDINAL.pattern}){RAISED})")
ERROR_CELL = re.compile(rb'<c r="(\w+)"[^<>]* t="e"')
UNSAVED_FORMULA = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def word_lines(file: IO[bytes], source: str) -> Iterator[str]:
    """A paragraph on each."""
    from docx2python import docx2python

    passed_over, edited = PassedOver(source), io.BytesIO()
    with zipfile.ZipFile(edited, "w") as archive:
        for name, read in _xml_parts(file, source).items():
            is_body = re.fullmatch(r"word/document\w*\.xml", name)
            archive.writestr(name, _as_it_is_shown(read(), passed_over) if is_body else read())
    with docx2python(edited, duplicate_merged_cells=False) as document:
        cells = (cell for table in document.body for row in table for cell in row)
        for paragraph in filter(str.strip, chain.from_iterable(cells)):
            yield WORD_AT_RAISED.sub(" ", paragraph).replace(RAISED, "")
    passed_over.report()


def _as_it_is_shown(xml: bytes, passed_over: PassedOver) -> bytes:
    """Edit the XML, so that the library reads what Word shows once the changes are accepted."""
    from lxml import etree

    body = etree.fromstring(xml, etree.XMLParser(resolve_entities=False))
    find = partial(body.xpath, namespaces={"w": body.tag[1:].partition("}")[0]})
    for paragraph in find("//w:p[w:pPr/w:rPr[w:del or w:moveFrom]]"):  # whose end was deleted
        if (following := paragraph.getnext()) is not None and following.tag == paragraph.tag:
            following[:0] = paragraph.xpath("*[local-name() != 'pPr']")
    for path, noun in NO_PROSE.items():
        for element in find(path):
            element.getparent().remove(element)
            passed_over.add(noun, bool(noun))
    for text in find("//w:r[w:rPr/w:vertAlign/@w:val='superscript']/w:t"):
        text.text = RAISED + (text.text or "") + RAISED
    for name, character in CHARACTERS.items():
        for element in find(f"//w:{name}"):
            element.tag, element.text = element.tag.removesuffix(name) + "t", character
    for link in find("//w:hyperlink"):
        link.attrib.clear()  # or it would be written as HTML
    return etree.tostring(body)


def sheet_lines(file: IO[bytes], source: str, column: str) -> Iterator[str]:
    """The first visible sheet, as CSV."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    for name, read in _xml_parts(file, source).items():
        if "worksheets/" in name:
            _check_sheet(read(), source)
    file.seek(0)
    book = CalamineWorkbook.from_filelike(file)
    first, *others = (s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible)
    if others := [name for name in others if book.get_sheet_by_name(name).height]:
        log.warning("%s: reading the sheet %r, and not %s", source, first, ", ".join(others))
    sheet = book.get_sheet_by_name(first)
    for row in _unmerged(sheet, column) if sheet.height else ():
        cells = [
            int(each) if isinstance(each, float) and each.is_integer() else each for each in row
        ]
        csv.writer(line := io.StringIO(), quoting=csv.QUOTE_ALL, lineterminator="").writerow(cells)
        yield from line.getvalue().replace("\r\n", "\n").split("\n")


def _unmerged(sheet: Any, column: str) -> Iterator[list[Any]]:
    """Under the header, a cell that is merged over rows is in each. A text is read only once."""
    last_rows = {first: last[0] for first, last in sheet.merged_cell_ranges}  # by (row, column)
    others, spans = list[int](), dict[int, tuple[int, Any]]()
    for number, row in enumerate(sheet.iter_rows()):  # from row 0, but the first filled column
        for at in others if last_rows else ():
            if last := last_rows.get((number, sheet.start[1] + at)):
                spans[at] = last, row[at]
            elif at in spans and number <= spans[at][0]:
                row[at] = spans[at][1]
        if not others and (name := named(column, names := [str(each).strip() for each in row])):
            others = [at for at, each in enumerate(names) if each != name]
        yield row


def _check_sheet(xml: bytes, source: str) -> None:
    """The library fills in every cell up to the last row and column."""
    columns = {each[1] for each in re.finditer(rb' r="([A-Z]+)\d+"[^>/]*>', xml)}
    width = max((reduce(lambda n, c: 26 * n + c - 64, each, 0) for each in columns), default=0)
    height = max(
        (int(each[1]) for each in re.finditer(rb' r="[A-Z]+(\d+)"[^>/]*>', xml)), default=0
    )
    if width * height > MAX_CELLS:
        raise CollinsError(f"a sheet may reach over {MAX_CELLS:,} cells; save it as CSV", source)
    if UNSAVED_FORMULA.search(xml):
        log.warning("%s: some formulas have no value, and are empty; save it from Excel", source)
    if error := ERROR_CELL.search(xml):
        log.warning("%s: errors such as #NAME? are empty, as in %s", source, error[1].decode())


def _xml_parts(file: IO[bytes], source: str) -> dict[str, Callable[[], bytes]]:
    """Refuses a file that would unpack past the limit."""
    archive = zipfile.ZipFile(file)
    parts = [each for each in archive.infolist() if "/media/" not in each.filename]
    if sum(each.file_size for each in parts) > MAX_XML:
        raise CollinsError(f"it unpacks to over {MAX_XML >> 20} MB; save it as text or CSV", source)
    return {each.filename: partial(archive.read, each) for each in parts}


def parquet_lines(file: IO[bytes], source: str) -> Iterator[str]:
    """A JSON object on each."""
    from pyarrow.parquet import ParquetFile

    table = ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
    groups = map(table.metadata.row_group, range(table.num_row_groups))
    if any(each.total_byte_size > MAX_ROW_GROUP for each in groups):
        raise CollinsError(f"a group of its rows unpacks to over {MAX_ROW_GROUP >> 30} GB", source)
    for batch in table.iter_batches(ROWS_AT_ONCE, use_threads=False):
        yield from (json.dumps(row, default=_as_text) for row in batch.to_pylist())


def _as_text(value: Any) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def office_lines(path: PathLike, form: str, column: str) -> Iterator[str]:
    """In running text, a blank line follows each paragraph."""
    source, suffix = source_name(path), PurePath(path).suffix.lower()
    readers = {".docx": word_lines, ".parquet": parquet_lines}
    read = readers.get(suffix) or partial(sheet_lines, column=column)
    with open_bytes(path) as file:
        try:
            for line in read(file, source):
                yield from [*line.split("\n"), ""] if form == "text" else [line.replace("\n", " ")]
        except CollinsError:
            raise
        except ImportError:
            cause = f'a {suffix} file needs the documents extra: pip install ".[documents]"'
            raise CollinsError(cause, source) from None
        except Exception as error:  # each library has its own kinds
            cause = f"not a {suffix} file, or one that is damaged or has a password: {error}"
            raise CollinsError(cause.splitlines()[0], source) from None
