"""Deciding which columns of a table are read, and which of them belong together."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from pitzer_core.errors import warn
from pitzer_core.salts import Salt

from ..table.numbers import is_number
from ..table.table import Table, quoted
from .doubts import refuse_if_doubtful
from .headers import Column, Form, normal
from .quantities import QUANTITIES
from .units import AMOUNTS, CAPITAL_M
from .vocabulary import STARRED, Vocabulary

Columns = Mapping[int, Column]  # by index in the table
_DISSOLVED = ("molality", "initial", "final", "concentration", "strength", "fraction")
_OF_REFERENCE = {"molality": "isopiestic", "phi": "reference_phi"}
_SUBSCRIPT = re.compile(r"(?<![A-Za-z])(m|w|x|γ|gamma)_?([1-9AB])(?![A-Za-z\d.(])")
ACROSS = "If the amounts run across a row, transpose the table"
KINDS = [name for name, quantity in QUANTITIES.items() if quantity.kind]


class NothingToFit(ValueError):
    """The table has none of what was asked for. Another of the same file may."""


@dataclass(frozen=True)
class Measured:
    """The index of a measurement's column, and all the `columns` that are read with it."""

    index: int
    columns: Columns

    @property
    def column(self) -> Column:
        return self.columns[self.index]

    def first(self, quantity: str) -> int | None:
        return next(iter(find(self.columns, quantity)), None)


def find(columns: Columns, *quantities: str) -> list[int]:
    return [i for i, column in columns.items() if column.holds in quantities]


def _measurements(columns: Columns) -> list[int]:
    return [i for i, column in columns.items() if column.entry.kind]


def every_column(table: Table, words: Vocabulary, kinds: Sequence[str]) -> dict[int, Column]:
    """What each column holds, by its header, its labels and the options; none that is ignored."""
    every = {i: words.column(header, i + 1) for i, header in enumerate(table.headers)}
    said = [i for i, header in enumerate(table.headers) if words.key(header, i + 1)]
    for i in said:
        words.check_override(table.headers[i], i + 1, table.name)
    capitals = "".join(table.headers).isupper() and not find(every, "density")
    for i, column in every.items():
        if capitals and column.unit == CAPITAL_M:
            every[i] = replace(column, unit=None)
        elif is_number(header := table.headers[i]) and i not in said and (kinds or table.labels):
            every[i] = words.read(f"T = {header}")
    plain = {every[i].holds for i, header in enumerate(table.headers) if "*" not in header}
    for i, header in enumerate(table.headers):  # m* beside m, even without --reference
        if i not in said and every[i].holds in plain and STARRED.match(header):
            every[i] = words.read(STARRED.sub(r"\1 ref", header))
    every |= _of_the_solute(table.headers, every, said, words)
    for labels in table.labels:
        every = dict(_labelled(every, [words.read(text) for text in labels], table.headers))
    overruled = {_identity(every[i]) for i in said} - {("ignore", None, None, None, None)}
    every = {i: c for i, c in every.items() if i in said or _identity(c) not in overruled}
    every = {i: c for i, c in every.items() if c.holds != "ignore"}
    return _with_options(every, words, kinds)


def _of_the_solute(
    headers: Sequence[str], every: Columns, said: Sequence[int], words: Vocabulary
) -> Columns:
    """In a binary solution water is 1 and the salt 2, or B. Empty if it may be no binary one."""
    found = {i: m for i in every if i not in said and (m := _SUBSCRIPT.search(normal(headers[i])))}
    others = [
        i
        for i in find(every, *_DISSOLVED, "solubility")
        if i not in found and not (words.reference and every[i].salt == words.reference)
    ]
    if len(words.salts) != 1 or others or any(m[2] not in "2B" for m in found.values()):
        return {}
    names = {i: "mole fraction" if m[1] == "x" else m[1] for i, m in found.items()}
    return {i: words.read(_SUBSCRIPT.sub(names[i], m.string)) for i, m in found.items()}


def _labelled(
    columns: Columns, labels: Sequence[Column], headers: Sequence[str]
) -> Iterator[tuple[int, Column]]:
    """A label spans the measurements to its right, as a merged cell does, and so does a header."""
    spanning = before = Column()
    for (i, column), own in zip(columns.items(), labels, strict=True):
        if own.holds and not headers[i] and before.entry.kind:
            if own.entry.kind:  # the header to the left, a salt or a temperature, is of both
                column = replace(before, quantity="label")
            else:
                column = replace(before, salt=None, temperature=None)
        if own.holds:  # over several amounts, each label is of its own column
            spanning = Column() if column.holds == before.holds == "molality" else own
        label = own if column.holds in _DISSOLVED else spanning
        if column.holds == "label" and label.entry.kind:
            column, label = label, column
        salt, t = column.salt or label.salt, column.temperature or label.temperature
        before = replace(column, salt=salt, temperature=t) if column.holds else column
        yield i, before


def _with_options(
    every: dict[int, Column], words: Vocabulary, kinds: Sequence[str]
) -> dict[int, Column]:
    """--kind and --reference can say what is under a bare salt, temperature or molality."""
    molal = find(every, "molality")
    if (
        "solubility" in kinds
        and words.salts
        and not any(_is_asked(c, kinds) for c in every.values())
    ):
        own = [i for i in molal if every[i].salt == words.salts[0] or every[i].place == 0]
        alone = not any(every[i].salt for i in molal) and not find(every, "label")
        for i in own or molal * alone:
            every[i] = replace(every[i], quantity="solubility", salt=None, place=None)
    wide = len(kinds) == 1 and not any(_is_asked(c, kinds) for c in every.values())
    for i in find(every, "temperature") if wide and kinds[0] == "freezing_point" else ():
        every[i] = replace(every[i], quantity="freezing_point")
    for i in find(every, "label"):
        salt = every[i].salt
        if words.reference and salt:
            every[i] = replace(every[i], quantity="molality")
        elif wide and not (salt and kinds[0] == "solubility"):
            every[i] = replace(every[i], quantity=kinds[0])
        elif salt:
            every[i] = replace(every[i], quantity="concentration")
    if words.reference and not find(every, "isopiestic") and find(every, "molality")[1:]:
        for i in find(every, *_OF_REFERENCE):
            if every[i].salt == words.reference:
                every[i] = replace(every[i], quantity=_OF_REFERENCE[every[i].holds])
    return every


def _is_asked(column: Column, kinds: Sequence[str]) -> bool:
    kind = column.entry.kind
    return bool(kind) and (not kinds or kind in kinds or column.holds.startswith(tuple(kinds)))


def _identity(column: Column) -> object:
    return column.holds or column, column.salt, column.place, column.of, column.temperature


def choose(table: Table, every: Columns, words: Vocabulary, kinds: Sequence[str]) -> list[Measured]:
    """The measurements to read. What only gives φ is passed over beside something more direct."""
    asked = [i for i in _measurements(every) if _is_asked(every[i], kinds)]
    best = min((every[i].holds for i in asked), key=KINDS.index, default="")
    paired = words.reference or find(every, "reference_salt")
    if paired and (pairs := [i for i in asked if every[i].holds == "isopiestic"]):
        asked = pairs
    else:
        asked = [
            i for i in asked if not every[i].entry.to_activity or every[i].holds in (best, *kinds)
        ]
    if not asked:
        raise _no_measurement(table, every, words, kinds)
    sections = [_without_repeats(table, s, words.salts) for s in _sections(table, every, asked)]
    read = {i: c for section in sections for i, c in section.items()}
    for i, column in every.items():
        refuse_if_doubtful(table, i, column, read, len(_measurements(every)))
    return [
        Measured(i, section | _uncertainty(table, every, i))
        for section in sections
        for i in section
        if i in asked
    ]


def _sections(table: Table, every: Columns, asked: Sequence[int]) -> list[dict[int, Column]]:
    """Tables side by side, as in "m, phi, m, phi". Most files have one."""
    starts, sections = _starts(table, every, asked), []
    for n, (start, end) in enumerate(zip(starts, [*starts[1:], len(table.headers)], strict=True)):
        section: dict[int, Column] = {}
        for i, column in every.items():
            if column.holds in _DISSOLVED or i in asked:
                belongs = start <= i < end
            elif column.holds in ("", "label", "uncertainty") or column.entry.kind:
                belongs = False
            else:  # such as the temperature: one for all the tables, or one for each
                alike = find(every, column.holds)
                belongs = not table.is_empty(i) and (len(alike) != len(starts) or alike[n] == i)
            section |= {i: column} if belongs else {}
        sections.append(section)
    return sections


def _starts(table: Table, every: Columns, asked: Sequence[int]) -> list[int]:
    """A new table starts at an amount where the headers begin to repeat."""
    starts, amounts = [0], find(every, *_DISSOLVED)
    for i in amounts:
        before, after = (
            {every[k].holds for k in _measurements(every) if k in span}
            for span in (range(starts[-1], i), range(i, len(table.headers)))
        )
        earlier = [every[k] for k in amounts if starts[-1] <= k < i]
        if earlier and ((every[i] in earlier and before and after) or before & after):
            starts.append(i)
    whole = all(all(table.cells(i)) for i in amounts) if starts[1:] else False
    named = {every[i].salt or every[i].place for i in amounts}
    if (
        whole
        and not table.labels
        and len(named - {None}) == len(amounts)
        and find(every, "gamma", "emf") == asked
    ):
        warn(
            f"{table.name}: took {quoted(table.headers[i] for i in amounts)} as one mixture; if "
            "they are tables side by side, say of each molality as in --column 1=m"
        )
        return [0]
    return starts


def _without_repeats(table: Table, section: Columns, salts: Sequence[Salt]) -> dict[int, Column]:
    """Of one quantity in two forms, such as m and wt%, the more direct."""
    kept = {
        i: c for i, c in section.items() if not any(_covers(b, c, salts) for b in section.values())
    }
    seen: dict[object, int] = {}
    for i, column in kept.items():
        if (first := seen.setdefault(_identity(column), i)) != i:
            raise ValueError(
                f"{table.name}: the columns {table.headers[first]!r} and {table.headers[i]!r} "
                f"hold the same quantity; leave one out, as with --column {i + 1}=ignore"
            )
    return kept


def _covers(better: Column, column: Column, salts: Sequence[Salt]) -> bool:
    """Whether the column only gives again, less directly, what the better one does."""

    def rank(c: Column) -> tuple[int, ...]:
        way = AMOUNTS.index(c.unit.dimension) if c.unit and c.unit.dimension in AMOUNTS else 0
        return c.holds == "concentration", way, c.form != Form(), bool(c.unit and c.unit.offset)

    def salt(c: Column) -> Salt | int | None:
        return c.salt or (c.place if c.place is None or c.place >= len(salts) else salts[c.place])

    amount = better.holds in ("molality", "initial", "solubility")
    if column.holds in ("strength", "fraction"):
        return amount and better.holds != "solubility"
    if better.holds == "solubility" != column.holds and salts[1:] and salt(column) is None:
        return False  # the background
    same = better.holds == column.holds or (
        amount and column.holds in ("molality", "concentration")
    )
    if salt(better) is None:  # a bare m is of the first salt, and leaves no room for a bare "KCl"
        bare = better.holds == "molality" and column.holds == "concentration"
        same &= bare or not salts or salt(column) in (None, salts[0])
    else:
        same &= salt(column) in (None, salt(better))
    return same and better.temperature == column.temperature and rank(better) < rank(column)


def _uncertainty(table: Table, every: Columns, i: int) -> dict[int, Column]:
    """The column that names this measurement, or else a bare one next after it."""
    found, candidates = [], find(every, "uncertainty")
    for j in candidates:
        of, t = every[j].of or Column(), every[j].temperature
        follows = j - 1 in find(every, "temperature", *_DISSOLVED) and not every[j].of
        if follows and (candidates[1:] or table.headers[j][:1] in ("±", "+")):
            continue  # it is that of the amount or the temperature
        able = [
            k
            for k in _measurements(every)
            if of.holds in ("", every[k].holds)
            and (of.salt or every[j].salt) in (None, every[k].salt)
            and t in (None, every[k].temperature)
        ]
        if able and max((k for k in able if k < j), default=able[0]) == i and not table.is_empty(j):
            found.append((j, every[j]))
    if found[1:]:
        raise ValueError(
            f"{table.name}: {table.headers[found[1][0]]!r} is a second uncertainty of "
            f"{table.headers[i]!r}; keep the standard one, and leave out the other as with "
            f"--column {found[1][0] + 1}=ignore"
        )
    return dict(found)


def _no_measurement(
    table: Table, every: Columns, words: Vocabulary, kinds: Sequence[str]
) -> ValueError:
    """No hint names a quantity to read a column as: only the user knows what it holds."""
    if not any(table.headers) and not any(c.holds for c in every.values()):
        return ValueError(
            f"{table.name} has no header above its numbers; add one, or say what each column "
            f"holds, as in --column NUMBER=MEANING. {ACROSS}"
        )
    for header, meant in words.said.values():
        if header in table.headers and words.read(header).entry.kind and not kinds:
            return ValueError(
                f"cannot read the column {header!r} as {meant!r}: none is left to fit"
            )
    near = [i for i, c in every.items() if c.stray and QUANTITIES[c.quantity].kind]
    molal = find(every, "molality")
    if near:
        hint = f"cannot read {every[near[0]].stray!r} in {table.headers[near[0]]!r}"
    elif find(every, "label", "concentration") or any(map(is_number, table.headers)):
        hint = "say with --kind what is listed under each salt or temperature"
    elif words.reference and all(every[i].salt for i in molal) and molal[1:]:
        hint = f"none is of {words.reference.name}, so check --reference"
    elif words.reference:
        hint = f"head the reference's column m_ref or m_{words.reference.name}"
    elif molal[1:]:
        hint = (
            "for isopiestic pairs name the --reference, and for solubilities say --kind solubility"
        )
    else:
        hint = "if a column holds one of these under another name, say so with --column"
    wanted = (
        " or ".join(kinds)
        or "φ, γ±, emf, solubility, heats, water activity, vapour pressure or freezing point"
    )
    return NothingToFit(
        f"{table.name} has no column of measurements ({wanted}) among the headers "
        f"{quoted(filter(None, table.headers))}; {hint}"
    )
