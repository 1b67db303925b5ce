"""Ion-interaction parameters, with their sources, ranges and dependence on temperature."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Protocol, Self

import numpy as np

from .arrays import Array, ArrayLike, as_floats, kelvin
from .constants import T_REFERENCE
from .ions import charge

if TYPE_CHECKING:
    import pandas as pd

    from .speciation import Reaction
    from .state import State

Key = tuple[str, ...]
PAIR_TERMS = ("beta0", "beta1", "beta2", "c_phi")

_PAIR = ("a cation and an anion", {"+-"})
# What each parameter joins: in words, and as the signs of its species.
_JOINS: dict[str, tuple[str, set[str]]] = {
    **dict.fromkeys((*PAIR_TERMS, "alpha1", "alpha2"), _PAIR),
    "theta": ("two different ions of the same sign", {"++", "--"}),
    "psi": ("two different ions of one sign and one of the other", {"++-", "+--"}),
    "lambda": ("a neutral species and any species", {"0+", "0-", "00"}),
    "zeta": ("a neutral species, a cation and an anion", {"0+-"}),
    "a_phi": ("no species", {""}),
}
_TERMS = ("value", "a1", "a2", "a3", "a4", "a5")
_DETAILS = ("source", "t_min_K", "t_max_K", "max_ionic_strength")


def _sign(species: str) -> str:
    z = charge(species)
    return "+" if z > 0 else "-" if z < 0 else "0"


@lru_cache(maxsize=4096)
def key(name: str, *species: str) -> Key:
    """A parameter's name and then its species: neutral ones, cations, anions."""
    if name not in _JOINS:
        raise ValueError(f"unknown parameter {name!r}; the names are {', '.join(_JOINS)}")
    ordered = sorted(species, key=lambda s: ("0+-".index(_sign(s)), s))
    words, signs = _JOINS[name]
    repeated = name != "lambda" and len(set(species)) < len(species)
    if repeated or "".join(map(_sign, ordered)) not in signs:
        raise ValueError(f"{name} joins {words}; it was given {' '.join(species) or 'none'}")
    return (name, *ordered)


def temperature_basis(t: Array) -> Array:
    """The six functions of T that a parameter's coefficients multiply, as in PHREEQC."""
    r = T_REFERENCE
    return np.array([t**0, 1 / t - 1 / r, np.log(t / r), t - r, t * t - r * r, t**-2 - r**-2])


def temperature_basis_slope(t: Array) -> Array:
    return np.array([0 * t, -(t**-2), 1 / t, t**0, 2 * t, -2 * t**-3])


def linear(value: float, slope: float) -> tuple[float, ...]:
    """The coefficients of value + slope · (T − 298.15 K)."""
    return (value, 0.0, 0.0, slope)


@dataclass(frozen=True)
class Parameter:
    """One parameter, as up to six coefficients of a function of T, with Tr = 298.15 K:

        A0 + A1(1/T − 1/Tr) + A2 ln(T/Tr) + A3(T − Tr) + A4(T² − Tr²) + A5(1/T² − 1/Tr²)

    With neither temperature terms nor a `temperature_range` (in K), it holds at 25 °C only.
    """

    name: str
    species: tuple[str, ...]
    coefficients: tuple[float, ...]
    source: str = ""
    temperature_range: tuple[float, float] | None = None
    max_ionic_strength: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "species", key(self.name, *self.species)[1:])
        given = as_floats(self.coefficients, self.label).ravel().tolist()
        if not (1 <= len(given) <= 6 and all(map(math.isfinite, given))):
            raise ValueError(f"{self.label} needs one to six finite numbers, not {given}")
        if self.name.startswith("alpha") and (given[0] == 0 or any(given[1:])):
            raise ValueError(f"{self.label} must be one positive number, not {given}")
        object.__setattr__(self, "coefficients", (*given, *[0.0] * (6 - len(given))))
        if self.temperature_range is not None:
            limits = as_floats(self.temperature_range, f"the temperature range of {self.label}")
            if limits.shape != (2,) or not 150 < limits[0] <= limits[1]:
                raise ValueError(f"{self.label}: give the temperature range as (low, high) in K")
            object.__setattr__(self, "temperature_range", tuple(limits.tolist()))
        if self.max_ionic_strength is not None and not self.max_ionic_strength > 0:
            raise ValueError(f"{self.label}: max_ionic_strength must be positive")

    @property
    def label(self) -> str:
        return " ".join((self.name, *self.species))

    @property
    def value(self) -> float:
        """The value at 298.15 K."""
        return self.coefficients[0]

    def at(self, temperature: ArrayLike) -> Array:
        return np.einsum("k,k...", self.coefficients, temperature_basis(kelvin(temperature)))


class Origin(Protocol):
    """The file that parameters came from. It knows more than they do, and warns of misuse."""

    formed: Mapping[str, Reaction | None]

    def __or__(self, later: Self) -> Self: ...

    def inspector(
        self, parameters: Parameters, species: tuple[str, ...]
    ) -> Callable[[State, float], None]: ...

    def check_enthalpy(self, parameters: Parameters, m: Mapping[str, Array]) -> None: ...

    def check_reactions(
        self, parameters: Parameters, reactions: Iterable[Reaction], m: Mapping[str, Array]
    ) -> None: ...


class Parameters:
    """An immutable set of parameters. Of two with the same name and species, the later holds.

    >>> nacl = Parameters().add("Na+", "Cl-", beta0=0.0765, beta1=0.2664, c_phi=0.00127)
    >>> nacl["beta1", "Cl-", "Na+"].value
    0.2664
    """

    def __init__(self, parameters: Iterable[Parameter] = (), origin: Origin | None = None) -> None:
        self.origin = origin
        self._entries = {(p.name, *p.species): p for p in parameters}

    def __iter__(self) -> Iterator[Parameter]:
        return iter(self._entries.values())

    def __len__(self) -> int:
        return len(self._entries)

    def __contains__(self, which: str | Key) -> bool:
        return _lookup(which) in self._entries

    def __getitem__(self, which: str | Key) -> Parameter:
        """By name and species, as a tuple or as one string: "beta0 Na+ Cl-"."""
        return self._entries[_lookup(which)]

    def __or__(self, other: Iterable[Parameter]) -> Parameters:
        first, second = self.origin, getattr(other, "origin", None)
        return Parameters([*self, *other], first | second if first and second else first or second)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Parameters) and self._entries == other._entries

    def __hash__(self) -> int:
        return hash(frozenset(self))

    def __repr__(self) -> str:
        return f"<{len(self)} Parameters of {', '.join(self.species) or 'no species'}>"

    @property
    def species(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for p in self for name in p.species))

    def among(self, species: Iterable[str]) -> Parameters:
        """The parameters that involve no species but these."""
        present = set(species)
        return Parameters((p for p in self if present.issuperset(p.species)), self.origin)

    def alphas(self, cation: str, anion: str) -> tuple[float, float]:
        """(α1, α2): as stated, or else (2, 12) with a univalent ion, (1.4, 12) for 2-2, (2, 50)."""
        sizes = {abs(charge(cation)), abs(charge(anion))}
        defaults = (2.0, 12.0) if 1 in sizes else (1.4, 12.0) if sizes == {2} else (2.0, 50.0)
        first, second = (self._entries.get(key(n, cation, anion)) for n in ("alpha1", "alpha2"))
        return first.value if first else defaults[0], second.value if second else defaults[1]

    def add(
        self,
        *species: str,
        source: str = "",
        temperature_range: tuple[float, float] | None = None,
        max_ionic_strength: float | None = None,
        **values: float | Sequence[float],
    ) -> Parameters:
        """A new set with more parameters of these species, each a number or its coefficients.

        The names are beta0, beta1, beta2, c_phi, alpha1, alpha2, theta, psi, lambda_ and zeta.
        """
        # A Parameter itself may have a negative α, because some databases do.
        if any(np.any(as_floats(values.get(name, 1), name) < 0) for name in ("alpha1", "alpha2")):
            raise ValueError(f"an α of {' '.join(species)} must be one positive number")
        details = (source, temperature_range, max_ionic_strength)
        return self | [
            Parameter(name.rstrip("_"), species, tuple(np.ravel(value)), *details)
            for name, value in values.items()
        ]

    def with_values(self, values: Mapping[str, float]) -> Parameters:
        """A new set with the values of a fit, keeping the sources, ranges and other terms.

        "beta0 Na+ Cl-" sets the value at 298.15 K, and "dbeta0/dT Na+ Cl-" the coefficient of
        T − 298.15 K. A one-word name such as "E0" is the caller's own and is passed over.
        """
        entries = dict(self._entries)
        for label, value in values.items():
            name, *species = label.split()
            is_slope = name.startswith("d") and name.endswith("/dT")
            name = name[1:-3] if is_slope else name
            if species or name in _JOINS:
                which = key(name, *species)
                old = entries.get(which)
                terms = list(old.coefficients) if old else [0.0] * 6
                terms[3 if is_slope else 0] = value
                new = tuple(terms)
                entries[which] = (
                    replace(old, coefficients=new) if old else Parameter(name, which[1:], new)
                )
        return Parameters(entries.values(), self.origin)

    @classmethod
    def from_table(cls, table: pd.DataFrame) -> Parameters:
        """From a tidy table with the columns name, species (separated by spaces) and value.

        The optional columns are a1 to a5, source, t_min_K, t_max_K and max_ionic_strength.
        """
        if absent := [c for c in ("name", "species", "value") if c not in table.columns]:
            raise ValueError(f"the table of parameters has no column {', '.join(absent)}")
        rows = table.astype(object).where(table.notna(), None).to_dict("records")
        return cls(map(_from_row, rows))

    def to_table(self) -> pd.DataFrame:
        """The table that `from_table` reads."""
        import pandas as pd

        rows = [
            (
                *(p.name, " ".join(p.species), *p.coefficients, p.source),
                *(p.temperature_range or (None, None)),
                p.max_ionic_strength,
            )
            for p in self
        ]
        return pd.DataFrame(rows, columns=["name", "species", *_TERMS, *_DETAILS])


def _lookup(which: str | Key) -> Key:
    return key(*(which.split() if isinstance(which, str) else which))


def _from_row(row: Mapping[Any, Any]) -> Parameter:
    source, low, high, max_ionic_strength = map(row.get, _DETAILS)
    limits: Any = None if low is None and high is None else (low, high)
    coefficients = (row["value"], *(row.get(term) or 0.0 for term in _TERMS[1:]))
    species = tuple((row["species"] or "").split())
    return Parameter(row["name"], species, coefficients, source or "", limits, max_ionic_strength)
