"""Columns that would give a wrong fit if they were guessed at or passed over."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

import numpy as np

from pitzer_core.arrays import Array
from pitzer_core.constants import T_REFERENCE, ZERO_CELSIUS
from pitzer_core.errors import warn
from pitzer_core.salts import Salt

from ..problem.series import Series
from ..table.numbers import is_number, number
from ..table.table import Table
from .headers import Column
from .remarks import salts_in, temperatures_in
from .units import CAPITAL_M, PER_VOLUME, is_liquid
from .values import Values

_SAMPLE = 500  # cells
_HIGH_PRESSURE = 6e5  # Pa; above that of water at 150 °C
_RATIO = 3  # of Σm in isopiestic solutions, at most
_THERMAL = re.compile(r"(?i)temp|therm|bath|deg|°|theta|θ|/ ?t\b|^t(?![a-z]{2})|^k$")


def refuse_if_doubtful(
    table: Table, i: int, column: Column, read: Mapping[int, Column], measurements: int
) -> None:
    header, held = table.headers[i], {c.holds for c in read.values()}
    place, say = f"{table.name}, column {header!r}", f'--column "{header}='
    dimension = column.unit.dimension if column.unit and column.quantity != "uncertainty" else ""
    dense = "density" in held and column.holds != "isopiestic"
    if i in read and dimension in PER_VOLUME and not dense:
        what = "molarity" if dimension == "molarity" else "a mass"
        symbol = " (M means molarity, unlike m)" * (column.unit == CAPITAL_M)
        raise ValueError(
            f"{place}: this is {what}{symbol}, per litre of solution, and the fit needs molality, "
            "per kg of water; add a column with each solution's density, headed 'density'"
        )
    if i in read and "mass" in dimension and re.search(r"[·•⋅∙.*x] ?[\d.,/]* ?H[2₂]O", header):
        raise ValueError(f"{place}: masses must be of the anhydrous salt, and be headed as such")
    if i in read and column.holds == "concentration":
        raise ValueError(
            f"{place}: this could be molarity or molality, or something else; put its unit in the "
            f'header, or in {say}{column.salt.name if column.salt else "c"} (UNIT)"'
        )
    if header.lower() == "s" and column.holds == "solubility" and measurements > 1:
        raise ValueError(
            f"{place}: this could be a solubility or an uncertainty; "
            f'say {say}solubility" or {say}sigma"'
        )
    # "theta / °C" and "bath (K)" may well be the temperature, and "log K" is not.
    thermal = column.quantity == "temperature" or (
        dimension == "temperature" and re.search(r"[°℃(\[/]", header) and "temperature" not in held
    )
    molal = column.quantity in ("molality", "initial", "final") and re.match(r"(?i)[^wx]", header)
    matters = not column.holds and (thermal or molal or dimension == "molality")
    if matters and any(map(is_number, table.cells(i)[:100])):
        what = f"cannot read {column.stray!r} in this header" if column.stray else "unknown header"
        cure = (
            "if it is the temperature, head it T and give it in °C or K"
            if thermal
            else "head it with a quantity and a unit that docs/data-files.md lists "
            "(for grams, say whether of water or of solution)"
        )
        raise ValueError(
            f'{place}: {what}; {cure}. Only if it has no bearing on the fit, say {say}ignore"'
        )


def warn_if_it_matters(
    values: Values,
    i: int,
    column: Column,
    amount: int | None,
    salts: Collection[Salt],
    assumed: bool,
) -> None:
    """For a column that is not used. `amount` is a column of the amount that is."""
    table, header = values.table, values.table.headers[i]
    cells = table.cells(i)
    sample = [cell for cell in cells[:: len(cells) // _SAMPLE + 1] if cell]
    words = {cell: None for cell in sample if not is_number(cell)}
    text, x = "; ".join(list(words)[:50]), np.array([number(c.replace(",", ".")) for c in sample])
    x = x[~np.isnan(x)] if len(words) < len(sample) / 2 else x[:0]
    dimension, scale = column.unit[1:3] if column.unit else ("", 1.0)
    named = column.quantity in ("", "concentration") and salts_in(header)
    other = named and set(named) - set(salts)
    fraction = "fraction" in dimension or (column.quantity == "molality" and not column.holds)
    unlike = fraction and not (column.holds and _in_step(values, i, amount))
    doubts = {
        "looks like a temperature, and 25 °C is assumed": assumed
        and dimension in ("", "temperature")
        and any(abs(t - T_REFERENCE) > 0.5 for t in (*temperatures_in(text), *_kelvin(header, x))),
        "names another salt": set(salts_in(text)) - set(salts),
        "names another solvent": "solvent" in header.lower()
        and any(not re.fullmatch("(?i)water|h2o", word) for word in words),
        "holds pressures far above the model's 1 atm": dimension == "pressure"
        and (x * scale > _HIGH_PRESSURE).any(),
        "may hold weights, which must be given as uncertainties": len({*x}) > 1
        and re.fullmatch(r"(?i)wt\.?|weights?|weighting.*", header),
        "may be the amount of something else in the solution": x.any() and (other or unlike),
    }
    if doubt := next((doubt for doubt, holds in doubts.items() if holds), ""):
        warn(
            f"{table.name}: the column {header[:60] or i + 1!r} is not used, but it {doubt}; say "
            f"with --column what it holds, or --column {i + 1}=ignore"
        )


def warn_if_isopiestic(series: Series, named: Collection[Salt]) -> None:
    """Isopiestic pairs beside their φ look like a mixture, with much the same Σm of each salt."""
    salts = series.molalities
    if series.kind != "phi" or len(salts) != 2 or {*salts} <= {*named} or series.values.size < 3:
        return
    first, second = (sum(salt.ions.values()) * m for salt, m in salts.items())
    in_step = ((first < _RATIO * second) & (second < _RATIO * first)).all()
    in_step = in_step and (np.diff(second[np.argsort(first)]) > -0.01 * second.max()).all()
    if in_step and np.ptp(first) > 0 and series.derived_from != "isopiestic pairs":
        warn(
            f"{series.origin}: took {' and '.join(s.name for s in salts)} as one mixture; if they "
            "are isopiestic pairs give --reference, and otherwise --salt for each"
        )


def _kelvin(header: str, x: Array) -> Array:
    """The numbers in K, if the header or their size suggests a thermostat's settings."""
    settings = (x % 5 == 0).all() and 15 <= x.max(initial=0) <= 150 and len({*x}) <= x.size / 2
    thermal = _THERMAL.search(header) or is_liquid(x).all() or settings
    return x + ZERO_CELSIUS * (x < 200) if thermal else x[:0]


def _in_step(values: Values, i: int, amount: int | None) -> bool:
    """Whether two columns rise together, as two measures of one amount do."""
    if amount is None:
        return True
    x, m = values.loosely(i)[0], values.loosely(amount)[0]
    order = np.lexsort((x, m))
    dx, dm = np.diff(x[order]), np.diff(m[order])
    return not ((dx < 0) | ((dm == 0) & (dx > 0.01 * x[order][1:]))).any() and dx.any() == dm.any()
