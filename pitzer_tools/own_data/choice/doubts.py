"""Warnings of what contradicts the reading: unused columns, remarks and the name of the file."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from pitzer_core.arrays import Array
from pitzer_core.constants import T_REFERENCE, ZERO_CELSIUS
from pitzer_core.errors import warn
from pitzer_core.salts import Salt

from ..layout.sheet import Column, Sheet
from ..problem.series import Series
from ..table.table import quoted
from ..words.numbers import is_number, number
from ..words.prose import salts_in, temperatures_in
from ..words.units import is_liquid

_SAMPLE = 500  # cells
_HIGH_PRESSURE = 6e5  # Pa; above that of water at 150 °C
_RATIO = 3  # of Σm in isopiestic solutions, at most
_THERMAL = re.compile(r"(?i)temp|therm|bath|deg|°|theta|θ|/ ?t\b|^t(?![a-z]{2})|^k$")
_OTHER_UNIT = re.compile(
    r"(?i)\bmolarit\w+|\bmmol\b|\bmol[ /·]*(?:l|dm)(?![a-z])|\b(?:mass|mole) fraction|"
    r"\b(?:wt|mass|weight)\.? ?(?:%|per ?cent)|\bg ?/ ?100"
)


def warn_of_doubts(whole: Sheet, unused: Sequence[Column], made: Sequence[Series]) -> None:
    """`whole` has only the rows that were used."""
    readings = whole.log.readings.values()
    assumed = [r.header for r in readings if r.temperature_assumed]
    if assumed and any(r.temperature_K and not r.temperature_assumed for r in readings):
        warn(f"{whole.name} gives no temperature for {quoted(assumed)}, so 25 °C is assumed")
    salts = dict.fromkeys(salt for s in made for salt in (s.salt, *s.molalities))
    salts |= dict.fromkeys(column.salt for column in whole.measurements if column.salt)
    salts |= dict.fromkeys(salt for r in readings for salt in salts_in(r.salt))
    amount = next((c for c in whole.find("molality") if c not in unused), None)
    for column in unused:
        if doubt := _doubt_of(column, amount, salts, bool(assumed)):
            warn(
                f"{whole.name}: the column {column.name[:60]!r} is not used, but it {doubt}; "
                f"say with --column what it holds, or --column {column.number}=ignore"
            )
    if not whole.find("salt"):
        _check_salts_in_remarks(whole, salts)
    _check_file_name(whole, salts, bool(assumed))
    for series in made:
        _check_mixture(series, whole.words.salts)
    remarks = "\n".join(whole.remarks.texts.values())
    if (unit := _OTHER_UNIT.search(remarks)) and not re.search(
        r"(?i)\bmolal|\bmol[ /·]*kg", remarks
    ):
        for header in (r.header for r in readings if r.unit == "mol/kg" and r.unit_assumed):
            warn(
                f"{whole.name} mentions {unit[0]!r}, but its column {header!r} is read in mol/kg; "
                "put the unit in the header"
            )
    for doubt in whole.table.doubts:
        warn(f"{whole.name} {doubt}")


def _doubt_of(column: Column, amount: Column | None, salts: Collection[Salt], assumed: bool) -> str:
    """Of an unused column. `amount` is one that is used, and 25 °C may have been `assumed`."""
    header = column.header
    sample = [cell for cell in column.texts[:: column.rows.size // _SAMPLE + 1] if cell]
    words = [cell for cell in dict.fromkeys(sample) if not is_number(cell)]
    text, x = "; ".join(words[:50]), np.array([number(c.replace(",", ".")) for c in sample])
    x = x[~np.isnan(x)] if len(words) < len(sample) / 2 else x[:0]
    kelvin = (*temperatures_in(text), *_kelvin(header, x))
    is_off = any(abs(t - T_REFERENCE) > 0.5 for t in kelvin)
    if assumed and is_off and column.dimension in ("", "temperature"):
        return "looks like a temperature, and 25 °C is assumed"
    if set(salts_in(text)) - set(salts):
        return "names another salt"
    if "solvent" in header.lower() and {word.lower() for word in words} - {"water", "h2o"}:
        return "names another solvent"
    if (
        column.unit
        and column.dimension == "pressure"
        and any(x * column.unit.scale > _HIGH_PRESSURE)
    ):
        return "holds pressures far above the model's 1 atm"
    if len({*x}) > 1 and re.fullmatch(r"(?i)wt\.?|weights?|weighting.*", header):
        return "may hold weights, which must be given as uncertainties"
    of_other_salt = column.quantity in ("", "concentration") and set(salts_in(header)) - set(salts)
    is_share = "fraction" in column.dimension or (column.quantity == "molality" and column.stray)
    if x.any() and (
        of_other_salt or (is_share and not (column.holds and _in_step(column, amount)))
    ):
        return "may be the amount of something else in the solution"
    return ""


def _kelvin(header: str, x: Array) -> Array:
    """The numbers in K, if the header or their size suggests a thermostat's settings."""
    settings = (x % 5 == 0).all() and 15 <= x.max(initial=0) <= 150 and len({*x}) <= x.size / 2
    thermal = _THERMAL.search(header) or is_liquid(x).all() or settings
    return x + ZERO_CELSIUS * (x < 200) if thermal else x[:0]


def _in_step(column: Column, amount: Column | None) -> bool:
    """Whether they rise together, as two measures of one amount do."""
    if amount is None:
        return True
    x, m = column.parsed[0], amount.parsed[0]
    order = np.lexsort((x, m))
    dx, dm = np.diff(x[order]), np.diff(m[order])
    return not ((dx < 0) | ((dm == 0) & (dx > 0.01 * x[order][1:]))).any() and dx.any() == dm.any()


def _check_salts_in_remarks(whole: Sheet, known: Collection[Salt]) -> None:
    """Some title, and every remark below them, should name a salt of the table first."""
    remarks, named = whole.remarks, whole.words.salts
    first = [(row, s) for row, text in remarks.texts.items() for s in salts_in(text, named)[:1]]
    titled = any(salt in known for row, salt in first if row < remarks.first_row)
    for row, salt in first:
        if salt not in known and (row >= remarks.first_row or not titled):
            names = ", ".join(s.name for s in list(known)[:5])
            remarks.warn(row, f"names {salt.name}", f"but is read as of {names}; check --salt")
            return


def _check_file_name(whole: Sheet, known: Collection[Salt], assumed: bool) -> None:
    """A name such as KCl_50C.csv decides nothing, but should not be contradicted."""
    file = whole.table.file
    name = re.sub("[_-]", " ", file.rpartition(".")[0])
    salts = [] if whole.table.part else salts_in(name, whole.words.salts)
    if salts and not set(salts) & set(known):
        warn(f"{file} has {salts[0].name} in its name, unlike the fit; check --salt")
    for t in temperatures_in(name)[:1] if assumed and re.search(r"\d ?°?[CK]\b", name) else ():
        if abs(t - T_REFERENCE) > 0.5:
            warn(f"{file} has {t:g} K in its name, but 25 °C is assumed; give --temperature")


def _check_mixture(series: Series, named: Collection[Salt]) -> None:
    """Isopiestic pairs beside their φ look like a mixture, with much the same Σm of each salt."""
    salts = series.molalities
    if series.kind != "phi" or len(salts) != 2 or {*salts} <= {*named} or series.values.size < 3:
        return
    first, second = (sum(salt.ions.values()) * m for salt, m in salts.items())
    are_alike = ((first < _RATIO * second) & (second < _RATIO * first)).all()
    in_step = (np.diff(second[np.argsort(first)]) > -0.01 * second.max()).all()
    if are_alike and in_step and np.ptp(first) > 0 and series.derived_from != "isopiestic pairs":
        warn(
            f"{series.origin}: took {' and '.join(s.name for s in salts)} as one mixture; if they "
            "are isopiestic pairs give --reference, and otherwise --salt for each"
        )
