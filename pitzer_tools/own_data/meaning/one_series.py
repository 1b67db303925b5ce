"""One series: a column's measurements in some rows, converted to what the model predicts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pitzer_core.arrays import Array
from pitzer_core.constants import T_REFERENCE, WATER_MOLAR_MASS
from pitzer_core.errors import trial_values, warn
from pitzer_core.salts import Salt

from ..problem.series import HEATS, KINDS, Series
from ..table.table import some_rows
from .columns import Measured, find
from .headers import Column
from .molalities import how_converted, to_molalities
from .reading import Log
from .salts_of import final_column, subject
from .units import LIQUID, PER_VOLUME, Unit, is_liquid
from .values import LOGARITHMS, Values
from .water_activity import Activity, Circumstances, relative_to

_MOST_MOLAL = 150.0  # more than any salt's solubility below 100 °C that the model could describe
_MOST_PHI = 10.0
_MOST_OFF = 0.006  # in ln p°, which is 0.1 K


@dataclass(frozen=True)
class Settings:
    """From the options, for one table. `stated` has each row's temperature, if headings give it."""

    salts: Sequence[Salt]
    temperature: float | None
    cell: Salt | None
    electrons: float | None
    database: Any
    reference: Salt | None = None
    stated: Array | None = None


@dataclass
class SeriesMaker:
    """`salts` are the solutes by the column of their amounts; `of_row` is the rows' own salt."""

    measured: Measured
    values: Values
    salts: dict[int, Salt]
    of_row: Salt | None
    settings: Settings
    log: Log
    pure_water: Activity | None = None  # as the table's own vapour pressures of it give it

    def series(self) -> Series:
        i, column, table = self.measured.index, self.measured.column, self.values.table
        kind = column.entry.kind
        if column.entry.to_activity:
            self._leave_out_pure_water()
        raw, unit = self._read(i)
        made, how = self._converted(raw, unit)
        if column.entry.to_activity:
            problem = "gives an impossible φ, not from 0 to 10; check the units and the temperature"
            self.values.require(i, (made.values > 0) & (made.values < _MOST_PHI), problem)
        sigma = self._uncertainty(raw, unit)
        if sigma is not None and how:
            with trial_values():  # carried through the conversion by a small step
                moved, _ = self._converted(raw - 1e-4 * sigma, unit)
            sigma = 1e4 * np.abs(moved.values - made.values)
        self._log_measurement(made, unit, how)
        for j in find(self.measured.columns, "salt", "reference_salt"):
            self.log.read(j, self.measured.columns[j])
        if (final := final_column(self.measured, table)) is not None:
            made = replace(made, final=self._molalities({final: made.salt})[0])
        if (constant := self._other(KINDS[kind].constant)) is not None:
            made = replace(made, constant=np.log(constant) if kind == "solubility" else constant)
        electrons, rows = self.settings.electrons, self.values.rows
        return _checked(
            replace(made, uncertainty=sigma, electrons=electrons, origin=table.name, rows=rows)
        )

    def _log_measurement(self, made: Series, unit: Unit, how: str) -> None:
        salts = list(made.molalities) if made.kind == "phi" else [made.salt]
        if self.measured.column.holds == "isopiestic" and self.settings.reference:
            salts = [self.settings.reference]
        self.log.read(
            self.measured.index,
            self.measured.column,
            unit,
            salt=" + ".join(salt.name for salt in salts),
            temperature_K=(float(made.temperature.min()), float(made.temperature.max())),
            temperature_assumed=self._temperature[1] and made.derived_from != "freezing point",
            converted=how,
        )

    def _read(self, i: int, salt: Salt | None = None) -> tuple[Array, Unit]:
        column, header = self.measured.columns[i], self.values.table.headers[i]
        values, unit = self.values.quantity(i, column)
        if not column.unit and unit.dimension in ("temperature", "voltage"):
            self.log.note(f"took {header or i + 1!r} to be in {unit.name}")
        if i != self.measured.index:
            name, how = (salt.name, how_converted(salt, unit)) if salt else ("", "")
            self.log.read(i, column, unit, salt=name, converted=how)
            if not np.isnan(self.values.loosely(i)[1]).all():
                self.log.note(f"the uncertainties in {header!r} are not used")
        return values, unit

    def _other(self, quantity: str) -> Array | None:
        i = self.measured.first(quantity)
        return None if i is None else self._read(i)[0]

    def _leave_out_pure_water(self) -> None:
        """It has no φ, but it shows whether the measurement is what it is taken for."""
        pure = np.all([self.values.loosely(i)[0] == 0 for i in self.salts] or False, axis=0)
        if pure.any() and not pure.all():
            water = replace(self, values=self.values.only(pure))
            where = some_rows(water.values.rows)
            found = water._activity(water._read(self.measured.index)[0])
            is_p0 = self.measured.column.holds == "vapour_pressure"
            if np.abs(found.ln).max() > (_MOST_OFF if is_p0 else 3 * found.precision):
                warn(
                    f"{self.values.table.name}: the pure water in {where} has no activity of 1; "
                    "check the units, the temperature and the instrument's zero"
                )
            self.pure_water = found if is_p0 else None
            self.log.note(f"{'took p° from' if is_p0 else 'left out'} the pure water in {where}")
            self.values = self.values.only(~pure)

    @cached_property
    def _temperature(self) -> tuple[Array, bool]:
        """And whether it is assumed."""
        given, stated = self.settings.temperature, self.settings.stated
        if (i := self.measured.first("temperature")) is not None:
            t = self._read(i)[0].round(9)  # so that 25 °C is 298.15 K to the last bit
            self.values.require(i, is_liquid(t), f"is not {LIQUID}; is the header's unit right?")
        elif stated is None:
            return np.full(self.values.chosen.size, given or T_REFERENCE), given is None
        elif not is_liquid(t := stated[self.values.chosen]).all():
            raise ValueError(f"{self.values.table.name} has a temperature that is not {LIQUID}")
        if given is not None and np.abs(t - given).max() > 0.5:
            self.log.note(f"used the temperatures in the file, and not {given:g} K")
        return t, False

    def _molalities(self, salts: dict[int, Salt], own: Array | None = None) -> list[Array]:
        """Of the salts of one solution. `own` replaces the numbers in the measurement's column."""
        amounts = []
        for i, salt in salts.items():
            x, unit = self._read(i, salt)
            self.values.require(i, x >= 0, "is negative, and no amount")
            amounts.append((salt, own if own is not None and i == self.measured.index else x, unit))
        per_litre = any(unit.dimension in PER_VOLUME for *_, unit in amounts)
        molalities = to_molalities(amounts, self._other("density") if per_litre else None)
        for i, m in zip(salts, molalities, strict=True):
            problem = "is too large for mol/kg, or for its unit; is the header's unit right?"
            self.values.require(i, m <= _MOST_MOLAL, problem)
        return molalities

    def _by_ionic_strength(self, i: int) -> dict[Salt, Array]:
        """y is the second salt's share of the ionic strength, unless its header names the first."""
        salts = [self.of_row] if self.of_row else self.settings.salts
        found, total = find(self.measured.columns, "fraction"), self._read(i)[0]
        if len(salts) != 1 + len(found) or len(found) > 1:
            raise ValueError(
                f"{self.values.table.name}: give molalities, I for one --salt, or I and y for two"
            )
        self.values.require(i, (total >= 0) & (total <= _MOST_MOLAL), "is negative or too large")
        shares = [np.ones_like(total)]
        for j in found:
            of_first = (
                self.measured.columns[j].salt == salts[0] or self.measured.columns[j].place == 0
            )
            y, _ = self._read(j, salts[not of_first])
            self.values.require(j, (y >= 0) & (y <= 1), "is not a fraction from 0 to 1")
            shares = [y, 1 - y] if of_first else [1 - y, y]
        return {s: total * y / s.ionic_strength for s, y in zip(salts, shares, strict=True)}

    def _activity(self, raw: Array) -> Activity:
        i, convert, settings = (
            self.measured.index,
            self.measured.column.entry.to_activity,
            self.settings,
        )
        assert convert
        if self.measured.column.holds == "isopiestic" and settings.reference:
            (raw,) = self._molalities({i: settings.reference}, raw)
        at = Circumstances(*self._temperature, self._other, settings.reference, settings.database)
        try:
            with np.errstate(all="ignore"):  # an impossible φ is refused with its row
                return relative_to(convert(raw, at), self.pure_water)
        except ValueError as error:
            table = self.values.table
            raise ValueError(f"{table.name}, column {table.headers[i]!r}: {error}") from None

    def _converted(self, raw: Array, unit: Unit) -> tuple[Series, str]:
        """The series for these numbers in the measurement's column, and how they were converted."""
        measured, settings, entry = self.measured, self.settings, self.measured.column.entry
        every = dict(zip(self.salts, self._molalities(self.salts, raw), strict=True))
        values = every.pop(measured.index, raw)
        molalities = {self.salts[i]: m for i, m in every.items()}
        if not molalities and (i := measured.first("strength")) is not None:
            molalities = self._by_ionic_strength(i)
        salt = subject(measured, self.values.table, settings.salts, list(molalities), settings.cell)
        made = Series(entry.kind, salt, molalities, self._temperature[0], values)
        if not entry.to_activity:
            return made, how_converted(salt, unit)
        activity = self._activity(raw)
        total = sum(sum(s.ions.values()) * m for s, m in molalities.items())
        self.values.require(measured.index, total > 0, "is of pure water")
        ideal = WATER_MOLAR_MASS * total
        usual = np.hypot(KINDS["phi"].typical, activity.precision / ideal)
        return replace(
            made,
            values=-activity.ln / ideal,
            temperature=activity.temperature,
            derived_from=activity.method,
            usual_sigma=usual if activity.precision else None,
        ), f"converted to φ{activity.how}"

    def _uncertainty(self, raw: Array, unit: Unit) -> Array | None:
        """Of the `raw` values, from a column of its own or else from within their cells."""
        i, measured, values = self.measured.index, self.measured.column, self.values
        j = (find(self.measured.columns, "uncertainty") or [i])[0]
        column = Column() if j == i else self.measured.columns[j]
        given = values.loosely(i)[1] if j == i else values.numbers(j)
        if (lacking := np.isnan(given)).any():
            if not lacking.all():
                warn(
                    f"{values.table.name}: {values.table.headers[i]!r} has no uncertainty in "
                    f"{some_rows(values.rows[lacking])}, so none of its uncertainties is used"
                )
            return None
        values.require(j, given > 0, "must be positive to be an uncertainty")
        own, of = column.unit or (column.of and column.of.unit) or unit, column.of or measured
        if j == i:
            self.log.note(f"took the uncertainties in the cells of {values.table.headers[i]!r}")
        else:
            self.log.read(j, replace(column, unit=own), own, salt=repr(values.table.headers[i]))
        if own.dimension == "percent" and unit.name[-1:] != "%":
            values.require(i, raw != 0, "can have no uncertainty in percent")
            return given * own.scale * np.abs(raw)
        if own.dimension != unit.dimension:
            values.fail(j, 0, f"is not clearly in a unit of {values.table.headers[i]!r}")
        return given * own.scale * (LOGARITHMS[of.form.log] * raw if of.form.log else 1)


def _checked(series: Series) -> Series:
    if not series.ionic_strength.any():
        raise ValueError(f"{series.origin}: every molality is zero")
    if series.kind in HEATS and list(series.molalities) != [series.salt]:
        raise ValueError(f"{series.origin}: heats can be fitted for a single salt only")
    for ion in series.salt.pair if series.kind == "emf" else ():
        if not (present := series.composition[ion] > 0).all():
            row = series.rows[np.argmin(present)]
            raise ValueError(
                f"{series.origin}, row {row}: a cell of {series.salt.name} "
                f"has no finite emf without {ion}"
            )
    return series
