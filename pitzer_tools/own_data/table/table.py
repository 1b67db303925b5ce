"""The value that this stage hands on, and what it asks of the next."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from pitzer_core.arrays import Array
from pitzer_core.salts import Salt

Record = tuple[int, list[str]]  # a row's number and its cells

MAX_ROWS = 1_000_000
MAX_COLUMNS = 200
BETWEEN = "\0"  # the cells of a column are one string: apart, each would take 50 bytes more


class Vocabulary(Protocol):
    """Enough of what words mean to tell a header from a title."""

    salts: Sequence[Salt]

    def role(self, header: str, place: int = 0) -> str:
        """Of a header in a column (from 1): "amount", "measurement", "solubility", "temperature",
        "label" for a bare salt or temperature such as "KCl" or "25 °C", "other", or "" if unknown.
        """

    def is_unit(self, text: str) -> bool: ...


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` are the numbers of the rows in the file, and `notes` say what was passed over.

    `labels` are rows beside the header that say what each column is of, as in ",25 °C,60 °C".
    `remarks` are the titles, the headings of blocks, the comments and the notes in the margin.
    """

    file: str
    headers: list[str]
    rows: np.typing.NDArray[np.int64]
    columns: Sequence[str | Array] = field(repr=False)
    labels: Sequence[Sequence[str]] = ()
    remarks: Sequence[Record] = ()
    notes: Sequence[str] = ()
    delimiter: str = ""
    part: str = ""  # of a file with several tables

    @property
    def name(self) -> str:
        return f"{self.file}, {self.part}" if self.part else self.file

    def cells(self, i: int) -> list[str]:
        if isinstance(column := self.columns[i], str):
            return column.split(BETWEEN)
        return ["" if x != x else str(x) for x in column.tolist()]

    def is_empty(self, i: int) -> bool:
        column = self.columns[i]
        return not column.strip(BETWEEN) if isinstance(column, str) else all(np.isnan(column))

    def __str__(self) -> str:
        first = zip(*(self.cells(i)[:5] for i in range(len(self.headers))), strict=True)
        lines = [" | ".join(cells) for cells in (*self.labels, self.headers, *first)]
        return "\n".join([f"{self.name}, {self.rows.size} rows", *lines, *self.notes])


def check_size(name: str, rows: int, headers: Sequence[str] = ()) -> None:
    if rows > MAX_ROWS:
        raise ValueError(f"{name} has more than the limit of {MAX_ROWS:,} rows")
    if any(headers[MAX_COLUMNS:]):
        raise ValueError(f"{name} has more than the limit of {MAX_COLUMNS} columns")


def some_rows(rows: Sequence[int]) -> str:
    """
    >>> some_rows([4]), some_rows(range(2, 12))
    ('row 4', '10 rows (2, 3, 4, 5, 6, …)')
    """
    listed = ", ".join(map(str, rows[:5])) + (", …" if len(rows) > 5 else "")
    return f"row {listed}" if len(rows) == 1 else f"{len(rows)} rows ({listed})"


def quoted(texts: Iterable[str]) -> str:
    shown = [repr(text[:60]) for text in texts]
    return ", ".join(shown[:20]) + ", …" * (len(shown) > 20)
