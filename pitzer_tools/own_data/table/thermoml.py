"""The aqueous φ, γ± and water activities of a ThermoML file, as tables with ordinary headers."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError

import numpy as np

from pitzer_core.errors import warn
from pitzer_core.salts import Salt

from ..formulas import formula_of, salt_of_compound
from .numbers import number
from .table import BETWEEN, Table, check_size

_PROPERTIES = {
    "Osmotic coefficient": "phi",
    "Mean ionic activity coefficient": "gamma",
    "(Relative) activity": "aw",
}
_VARIABLES = {
    "Temperature, K": "T / K",
    "Pressure, kPa": "pressure / kPa",
    "Molality, mol/kg": "m({}) / mol kg-1",
    "Mass fraction": "mass fraction of {}",
    "Mole fraction": "mole fraction of {}",
    "Mass ratio of solute to solvent": "{} / (kg/kg water)",
}
_WATER = "H2O"
_Point = dict[tuple[str | None, str | None], str]  # by tag, and number of the variable or property


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<(\?xml|!DOCTYPE|!--|(\w+:)?DataReport)", text))


def data_sets(text: str, name: str, salts: Sequence[Salt], chosen: str | None) -> list[Table]:
    """A table for each property that can be fitted, or for those of the `chosen` data set."""
    root, points = _parse(text, name)
    names = {
        _compound(c): salt_of_compound(*_texts(c, "sFormulaMolec", "sCommonName"), salts)
        for c in root.findall("Compound")
    }
    tables, notes = [], []
    solutes = [c for c in root.findall("Compound") if names[_compound(c)] != _WATER]
    if len(solutes) == len(salts) == 1 and not names[_compound(solutes[0])]:
        names[_compound(solutes[0])] = salts[0].name
        formula, common = _texts(solutes[0], "sFormulaMolec", "sCommonName")
        notes.append(f"took its solute, {common} ({formula}), to be {salts[0].name}")
        if formula_of(salts[0]):
            warn(f"{name} is of {common} ({formula}), but read as {salts[0].name}; check --salt")
    for n, data in enumerate(root.findall("PureOrMixtureData"), 1):
        for measured in data.findall("Property") if chosen in (None, str(n)) else ():
            try:
                columns = _columns(data, measured, points[data], names)
            except ValueError as reason:
                notes.append(f"left out set {n} ({measured.findtext('.//ePropName')}): {reason}")
                continue
            cells = [BETWEEN.join(column) for column in columns.values()]
            rows = np.arange(len(points[data])) + 1
            tables.append(Table(name, list(columns), rows, cells, part=f"set {n}"))
    # Authors often give φ and the water activity that they worked out from it.
    osmotic = [t.columns[: t.headers.index("phi")] for t in tables if "phi" in t.headers]
    for twin in [t for t in tables if "aw" in t.headers]:
        if twin.columns[: twin.headers.index("aw")] in osmotic:
            tables.remove(twin)
            notes.append(f"left out the water activity of {twin.part}: its φ is there too")
    if not tables:
        why = "; ".join(notes[:5]) or f"it has no data set {chosen or ''}".rstrip()
        unknown = (c for c in solutes if not names[_compound(c)])
        for formula, common in (_texts(c, "sFormulaMolec", "sCommonName") for c in unknown):
            why += f". The ions of {common} ({formula}) are not known"
        raise ValueError(f"{name} has no φ, γ± or water activity of salts in water; {why}")
    return [replace(tables[0], notes=notes), *tables[1:]]


def _parse(text: str, name: str) -> tuple[Element, dict[Element, list[_Point]]]:
    """The tree without namespaces, and each data set's points, which would make it huge."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    check_size(name, text.count("NumValues>") // 2)
    sets: dict[Element, list[_Point]] = {}
    points: list[_Point] = []
    try:
        for _, element in iterparse(io.StringIO(text.lstrip()), forbid_dtd=True):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag == "NumValues":
                points.append(_point(element))
                element.clear()
            elif element.tag.endswith("Data"):
                sets[element], points = points, []
    except DefusedXmlException:
        raise ValueError(f"{name} has a DOCTYPE or entities, which ThermoML does not use") from None
    except ParseError as error:
        raise ValueError(f"{name} is not well-formed XML: {error}") from None
    if element.tag != "DataReport":
        raise ValueError(f"{name} is XML, but not ThermoML; save the table as CSV or .xlsx")
    return element, sets


def _point(values: Element) -> _Point:
    return {
        (leaf.tag, value.findtext("nVarNumber") or value.findtext("nPropNumber")): leaf.text.strip()
        for value in values
        for leaf in value.iter()
        if leaf.tag.endswith("Value") and leaf.text and not len(leaf)
    }


def _texts(element: Element, *tags: str) -> tuple[str, str]:
    first, second = (element.findtext(f".//{tag}", "").strip() for tag in tags)
    return first, second


def _compound(element: Element | None) -> str:
    """The key by which an element refers to a compound."""
    keys = [] if element is None else element.findall("RegNum") + element.findall("nCompIndex")
    return "".join(keys[0].itertext()).strip() if keys else ""


def _columns(
    data: Element, measured: Element, points: Sequence[_Point], names: Mapping[str, str]
) -> dict[str, list[str]]:
    """By header. Raises ValueError with the reason why this property cannot be used."""
    header = _PROPERTIES.get(measured.findtext(".//ePropName", "").strip())
    of = names.get(_compound(measured.find("Property-MethodID")), "")
    solutes = [names.get(_compound(c), "") for c in data.findall("Component")]
    form, scale = _texts(measured, "ePresentation", "eStandardState")
    if not header or not points or (header == "aw" and of != _WATER):
        raise ValueError("it is not fitted")
    if _WATER not in solutes or len(solutes) < 2:
        raise ValueError("it is not of an aqueous solution")
    if form not in ("", "Direct value, X") or (header == "gamma" and re.search("Pure|dm3", scale)):
        raise ValueError(f"it is given as {form!r} for {scale!r}")
    solutes.remove(_WATER)
    if "" in solutes:
        raise ValueError('say what its solute is, as in --salt "FORMULA = cation anion"')

    columns, amounts = {}, []
    for variable in (*data.findall("Constraint"), *data.findall("Variable")):
        what = variable.find("ConstraintID" if variable.tag == "Constraint" else "VariableID")
        kind = "" if what is None else what.findtext("*/*", "").strip()
        solute, place = names.get(_compound(what), ""), variable.findtext("nVarNumber")
        solvent = {names.get(key.text or "") for key in variable.iterfind("Solvent//nOrgNum")}
        if kind not in _VARIABLES or solvent - {_WATER}:
            raise ValueError(f"its variable {kind!r} is not one in water that can be converted")
        constant = variable.findtext("nConstraintValue", "").strip()
        cells = [constant or point.get(("nVarValue", place), "") for point in points]
        if solute == _WATER and "fraction" in kind and len(solutes) == 1:
            solute, cells = solutes[0], [str(1 - number(cell)) for cell in cells]
        columns[_VARIABLES[kind].format(solute)] = cells
        amounts += [solute] * bool(solute)
    if sorted(amounts) != sorted(solutes):
        raise ValueError("it does not give the amount of each solute")

    place = measured.findtext("nPropNumber")
    header += f"({of})" * (header == "gamma" and of in solutes)
    columns[header] = [point.get(("nPropValue", place), "") for point in points]
    factor = max(_texts(measured, "nCoverageFactor", "nCombCoverageFactor")) or "2"
    for tag in ("nCombStd", "nCombExpand", "nStd", "nExpand"):
        given = np.array([number(p.get((f"{tag}UncertValue", place), "")) for p in points])
        if (given > 0).all():  # an expanded uncertainty is for 95 %, unless it has a factor
            coverage = number(factor) if "Expand" in tag else 1
            return columns | {"standard uncertainty": [str(u) for u in (given / coverage).tolist()]}
    return columns
