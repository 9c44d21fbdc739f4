"""Word, Excel and Parquet files, each as the lines of a plain form that we read."""

import csv
import io
import json
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial, reduce
from pathlib import PurePath
from typing import IO, Any

from collins._core.base.errors import CollinsError, log
from collins._core.base.files import PathLike, open_bytes, source_name
from collins._reading.documents.passed import PassedOver

MAX_XML, MAX_CELLS, MAX_ROW_GROUP = 200 << 20, 20_000_000, 4 << 30  # bytes; cells; bytes
ROWS_AT_ONCE = 256
# Word's elements that hold no prose of the body, and what the notice calls them. The library would
# read moved text twice, and write marks of its own for notes, pictures and lists.
NO_PROSE = {
    **dict.fromkeys(["Fallback", "moveFrom", "numPr"], ""),
    **dict.fromkeys(["footnoteReference", "endnoteReference"], "note"),
    **dict.fromkeys(["drawing", "pict"], "picture or text box"),
    "oMath": "formula",
}
UNSAVED_FORMULA = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def word_lines(file: IO[bytes], source: str) -> Iterator[str]:
    """A paragraph on each."""
    from docx2python import docx2python

    _xml_parts(file, source)
    passed_over = PassedOver(source)
    with docx2python(io.BytesIO(file.read()), duplicate_merged_cells=False) as document:
        body = document.docx_reader.file_of_type("officeDocument").root_element
        for name, noun in NO_PROSE.items():
            for element in [*body.iter(f"{{*}}{name}")]:
                element.getparent().remove(element)
                passed_over.add(noun, bool(noun))
        for link in body.iter("{*}hyperlink"):
            link.attrib.clear()  # or it would be written as HTML
        cells = (cell for table in document.body for row in table for cell in row)
        yield from (paragraph for cell in cells for paragraph in cell if paragraph.strip())
    passed_over.report()


def sheet_lines(file: IO[bytes], source: str) -> Iterator[str]:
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
    for row in sheet.iter_rows() if sheet.height else ():
        cells = [
            int(each) if isinstance(each, float) and each.is_integer() else each for each in row
        ]
        csv.writer(line := io.StringIO(), quoting=csv.QUOTE_ALL, lineterminator="").writerow(cells)
        yield from line.getvalue().replace("\r\n", "\n").split("\n")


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


def _xml_parts(file: IO[bytes], source: str) -> dict[str, Callable[[], bytes]]:
    """Refuses a file that would unpack past the limit."""
    archive = zipfile.ZipFile(file)
    parts = [each for each in archive.infolist() if "/media/" not in each.filename]
    if sum(each.file_size for each in parts) > MAX_XML:
        raise CollinsError(f"it unpacks to over {MAX_XML >> 20} MB; save it as text or CSV", source)
    file.seek(0)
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


READERS = {
    ".docx": word_lines,
    ".xlsx": sheet_lines,
    ".xlsm": sheet_lines,
    ".parquet": parquet_lines,
}


def office_lines(path: PathLike, form: str) -> Iterator[str]:
    """In running text, a blank line follows each paragraph."""
    source, suffix = source_name(path), PurePath(path).suffix.lower()
    with open_bytes(path) as file:
        try:
            for line in READERS[suffix](file, source):
                yield from [*line.split("\n"), ""] if form == "text" else [line.replace("\n", " ")]
        except CollinsError:
            raise
        except ImportError:
            cause = f'a {suffix} file needs the documents extra: pip install ".[documents]"'
            raise CollinsError(cause, source) from None
        except Exception as error:  # each library has its own kinds
            cause = f"not a {suffix} file, or one that is damaged or has a password: {error}"
            raise CollinsError(cause.splitlines()[0], source) from None
