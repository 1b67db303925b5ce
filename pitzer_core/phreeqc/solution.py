"""A speciated solution, seen as tables list it: in terms of what was dissolved."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ..arrays import Array
from ..errors import trial_values
from ..ions import by_sign
from ..pitzer import Pitzer
from ..salts import Salt, formula_of
from ..speciation import Reaction
from ..state import State
from .cautions import Cautions, isothermal_phase
from .keywords.phases import Phase
from .solutes import read_solute

if TYPE_CHECKING:
    import pandas as pd

TRACE = 1e-60  # mol/kg; stands for 0, so that a trace has an activity and a free share
_LN10 = np.log(10)


class _Database(Protocol):
    """What a solution asks of the database that made it."""

    name: str
    species: tuple[str, ...]
    reactions: tuple[Reaction, ...]
    model: Pitzer
    cautions: Cautions

    def phase(self, name: str) -> Phase: ...


class Solution:
    """One solution or an array of them, from `Database.solution`.

    `state` has the true species, with the activity coefficients of the free ions.
    """

    def __init__(
        self,
        database: _Database,
        given: Mapping[str, Array],
        solutes: list[Salt | str],
        totals: Mapping[str, Array],
        state: State,
    ) -> None:
        self._database, self._given, self._solutes, self._totals = database, given, solutes, totals
        self.state = state
        self.temperature, self.ionic_strength = state.temperature, state.ionic_strength

    @property
    def molalities(self) -> dict[str, Array]:
        """Of the true species, in mol/kg."""
        return {s: np.where(m > 1e10 * TRACE, m, 0)[()] for s, m in self.state.molalities.items()}

    @property
    def water_activity(self) -> Array:
        return np.exp(self.state.ln_water_activity)

    @property
    def _own_ions(self) -> Array:
        """The H+, and the OH-, that water itself has given."""
        m = self.state.molalities
        return np.minimum(m.get("H+", 0), m.get("OH-", 0))

    @property
    def osmotic_coefficient(self) -> Array:
        """φ = −ln a_w / (M_w Σ ν m), over what was dissolved; water's own ions do not count."""
        dissolved = sum(self._totals.values(), 0 * self.ionic_strength)
        particles = sum(self.state.molalities.values()) - 2 * self._own_ions
        ratio = np.where(dissolved > 1e-13, particles / (dissolved + TRACE), 1.0)
        return self.state.osmotic_coefficient * ratio

    @property
    def ph(self) -> Array:
        """−log₁₀ a(H+), unscaled: PHREEQC's with `-MacInnes false`."""
        self._database.cautions.missing_hydrolysis(self.state)
        return -self.state.ln_activity("H+") / _LN10

    @property
    def ph_macinnes(self) -> Array:
        """On the scale where γ(Cl-) is γ± of KCl at the same I: PHREEQC's with pitzer.dat."""
        model, t = self._database.model, self.temperature
        with trial_values(), np.errstate(all="ignore"):
            chloride = model.evaluate({"Cl-": 0, **self.state.molalities}, t).ln_gamma["Cl-"]
            kcl = model.evaluate(dict.fromkeys(("K+", "Cl-"), self.ionic_strength), t)
        return self.ph - (chloride - kcl.ln_mean_gamma("K+", "Cl-")) / _LN10

    def mean_gamma(self, salt: str, anion: str | None = None) -> Array:
        """γ± = (Π a^ν / Π m^ν)^(1/Σν), where m is all of an ion that was dissolved, free or not.

        Name the salt by its formula, or by its cation and anion.
        """
        name = salt if anion is None else f"{salt} {anion}"
        found = read_solute(name, self._database.species, self._database.name)
        if not isinstance(found, Salt):
            raise ValueError(
                f"γ± is of a salt, such as NaCl; for {found} alone see .state.ln_gamma['{found}']"
            )
        nu = found.ions
        ln_m = sum(count * np.log(self._dissolved(ion, found)) for ion, count in nu.items())
        self._database.cautions.missing_pairs(self.state, of=nu)
        with np.errstate(over="ignore"):
            return np.exp((self.state.ln_activity_product(nu) - ln_m) / sum(nu.values()))

    def _dissolved(self, ion: str, salt: Salt) -> Array:
        m = self.state.molalities
        bound = [r for r in self._database.reactions if r.reactants.get(ion, 0) > 0]
        parts = {r.product: r.reactants[ion] for r in bound if {*r.reactants} <= {*salt.pair}}
        given = [n * self._totals[s] for s, n in {ion: 1, **parts}.items() if s in self._totals]
        if not given:
            raise ValueError(
                f"no {ion} was dissolved. For the trace value of {salt.name} give it a molality of "
                f"0; for the free ions see .state.mean_gamma{salt.pair}"
            )
        # A trace is what is free, and what is bound with no change of protonation.
        held = [r for r in bound if r.product in m and (ion == "H+" or "H+" not in r.reactants)]
        trace = m[ion] + sum(r.reactants[ion] * m[r.product] for r in held)
        total = sum(given) + (self._own_ions if ion in ("H+", "OH-") else 0)
        return np.where(sum(given) > 0, total, trace)

    def saturation_index(self, phase: str) -> Array:
        """log₁₀ (Π a^ν / Ks), which is −inf without an ingredient. Of a gas, log₁₀ (f / atm)."""
        found = self._database.phase(phase)
        if absent := [s for s in found.salt if s != "H2O" and s not in self.state.molalities]:
            raise ValueError(f"{found.name} needs {', '.join(absent)}, which this solution lacks")
        isothermal_phase(found, self.temperature)
        index = self.state.ln_activity_product(found.salt) / _LN10 - found.log_k(self.temperature)
        for name, nu in found.salt.items():
            if name != "H2O":
                index = np.where(self.state.molalities[name] > 1e10 * TRACE, index, -nu * np.inf)
        return index[()]

    def columns(self, species: bool = False) -> dict[str, Array]:
        """The columns of `to_table`, each in the shape of the solutions."""
        columns = {f"m_{name} (mol/kg)": m for name, m in self._given.items()}
        columns |= {"T (K)": self.temperature, "I (mol/kg)": self.ionic_strength}
        salts = [s for s in self._solutes if isinstance(s, Salt)]
        for pair in dict.fromkeys([salt.pair for salt in salts] + self._main_pairs()):
            name = next((s.name for s in salts if s.pair == pair), formula_of(*pair))
            columns[f"gamma_{name}"] = self.mean_gamma(*pair)
        columns |= {"phi": self.osmotic_coefficient, "a_w": self.water_activity}
        columns |= {"pH": self.ph, "pH_MacInnes": self.ph_macinnes}
        if species:
            columns |= {f"free {name} (mol/kg)": m for name, m in self.molalities.items()}
        return dict(zip(columns, np.broadcast_arrays(*columns.values()), strict=True))

    def _main_pairs(self) -> list[tuple[str, str]]:
        """Each ion that was given by itself, with the most abundant of the other sign."""
        ranked = sorted(self._totals, key=lambda s: -np.max(self._totals[s], initial=0))
        cations, anions = by_sign(ranked)
        pairs = [(c, a) for c in cations for a in anions if cations[0] == c or anions[0] == a]
        return [p for p in pairs if p != ("H+", "OH-") and {*p} & {*self._solutes}]

    def to_table(self, species: bool = False) -> pd.DataFrame:
        """A row for each solution; with `species`, the molalities of the true species too."""
        import pandas as pd

        return pd.DataFrame({name: np.ravel(v) for name, v in self.columns(species).items()})

    if not TYPE_CHECKING:  # or no slip in a name would be caught

        def __getattr__(self, name):
            names = ", ".join(n for n in dir(self) if not n.startswith("_"))
            raise AttributeError(f"a Solution has no {name}; it has {names}")

    def __repr__(self) -> str:
        return self.to_table().to_string(max_rows=20, float_format="{:.5g}".format)

    def _repr_html_(self) -> str:
        return self.to_table().to_html(max_rows=20, float_format="{:.5g}".format)
