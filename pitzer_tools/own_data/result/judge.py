"""What an expert would say of a fit. A good one gets no warning."""

import re
import warnings
from collections.abc import Iterator

import numpy as np

from pitzer_core.constants import ZERO_CELSIUS
from pitzer_core.errors import InseparableWarning, trial_values, warn

from ..problem.first_look import zero_error
from ..problem.known_salts import limits
from ..problem.series import KINDS, temperature_range
from .assumptions import derivatives_only
from .groups import mixed_rows
from .looseness import held, loose
from .result import Result

_POOR = 10  # times the usual scatter
_FREE_IONS = 5  # times the limits of a salt's parameters
_CONCENTRATED = 0.05  # mol/kg; here a salt cannot do without parameters
_WEAK_ACIDS = ("SO4-2", "CO3-2", "HCO3-", "PO4-3", "HPO4-2", "H2PO4-", "F-", "CH3COO-", "OH-")
_STRONG_ACIDS = {"HSO4-": "SO4-2", "HSeO4-": "SeO4-2"}
_BASES = {"CO3-2": 0.05, "PO4-3": 1.0}  # mol/kg; below this, over about 5 % is hydrolysed
_ZEROS = {  # the least error in ln a_w that matters, and its likely cause
    "vapour pressure": (1e-4, "give your own p° in a row of pure water or a column p0"),
    "water activity": (1e-4, "check the calibration, or the p° that they were divided by"),
    "freezing point": (1e-5, "check the thermometer's zero"),
}


class LooseWarning(InseparableWarning):
    """Parameters that the data can hardly tell apart leave γ± or a log K loose."""


def judge(result: Result) -> None:
    """Warn of each sign that the fit is not to be trusted, or not the one that was meant."""
    problem, fit = result.problem, result.least_squares
    cold = [s for s in problem.series if s.temperature.min() < ZERO_CELSIUS]
    with warnings.catch_warnings():
        if cold and all(s.is_freezing for s in cold):
            warnings.filterwarnings("ignore", "water's properties")
        if derivatives_only(problem):  # the heats are sound, whatever φ then is
            warnings.filterwarnings("ignore", ".* far beyond the range of the parameters")
        for s in (s for s in problem.series if s.kind == "solubility"):  # it was measured there
            warnings.filterwarnings("ignore", re.escape(" and ".join(s.salt.pair) + " are above"))
        for s in problem.series:  # for the model's own warnings, of gaps and ranges
            evaluate = s.ln_activity_product if s.kind == "solubility" else s.predicted
            evaluate(result.model_of(s), np.zeros(()))
    if problem.free and not fit.dof:
        warn("there are no more points than parameters, so there are no standard errors")
    with trial_values():
        of_data = (mixed_rows, _misfit, _saturates_sooner, _zero)
        of_model = (_unusual, _assumed, _association, _temperature)
        doubts = [text for check in (*of_data, *of_model) for text in check(result)]
        looseness = list(loose(result))
    for text in doubts:
        warn(text)
    for text in looseness:
        warn(text, LooseWarning)


def remarks(result: Result) -> Iterator[str]:
    """What is worth knowing of a fit, and is no fault of it."""
    problem = result.problem
    yield from held(result)
    if all(s.is_freezing for s in problem.series):
        low, high = (t - ZERO_CELSIUS for t in temperature_range(problem.series))
        yield (
            f"the parameters are for {problem.reference:.1f} K, the middle of the freezing points "
            f"({low:.3g} to {high:.3g} °C), and not for 25 °C; for that, add heats or data at 25 °C"
        )


def _misfit(result: Result) -> Iterator[str]:
    for part in result.parts:
        s, kind = part.series, KINDS[part.series.kind]
        usual = kind.typical if s.usual_sigma is None else s.usual_sigma
        if np.mean((part.residuals / usual) ** 2) > _POOR**2:
            size = f"{part.rms:.2g} {kind.fitted_unit}".strip()
            yield (
                f"the model misses the {s.title} by {size} in {kind.fitted} (rms); check the "
                "salt and the units, and try a narrower range or more free parameters"
            )


def _saturates_sooner(result: Result) -> Iterator[str]:
    """A residual is to the nearest saturation point, which past a maximum is not the first."""
    for s in (s for s in result.problem.series if s.kind == "solubility"):
        _, slope = s.product_and_slope(result.model_of(s), np.zeros(s.values.size))
        if count := np.sum(slope < 0):
            yield (
                f"at {count} of {s.values.size} points the fitted parameters saturate "
                f"{s.salt.name} at a lower molality than was measured, which the residuals and "
                "errors do not show; unless these solutions hold less water than the hydrate, "
                "give known parameters with --database or --fix"
            )


def _zero(result: Result) -> Iterator[str]:
    """An error too small to see in a_w spoils the dilute φ, and β1 and γ± with them."""
    for method, (least, cause) in _ZEROS.items():
        error = zero_error(result.problem, result.least_squares.values, method)
        if abs(error) > least:
            yield (
                f"the {method} data fit far better if pure water has an activity of "
                f"{np.exp(error):.5f}, and such an error shifts β1 and γ±; {cause}"
            )


def _unusual(result: Result) -> Iterator[str]:
    problem, values = result.problem, result.least_squares.values
    # Complexes and the ions that they leave free are not salts, and get more room.
    reacting = {name for r in problem.reactions for name in (r.product, *r.reactants)}
    for species in dict.fromkeys(u.species for u in problem.free):
        room = _FREE_IONS if reacting.intersection(species) else 1
        outside = [
            f"{u.name} = {values[u.label]:.3g} (they lie within {ends[0]:g} to {ends[1]:g})"
            for u in problem.free
            if u.species == species and (ends := limits(u))
            if abs(values[u.label] - np.mean(ends)) > room * np.ptp(ends) / 2
        ]
        if outside:
            yield (
                f"the parameters of {' '.join(species)} are far outside those known for ions of "
                f"these charges: {', '.join(outside)}; unless the data are too few to determine "
                "them, the likely causes are a column of another quantity, another unit or "
                "another salt, or association (see --reaction)"
            )


def _assumed(result: Result) -> Iterator[str]:
    """A background salt's terms may not matter to the fit, but they are exported as zeros."""
    problem = result.problem
    needed = [
        u.label
        for u in problem.assumed
        if u.term == "beta0"
        and any(
            np.minimum(*(s.composition[ion] for ion in u.species)).max() > _CONCENTRATED
            for s in problem.series
            if set(u.species) <= set(s.composition) and not s.reactions
        )
    ]
    if needed:
        yield (
            f"the data cannot determine {', '.join(needed)}, which at these molalities cannot be "
            "zero as is assumed; give the salts' parameters with --database or --fix"
        )


def _association(result: Result) -> Iterator[str]:
    for s in result.problem.series:
        reacting = {name for r in s.reactions for name in (r.product, *r.reactants)}
        cure = "give its reaction with --reaction, or a --database that has it"
        for ion in (ion for ion in _WEAK_ACIDS if ion not in reacting and "H+" in s.composition):
            if s.holds(("H+", ion)):
                yield f"H+ and {ion} associate, but are taken as fully dissociated; {cure}"
        for ion in (ion for ion in _BASES if ion not in reacting and "OH-" not in s.composition):
            if np.any(((m := s.composition.get(ion, 0)) > 0) & (m < _BASES[ion])):
                yield f"dilute {ion} takes up H+ from water, but is taken as it is; {cure}"
        for ion, rest in _STRONG_ACIDS.items():
            if ion not in reacting and s.holds((ion,)):
                yield f"{ion} dissociates to H+ and {rest}, but is taken as one ion; {cure}"


def _temperature(result: Result) -> Iterator[str]:
    problem, parameters = result.problem, result.model.pitzer.parameters
    for pair in dict.fromkeys(u.species for u in derivatives_only(problem) if u.term == "beta0"):
        yield (
            f"heats give only the derivatives by T, so the parameters of {' '.join(pair)} "
            "themselves are zero; for activities, add φ or γ± data or a --database"
        )
    span = np.ptp(np.concatenate([s.thermostat for s in problem.series]))
    flat = [
        u.label
        for u in problem.free
        if u.name == "beta0" and not any(parameters[(u.term, *u.species)].coefficients[1:])
    ]
    if flat and span > 10:
        yield f"the data span {span:g} K, but {', '.join(flat)} is fitted as a constant"
