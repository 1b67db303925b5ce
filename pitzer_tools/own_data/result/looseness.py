"""What the data leave open, and what to do about it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..problem.known_salts import charge_type, spread, typical
from ..problem.problem import Problem
from ..problem.series import HEATS, Series
from ..problem.unknowns import LOG_K, Unknown, constant_of
from .assumptions import weakest
from .result import Result

_LOOSE = 0.03  # standard error of ln γ±
_CONCENTRATED = 0.05  # mol/kg; here a salt cannot do without parameters
_REMOTE = 1.75  # mol/kg of ionic strength; from here up, little is left of the term of β1
_ABSENT = 100  # a log K with such a standard error has no effect at all
_CONSTANTS = {"E0": ("E0", 1000, " mV"), "Ks": ("ln Ks", 1, ""), LOG_K: (LOG_K, 1, "")}


def held(result: Result) -> Iterator[str]:
    """The note on what was not fitted, with each constant whose error that would double."""
    problem, errors, wider = result.problem, result.least_squares.stderr, []
    for u in (u for u in problem.free if u.name in _CONSTANTS and problem.held):
        name, scale, unit = _CONSTANTS[u.name]
        if (error := _error(result, u)) > 2 * errors[u.label]:
            wider.append(f"{name} {' '.join(u.species)} is uncertain by {scale * error:.2g}{unit}")
    if problem.held:
        names = ", ".join(u.label for u in problem.held)
        but = f", but with their spread among known salts {' and '.join(wider)}" * bool(wider)
        yield (
            f"not fitted, as these data cannot determine them: {names}. The parameters' standard "
            f"errors take them as exact{but}; --free fits them all the same"
        )


def _error(result: Result, unknown: Unknown) -> float:
    own = result.least_squares.stderr[unknown.label]
    return float(np.hypot(own, result.assumptions.error_of(unknown)))


def loose(result: Result) -> Iterator[str]:
    problem, seen = result.problem, set()
    for u in (u for u in problem.free if u.name == LOG_K):
        if (error := _error(result, u)) > spread(u):
            is_absent = error > _ABSENT and result.least_squares.values[u.label] < problem.free[u]
            size = f"the fit is as good without {u.species[0]}" if is_absent else f"±{error:.2g}"
            yield (
                f"the data do not determine {u.label} ({size}); give a known value, as in "
                f'--fix "{u.label}=…", or free fewer parameters beside it'
            )
    # Of a salt with an assumed β2, `assumed` speaks.
    told = {u.species for u in problem.assumed if u.term == "beta2" and _alone(problem, u)}
    for s in problem.series:
        if s.kind in HEATS or s.salt in seen or s.salt.pair in told:
            continue
        if words := _how_loose(result, s):
            seen.add(s.salt)
            yield f"the data leave γ± of {s.salt.name} loose, {words}"


def _how_loose(result: Result, s: Series) -> str:
    """By how much and why; nothing if it is not."""
    problem, rows = result.problem, s.sample(8)
    molalities = {salt: m[rows] for salt, m in s.solutions.items()}
    _, errors, each = result.budget("gamma", s.salt, molalities, s.temperature[rows])
    shifts = {u: float(np.abs(shift).max()) for u, shift in each.items()}
    terms = {u: shift for u, shift in shifts.items() if u.term != "alpha1"}
    scatter, guessed = float(errors.max()), math.hypot(*terms.values())
    total = np.linalg.norm([errors, *each.values()], axis=0).max()
    size = f"by {total:.2g} in ln γ±" if np.isfinite(total) else "without limit"
    is_loose = guessed > _LOOSE or scatter > max(_LOOSE, _of_one_solubility(result, s))
    beta2 = Unknown("beta2", s.salt.pair)
    if is_loose and guessed > scatter:
        names = ", ".join(u.label for u, shift in terms.items() if shift > max(terms.values()) / 3)
        of_k = ", or a known log_k" * any(u.name == LOG_K for u in problem.free)
        cure = f"give values with --database or --fix{of_k}"
        return f"{size}: it rests on the assumed {names}; {cure}"
    if is_loose and result.least_squares.stderr.get(beta2.label, 0) > spread(beta2):
        start = f"data from {s.solutions[s.salt].min():.2g} mol/kg up"
        return f"{size}: {start} do not determine beta2; {_beta2_cure(beta2)}"
    alpha, least = Unknown("alpha1", s.salt.pair), weakest(problem, s.salt.pair)
    is_remote = least > _REMOTE or shifts.get(alpha, 0) > 2 * _LOOSE
    if is_remote and Unknown("beta1", s.salt.pair) in problem.free and not _is_tied(problem, s):
        return (
            f"{size}{' or several times that' * bool(np.isfinite(total))}: it rests on how the "
            f"model bridges the gap below I = {least:.2g} mol/kg; add dilute points or a value of "
            "γ±, or give a known beta1 with --fix"
        )
    cure = "add dilute points, leave out the most concentrated, or free fewer parameters"
    if not s.is_single_salt and any(u.name == "beta0" for u in problem.free):
        cure = "give the single salts' parameters with --database or --fix, or add their own data"
    return f"{size}: {cure}" if is_loose else ""


def _of_one_solubility(result: Result, series: Series) -> float:
    """Its scatter, in ln γ±. That of a trace is large, and a γ± known as well is not loose."""
    problem, fit = result.problem, result.least_squares
    if series.kind != "solubility" or not fit.dof:
        return 0.0
    residuals = fit.residuals[problem.parts[problem.series.index(series)]]
    variance = np.mean(residuals**2) * fit.n_points / fit.dof
    return float(variance**0.5 / sum(series.salt.ions.values()))


def _is_tied(problem: Problem, series: Series) -> bool:
    """Whether γ± of its salt was measured outright, and not only how it changes."""
    return any(
        s.salt.pair == series.salt.pair
        and s.kind not in ("phi", *HEATS)
        and constant_of(s) not in problem.free
        for s in problem.series
    )


def _beta2_cure(beta2: Unknown) -> str:
    reach = 0.02 if charge_type(beta2.species) == (2, 2) else 0.0005
    value = f"{typical(beta2):g}" if typical(beta2) else "−K/2 from an association constant"
    return (
        f"add points below {reach:g} mol/kg or a value of γ±, take it from a --database, "
        f"or set it with --fix beta2=VALUE (such as {value})"
    )


def _alone(problem: Problem, unknown: Unknown) -> Sequence[Series]:
    """The activities of its salt by itself."""
    own = (s for s in problem.series if s.salt.pair == unknown.species and s.kind not in HEATS)
    return [s for s in own if s.is_single_salt]


def assumed(result: Result) -> Iterator[str]:
    """Most parameters that the data cannot determine do not matter. These do."""
    problem = result.problem
    for u in (u for u in problem.assumed if u.term == "beta2" and _alone(problem, u)):
        s = min(_alone(problem, u), key=lambda s: s.molalities[s.salt].min())
        m = s.molalities[s.salt]
        first = [np.where(m > 0, m, np.inf).argmin()]
        error = result.implied("gamma", s.salt, {s.salt: m[first]}, s.temperature[first])[1][0]
        size = f" by {error:.1g}" if np.isfinite(error) else ""
        yield (
            f"data from {m[first][0]:.2g} mol/kg up do not determine {u.label}, so it is held "
            f"at {problem.held[u]:g}, and ln γ± is uncertain{size}; {_beta2_cure(u)}"
        )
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
