"""The units that headers are written with."""

import re
from typing import Any, NamedTuple

from pitzer_core.constants import CALORIE, ZERO_CELSIUS


class Unit(NamedTuple):
    """value × scale + offset is in mol, kg, L, K, V, J and Pa."""

    name: str
    dimension: str
    scale: float = 1.0
    offset: float = 0.0


KELVIN, CELSIUS = Unit("K", "temperature"), Unit("°C", "temperature", 1.0, ZERO_CELSIUS)
VOLT, MILLIVOLT = Unit("V", "voltage"), Unit("mV", "voltage", 1e-3)
MOLAL, MOLAR = Unit("mol/kg", "molality"), Unit("mol/L", "molarity")
MASS_FRACTION = Unit("mass fraction", "mass fraction")
MOLE_FRACTION = Unit("mole fraction", "mole fraction")
PER_CM3, PER_LITRE = Unit("g/cm³", "mass/volume"), Unit("g/L", "mass/volume", 1e-3)
NONE, PERCENT = Unit("", "none"), Unit("%", "percent", 0.01)
CAPITAL_M = MOLAR._replace(name="M")  # as a symbol, which some write for molality too

# The ways to say how much is dissolved, the most direct first.
PER_VOLUME = ("molarity", "mass/volume")
AMOUNTS = ("molality", "mass ratio", "mass fraction", "mole fraction", *PER_VOLUME)
LIQUID = "from -30 to 150 °C"  # as far as water's properties reach

_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "k": 1e3, "h": 100.0}
_PER = "(?:es?|s)?(?:per)?"
_WATER = "1?(?:w|(?:of)?(?:water|h2o|solvent))1?"
_SOLUTION = "1?(?:of)?(?:sat(?:urated)?)?sol(?:ution|n)1?"
_MASS, _CENT = "(?:wt|weight|mass|w|ww|mm|gew|massen)", "(?:%|percent(?:age)?|pct)"
_GRAMS = "g(?:ra)?m?s?(?:per)?"
# Spelled in lower case, and without spaces and punctuation: "mol·kg⁻¹" is molkg1.
# The first group is the prefix.
_UNITS = {
    f"(|m|milli|u)mol(?:{_PER}(?:kg|1000g)(?:{_WATER}|1)?|al)": MOLAL,
    f"(|m|milli|u)mol(?:{_PER}(?:l|lit(?:er|re)|dm3)1?|ar)": MOLAR,
    f"(|m|u)mol{_PER}m3": Unit("mol/m³", "molarity", 1e-3),
    f"(|m|u)mol{_PER}(?:cm3|ml1?)": Unit("mol/mL", "molarity", 1e3),
    f"(|m){_GRAMS}100{_GRAMS}{_WATER}": Unit("g/100 g of water", "mass ratio", 0.01),
    f"(|m|k){_GRAMS}(?:kg|1000g){_WATER}": Unit("g/kg of water", "mass ratio", 1e-3),
    f"(|m){_GRAMS}(?:kg|1000g){_SOLUTION}": Unit("g/kg of solution", "mass fraction", 1e-3),
    f"()(?:{_MASS}(?:fraction)?{_CENT}(?:ww)?|{_CENT}(?:by)?{_MASS}|100w|"
    f"{_GRAMS}100g{_SOLUTION})": Unit("mass %", "mass fraction", 0.01),
    f"(){_MASS}frac(?:tion)?": MASS_FRACTION,
    "()(?:mole?|molar|amount)frac(?:tion)?": MOLE_FRACTION,
    f"()mole?(?:fraction)?{_CENT}": Unit("mole %", "mole fraction", 0.01),
    f"(){_GRAMS}(?:cm3|ml1?|cc)": PER_CM3,
    f"(|m|k){_GRAMS}(?:l1?|lit(?:er|re)|dm3)": PER_LITRE,
    "()kg(?:per)?m3": PER_LITRE._replace(name="kg/m³"),
    "(|m|milli|u)v(?:olts?)?": VOLT,
    f"(|k)j(?:oules?)?(?:{_PER}mole?1?)?": Unit("J/mol", "energy"),
    f"(|k)cal(?:th|ories?)?(?:{_PER}mole?1?)?": Unit("cal/mol", "energy", CALORIE),
    "(|h|k)pa": Unit("Pa", "pressure"),
    "()mpa": Unit("MPa", "pressure", 1e6),
    "(|m)bar": Unit("bar", "pressure", 1e5),
    "()atm": Unit("atm", "pressure", 101325.0),
    "()(?:torr|mm(?:of)?hg)": Unit("Torr", "pressure", 101325 / 760),
    "()(?:k|kelvin)": KELVIN,
    "()(?:o|deg|degrees?|grad)?(?:c|celsius)": CELSIUS,
    "()(?:1|dimensionless|unitless|none)": NONE,
    f"(){_CENT}": PERCENT,
}
_MOLAR_SYMBOLS = {"M": "mol/L", "mM": "mmol/L", "MM": "mmol/L", "mm": "mmol/L", "uM": "umol/L"}


def read_unit(text: str) -> Unit | None:
    """
    >>> read_unit("mmol kg-1")
    Unit(name='mmol/kg', dimension='molality', scale=0.001, offset=0.0)
    """
    words = re.findall(r"[^\W_]+|%", re.sub("[μµ]", "u", text))
    if re.search(r"^ ?[+-] ?1$|[(\[/] ?-\w", text):  # "φ - 1" and "E / -mV"
        return None
    if len(words) == 1 and words[0] in _MOLAR_SYMBOLS:
        return read_unit(_MOLAR_SYMBOLS[words[0]])
    if words[:1] in (["m"], ["M"]):  # the symbol in "molality, m (mol/kg)" is no prefix
        return MOLAL if len(words) == 1 else None
    for pattern, unit in _UNITS.items():
        if match := re.fullmatch(pattern, "".join(words).lower()):
            prefix = match[1].replace("milli", "m")
            return unit._replace(name=prefix + unit.name, scale=unit.scale * _PREFIXES[prefix])
    return None


def is_liquid(kelvin: Any) -> Any:
    return (kelvin >= 243.15) & (kelvin <= 423.15)


def temperature_unit(value: float) -> Unit:
    """The unit of a bare temperature: a brine is liquid neither at 200 K nor above 200 °C here."""
    return KELVIN if value > 200 else CELSIUS
