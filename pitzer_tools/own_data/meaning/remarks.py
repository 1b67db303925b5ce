"""What titles, headings and comments say of the salt, the temperature and the unit."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pitzer_core.arrays import Array
from pitzer_core.constants import T_REFERENCE
from pitzer_core.errors import warn
from pitzer_core.salts import Salt

from ..formulas import IN_WORDS, named_salt
from ..table.delimited import is_comment, uncommented
from ..table.table import Table
from .headers import normal, read_header, trim, without_temperatures
from .units import is_liquid

_OTHER_UNIT = re.compile(
    r"(?i)\bmolarit\w+|\bmmol\b|\bmol[ /·]*(?:l|dm)(?![a-z])|\b(?:mass|mole) fraction|"
    r"\b(?:wt|mass|weight)\.? ?(?:%|per ?cent)|\bg ?/ ?100"
)
_MOLAL = re.compile(r"(?i)\bmolal|\bmol[ /·]*kg")
# "NaCl at 50 °C" and "measured at 50 °C" state the temperature, and "dried at 110 °C" does not.
_STATED = re.compile(r"(?i)(?:(?<!ed )|(?<=measured ))\bat \d|\b(?:t|temp\w*)\b[^\d,;]{0,8}[=:]")
_ELECTRODES = ("AgCl", "AgBr", "AgI")


def temperatures_in(text: str) -> list[float]:
    return [t for t in without_temperatures(normal(text))[1] if is_liquid(t)]


def salts_in(text: str, named: Sequence[Salt] = ()) -> list[Salt]:
    """In the order of the text. A formula counts only in its proper case: "hi" is no HI."""
    text = re.sub(r"\((aq|s|cr)\)", " ", normal(text))
    words = (trim(match[0]) for match in re.finditer(rf"{IN_WORDS}|[A-Z(][A-Za-z0-9()]+", text))
    found = ((word, named_salt(word, named)) for word in words)
    return [s for w, s in found if s and (" " in w or w in s.name) and s.name not in _ELECTRODES]


class Remarks:
    """A heading, which is nothing but a salt or a temperature, holds for the rows below it."""

    def __init__(self, table: Table, salts: Sequence[Salt]) -> None:
        self.table, self.salts, self._first = table, salts, table.rows[0]
        self.texts = {row: " ".join(uncommented(c)).strip()[:500] for row, c in table.remarks}
        self._comments = {row for row, cells in table.remarks if is_comment(cells)}
        read = ((row, read_header(text, salts)) for row, text in self.texts.items())
        self._headings = {row: column for row, column in read if column.holds == "label"}
        self._mentioned = [(r, t) for r, text in self.texts.items() for t in temperatures_in(text)]

    def _warn(self, row: int, what: str, rest: str) -> None:
        place = f"row {row}" if row else "the name of its sheet"
        warn(f"{self.table.name} {what} in {place}, {rest}")

    def _by_row(self, stated: dict[int, Any], what: str) -> Any:
        """What was last stated above each row."""
        above = np.searchsorted(list(stated), self.table.rows, side="right") - 1
        if above[0] < 0:
            raise ValueError(
                f"{self.table.name}: row {next(iter(stated))} gives the {what} of the rows below "
                "it, but nothing gives that of the rows above; add a heading for them"
            )
        return np.array(list(stated.values()))[above]

    @cached_property
    def salt_of_rows(self) -> Any:
        """The names of the salts, if blocks are headed by them. One title is only checked."""
        named = {row: c.salt.name for row, c in self._headings.items() if c.salt}
        later = [row for row in named if row > self._first]
        blocks = later and (len({*named.values()}) > 1 or not self._comments.issuperset(later))
        return self._by_row(named, "salt") if blocks else None

    def temperature_of_rows(self, of_header: float | None, given: float | None) -> Array | None:
        """From the header, headings or a title. --temperature overrules one title or heading."""
        in_titles = {t for row, t in self._mentioned if row < self._first}
        stated = {row: t for row, t in self._mentioned if self._states(row, len(in_titles) == 1)}
        if of_header:
            in_titles = {of_header}
            stated = {-2: of_header} | {row: t for row, t in stated.items() if row > self._first}
        elif given and len({*stated.values()}) < 2:
            return None
        kelvin = self._by_row(stated or {-2: T_REFERENCE}, "temperature")
        for row, t in self._mentioned:
            used = kelvin[min(self.table.rows.searchsorted(row), kelvin.size - 1)]
            trusted = row in stated or (row < self._first and used in in_titles)
            if abs(t - used) > 0.5 and not trusted:
                rest = f"but is fitted at {used:g} K; if that is wrong"
            elif row in stated and abs(t - T_REFERENCE) > 0.5 and not self._is_beyond_doubt(row):
                rest = "and is fitted at that temperature; to be sure"
            else:
                continue
            self._warn(row, f"mentions {t:g} K", f"{rest}, give --temperature or a column T")
            break
        return kelvin if stated else None

    def refuse_if_overruled(self, cells: Callable[[], Any]) -> None:
        """An empty one among the `cells` of a column T would take the value above a heading."""
        for row in (row for row, heading in self._headings.items() if heading.temperature):
            if self._first < row < self.table.rows[-1] and not cells()[self.table.rows > row][0]:
                raise ValueError(
                    f"{self.table.name}: row {row} gives a temperature as a heading, and other "
                    "rows in a column; put this one in the column too, in its block's first row"
                )

    def _states(self, row: int, only_one_in_titles: bool) -> bool:
        """A bare "# 50 °C" among the rows may be about one of them, unlike "# T = 50 °C"."""
        says_so = bool(_STATED.search(self.texts[row]))
        if row < self._first:
            return row in self._headings or (says_so and only_one_in_titles)
        return row in self._headings and (says_so or row not in self._comments)

    def _is_beyond_doubt(self, row: int) -> bool:
        """The heading of one of several blocks is, and so is a bare temperature with its unit."""
        bare = row != 0 and row in self._headings and not self._headings[row].salt
        blocks = max(self._headings, default=0) > self._first
        return blocks or (bare and bool(re.search("[CK]", normal(self.texts[row]))))

    def check_salt(self, known: Collection[Salt]) -> None:
        """Some title, and every remark below them, should name a salt of the table first."""
        named = [(r, s) for r, text in self.texts.items() for s in salts_in(text, self.salts)[:1]]
        titled = any(salt in known for row, salt in named if row < self._first)
        for row, salt in named:
            if salt not in known and (row >= self._first or not titled):
                names = ", ".join(s.name for s in list(known)[:5])
                self._warn(row, f"names {salt.name}", f"but is read as of {names}; check --salt")
                return

    def check_file_name(self, known: Collection[Salt], temperature_assumed: bool) -> None:
        """A name such as KCl_50C.csv decides nothing, but should not be contradicted."""
        name = re.sub("[_-]", " ", self.table.file.rpartition(".")[0])
        salts = [] if self.table.part else salts_in(name, self.salts)
        if salts and not {s.pair for s in salts} & {s.pair for s in known}:
            warn(f"{self.table.file} has {salts[0].name} in its name, unlike the fit; check --salt")
        stated = temperature_assumed and re.search(r"\d ?°?[CK]\b", name)
        for t in temperatures_in(name)[:1] if stated else ():
            if abs(t - T_REFERENCE) > 0.5:
                warn(
                    f"{self.table.file} has {t:g} K in its name, but 25 °C is assumed; "
                    "give --temperature"
                )

    def check_molality(self, header: str) -> None:
        """For a column with no unit, which is taken to be in mol/kg."""
        text = "\n".join(self.texts.values())
        if (unit := _OTHER_UNIT.search(text)) and not _MOLAL.search(text):
            warn(
                f"{self.table.name} mentions {unit[0]!r}, but its column {header!r} is read in "
                "mol/kg; put the unit in the header"
            )
