"""What an activity model returns, and what the solvers ask of one."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol, TypeVar

import numpy as np

from .arrays import Array, ArrayLike
from .constants import WATER_MOLAR_MASS, R
from .ions import WATER, salt


@dataclass(frozen=True, eq=False)
class Activities:
    """The solutes of a solution, or of an array of them. ln γ is not scaled to any convention."""

    molalities: Mapping[str, Array]
    temperature: Array
    ionic_strength: Array
    ln_gamma: Mapping[str, Array]

    def _require(self, species: Iterable[str]) -> None:
        for name in species:
            if name not in self.ln_gamma:
                raise ValueError(
                    f"{name} is not in this solution of {', '.join(self.ln_gamma)}; "
                    "give it a molality of 0 for its trace value"
                )

    def ln_mean_gamma(self, cation: str, anion: str) -> Array:
        """ln γ± = (ν₊ ln γ₊ + ν₋ ln γ₋) / (ν₊ + ν₋)."""
        nu = salt(cation, anion)
        self._require(nu)
        total = nu[cation] * self.ln_gamma[cation] + nu[anion] * self.ln_gamma[anion]
        return total / sum(nu.values())

    def mean_gamma(self, cation: str, anion: str) -> Array:
        return np.exp(self.ln_mean_gamma(cation, anion))

    def ln_activity(self, species: str) -> Array:
        """ln(mγ), which is −inf at zero molality."""
        if species == WATER:
            raise ValueError("this activity model gives no activity of water")
        self._require([species])
        with np.errstate(divide="ignore"):
            return np.log(self.molalities[species]) + self.ln_gamma[species]

    def ln_activity_product(self, powers: Mapping[str, float]) -> Array:
        """Σ ν ln a over the species given."""
        terms = (nu * self.ln_activity(name) for name, nu in powers.items() if nu)
        return sum(terms, np.zeros_like(self.ionic_strength))


@dataclass(frozen=True, eq=False)
class State(Activities):
    """The solutes, the water and the excess functions of a solution, or of an array of them."""

    osmotic_coefficient: Array
    _enthalpy: Callable[[], Array] = field(repr=False)

    @cached_property
    def ln_water_activity(self) -> Array:
        """−φ M_w Σm."""
        return -self.osmotic_coefficient * WATER_MOLAR_MASS * sum(self.molalities.values())

    @cached_property
    def excess_gibbs(self) -> Array:
        """RT Σ m (1 − φ + ln γ), in J per kg of water."""
        osmotic = 1 - self.osmotic_coefficient
        terms = (m * (osmotic + self.ln_gamma[name]) for name, m in self.molalities.items())
        return R * self.temperature * sum(terms, 0 * osmotic)

    @cached_property
    def excess_enthalpy(self) -> Array:
        """−T² ∂(G/T)/∂T, in J per kg of water."""
        return self._enthalpy()

    def ln_activity(self, species: str) -> Array:
        """ln(mγ) of a solute, or ln a of "H2O"."""
        return self.ln_water_activity if species == WATER else super().ln_activity(species)


_Result_co = TypeVar("_Result_co", bound=Activities, covariant=True)


class ActivityModel(Protocol[_Result_co]):
    """Anything that turns molalities (mol/kg) and a temperature (K) into activities."""

    def evaluate(self, molalities: Mapping[str, ArrayLike], t: ArrayLike, /) -> _Result_co: ...
