"""A table as a sheet: each header is read, and then seen beside the others."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..reading import Log
from ..table.table import Table
from ..words.headers import Meaning
from ..words.numbers import is_number
from ..words.prose import normal
from ..words.units import CAPITAL_M
from ..words.vocabulary import STARRED, Vocabulary
from .remarks import Remarks
from .sheet import Column, Sheet

_SUBSCRIPT = re.compile(r"(?<![A-Za-z])(m|w|x|γ|gamma)_?([1-9AB])(?![A-Za-z\d.(])")


def sheet_of(table: Table, words: Vocabulary) -> Sheet:
    columns = []
    for i, (header, cells) in enumerate(zip(table.headers, table.columns, strict=True)):
        words.check_override(header, i + 1, table.name)
        labels, places = [row[i] for row in table.labels], np.full(cells.size, i + 1, np.uint8)
        column = Column(file=table.name, cells=cells, rows=table.rows, places=places)
        column = replace(column, number=i + 1, header=header, labels=labels)
        columns.append(column.meaning(words.meaning(header, i + 1)))
    sheet = Sheet(table, words, Remarks(table, words.salts), Log(table.name), columns)
    if "".join(table.headers).isupper() and not sheet.find("density"):  # then M is no molarity
        sheet = sheet.changing([c for c in columns if c.unit == CAPITAL_M], unit=None)
    for rule in (_numbers, _stars, _subscripts):
        sheet = sheet.replacing({c: c.meaning(meaning) for c, meaning in rule(sheet).items()})
    return sheet


def is_said(column: Column, sheet: Sheet) -> bool:
    """Whether --column gives its meaning."""
    return bool(sheet.words.key(column.header, column.number))


def _unsaid(sheet: Sheet) -> list[Column]:
    return [column for column in sheet.columns if not is_said(column, sheet)]


def _numbers(sheet: Sheet) -> Mapping[Column, Meaning]:
    """In "m, 25, 50" they are temperatures, if --kind or a label says what is below them."""
    numbers = [column for column in _unsaid(sheet) if is_number(column.header)]
    is_told = sheet.words.kinds or sheet.table.labels
    return {c: sheet.words.read(f"T = {c.header}") for c in numbers if is_told}


def _stars(sheet: Sheet) -> Mapping[Column, Meaning]:
    """m* beside m is the reference of isopiestic pairs, even without --reference."""
    plain = {column.holds for column in sheet.columns if "*" not in column.header}
    starred = [c for c in _unsaid(sheet) if c.holds in plain and STARRED.match(c.header)]
    return {c: sheet.words.read(STARRED.sub(r"\1 ref", c.header)) for c in starred}


def _subscripts(sheet: Sheet) -> Mapping[Column, Meaning]:
    """In a binary solution water is 1, and the salt 2 or B. Empty if it may be no binary one."""
    words = sheet.words
    found = {c: match for c in _unsaid(sheet) if (match := _SUBSCRIPT.search(normal(c.header)))}
    others = [c for c in (*sheet.amounts, *sheet.find("solubility")) if c not in found]
    is_alone = all(words.reference and c.salt == words.reference for c in others)
    if len(words.salts) != 1 or not is_alone or any(m[2] not in "2B" for m in found.values()):
        return {}
    names = {c: "mole fraction" if match[1] == "x" else match[1] for c, match in found.items()}
    return {c: words.read(_SUBSCRIPT.sub(names[c], match.string)) for c, match in found.items()}
