"""What a fit assumed, and how far its results would move if that were otherwise."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pitzer_core.arrays import Array
from pitzer_core.errors import trial_values
from pitzer_core.fitting import FitResult, gradient
from pitzer_core.parameters import PAIR_TERMS

from ..problem.first_look import best_combination
from ..problem.known_salts import spread
from ..problem.problem import Problem
from ..problem.series import HEATS, Series
from ..problem.unknowns import Unknown, bears_on

_ROWS = 200
_DILUTE = 0.25  # mol/kg of ionic strength; with a point below this, α1 hardly matters
_ALPHA_SPREAD = 0.1  # of α1


@dataclass(frozen=True, eq=False)
class Assumptions:
    """The `unknowns` are the terms left at a guess, and each α1 that no dilute point checks.

    They are free in the `problem`. Each column of `moves` changes one of them by its spread, and
    the fitted parameters as a new fit would.
    """

    unknowns: Sequence[Unknown]
    problem: Problem
    values: dict[str, float]
    moves: Array

    @classmethod
    def of(cls, problem: Problem, fit: FitResult) -> Assumptions:
        spreads = {u: spread(u) for u in (*problem.assumed, *derivatives_only(problem))}
        for pair in (u.species for u in problem.free if u.name == "beta1"):
            alpha = Unknown("alpha1", pair)
            if alpha not in (*problem.free, *problem.fixed) and weakest(problem, pair) > _DILUTE:
                spreads[alpha] = _ALPHA_SPREAD * problem.known(alpha)
        wider = replace(problem, free={**problem.free, **{u: problem.known(u) for u in spreads}})
        values, moves = wider.guess | fit.values, np.diag(list(spreads.values()))
        if spreads and (count := len(problem.free)):
            slopes = _weighted_slopes(wider, values, fit.sigma)
            refit = -best_combination(slopes[:, :count], slopes[:, count:] @ moves)
            moves = np.vstack([refit, moves])
        return cls(list(spreads), wider, values, moves)

    def error_of(self, unknown: Unknown) -> float:
        """What they add to the error of a fitted parameter."""
        place = list(self.problem.free).index(unknown)
        return float(np.linalg.norm(self.moves[place])) if self.unknowns else 0.0

    def shifts(self, probe: Series) -> dict[Unknown, Array]:
        """What each does to the predictions for a series."""
        if not self.unknowns:
            return {}
        free = list(self.problem.free)
        own = [i for i, u in enumerate(free) if bears_on(u, probe)]
        labels, predict = tuple(free[i].label for i in own), self.problem.prediction([probe])
        slopes = gradient(predict, self.values, labels, {}, probe.values.shape)
        return dict(zip(self.unknowns, (slopes @ self.moves[own]).T, strict=True))


def derivatives_only(problem: Problem) -> list[Unknown]:
    """The terms of salts of which nothing is known but heats."""
    return [
        u._replace(order=0)
        for u in problem.free
        if u.order == 1 and u.term in PAIR_TERMS and u._replace(order=0) not in problem.free
        if not problem.known(Unknown("beta0", u.species))
        if all(s.kind in HEATS for s in problem.series if s.holds(u.species))
    ]


def weakest(problem: Problem, pair: tuple[str, ...]) -> float:
    """The least ionic strength at which an activity of these ions was measured."""
    bearing = [s for s in problem.series if s.holds(pair) and s.kind not in HEATS]
    least = (s.ionic_strength.min(where=s.ionic_strength > 0, initial=np.inf) for s in bearing)
    return float(min(least, default=0))


def _weighted_slopes(problem: Problem, values: dict[str, float], sigma: Array) -> Array:
    """The Jacobian of a sample of the rows, in which each series keeps its whole weight."""
    thin, scales = [], []
    for s, part in zip(problem.series, problem.parts, strict=True):
        rows = s.sample(_ROWS)
        thin.append(s.subset(rows))
        scales.append(sigma[part][rows] * (rows.size / s.values.size) ** 0.5)
    scale = np.concatenate(scales)
    with trial_values():
        slopes = gradient(problem.prediction(thin), values, tuple(problem.guess), {}, scale.shape)
    return slopes / scale[:, None]
