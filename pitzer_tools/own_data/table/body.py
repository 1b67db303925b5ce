"""Sorting the rows around a header into measurements, labels, units and remarks."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from pitzer_core.errors import warn

from .delimited import SPACE, by_position, is_blank, is_comment, uncommented, unmarked, wide_cells
from .header_row import COMPLETE, HEAD, Start
from .numbers import is_number, number
from .table import BETWEEN, MAX_COLUMNS, Record, Table, Vocabulary, check_size, some_rows

_NO_UNIT = "-–—−()[] "
_TOTALS = frozenset(("total", "sum", "mean", "average"))
_TWO_NUMBERS = re.compile(r"(?:^|\0)[-+−(]?[.,]?\d[^\0]*(?:\0[^\0]*)*?\0[-+−(]?[.,]?\d")
_PROSE = re.compile(r"\W*[^\W\d]+\W* \S+ \S")
_M = re.compile("[mM](?![a-z]|OLAL)")
_OF_NUMBERS = ("amount", "measurement", "solubility")
_MARGIN = "In the margin:"  # so that a note is not taken for a heading
_BATCH = 1000  # rows held as separate cells
_HINTS = {
    ",": "; with decimal commas, separate the columns by semicolons",
    SPACE: "; with empty cells or spaces in a cell, separate the columns by commas or tabs",
}


def read_body(
    records: Iterable[Record],
    start: Start,
    name: str,
    words: Vocabulary,
    delimiter: str = "",
    lines: Sequence[str] = (),
) -> Table:
    check_size(name, 0, start.headers)
    body = _Body(start, name, words, delimiter, lines if delimiter == SPACE else ())
    pieces: list[list[str]] = [[] for _ in body.headers]
    batch: list[list[str]] = []

    def pack() -> None:
        for column, cells in zip(pieces, zip(*batch, strict=True), strict=False):
            column.append(BETWEEN.join(cells))
        batch.clear()
        check_size(name, len(body.rows))

    for row, cells in records:
        if body.is_measurement(row, cells):
            if body.footnote:  # among the rows, it may have said something of those below
                raise body.no_measurement(*body.footnote)
            body.rows.append(row)
            batch.append(body.to_width(row, cells))
            if len(batch) == _BATCH:
                pack()
    pack()
    columns = [BETWEEN.join(pieces.pop(0)) for _ in body.headers]
    notes = [text.format(some_rows(rows)) for text, rows in body.passed_over.items()]
    rows = np.array(body.rows, int)
    return Table(name, body.headers, rows, columns, body.labels, body.remarks, notes, delimiter)


class _Body:
    """`lines` are given for space-aligned text."""

    def __init__(
        self, start: Start, name: str, words: Vocabulary, delimiter: str, lines: Sequence[str]
    ) -> None:
        self.start, self.name, self.words = start, name, words
        self.delimiter, self.lines = delimiter, lines
        self.headers = start.headers[:MAX_COLUMNS]
        self.roles = [words.role(header, i) for i, header in enumerate(self.headers, 1)]
        self.last_read = max((i for i, r in enumerate(self.roles, 1) if r), default=len(self.roles))
        self.rows: list[int] = []
        self.labels: list[list[str]] = []
        self.remarks: list[Record] = []
        self.passed_over: dict[str, list[int]] = {}
        self.footnote: Record | None = None
        self._head: list[list[str]] = []  # the header's rows, as they would come again
        self._full_line = ""

    def _pass_over(self, note: str, row: int) -> None:
        self.passed_over.setdefault(note, []).append(row)

    def _remark(self, row: int, cells: list[str]) -> None:
        if len(self.remarks) < 2 * HEAD:
            self.remarks.append((row, cells))

    def is_measurement(self, row: int, cells: list[str]) -> bool:
        """If it is not, the row is put where it belongs."""
        above = row <= self.start.row
        if not above and "" in cells and (heading := self._heading_beside_notes(cells)):
            self.remarks.append((row, [heading]))
            self._pass_over("passed over what stands beside the heading in {}", row)
            return False
        numeric = _TWO_NUMBERS.search(BETWEEN.join(cells[:20]))  # far quicker than what follows
        if numeric and self.rows and cells[0][:1].isdigit() and cells not in self._head:
            return True
        if row == self.start.row and any(self.headers):
            self._head.append(cells)
        elif is_blank(cells):
            pass
        elif self._is_header_again(row, cells):
            self._pass_over("the header comes again in {}; all is one table", row)
        elif not numeric and self.words.role(" ".join(uncommented(cells[:20])).strip()) == "label":
            self.remarks.append((row, cells))  # the heading of a block
        elif not self.rows and row > self.start.row - 3 and self._add_labels(row, cells):
            pass
        elif above or is_comment(cells):
            bare = uncommented(cells) if is_comment(cells) else cells
            least = max(1, above * sum(map(bool, bare)) / 2)
            if sum(map(is_number, bare[:MAX_COLUMNS])) > least:
                self._pass_over("left out {}, commented out or above the header", row)
            else:
                self._remark(row, cells)
        elif not any(cells[: self.last_read]) and not any(map(is_number, cells)):
            self.to_width(row, [""] * (len(self.headers) + 1) + cells)  # a note and nothing else
        elif not self.rows and self._add_units(row, cells):
            self._head.append(cells)
        elif self.rows and _PROSE.match(cells[0]) and not any(map(is_number, cells)):
            self.footnote = self.footnote or (row, cells)
            self._remark(row, [_MARGIN, *cells])
            self._pass_over("passed over the text below the table, in {}", row)
        elif cells[0].lower().rstrip(":s") in _TOTALS or not (
            any(cells[1:]) or is_number(cells[0])
        ):
            raise self.no_measurement(row, cells)
        else:
            return True
        return False

    def _heading_beside_notes(self, cells: list[str]) -> str:
        """A salt or a temperature in place of a number, with more only in columns not read."""
        under = list(zip(cells, self.roles, strict=False))
        read = [(cell, role) for cell, role in under if cell and role]
        if len(read) != 1 or read[0][1] not in _OF_NUMBERS or is_number(heading := read[0][0]):
            return ""
        notes = [self.words.role(cell) for cell, role in under if cell and not role]
        is_split = self.words.role(" ".join(cells[:20]).strip()) == "label"
        stands_alone = notes and "label" not in notes and not is_split and not is_comment(cells)
        return heading if stands_alone and self.words.role(heading) == "label" else ""

    def _is_header_again(self, row: int, cells: list[str]) -> bool:
        """In any case of letters; but M for m may be meant."""
        for head in self._head:
            if [c.casefold() for c in cells] == [c.casefold() for c in head]:
                changed = [c for c, h in zip(cells, head, strict=True) if c != h]
                if any(map(_M.match, changed)) and not "".join(cells).isupper():
                    warn(
                        f"{self.name}, row {row}: the header comes again with m and M exchanged; "
                        "the rows below are read as those above, so check that their unit is too"
                    )
                return True
        return False

    def no_measurement(self, row: int, cells: list[str]) -> ValueError:
        return ValueError(
            f"{self.name}, row {row}, column 1: {cells[0][:60]!r} is not a number; "
            "begin a row that is no measurement with #"
        )

    def _add_labels(self, row: int, cells: list[str]) -> bool:
        """Keep a row of salts or temperatures, or of quantities over such a header."""
        width, cells = len(self.headers), uncommented(cells)
        if self.lines:  # where the spaces are is no guide
            cells = wide_cells(unmarked(self.lines[row - 1]))
            places = [i for i, r in enumerate(self.roles) if r in ("measurement", "solubility")]
            if len(cells) == len(places):
                cells = [dict(zip(places, cells, strict=True)).get(i, "") for i in range(width)]
            elif len(cells) not in (1, width):
                return False
        first = next(filter(None, cells), "")
        if row < self.start.row and self.words.role(first) in ("temperature", "other"):
            cells = [f"{first} = {cell}" if cell not in ("", first) else "" for cell in cells]
        elif row < self.start.row and not cells[0]:
            cells = [f"{c} K" if 240 < number(c.replace(",", ".")) < 430 else c for c in cells]
        allowed = {"label", *("measurement", "solubility") * (self.start.score < COMPLETE)}
        # Anything may stand over a column that is not read.
        under = zip(cells, self.roles, self.headers, strict=False)
        roles = {self.words.role(cell) for cell, role, name in under if cell and (role or not name)}
        if not roles or not roles <= allowed or any(map(is_number, cells[width:])):
            return False
        self.labels.append((cells + [""] * width)[:width])
        return True

    def _add_units(self, row: int, cells: list[str]) -> bool:
        """Join a row of units, if this is one, to the headers above it."""
        if self.lines and len(cells) != len(self.headers):
            cells = wide_cells(self.lines[row - 1])
        units = [cell for cell in cells if cell.strip(_NO_UNIT)]
        named = [unit for unit in units if unit != "1"]  # 1 is the unit of φ, and also a molality
        if any(map(is_number, named)) or (units and not any(map(self.words.is_unit, named))):
            return False
        if self.lines and len(cells) != len(self.headers):
            raise ValueError(
                f"{self.name}: cannot tell which columns the units {self.lines[row - 1].strip()!r} "
                "belong to; write - under a column that has none"
            )
        for i, unit in enumerate(cells[: len(self.headers)]):
            if unit.strip(_NO_UNIT):
                self.headers[i] += f" {unit}" if unit[0] in "([/" else f" ({unit})"
        return True

    def to_width(self, row: int, cells: list[str]) -> list[str]:
        """The row with one cell for each header."""
        width, line = len(self.headers), self.lines[row - 1] if self.lines else ""
        if " #" in cells[-1]:
            cells[-1], _, remark = (part.strip() for part in cells[-1].partition(" #"))
            self._remark(row, [_MARGIN, remark])
        if len(cells) == width:
            self._full_line = line
            return cells
        if line and len(wide := wide_cells(line)) == width:
            return wide
        if line and self.last_read < width < len(cells) and not is_number(cells[width - 1]):
            return [*cells[: width - 1], " ".join(cells[width - 1 :])]
        if line and len(cells) < width and (placed := by_position(line, self._full_line)):
            return placed
        end = next((i for i in range(self.last_read, len(cells)) if cells[i][:1] == "#"), width)
        cells, margin = cells[: min(end, width)], cells[min(end, width) :]
        # A number that runs on from the last column is a sign that the cells have shifted.
        shifted = bool(self.delimiter and margin and is_number(margin[0]))
        if shifted or (line and len(cells) < self.last_read):
            shown = self.delimiter.join(cells + margin)[:80]
            raise ValueError(
                f"{self.name}, row {row}: {shown!r} has {len(cells + margin)} cells under {width} "
                f"headers{_HINTS.get(self.delimiter, '')}"
            )
        if any(margin):
            self._remark(row, [_MARGIN, *margin])
            self._pass_over("passed over what stands in the margin of {}", row)
        return [*cells, *[""] * (width - len(cells))]
