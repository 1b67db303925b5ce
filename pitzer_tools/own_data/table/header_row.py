"""Finding a table's header among the titles and comments above its numbers."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from .delimited import is_blank, is_comment, looks_like_data, uncommented, unmarked, wide_cells
from .numbers import is_number
from .table import MAX_COLUMNS, Record, Vocabulary

HEAD = 1000  # rows in which the header is looked for
_LOOK_BACK = 4  # rows above the numbers that may be the header, and as many comments
COMPLETE = 3  # the score of a header with an amount and a measurement: "m, phi"
IMPLIED = 2  # and of one that leaves the measurement to an option: "m, NaCl, KCl"


class Start(NamedTuple):
    """A possible header."""

    score: int
    row: int
    headers: list[str]
    numeric: float  # the share of numbers in the first row below it


def find_header(
    rows: Iterable[Record], words: Vocabulary, lines: Sequence[str] = ()
) -> Start | None:
    """The row above the numbers that names most. `lines` are given for space-aligned text."""
    above: list[Record] = []
    comments: list[Record] = []
    best, tries = None, 0
    for row, cells in islice(rows, HEAD):
        if is_blank(cells):
            continue
        if is_comment(cells):
            comments.append((row, uncommented(cells)))
        elif not looks_like_data(cells) or _is_header(cells, above, words):
            above.append((row, cells))
        elif above or comments or not best:
            numeric, blank = sum(map(is_number, cells)) / len(cells), [""] * len(cells)
            found = [Start(score(blank, words), row - 1, blank, numeric)]
            for place, names in [*comments[-_LOOK_BACK:], *above[-_LOOK_BACK:]]:
                if lines:
                    names = _group(unmarked(lines[place - 1]), names, len(cells), words)
                points = score(names, words)
                if found[-1].score and all(map(words.is_unit, filter(None, names))):
                    continue  # "mol/kg, mV" belongs to the header above it
                if sum(map(bool, names)) > 1 and (
                    points >= IMPLIED or not above or place >= above[-1][0] or place in dict(above)
                ):
                    found.append(Start(points, place, names, numeric))
            start = max(reversed(found), key=lambda s: s.score)
            best = start if best is None or start.score > best.score else best
            above, comments, tries = [], [], tries + 1
            if best.score == COMPLETE or tries > 10:
                break
    return best


def _is_header(cells: Sequence[str], above: Sequence[Record], words: Vocabulary) -> bool:
    """Whether a row with numbers in it is a header all the same, as "m, 298.15, 323.15" is."""
    rows = (cells, *(names for _, names in above[-_LOOK_BACK:]))
    own, *earlier = (score(names, words, by_place=False) for names in rows)
    return own >= IMPLIED and COMPLETE not in earlier


def score(headers: Sequence[str], words: Vocabulary, by_place: bool = True) -> int:
    roles = [
        "number" if is_number(header) else words.role(header, place * by_place)
        for place, header in enumerate(headers[:MAX_COLUMNS], 1)
    ]
    measured = "measurement" in roles or "solubility" in roles
    if measured and {"amount", "label", "temperature" * ("solubility" in roles) or "-"} & {*roles}:
        return COMPLETE
    if "amount" in roles and sum(map(roles.count, ("amount", "label", "number"))) > 1:
        return IMPLIED
    return int(measured or "amount" in roles or "label" in roles)


def _group(line: str, parts: list[str], width: int, words: Vocabulary) -> list[str]:
    """The headers in a space-aligned line, where one header may be several words."""
    parts, wide = [part for part in parts[: 2 * MAX_COLUMNS] if part], wide_cells(line)
    if len(wide) == width or (len(wide) > 1 and score(wide, words, by_place=False) == COMPLETE):
        return wide
    if len(parts) == width and not any(part[0] in "([/" for part in parts):
        return parts
    headers = []
    while parts:
        sizes = range(min(len(parts), 7), 1, -1)
        size = next((n for n in sizes if words.role(" ".join(parts[:n]))), 1)
        while size < len(parts) and parts[size][0] in "([/":  # a unit, known or not
            size += 2 if parts[size] == "/" else 1
        headers.append(" ".join(parts[:size]))
        parts = parts[size:]
    return headers
