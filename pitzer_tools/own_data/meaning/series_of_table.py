"""From one table to its series of measurements."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from pitzer_core.errors import warn
from pitzer_core.salts import Salt

from ..options import Options, listed
from ..problem.series import Series
from ..table.table import Table, quoted, some_rows
from .chosen_rows import by_salt, fill_down, meeting, with_unit_of_cells
from .columns import ACROSS, Measured, NothingToFit, choose, every_column, find
from .doubts import warn_if_isopiestic, warn_if_it_matters
from .one_series import SeriesMaker, Settings
from .reading import Log
from .remarks import Remarks, salts_in
from .salts_of import is_wide, solutes
from .values import Values
from .vocabulary import Vocabulary

_OF_BLOCKS = ("temperature", "salt", "reference_salt")


class TableReader:
    """`log` keeps how each column was read, and what was left out."""

    def __init__(
        self, table: Table, words: Vocabulary, kinds: Sequence[str], options: Options
    ) -> None:
        self.table, self.words, self.options = table, words, options
        self.log = Log(table)
        self.conditions_met: set[str] = set()
        self.every = every_column(table, words, kinds)
        chosen = choose(table, self.every, words, kinds)
        if not table.rows.size:
            raise ValueError(f"{table.name} has no row of measurements. {ACROSS}")
        self.remarks = Remarks(table, words.salts)
        read = {i: c for m in chosen for i, c in m.columns.items()}
        values = Values.of(table, options.decimal)
        for i in find(read, "temperature"):
            self.remarks.refuse_if_overruled(cache(partial(values.texts, i)))
        blocks = [i for i in find(read, *_OF_BLOCKS) if fill_down(values, i, self.log.note)]
        read = {i: with_unit_of_cells(values, i, c, words) for i, c in read.items()}
        self.measured = [replace(m, columns={i: read[i] for i in m.columns}) for m in chosen]
        self.values = values.with_decimal(i for i, c in read.items() if "salt" not in c.holds)
        if blocks:  # a row with nothing else in it only begins a block
            more = [values.texts(i) != "" for i in read if i not in blocks]
            self.values = self.values.only(np.any(more, axis=0))

    def series(self, settings: Settings) -> list[Series]:
        made: list[Series] = []
        refusals = []
        for measured in self.measured:
            try:
                made += self._of_column(measured, settings)
            except NothingToFit as refusal:
                refusals.append(refusal)
        if not made:
            raise refusals[0]
        unused = self._account_for_the_rest(made)
        cells = {self.table.headers[i] or f"column {i + 1}": self.table.cells(i) for i in unused}
        texts = {header: np.array(column, object) for header, column in cells.items()}
        places = [self.table.rows.searchsorted(s.rows) for s in made]
        return [
            replace(s, unused={header: column[at] for header, column in texts.items()})
            for s, at in zip(made, places, strict=True)
        ]

    def _of_column(self, measured: Measured, settings: Settings) -> Iterator[Series]:
        i, words, note = measured.index, self.words, self.log.note
        values, header = self.values, self.table.headers[i]
        several = sum(bool(c.entry.kind) for c in self.every.values()) > 1
        if several and not (present := values.filled(i)).all():
            if not present.any():
                raise NothingToFit(f"{self.table.name}: the column {header!r} is empty")
            note(f"no {header!r} in {some_rows(values.rows[~present])}")
            values = values.only(present)
        stated = self._stated_temperature(measured, settings)
        for text in listed(self.options.where):
            if kept := meeting(values, text, measured, words, stated, note):
                self.conditions_met.add(text)
                values = kept
        # The salt of a row is, for a solubility, the background.
        wanted = [] if measured.column.holds == "solubility" else list(words.salts)
        references = list(filter(None, [words.reference]))
        paired = measured.first("reference_salt") if measured.column.holds == "isopiestic" else None
        names = self.remarks.salt_of_rows
        for salt, part in by_salt(values, measured.first("salt"), names, words, wanted, note):
            of_row = salt or (measured.column.salt if is_wide(measured) else None)
            salts = solutes(measured, self.table, words.salts, of_row)
            if salt and names is not None and salts and salt not in salts.values():
                raise ValueError(
                    f"{self.table.name}: no column is of {salt.name}, which heads a block"
                )
            if (of_row and not salt) or self.table.part or self._is_side_by_side:
                self._require_named([*salts.values()] or [*filter(None, [of_row])])
            elif len(find(measured.columns, "solubility")) > 1 and measured.column.salt:
                self._require_named([measured.column.salt])
            for reference, rows in by_salt(part, paired, None, words, references, note):
                reference = reference or self._reference(measured)
                given = replace(settings, reference=reference, stated=stated)
                yield SeriesMaker(measured, rows, salts, of_row, given, self.log).series()

    def _reference(self, measured: Measured) -> Salt | None:
        own = measured.column.salt if measured.column.holds == "isopiestic" else None
        if own and self.words.reference not in (None, own):
            raise ValueError(
                f"{self.table.name} has {own.name} as its reference; check --reference"
            )
        return own or self.words.reference

    def _require_named(self, salts: Sequence[Salt]) -> None:
        """Among the solutions of a wide table or an archive's file, --salt chooses."""
        if self.words.salts and not set(salts) <= set(self.words.salts):
            raise NothingToFit(
                f"{self.table.name} has measurements of {' + '.join(s.name for s in salts)}, and "
                f"not of {' + '.join(s.name for s in self.words.salts)}; check --salt, or for a "
                "mixture name the salt in the header of each amount"
            )

    @property
    def _is_side_by_side(self) -> bool:
        return any(m.index not in self.measured[0].columns for m in self.measured)

    def _stated_temperature(self, measured: Measured, settings: Settings) -> np.ndarray | None:
        """Of every row, from a header or a heading, for a measurement with no column of them."""
        if measured.first("temperature") is not None or "freezing" in measured.column.holds:
            return None
        amounts = (c for c in measured.columns.values() if not c.entry.kind)
        t = next(filter(None, (c.temperature for c in (measured.column, *amounts))), None)
        return self.remarks.temperature_of_rows(t, settings.temperature)

    def _account_for_the_rest(self, made: Sequence[Series]) -> list[int]:
        """Name the columns that were not used, and warn of what contradicts the reading."""
        table, readings = self.table, self.log.readings
        unused = [
            i
            for i, c in self.every.items()
            if i not in readings and (c.holds or not table.is_empty(i))
        ]
        if unused:
            names = quoted(table.headers[i] or f"column {i + 1}" for i in unused)
            self.log.note(f"columns not used: {names}")
        assumed = [r.header for r in readings.values() if r.temperature_assumed]
        if assumed and any(
            r.temperature_K and not r.temperature_assumed for r in readings.values()
        ):
            warn(f"{table.name} gives no temperature for {quoted(assumed)}, so 25 °C is assumed")
        salts: dict[Salt, None] = dict.fromkeys(x for s in made for x in (s.salt, *s.molalities))
        salts |= dict.fromkeys(c.salt for c in self.every.values() if c.salt and c.entry.kind)
        salts |= dict.fromkeys(s for r in readings.values() for s in salts_in(r.salt))
        amount = self.measured[0].first("molality")
        for i in unused:
            warn_if_it_matters(self.values, i, self.every[i], amount, salts, bool(assumed))
        if self.remarks.salt_of_rows is None and not any(
            r.quantity == "salt" for r in readings.values()
        ):
            self.remarks.check_salt(salts)
        self.remarks.check_file_name(salts, bool(assumed))
        for s in made:
            warn_if_isopiestic(s, self.words.salts)
        for reading in readings.values():
            if reading.unit == "mol/kg" and reading.unit_assumed:
                self.remarks.check_molality(reading.header)
        return unused
