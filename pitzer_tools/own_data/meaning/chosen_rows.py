"""Which rows a measurement is read from, and the salt and the temperature of each."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from pitzer_core.salts import Salt

from .. import options
from ..formulas import named_salt
from ..table.table import quoted, some_rows
from .columns import Measured, NothingToFit
from .headers import Column, with_unit
from .units import KELVIN, PERCENT
from .values import Values, condition
from .vocabulary import Vocabulary

Note = Callable[[str], None]


def fill_down(values: Values, i: int, note: Note) -> bool:
    """Whether a salt or a temperature is given once for each block. If so, every row gets it."""
    given = values.filled(i)
    if not given[0] or given.mean() > 0.6:
        return False
    values.rewrite(i, values.texts(i)[np.maximum.accumulate(np.where(given, values.chosen, 0))])
    note(f"took each {values.table.headers[i]!r} to hold for the rows below it too")
    return True


def with_unit_of_cells(values: Values, i: int, column: Column, words: Vocabulary) -> Column:
    """For cells such as "25 °C" and "5.2%", which become plain numbers."""
    if not isinstance(values.table.columns[i], str):
        return column
    texts = values.texts(i)
    if column.holds == "temperature" and words.read(texts[0]).temperature:
        kelvin = {text: words.read(text).temperature for text in set(texts)}
        values.require(i, [bool(kelvin[text]) for text in texts], "has no unit, though others have")
        values.rewrite(i, [str(kelvin[text]) for text in texts])
        return replace(column, unit=KELVIN)
    if all(text.endswith("%") and "±" not in text for text in texts if text) and any(texts):
        meant = column if column.unit and "%" in column.unit.name else with_unit(column, PERCENT)
        values.require(i, bool(meant.holds), "is in per cent, and the header does not say of what")
        values.rewrite(i, [text.rstrip("% ") for text in texts])
        return meant
    return column


def meeting(
    values: Values, text: str, measured: Measured, words: Vocabulary, stated: Any, note: Note
) -> Values | None:
    """The rows that meet a condition, or None if it is about no column of this table.

    `stated` is the temperature of each row that headings or the header give.
    """
    name, compare, value = condition(text)
    meant, columns = words.read(name), measured.columns
    found = [i for i, h in enumerate(values.table.headers) if h.casefold() == name.casefold()]
    found.sort(key=lambda i: i not in columns)
    found += [
        i
        for i, c in columns.items()
        if (c.holds, c.salt, c.form) == (meant.holds, meant.salt, meant.form)
        and (c.holds != "molality" or not c.unit or c.unit.dimension == "molality")
    ]
    if found or name.lower() == "row":
        passing = values.passing(found[0] if found else None, compare, value)
    elif meant.holds == "temperature" and stated is not None:
        passing = compare(stated[values.chosen], options.temperature(value))
    else:
        return None
    if not passing.any():
        raise NothingToFit(
            f"{values.table.name}: no row is left that meets {text!r}; "
            "write the value as the file has it, in the column's own unit"
        )
    if not passing.all():
        note(f"left out {some_rows(values.rows[~passing])}, not meeting {text!r}")
    return values.only(passing)


def by_salt(
    values: Values, i: int | None, names: Any, words: Vocabulary, wanted: list[Salt], note: Note
) -> Iterator[tuple[Salt | None, Values]]:
    """The rows of each `wanted` salt, or of each, by column i or else the `names` of all rows."""
    if i is None and names is None:
        yield None, values
        return
    texts = names[values.chosen] if i is None else values.texts(i)
    salts = {text: named_salt(text, words.salts) for text in dict.fromkeys(texts.tolist())}
    if i is not None:
        values.require(i, values.filled(i), "names no salt")
        known = [bool(wanted or salts[text]) for text in texts]
        values.require(i, known, "is no known salt; name its ions with --salt")
    others = [text for text, salt in salts.items() if wanted and salt not in wanted]
    if len(others) == len(salts):
        raise NothingToFit(
            f"{values.table.name} has no rows of {wanted[0].name}, only of {quoted(others)}"
        )
    if others:
        rows = values.rows[np.isin(texts, others)]
        note(f"left out {some_rows(rows)}, which are of {quoted(others)}")
    for salt in dict.fromkeys(s for text, s in salts.items() if text not in others):
        yield salt, values.only(np.isin(texts, [t for t, s in salts.items() if s == salt]))
