"""What a column holds, from its header alone."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pitzer_core.salts import Salt

from ..formulas import named_salt
from .quantities import AMOUNT, ANY, QUANTITIES, Quantity
from .units import AMOUNTS, CAPITAL_M, KELVIN, MOLAL, PERCENT, Unit, read_unit, temperature_unit

_FILLER = (
    r"±(?: ?(?:u|σ|sigma|sd|unc\w*|err\w*)$)?|(?<![a-z])(?:exp(?:tl?|erimental)?|obs(?:erved)?|"
    r"meas(?:ured)?|mean|pm|of|in|salt|sample|solution(?!\W*$)|aqueous)(?![a-z0-9(])"
)
_SEPARATORS = " _,;:/-.*="
_NUMBER = r"(?P<value>(?:(?<![\w)])-)?\d+(?:[.,]\d*)?)"
_DEGREES = r"(?:°|deg(?:rees?|\.)?)"
_UNIT = (
    rf"(?P<unit>(?:{_DEGREES} ?|o ?)?C(?:elsius)?|{_DEGREES} ?(?:F(?:ahrenheit)?|K)|K(?:elvin)?|"
    rf"{_DEGREES}(?! ?[a-z]\b))"
)
# How well a temperature is known: "(298.15 ± 0.01) K", "25 °C ± 0.1 °C" and "u(T) = 0.1 °C".
_TOLERANCE = re.compile(
    r"\(?(\d[\d.,]*) ?± ?[\d.,]+\)?(?= ?(?:°|deg|[CK]\b))|"
    r"(?:(?<=[CK°]) ?±|\b[uU]c?\([Tt]\) ?=) ?[\d.,]+ ?°?[CK]?"
)
_WORD = r"(?i)(?<![^\W_])"  # the start of one
_TEMPERATURES = (
    # "at 25 °C" and T=298K
    re.compile(rf"{_WORD}(?:(?:at|@|(?:temp\w*|t|θ) ?[=:]?) ?)?{_NUMBER}[ _]?{_UNIT}(?![^\W_])"),
    # T/K = 298.15, "Temperature: 50" and T298
    re.compile(
        rf"{_WORD}(?:(?:temp[a-zé]*|isotherm)(?![a-z\d]| \d\b)|t(?= ?[/(\[=:]| ?\d\d\d))"
        rf"[ /(\[]*{_UNIT}?[)\] =:]*{_NUMBER}(?![\w.,]| ?[°a-z])"
    ),
)
_FORM = re.compile(
    r"(?i)[(\[ ]*(?:(\d) ?(?=[+-]))?([+-])?[ (]*(?:(ln|log[ _]?10|log|lg)[ _(]*)?(?=\w)"
)
_FACTOR = re.compile(r"(?:10\^(\d)|1(0{2,3}))[ ·*×]*(?=[mwxcsS](?![a-z]|M\b))")  # of 10³m
_LONGEST = 120  # characters; anything longer is prose
_LABELS = {"1": 0, "a": 0, "2": 1, "b": 1, "3": 2}
_PATTERNS = {
    name: (
        re.compile(rf"(?i)(?:{pattern})(?![a-z])"),
        re.compile(rf"(?i)(?<=[ _,)\]])(?:{pattern})\)?$"),
    )
    for name, quantity in QUANTITIES.items()
    if (pattern := re.sub(r" (?!\?)", r"[ _.^(-]*", quantity.names))
}


class Form(NamedTuple):
    """The column holds offset + sign × x, or that with the logarithm `log` of x."""

    offset: int = 0
    sign: int = 1
    log: str = ""

    def of(self, name: str) -> str:
        sign = "−" if self.sign < 0 else "+" * bool(self.offset)
        return " ".join(filter(None, [str(self.offset or ""), sign, self.log, name]))


@dataclass(frozen=True)
class Column:
    """`stray` is the part of the header that was not understood; such a column is not read.

    `place` is that of the salt in m1 or m_B, and `of` the column that an uncertainty is of.
    """

    quantity: str = ""
    salt: Salt | None = None
    place: int | None = None
    of: "Column | None" = None
    unit: Unit | None = None
    form: Form = Form()  # noqa: RUF009
    temperature: float | None = None
    stray: str = ""

    @property
    def holds(self) -> str:
        return "" if self.stray else self.quantity

    @property
    def entry(self) -> Quantity:
        return QUANTITIES[self.holds or "ignore"]


def normal(text: str) -> str:
    text = re.sub("(?:(?<=[mγφ±])|(?<=10))(?=[²³⁴⁵⁶])", "^", text.replace("˚", "°"))
    text = re.sub(r"(?<=[\d (/\[])[^ ->@-~]{1,2}C\b", "°C", text)  # in another code page
    text = re.sub(r"\+/?-", "±", re.sub("[−–‒‐‑]", "-", unicodedata.normalize("NFKC", text)))
    text = re.sub(r"(?<![A-Za-z])oF\b|((?:at|=) ?[\d.]+) ?F\b", r"\1°F", text)
    text = text.replace("∆", "Δ").replace("ɸ", "φ").replace("’", "'")
    return " ".join(re.sub("[$\\\\{}\"'\u200b]", "", text).split())


def without_temperatures(text: str) -> tuple[str, list[float]]:
    """The rest of a header or a title, and in K the temperatures that it mentions."""
    text, found = _TOLERANCE.sub(r"\1", text), []
    for pattern in _TEMPERATURES:
        for match in pattern.finditer(text):
            value, unit = float(match["value"].replace(",", ".")), match["unit"] or ""
            if "f" in unit.lower():
                value, unit = (value - 32) / 1.8, "C"
            found.append(round(value + (read_unit(unit) or temperature_unit(value)).offset, 9))
        text = pattern.sub("", text)
    return text, found


def trim(text: str) -> str:
    """Without the separators and the brackets around it, but with those of (NH4)2SO4."""
    while True:
        text = re.sub(r"[(\[][ _,;:/-]*[)\]]", "", text).strip(_SEPARATORS)
        excess = sum(map(text.count, "([")) - sum(map(text.count, ")]"))
        if text[-1:] in ("(", "[") or (excess < 0 and text[-1] in ")]"):
            text = text[:-1]
        elif text[:1] in (")", "]") or (excess > 0 and text[0] in "(["):
            text = text[1:]
        elif text[:1] + text[-1:] in ("()", "[]"):
            text = text[1:-1]
        else:
            return text


def _bare(text: str) -> str:
    return trim(re.sub(_FILLER, " ", text, flags=re.IGNORECASE))


def _splits(name: str) -> Iterator[tuple[str, str]]:
    """Each quantity whose name begins or ends the text, with the rest of the text."""
    for quantity, (at_start, at_end) in _PATTERNS.items():
        if match := at_start.match(name):
            yield quantity, name[match.end() :]
        if (match := at_end.search(name)) and not re.fullmatch(r"[A-Za-z]\)?", match[0]):
            yield quantity, name[: match.start()]
    if re.match(r"[mwx][A-Z(]|M[A-Z][a-z]", name):
        yield {"w": "mass_fraction", "x": "mole_fraction"}.get(name[0], "molality"), name[1:]
    if match := re.fullmatch("(.+)[ _]m", name):
        yield "molality", match[1]
    if match := re.fullmatch(r"s[_(](.+)", name):
        yield "uncertainty", match[1]


def _readings(name: str, salts: Sequence[Salt]) -> Iterator[Column]:
    for key, rest in _splits(name):
        entry, rest = QUANTITIES[key], _bare(rest)
        column = Column(entry.means or key, unit=entry.unit)
        if not rest:
            yield column
        elif key == "uncertainty":
            of = read_header(rest, salts)
            yield replace(column, of=of, stray="" if of.holds else rest)
        elif (
            rest.lower() in _LABELS
            and key in ("molality", "fraction", "gamma")
            and name[0] not in "123"
        ):
            yield replace(column, place=_LABELS[rest.lower()])
        elif salt := named_salt(rest, salts):
            yield replace(column, salt=salt)
        else:  # as in "Molality, m", the rest may be the symbol
            again = _readings(rest, salts) if len(rest) < 20 else ()
            same = (c for c in again if (c.holds, c.unit) == (column.quantity, column.unit))
            yield next(same, replace(column, stray=rest))


def _with_unit(name: str, unit: Unit, salts: Sequence[Salt]) -> Iterator[Column]:
    if unit.dimension in AMOUNTS:
        salt = named_salt(_bare(name), salts)
        if salt or (_bare(name).lower() in ("", "b") and unit.dimension != "mass/volume"):
            yield Column("molality", salt, unit=unit)
    if not name and unit.dimension in ("temperature", "voltage") and unit != KELVIN:
        yield Column("emf" if unit.dimension == "voltage" else "temperature", unit=unit)
    for column in _readings(name, salts):
        yield with_unit(column, unit)


def with_unit(column: Column, unit: Unit) -> Column:
    """The unit decides what a concentration is. A unit that does not suit the quantity is stray."""
    scale = QUANTITIES[column.quantity].scale
    if column.unit and unit == PERCENT and "fraction" in column.unit.dimension:
        unit = read_unit(f"{column.unit.name} %") or unit
    elif column.unit and unit.dimension == "none":
        unit = column.unit
    if scale is not ANY and unit.dimension not in (
        [column.unit.dimension] if column.unit else scale.dimensions
    ):
        return replace(column, unit=unit, stray=column.stray or unit.name or "1")
    quantity = "molality" if column.quantity == "concentration" else column.quantity
    return replace(column, quantity=quantity, unit=unit)


def _tidy(text: str) -> str:
    """With the parts of a header in their usual order: quantity, salt, unit."""
    text = re.sub(r"(?i)^(?!temp$)(t|temp(?:erature)?)(k|c|degc|kelvin|celsius)$", r"T/\2", text)
    text = re.sub(r"(?i)^kelvin$", "T/K", text)
    text = re.sub(r"^(T|t|[Tt]emp\w*)\.(?=[KC]$)", r"\1/", text)
    text = re.sub(r"(?i)^% ?(err\w*|unc\w*)$", r"\1 %", text)
    text = re.sub(r"(?i)^(m|molality|phi|φ)([ _(].+?)[ _,(]+ref(erence)?\b\)?", r"\1 ref \2", text)
    text = re.sub(r"\b(k?g|mol(?:es)?) (?:of )?([A-Z(][\w()]*|salt) ?(?:/|per )", r"\2 \1/", text)
    return re.sub(r"^(.+) ([(\[]\w*mol[^)\]]+[)\]]) (.+)", r"\1 \3 \2", text)


def _best_reading(text: str, salts: Sequence[Salt]) -> Column:
    molar = re.search(r"[(\[/,] ?[mμu]?M$|^[mμu]M$", text.rstrip(")]"))
    readings, last_unit = [] if molar else [*_readings(text, salts)], None
    for cut in [
        0,
        *(
            match.start()
            for match in re.finditer(r"(?![ (]1\)?$)[ _,/(\[%]|(?<![+-])[ (]|°(?=\w)", text)
        ),
    ]:
        if unit := read_unit(text[cut:]):
            last_unit = last_unit or unit
            readings += _with_unit(trim(text[:cut]), unit, salts)
        elif cut > 2 and (unit := read_unit(text[:cut])) and unit.dimension in AMOUNTS:  # wt% NaCl
            last_unit = last_unit or unit
            readings += _with_unit(trim(text[cut:]), unit, salts)
    column = next((c for c in readings if c.holds), readings[-1] if readings else Column())
    if re.match("M(?![a-z]|OLAL)", text) and not column.unit and column.entry.scale is AMOUNT:
        column = replace(column, unit=CAPITAL_M)
    return column if column.holds else replace(column, unit=last_unit)


def _scaled(column: Column, factor: re.Match[str]) -> Column:
    """The factor before an amount becomes a part of its unit."""
    if column.entry.scale is not AMOUNT or column.holds == "concentration":
        return replace(column, stray=column.stray or factor[0])
    unit, size = column.unit or MOLAL, 10.0 ** -int(factor[1] or len(factor[2]))
    scaled = unit._replace(name=f"{size:g} × {unit.name}", scale=size * unit.scale)
    return replace(column, unit=scaled)


def read_header(header: str, salts: Sequence[Salt] = ()) -> Column:
    """
    >>> column = read_header("m(NaCl) / mmol kg⁻¹")
    >>> column.quantity, column.salt.name, column.unit.scale
    ('molality', 'NaCl', 0.001)
    >>> read_header("1 + log γ±").form
    Form(offset=1, sign=1, log='log')
    """
    text = re.sub(r" ?\\ ?(?i:t|salt)\b.*", "", header)  # the corner of a wide table: m \ T
    text = normal(text).lstrip("# ") if len(header) <= _LONGEST else ""
    text, mentioned = without_temperatures(text)
    temperature = mentioned[0] if len(set(mentioned)) == 1 else None
    if len(set(mentioned)) > 1 or re.match(r"(?i)sqrt|√|m ?\^? ?\(?(1[/⁄]2|0\.5)|m\^[23]", text):
        return Column()  # a range, or the abscissa of a plot
    if text.lower() in ("x", "d") or re.match(r"m[ _]?±(?! ?[\w(])", text):
        return Column()  # too many things are called x or d; m± is the mean of the ions
    text = re.sub(r"^(.+?) ?\+ ?(\d)$", r"\2+\1", text)
    name, form = _bare(text), Form()
    salt = named_salt(name, salts)
    # In another case than its own, a short formula is likely a word: "hi", "CDF".
    if salt and not (name in salt.name or name[3:] or name.lower().endswith(("cl", "br"))):
        salt = None
    if salt or (mentioned and not name):
        return Column("label", salt, temperature=temperature)
    if start := _FORM.match(text):
        log = "log" if "g" in (start[3] or "").lower() else (start[3] or "").lower()
        form = Form(int(start[1] or 0), -1 if start[2] == "-" else 1, log)
        text = text[start.end() :] if form != Form() else text
    column = _best_reading(_tidy(trim(text)), salts)
    if not column.holds and (factor := _FACTOR.match(text)):
        column = _scaled(_best_reading(_tidy(text[factor.end() :]), salts), factor)
    if (form.log or form.offset) and not column.entry.logs:
        return Column()
    return replace(column, form=form, temperature=temperature)
