"""From the tables of a fit to its series of measurements."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pitzer_core.errors import warn
from pitzer_core.salts import read_salt

from ..options import Options, for_each, listed, temperature
from ..problem.series import Series
from ..table.table import Table
from .columns import KINDS, NothingToFit
from .one_series import Settings
from .reading import ColumnReading, describe
from .series_of_table import TableReader
from .vocabulary import Vocabulary


@dataclass(frozen=True)
class Measurements:
    """`readings` say how each column was read, and `notes` what was left out or inferred."""

    series: Sequence[Series]
    readings: Sequence[ColumnReading]
    notes: Sequence[str]

    def __str__(self) -> str:
        series = (f"{s.origin}: {s.title}, {s.values.size} points" for s in self.series)
        return "\n".join([*describe(self.readings), *series, *self.notes])


def understand(tables: Sequence[Table], options: Options) -> Measurements:
    words = Vocabulary(options)
    kinds = _kinds(listed(options.kind), words)
    met = {words.key(h, i) for table in tables for i, h in enumerate(table.headers, 1)}
    if absent := [header for key, (header, _) in words.said.items() if key not in met]:
        raise ValueError(f"there is no column {absent[0]!r}")

    readers, refusals = [], {}
    for table in tables:
        try:
            readers.append(TableReader(table, words, kinds, options))
        except NothingToFit as refusal:
            refusals[table] = refusal
    made = {}
    for reader, settings in zip(readers, _settings(readers, tables, options), strict=True):
        try:
            made[reader] = reader.series(settings)
        except NothingToFit as refusal:
            refusals[reader.table] = refusal
    for table, reason in refusals.items():  # of a file's several tables, one is enough
        if not any(reader.table.file == table.file for reader in made):
            raise ValueError(str(reason))

    series = [one for each in made.values() for one in each]
    _check_options(series, made, words, options)
    readings = [r for reader in made for _, r in sorted(reader.log.readings.items())]
    notes = [f"{table.file}: {note}" for table in tables for note in table.notes]
    notes += [note for reader in made for note in reader.log.notes]
    return Measurements(series, readings, notes + [f"left out: {why}" for why in refusals.values()])


def _kinds(texts: Iterable[str], words: Vocabulary) -> list[str]:
    chosen = [kind.strip().lower() for text in texts for kind in text.split(",")]
    kinds = [kind if kind in KINDS else words.read(kind).holds for kind in chosen]
    if stray := [text for text, kind in zip(chosen, kinds, strict=True) if kind not in KINDS]:
        raise ValueError(
            f"unknown kind of measurement {stray[0]!r}; the kinds are {', '.join(KINDS)}"
        )
    return kinds


def _settings(
    readers: Sequence[TableReader], tables: Sequence[Table], options: Options
) -> list[Settings]:
    """For each table, from the options that may be given once or once for each file."""
    if not all(0 < abs(n) < 100 for n in listed(options.electrons)):
        raise ValueError(f"the number of electrons cannot be {options.electrons}")
    files = list(dict.fromkeys(table.file for table in tables))
    of_emf = [r.table.file for r in readers if any(m.column.holds == "emf" for m in r.measured)]
    kelvin = [temperature(t) for t in listed(options.temperature)]
    cells = [read_salt(text, options.salts) for text in listed(options.cell)]
    t = for_each(kelvin, files, "--temperature", "files")
    cell = for_each(cells, of_emf, "--cell", "files of emf")
    n = for_each(listed(options.electrons), of_emf, "--electrons", "files of emf")
    return [
        Settings(options.salts, t.get(file), cell.get(file), n.get(file), options.database)
        for file in (reader.table.file for reader in readers)
    ]


def _check_options(
    series: Sequence[Series], readers: Iterable[TableReader], words: Vocabulary, options: Options
) -> None:
    """An option that has had no effect was meant for something else."""
    for text in listed(options.where):
        if not any(text in reader.conditions_met for reader in readers):
            raise ValueError(f"there is no column for the condition {text!r}")
    if words.reference and not any(s.derived_from == "isopiestic pairs" for s in series):
        raise ValueError(
            f"no table has a column m_ref or m_{words.reference.name} for the --reference, "
            "beside that of the salt measured"
        )
    for reader in readers if len({s.origin for s in series}) > 1 else ():
        column = reader.measured[0].column
        others = [c for c in reader.every.values() if c.entry.kind and c != column]
        header = reader.table.headers[reader.measured[0].index]
        if column.holds == "isopiestic" and others and words.read(header).holds != "isopiestic":
            warn(
                f"{reader.table.name} is read as isopiestic pairs; if {header!r} is a part of a "
                "mixture, fit it without --reference, and otherwise head it m_ref"
            )
    for named in options.salts:
        if not any(named == s.salt or named in s.molalities for s in series):
            there = ", ".join(dict.fromkeys(s.title for s in series))
            raise ValueError(f"{named.name} is in none of the measurements, which are: {there}")
