"""Regression pins: the numbers that a run has exported, against the committed ones."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from statistics import median

from .claims import Row, read

# No source prints a result more finely, and other machines stay well within it.
_TOLERANCE = 1e-5
_ROUNDED = 1e-4  # for a number within text, whose fifth digit may be rounded the other way
_NUMBER = re.compile(r"(-?\d+\.?\d*(?:e[-+]?\d+)?)")


def patterns(key: str) -> list[str]:
    """The files that hold one notebook's numbers."""
    return [f"figures/{key}/[!.]*.csv", f"results/{key}/[!.]*.csv", f"results/{key}/[!.]*.phr"]


def moved(fresh: Path, committed: Path, pinned: Sequence[str]) -> Iterator[str]:
    """A line for each file of the `pinned` patterns that is not the same in both folders."""
    found = ((root, p) for root in (fresh, committed) for each in pinned for p in root.glob(each))
    for name in sorted({path.relative_to(root).as_posix() for root, path in found}):
        now, before = fresh / name, committed / name
        if not now.exists():
            yield f"{name} is no longer written; if that is meant, delete it"
        elif not before.exists():
            yield f"{name} is new"
        elif changes := list((_table if name.endswith(".csv") else _lines)(now, before)):
            yield f"{name}, {changes[0]}" + f" (and {len(changes) - 1} more)" * (len(changes) > 1)


def _lines(*paths: Path) -> Iterator[str]:
    now, before = (path.read_text("utf-8-sig", "replace").splitlines() for path in paths)
    for number, (new, old) in enumerate(zip_longest(now, before, fillvalue=""), 1):
        if not _same_text(new, old):
            yield f"line {number}: now {new.strip()!r}, committed {old.strip()!r}"


def _table(*paths: Path) -> Iterator[str]:
    now, before = (_by_series(read(path, ())) for path in paths)
    for series in before | now:
        new, old = now.get(series, {}), before.get(series, {})
        if len(new) != len(old):
            yield f"{series or 'the table'}: now {len(new)} rows, committed {len(old)}"
        typical = _typical(list(old.values()))
        for new_row, (number, old_row) in zip(new.values(), old.items(), strict=False):
            for column in old_row | new_row:
                a, b = new_row.get(column, "no such column"), old_row.get(column, "no such column")
                if not _same_cell(str(a), str(b), typical.get(column, 0)):
                    place = ", ".join(filter(None, [series, f"row {number}", f"column {column}"]))
                    yield f"{place}: now {a or 'empty (NaN)'}, committed {b or 'empty (NaN)'}"


def _by_series(rows: Sequence[Row]) -> dict[str, dict[int, Row]]:
    """Rows by their numbers in the file. A table that is no figure's is one series."""
    groups: dict[str, dict[int, Row]] = defaultdict(dict)
    for number, row in enumerate(rows, 2):
        series = ", ".join(f"{name} {row[name]}" for name in ("panel", "series") if name in row)
        groups[series][number] = row
    return groups


def _typical(rows: Sequence[Row]) -> dict[str, float]:
    """Each column's median size. A value near zero is held to that, as its own digits are noise."""
    sizes = defaultdict(list)
    for column, cell in (item for row in rows for item in row.items()):
        if _NUMBER.fullmatch(str(cell)) and float(cell):
            sizes[column].append(abs(float(cell)))
    return {column: median(values) for column, values in sizes.items()}


def _same_cell(new: str, old: str, typical: float) -> bool:
    if _NUMBER.fullmatch(new) and _NUMBER.fullmatch(old):
        room = _TOLERANCE * typical
        return math.isclose(float(new), float(old), rel_tol=_TOLERANCE, abs_tol=room)
    return _same_text(new, old)


def _same_text(*texts: str) -> bool:
    new, old = (_NUMBER.split(" ".join(text.split())) for text in texts)  # words, number, words…
    numbers = zip(map(float, new[1::2]), map(float, old[1::2]), strict=True)
    return new[::2] == old[::2] and all(math.isclose(*pair, rel_tol=_ROUNDED) for pair in numbers)
