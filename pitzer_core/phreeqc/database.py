"""A database: the parameters, reactions and phases of PHREEQC files, and the answers they give."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, Literal

import numpy as np

from .. import arrays
from ..arrays import Array, ArrayLike, common_shape, extremes, flat, kelvin, non_negative
from ..constants import T_REFERENCE, WATER_MOLAR_MASS
from ..diagnostics import Coverage
from ..errors import (
    ChargeImbalanceWarning,
    ConvergenceError,
    MissingParameterWarning,
    NoSaturationError,
    RangeWarning,
    trial_values,
    warn,
)
from ..ions import WATER, charge
from ..parameters import Parameters
from ..pitzer import Pitzer
from ..salts import Salt, formula_of
from ..saturation import solubility
from ..speciation import Reaction, speciate
from ..state import State
from .cautions import Cautions, isothermal_phase, senseless
from .files import Name
from .keywords.phases import Phase
from .keywords.solution_species import REDOX
from .reader import Contents, File, over_default
from .solutes import CLOSED, read_solute
from .solution import TRACE, Solution

_CHUNK = 2500  # solutions at a time: the solver's matrices then stay in the cache
_FOR_THE_COLD = ("frezchem.dat", "ColdChem.dat")


def database(*names: Name) -> "Database":
    """pitzer.dat, or these databases, sets or files; later ones overlay, as in PHREEQC.

    If the first does not define water, it is an overlay too, and pitzer.dat goes under it.

    >>> print(f"{database().solution({'NaCl': 1}).mean_gamma('NaCl'):.3f}")
    0.657
    """
    files = over_default([File(name) for name in names])
    for file in files:
        file.check_use(first=file is files[0])
    return Database(files)


class Database:
    """`model` is the `Pitzer` model of `parameters`, and `species` names all that it knows."""

    def __init__(self, files: Iterable[File]) -> None:
        contents = Contents(files)
        contents.report()
        self.files = tuple(file.path for file in contents.files)
        self.name = " + ".join(path.name for path in self.files)
        self.parameters = contents.parameters
        self.reactions = tuple(filter(None, contents.species.formed.values()))
        self.phases: Mapping[str, Phase] = contents.phases
        reactants = (name for r in self.reactions for name in r.reactants)
        named = [*contents.species.formed, *reactants, *self.parameters.species]
        self.species = tuple(dict.fromkeys(named))
        # Without their origin, whose checks are for solutions that were not speciated.
        own = Parameters(self.parameters)
        self.model = Pitzer(own, unsymmetrical_mixing=contents.pitzer.setting("use_etheta", True))
        self.cautions = Cautions(own, self.reactions, self.phases.values())
        self._whole = [file.path.name for file in contents.files if file.is_database]
        self._stated = Parameters(p for p in own if p.source not in self._whole)
        self._has_a_set = any(file.set_name for file in contents.files)

    def __repr__(self) -> str:
        counts = len(self.parameters), len(self.reactions), len(self.phases)
        return "<{}: {} parameters, {} reactions, {} phases>".format(self.name, *counts)

    def reactions_among(self, species: Iterable[str]) -> list[Reaction]:
        """The reactions that these species, water and its ions take part in, directly or not."""
        present, before = {*species, WATER, "H+"}, 0
        while len(present) > before:
            before = len(present)
            for r in self.reactions:
                if r.product in present or present.issuperset(r.reactants):
                    present |= {r.product, *r.reactants}
        return [r for r in self.reactions if r.product in present]

    def phase(self, name: str) -> Phase:
        """One of `phases`, if it dissolves without redox."""
        if not isinstance(name, str):
            raise ValueError(f"name one phase, such as 'Gypsum'. {CLOSED}")
        phase = self.phases[name]
        if REDOX.intersection(phase.salt) and not phase.is_gas:
            raise ValueError(f"{phase.name} dissolves by a redox reaction. {CLOSED}")
        return phase

    def solution(
        self, molalities: Mapping[str, ArrayLike], temperature: ArrayLike = T_REFERENCE
    ) -> Solution:
        """Salts, ions or neutral species in mol per kg of water, at equilibrium at T (K).

        The amounts and the temperature broadcast together.
        """
        given, solutes, totals = self._dissolve(molalities, temperature)
        state = self._speciate(totals, self._temperature(temperature, given))
        self._check(totals, state)
        return Solution(self, given, solutes, totals, state)

    def solubility(
        self,
        phase: str,
        background: Mapping[str, ArrayLike] | None = None,
        temperature: ArrayLike = T_REFERENCE,
        *,
        if_none: Literal["raise", "nan"] = "raise",
    ) -> Array:
        """How much of a solid dissolves in the `background`, which is given as for `solution`.

        Both are in mol per kg of water in the saturated solution. No other solid precipitates.
        Without a saturation point this raises NoSaturationError, or gives NaN with `if_none="nan"`.
        """
        solid = self.phase(phase)
        given, _, totals = self._dissolve({} if background is None else background, temperature)
        t = self._temperature(temperature, given)
        salt, log_k = self._congruent(solid, t)
        isothermal_phase(solid, t)
        ions = [name for name in salt if name != WATER]
        # No more solute than water, and no more of a hydrate than its own water would melt.
        most = 1 / WATER_MOLAR_MASS / max(sum(salt[ion] for ion in ions), salt.get(WATER, 0))
        scale = max(1, np.max(abs(log_k), initial=0) / 200)  # so that Ks fits a float
        unit, ks = {name: nu / scale for name, nu in salt.items()}, 10 ** (log_k / scale)
        solve = partial(solubility, reactions=self.reactions_among([*totals, *ions]))
        try:
            with trial_values(), np.errstate(all="ignore"):
                s = solve(self.model, unit, ks, totals, t, max_molality=most, if_none=if_none)
        except NoSaturationError as error:
            raise NoSaturationError(str(error).replace(" ".join(unit), solid.name, 1)) from None
        except ConvergenceError as error:
            cause = f"the search left the range of the parameters, and {error}"
            raise ConvergenceError(f"no saturation point for {solid.name}: {cause}") from None
        found = np.isfinite(s)
        if np.any(found):
            saturated = {n: totals.get(n, 0) + unit.get(n, 0) * s for n in (*totals, *ions)}
            saturated = {name: m[found] for name, m in saturated.items()}
            state = self._speciate(saturated, np.broadcast_to(t, found.shape)[found])
            self._check(saturated, state)
            free = [ion for ion in ions if np.any(state.molalities[ion] > saturated[ion] / 10)]
            if free:
                self.cautions.missing_pairs(state, of=free)
        return s / scale

    def _congruent(self, solid: Phase, t: Array) -> tuple[dict[str, float], Array]:
        """What dissolves, and its log K, with OH- given off in place of H+ taken up."""
        if solid.is_gas:
            raise ValueError(f"{solid.name} is a gas. {CLOSED}")
        salt, log_k = dict(solid.salt), solid.log_k(t)
        water = [r for r in self.reactions if r.reactants == {WATER: 1, "H+": -1}]
        if salt.get("H+", 0) < 0 and water:
            n = -salt.pop("H+")
            salt |= {"OH-": salt.get("OH-", 0) + n, WATER: salt.get(WATER, 0) - n}
            log_k = log_k + n * np.log10(water[0].k_at(t))
        solutes = {name: nu for name, nu in salt.items() if name != WATER}
        if not solutes:
            raise ValueError(f"{solid.name} is the solvent: see a solution's saturation_index")
        if unknown := solutes.keys() - {*self.species}:
            raise ValueError(f"{self.name} has no {', '.join(unknown)}, which {solid.name} needs")
        if taken := [name for name, nu in solutes.items() if nu < 0]:
            raise ValueError(f"{solid.name} takes up {taken[0]} as it dissolves: use PHREEQC")
        return salt, log_k

    def _dissolve(
        self, molalities: Mapping[str, ArrayLike], temperature: ArrayLike
    ) -> tuple[dict[str, Array], list[Salt | str], dict[str, Array]]:
        """The amounts as given, what their names stand for, and the species before any reaction."""
        if not hasattr(molalities, "items"):
            raise ValueError("give the amounts by name and in mol/kg, as in {'NaCl': 1}")
        arrays.same_labels({**molalities, "the temperature": temperature})
        solutes = {name: read_solute(name, self.species, self.name) for name in molalities.keys()}  # noqa: SIM118
        given = {s: non_negative(m, f"the molality of {s}").copy() for s, m in molalities.items()}
        common_shape(given)
        totals: dict[str, Array] = {}
        for name, solute in solutes.items():
            if isinstance(solute, Salt):
                _warn_of_hydrate(solute, np.max(given[name], initial=0))
            for species, nu in solute.ions.items() if isinstance(solute, Salt) else [(solute, 1)]:
                totals[species] = totals.get(species, 0) + nu * given[name]
        if "H+" in totals and "OH-" in totals:
            water = np.minimum(totals["H+"], totals["OH-"])
            totals |= {"H+": totals["H+"] - water, "OH-": totals["OH-"] - water}
        return given, list(solutes.values()), totals

    def _temperature(self, temperature: ArrayLike, given: Mapping[str, Array]) -> Array:
        t = kelvin(temperature)
        common_shape({**given, "temperature": t})
        coldest, hottest = extremes(t)
        if "a_phi" not in self.parameters and (coldest < 243.15 or hottest > 423.15):
            raise ValueError(
                f"{coldest if coldest < 243.15 else hottest:g} K is out of reach: {self.name} has "
                "no -APHI, and water's A_φ is known here from 243.15 to 423.15 K"
            )
        for name in self._whole:
            low, high = (200, 298.15) if name in _FOR_THE_COLD else (273.15, 373.15)
            if coldest < low - 0.2 or hottest > high + 0.2:
                used = coldest if coldest < low - 0.2 else hottest
                held = f"up to {high:g} K" if low == 200 else "0 to 100 °C, at 1 atm"
                warn(f"{used:g} K is outside the range ({held}) of {name}", RangeWarning)
        return t

    def _speciate(self, totals: Mapping[str, Array], t: Array) -> State:
        reactions = self.reactions_among(totals)
        shape = common_shape({**totals, "temperature": t})
        start = {name: flat(np.maximum(m, TRACE), shape) for name, m in totals.items()}
        start.setdefault("H+", np.full(math.prod(shape), TRACE))
        names = dict.fromkeys([*start, *(s for r in reactions for s in (*r.reactants, r.product))])
        m = {s: np.array(start.get(s, 0 * start["H+"])) for s in names if s != WATER}
        temperatures = flat(t, shape)

        def solve(which: Any) -> None:
            part = {name: values[which] for name, values in start.items()}
            state = speciate(self.model, part, reactions, temperatures[which] if t.ndim else t)
            for name, values in state.molalities.items():
                m[name][which] = values

        with trial_values(), np.errstate(all="ignore"):
            for first in range(0, math.prod(shape), _CHUNK):
                chunk = np.arange(first, min(first + _CHUNK, math.prod(shape)))
                try:
                    solve(chunk)
                except ConvergenceError:  # those beyond sense stay as given, and are warned of
                    unreacted = {name: values[chunk] for name, values in start.items()}
                    solve(chunk[~senseless(self.model.evaluate(unreacted, temperatures[chunk]))])
            return self.model.evaluate({s: values.reshape(shape) for s, values in m.items()}, t)

    def _check(self, totals: Mapping[str, Array], state: State) -> None:
        if not np.size(state.ionic_strength):
            return
        charges = [charge(name) * m for name, m in totals.items()]
        gross = sum((np.abs(c) for c in charges), np.asarray(TRACE))
        if (imbalance := np.max(np.abs(sum(charges)) / gross)) > 1e-3:
            message = f"charge imbalance: |Σzm| is up to {100 * imbalance:.3g} % of Σ|z|m"
            warn(f"{message}. It is not made up with H+ or OH-", ChargeImbalanceWarning)
        self.cautions.too_concentrated(state, self.model)
        self.cautions.supercooled(state)
        self.cautions.missing_bisulfate(state.molalities)
        self.cautions.missing_pairs(state)
        self.cautions.isothermal_pairs(state, self._whole)
        self.cautions.hcl_activity(state)
        self.cautions.naoh_activity(state.molalities)
        self.cautions.counted_twice(self.reactions_among(totals), state.molalities)
        # The ranges that a set states hold for what was dissolved, and for what formed in amount.
        least = 1e-3 * state.ionic_strength + 1e-6
        species = tuple(s for s, m in state.molalities.items() if s in totals or np.any(m > least))
        strength = np.max(state.ionic_strength) - 1e-6  # less water's own ions
        conditions = *extremes(np.asarray(state.temperature)), strength
        Coverage(self._stated, species).check_ranges(*conditions)
        if self._has_a_set:
            self._check_medium(totals)

    def _check_medium(self, totals: Mapping[str, Array]) -> None:
        """A paper's set holds among its own ions only: it has no mixing terms with any others."""
        usual = {s for p in self.parameters if p.source in self._whole for s in p.species}
        fitted = self._stated.species
        new = [s for s in totals if s in fitted and s not in usual]
        abundant = (s for s, m in totals.items() if charge(s) and np.any(m > 0.01))
        others = [s for s in abundant if s not in fitted]
        if new and others:
            warn(
                f"the parameters of {', '.join(new)} were not fitted beside {', '.join(others)}; "
                "their mixing terms are taken as zero",
                MissingParameterWarning,
            )


def _warn_of_hydrate(salt: Salt, molality: float) -> None:
    if (water := salt.water * molality * WATER_MOLAR_MASS) > 0.01:
        formula = formula_of(*salt.pair)
        warn(
            f"{salt.name} is taken as {formula}, per kg of all the water. {molality:g} mol of the "
            f"hydrate added to 1 kg of water gives {molality / (1 + water):.4g} mol/kg {formula}"
        )
