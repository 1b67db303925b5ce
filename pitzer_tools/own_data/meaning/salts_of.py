"""Which salt each column is of."""

from __future__ import annotations

from collections.abc import Sequence

from pitzer_core.errors import warn
from pitzer_core.salts import Salt

from ..table.table import Table, quoted
from .columns import Measured, find


def final_column(measured: Measured, table: Table) -> int | None:
    """That of the molality after a dilution."""
    if measured.column.holds != "dilution":
        return None
    columns = measured.columns
    starts = find(columns, "molality", "initial")
    ends = find(columns, "final") or [i for i in starts if columns[i].place == 1]
    if not (ends and set(starts) - {*ends}):
        raise ValueError(
            f"{table.name}: a heat of dilution needs the columns m_initial and m_final"
        )
    return ends[0]


def is_wide(measured: Measured) -> bool:
    """Whether a bare molality is of the salt that the measurement names, as in "m, phi KCl"."""
    columns, column = measured.columns, measured.column
    amounts = [columns[i] for i in find(columns, "molality", "initial", "strength", "fraction")]
    bare = len(amounts) == 1 and not amounts[0].salt and amounts[0].place is None
    return bare and bool(column.salt) and column.holds not in ("solubility", "isopiestic")


def solutes(
    measured: Measured, table: Table, salts: Sequence[Salt], of_row: Salt | None
) -> dict[int, Salt]:
    """By the column that gives its amount. `salts` are those that the user named, in order."""
    columns, final = measured.columns, final_column(measured, table)
    places = [i for i in find(columns, "molality", "initial") if i != final]
    # Beside a solubility, anything else was measured in the saturated solution.
    solids = (
        [measured.index] if measured.column.holds == "solubility" else find(columns, "solubility")
    )
    if not (places or solids or find(columns, "strength")):
        raise ValueError(
            f"{table.name} has no column of molality, mass per cent or the like among the headers "
            f"{quoted(filter(None, table.headers))}; say which it is, and its unit, with --column"
        )
    named = [columns[i].salt for i in places]
    if measured.column.holds == "isopiestic" and places[1:] and not {*named} <= {*salts, None}:
        # Several cups are equilibrated at once, and each holds one salt or a mixture.
        if len(salts) != 1 or salts[0] not in named:
            raise ValueError(
                f"{table.name}: {quoted(table.headers[i] for i in places)} could be one mixture or "
                "separate solutions; give --salt for each salt of a mixture, or for one alone"
            )
        warn(
            f"{table.name}: took {salts[0].name} as a solution by itself; for a mixture, give "
            "--salt for each salt"
        )
        places = [places[named.index(salts[0])]]
    others = [salt for salt in salts[bool(solids) :] if salt not in named]
    found: dict[int, Salt] = {}
    for i in places + solids:
        column = columns[i]
        if i in solids:
            salt = column.salt or _at(salts, 0)
        elif column.place is not None and final is None:
            salt = _at(salts, column.place) or of_row
        else:
            salt = column.salt or of_row or (others[0] if len(others) == 1 else None)
        if salt is None or (salt in found.values() and i != measured.index):
            header, how = table.headers[i] or i + 1, "" if salts else "give --salt, or "
            raise ValueError(
                f"{table.name}: cannot tell which salt the column {header!r} is the amount of; "
                f"{how}add the salt's formula to the header, or to its meaning in --column"
            )
        found[i] = salt
    return found


def _at(salts: Sequence[Salt], place: int | None) -> Salt | None:
    return salts[place] if place is not None and place < len(salts) else None


def subject(
    measured: Measured,
    table: Table,
    salts: Sequence[Salt],
    dissolved: Sequence[Salt],
    cell: Salt | None,
) -> Salt:
    """The salt that was measured: as the header says, the only one, or the first named."""
    column, header = measured.column, table.headers[measured.index]
    kind, own = column.entry.kind, None if column.holds == "isopiestic" else column.salt
    salt = own or _at(salts, column.place) or (cell if kind == "emf" else None)
    if kind == "phi" and salt and salt not in dissolved:
        raise ValueError(
            f"{table.name}: {header!r} is of {salt.name}, but no column has its amount"
        )
    if not salt and kind != "solubility" and (len(dissolved) == 1 or kind == "phi"):
        salt = dissolved[0]
    if not (salt := salt or _at(salts, 0)):
        raise ValueError(f"{table.name}: say with --salt which salt {header!r} is of")
    return salt
