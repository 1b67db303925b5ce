"""The rows of an Excel workbook, as text."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from pitzer_core._text import MAX_BYTES

from .table import Record

_DAMAGED = (zipfile.BadZipFile, zlib.error, KeyError, SyntaxError, TypeError, OSError, EOFError)
# A formula that a script wrote has no value, and read by value its row would seem empty.
_UNCALCULATED = re.compile(rb'<c(?![^>]*t="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def is_workbook(content: bytes, name: str) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{name} is an old or encrypted Excel file; save it as .xlsx or CSV")
    return content.startswith(b"PK\x03\x04")


def _sheets_xml(content: bytes, name: str) -> Iterator[bytes]:
    with _readable(name), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            raise ValueError(f"{name} unpacks to more than the limit of {MAX_BYTES // 2**20} MB")
        yield from (archive.read(part) for part in archive.namelist() if "worksheets/" in part)


def fewest_rows(content: bytes, name: str) -> int:
    """The longest sheet has at least this many rows. Far quicker than reading them."""
    ends = (b"</v></c></row>", b"</is></c></row>")
    return max((sum(map(xml.count, ends)) for xml in _sheets_xml(content, name)), default=0)


@contextmanager
def _readable(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGED:
        raise ValueError(
            f"{name} is not a readable .xlsx workbook; save it again, or as CSV"
        ) from None


@contextmanager
def worksheets(content: bytes, name: str) -> Iterator[dict[str, Any]]:
    """The sheets by title, for `records`. A formula gives its saved value, or else its text."""
    import openpyxl

    saved = not any(b"<f>" in x and _UNCALCULATED.search(x) for x in _sheets_xml(content, name))
    with _readable(name), warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved)
        with closing(book):
            yield {sheet.title: sheet for sheet in book.worksheets}


def records(sheet: Any) -> Iterator[Record]:
    sheet.reset_dimensions()  # some programs state a size that leaves rows out
    for row, cells in enumerate(sheet.iter_rows(), 1):
        yield row, [_as_shown(cell) for cell in cells]


def _as_shown(cell: Any) -> str:
    """A cell that shows 5.2% holds 0.052. A quoted sign in the format is only a label."""
    if isinstance(cell.value, int | float) and re.search(r"[0#] ?%", cell.number_format):
        return f"{100 * cell.value:.15g}%"
    return "" if cell.value is None else str(cell.value).strip()
