"""Before the fit: where it should start, and which parameters the data can determine.

A parameter is measured in units of its spread among known salts, and a residual in units of its
σ. A parameter whose column of the Jacobian is then shorter than 1, once the others have done what
they can in its place, would be known less well after the fit than before.
"""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from pitzer_core.arrays import Array
from pitzer_core.constants import WATER_MOLAR_MASS
from pitzer_core.errors import ConvergenceError, trial_values
from pitzer_core.fitting import gradient
from pitzer_core.ions import WATER
from pitzer_core.parameters import PAIR_TERMS

from .free_parameters import curvatures, is_doubtful
from .known_salts import spread, typical
from .problem import ASSUMED, Problem
from .series import HEATS
from .unknowns import LOG_K, Unknown, with_unknowns

_SCATTER = (0.01, 3.0)  # of σ; the data's own scatter is believed within these limits
_DISTINCT = 0.01  # of a parameter's effect must be its own, however exact the data
_MEASURABLE = 0.1  # of σ
_REFUSED = 5  # standard errors; a value so far off is not held, but for β2, which mimics any flaw
_SPARE_POINTS = 3
_MOSTLY = 9  # times what is left
_DECADES = range(-2, 4)
_STEPS, _ROWS = 5, 200
_SPAN = 50.0  # K; over this, a parameter changes by about its spread


def _linearised(problem: Problem, values: Mapping[str, float]) -> tuple[Array, Array]:
    """The Jacobian and the residuals at these values, in units of σ."""
    predict = problem.prediction()
    with trial_values(), np.errstate(all="ignore"):
        model = problem.model(values)
        sigma = np.concatenate([s.sigma(model) for s in problem.series])
        residuals = np.concatenate([s.observed for s in problem.series]) - predict(values)
        slopes = gradient(predict, dict(values), tuple(problem.guess), {}, sigma.shape)
    return slopes / sigma[:, None], residuals / sigma


def best_combination(columns: Array, targets: Array) -> Array:
    lengths = np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    return (np.linalg.lstsq(columns / lengths, targets, rcond=1e-7)[0].T / lengths).T


def _unexplained(columns: Array, targets: Array) -> Array:
    return targets - columns @ best_combination(columns, targets)


def _restrained(problem: Problem, start: Mapping[str, float]) -> tuple[float, dict[str, float]]:
    """χ² and the values after a few Gauss–Newton steps, each tied to its start by its spread."""
    ties = np.array([_SPAN**u.order / spread(u) for u in problem.free])
    origin = np.array(list(start.values()))
    x, found = origin, [(np.inf, dict(start))]
    with suppress(ConvergenceError):
        for _ in range(_STEPS):
            values = dict(zip(start, x.tolist(), strict=True))
            slopes, residuals = _linearised(problem, values)
            misfit = np.concatenate([residuals, ties * (origin - x)])
            found.append((float(misfit @ misfit), values))
            step = best_combination(np.vstack([slopes, np.diag(ties)]), misfit)
            jump = max(
                (abs(d) for u, d in zip(problem.free, step, strict=True) if u.name == LOG_K),
                default=0,
            )
            x = x + step / max(1, 2 * jump)
    return min(found, key=lambda one: one[0])


def with_rough_start(problem: Problem, new: Sequence[Unknown]) -> Problem:
    """With reactions a fit is not linear, and can have several minima.

    So each `new` log K is tried at every decade, for the one that needs the least unusual
    parameters.
    """
    if not (problem.reactions and problem.free):
        return problem
    thin = replace(problem, series=[s.subset(s.sample(_ROWS)) for s in problem.series])
    start = problem.guess | {u.label: _even(problem, u) + _DECADES[0] for u in new}
    values = start if new else _restrained(thin, start)[1]
    for u in new:
        trials = (start | {u.label: _even(problem, u) + decade} for decade in _DECADES)
        values = min((_restrained(thin, one) for one in trials), key=lambda one: one[0])[1]
        start |= {u.label: values[u.label]}
    return replace(problem, free={u: values[u.label] for u in problem.free})


def _even(problem: Problem, unknown: Unknown) -> float:
    """The log K at which a good part of the ions react, at a middling molality."""
    series, reaction = next(
        (s, r) for s in problem.series for r in s.reactions if (r.product,) == unknown.species
    )
    joined = sum(nu for name, nu in reaction.reactants.items() if name != WATER) - 1
    return float(-joined * np.log10(np.median(series.ionic_strength[series.ionic_strength > 0])))


def without_undetermined(problem: Problem) -> Problem:
    """The doubtful parameters are taken in turn, the best determined first; the rest are held."""
    if not (doubtful := [u for u in problem.free if is_doubtful(u, problem.series)]):
        return problem
    slopes, residuals = _linearised(problem, problem.guess)
    spare, scatter = len(residuals) - len(problem.free), 1.0
    if spare >= _SPARE_POINTS:
        scatter = np.clip(np.linalg.norm(_unexplained(slopes, residuals)) / spare**0.5, *_SCATTER)
    place, left = {u: i for i, u in enumerate(problem.free)}, list(doubtful)
    while left:
        # A derivative by T stands or falls with its value.
        taken = [i for u, i in place.items() if u._replace(order=0) not in left]
        columns = slopes[:, [place[u] for u in left]]
        own = _unexplained(slopes[:, taken], columns)
        lengths = np.linalg.norm(own, axis=0)
        lengths[lengths <= _DISTINCT * np.linalg.norm(columns, axis=0)] = np.nan
        # What the data say, in standard errors, of one spread and of the value it would be held at.
        precision = lengths * [spread(u) for u in left] / scatter
        misfit = residuals + columns @ [problem.free[u] - problem.known(u) for u in left]
        refusal = np.abs(misfit @ own) / lengths / scatter * [u.term != "beta2" for u in left]
        worth = np.nan_to_num(precision if np.any(precision > 1) else refusal / _REFUSED)
        if worth.max() < 1:
            break
        del left[worth.argmax()]
    return _holding(problem, left)


def _holding(problem: Problem, loose: Collection[Unknown]) -> Problem:
    """With these no longer free, nor their derivatives unless heats give them."""
    start, held, assumed = problem.start.parameters, {}, []
    for u in loose:
        # A database that has a pair has chosen its whole set, zeros included.
        is_known = ("beta0" if u.term in PAIR_TERMS else u.term, *u.species) in start
        assumed += [] if is_known else [u]
        measured = any(s.is_single_salt and s.holds(u.species) for s in problem.series)
        held[u] = typical(u) if measured and not is_known else problem.known(u)
    heats = [s for s in problem.series if s.kind in HEATS]
    free = {
        u: value
        for u, value in problem.free.items()
        if u._replace(order=0) not in held or (u.order and any(s.holds(u.species) for s in heats))
    }
    guessed = with_unknowns(start, {u: held[u] for u in assumed}, problem.reference, ASSUMED)
    model = replace(problem.start, parameters=guessed)
    return replace(problem, start=model, free=free, held=held, assumed=assumed)


def zero_error(problem: Problem, values: Mapping[str, float], method: str) -> float:
    """The constant error in ln a_w that accounts for most of what a fit misses, or else 0."""
    from scipy.special import fdtri

    own = [s.subset(s.sample(_ROWS)) for s in problem.series if s.derived_from == method]
    if (spare := sum(s.values.size for s in own) - len(problem.free) - 1) < _SPARE_POINTS:
        return 0.0
    slopes, residuals = _linearised(replace(problem, series=own), values)
    model = problem.model(values)
    ideal = [WATER_MOLAR_MASS * sum(s.composition.values()) * s.sigma(model) for s in own]
    columns = np.column_stack([slopes, -1 / np.concatenate(ideal)])
    without, with_it = (np.sum(_unexplained(j, residuals) ** 2) for j in (slopes, columns))
    needed = max(_MOSTLY, fdtri(1, spare, 0.999) / spare)
    return (
        float(best_combination(columns, residuals)[-1])
        if without - with_it > needed * with_it
        else 0.0
    )


def with_curvature(problem: Problem) -> Problem:
    """With second derivatives by T, if they improve the fit measurably and beyond chance."""
    from scipy.special import fdtri

    extra = [u for u in curvatures(problem.free, problem.series) if u not in problem.fixed]
    curved = replace(problem, free={**problem.free, **{u: problem.known(u) for u in extra}})
    count = problem.parts[-1].stop
    if not extra or (spare := count - len(curved.free)) < _SPARE_POINTS:
        return problem
    slopes, residuals = _linearised(curved, curved.guess)
    straight = slopes[:, : len(problem.free)]
    without, with_them = (np.sum(_unexplained(j, residuals) ** 2) for j in (straight, slopes))
    by_chance = fdtri(len(extra), spare, 0.999) * len(extra) * with_them / spare
    return curved if without - with_them > max(by_chance, count * _MEASURABLE**2) else problem
