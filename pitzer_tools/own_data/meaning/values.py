"""The chosen rows of a table, as checked numbers in base units."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NoReturn

import numpy as np

from pitzer_core.arrays import Array

from ..table.numbers import decimal_marks, either_way, measured, number
from ..table.table import Table
from .headers import Column
from .units import Unit

_COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "!=": operator.ne,
    "==": operator.eq,
    "=": operator.eq,
    "<": operator.lt,
    ">": operator.gt,
}
_CONDITION = re.compile(rf"\s*(.+?)\s*({'|'.join(_COMPARISONS)})\s*(.*?)\s*", re.DOTALL)
_GAPS = frozenset(
    ("", "-", "--", "---", "–", "—", "−", "...", "…", "NA", "N/A", "n/a", "nan", "NaN")
)
LOGARITHMS = {"ln": 1.0, "log": np.log(10)}


def condition(text: str) -> tuple[str, Callable[[Any, Any], Any], str]:
    """The column, the comparison and the value in a text such as "m<=2"."""
    if not (match := _CONDITION.fullmatch(text)):
        raise ValueError(f'cannot read the condition {text!r}: write it as in "m<=2" or "cell=a"')
    return match[1], _COMPARISONS[match[2]], match[3]


@dataclass(frozen=True, eq=False)
class Values:
    """The rows of the table at the indices `chosen`. Whole columns are parsed once, and shared."""

    table: Table
    decimal: str
    chosen: Any
    _texts: dict[int, Any] = field(default_factory=dict, repr=False)
    _numbers: dict[int, Array] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, table: Table, decimal: str | None) -> Values:
        return cls(table, decimal or "", np.arange(table.rows.size))

    def with_decimal(self, numeric: Iterable[int]) -> Values:
        """If no decimal mark was given, it is found from these columns."""
        texts = {i: text for i in numeric if isinstance(text := self.table.columns[i], str)}
        if self.decimal or not any("," in text for text in texts.values()):
            return replace(self, decimal=self.decimal or ".")
        marks = decimal_marks(chain(*map(self.texts, texts)))
        if len(marks) == 1:
            doubtful = "," if "." in marks else "."
        else:
            doubtful = "," * (not marks and self.table.delimiter != ";")
        for i in texts if doubtful else ():
            clear = [doubtful not in text or not either_way(text) for text in self.texts(i)]
            self.require(
                i, clear, 'could have decimals or thousands; say --decimal "," or --decimal "."'
            )
        # With both marks, the cells with the rarer one are then reported as no numbers.
        counts = {m: sum(text.count(m) for text in texts.values()) for m in sorted(marks) or ".,"}
        return replace(self, decimal=max(counts, key=counts.__getitem__))

    def only(self, mask: Any) -> Values:
        return replace(self, chosen=self.chosen[mask])

    @property
    def rows(self) -> Any:
        return self.table.rows[self.chosen]

    def texts(self, i: int) -> Any:
        if i not in self._texts:
            self._texts[i] = np.array(self.table.cells(i), object)
        return self._texts[i][self.chosen]

    def rewrite(self, i: int, texts: Any) -> None:
        """Replace a whole column, before it is parsed."""
        self._texts[i] = np.array(texts, object)

    def filled(self, i: int) -> Any:
        if not isinstance(column := self.table.columns[i], str):
            return ~np.isnan(column[self.chosen])
        return np.fromiter((text not in _GAPS for text in self.texts(i)), bool)

    def fail(self, i: int, k: int, problem: str) -> NoReturn:
        """Raise for the k-th cell of column i."""
        header, text = self.table.headers[i], self.texts(i)[k]
        shown = repr(text[:60] + "…" * (len(text) > 60)) if text else "the cell is empty and"
        raise ValueError(
            f"{self.table.name}, row {self.rows[k]}, column {i + 1}"
            f"{f' ({header!r})' if header else ''}: {shown} {problem}"
        )

    def require(self, i: int, valid: Any, problem: str) -> None:
        if not np.all(valid):
            self.fail(i, int(np.argmin(valid)), problem)

    def loosely(self, i: int) -> Array:
        """Two rows: each cell's number and the uncertainty in it, or NaN."""
        if i not in self._numbers:
            column = self.table.columns[i]
            if isinstance(column, str) or i in self._texts:
                texts = replace(self, chosen=slice(None)).texts(i)
                pairs = (measured(text, self.decimal) for text in texts)
                self._numbers[i] = np.fromiter(pairs, (float, 2), len(texts)).T
            else:
                self._numbers[i] = np.array([column, np.full(column.size, np.nan)])
        return self._numbers[i][:, self.chosen]

    def numbers(self, i: int) -> Array:
        values = self.loosely(i)[0]
        if not (valid := np.isfinite(values)).all():
            text = self.texts(i)[k := int(np.argmin(valid))]
            other = measured(text, "," if self.decimal == "." else ".")[0]
            why = f" in a table whose decimal mark is {self.decimal!r}" * bool(np.isfinite(other))
            if text.startswith("="):
                why = " but a formula with no value; open the file in a spreadsheet and save it"
            self.fail(i, k, f"is not a number{why}")
        self.require(i, np.abs(values) < 1e30, "is too large")
        return values

    def passing(self, i: int | None, compare: Callable[[Any, Any], Any], value: str) -> Any:
        """Where a column, or for None the row's number, meets a condition."""
        limit, ordered = number(value), compare not in (operator.eq, operator.ne)
        if np.isnan(limit) and (ordered or i is None):
            raise ValueError(f"cannot compare with {value!r}, which is not a number")
        if i is None:
            return compare(self.rows, limit)
        if np.isnan(limit):
            return np.array([compare(t.casefold(), value.casefold()) for t in self.texts(i)], bool)
        return compare(self.numbers(i) if ordered else self.loosely(i)[0], limit)

    def quantity(self, i: int, column: Column) -> tuple[Array, Unit]:
        """In base units, and the unit that the header gives or the numbers suggest."""
        entry, (offset, sign, log) = column.entry, column.form
        values = (self.numbers(i) - offset) * sign
        if log:
            self.require(i, np.abs(values) < 50, "is too large for a logarithm")
            values = np.exp(values * LOGARITHMS[log])
        if not (unit := column.unit):
            if not entry.scale.assume:
                raise ValueError(
                    f"{self.table.name}, column {self.table.headers[i] or i + 1!r}: this could be "
                    f"in {entry.scale.choices}; give the unit in the header, or with --column"
                )
            unit = entry.scale.assume(np.abs(values).max())
        low, high = entry.limits
        # Limits on both sides of zero are those of a difference, which has no offset.
        values = values * unit.scale + unit.offset * (not -np.inf < low < 0)
        self.require(i, (values > 0) | (low < 0), "must be positive")
        self.require(
            i, (values > low) & (values < high), f"cannot be a {entry.title}; is the header right?"
        )
        return values, unit
