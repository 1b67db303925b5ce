"""Least squares with named parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .arrays import Array, ArrayLike, as_floats, finite, positive, same_labels
from .errors import ConvergenceError, InseparableWarning, trial_values, warn

if TYPE_CHECKING:
    import pandas as pd

Prediction = Callable[[dict[str, Any]], "ArrayLike"]
# Of a Jacobian scaled to unit columns: U, S, V, which S count, and the columns' lengths.
_Decomposition: TypeAlias = "tuple[Array, Array, Array, np.typing.NDArray[np.bool_], Array]"

_STEP = 1e-5  # of central differences, relative to a parameter's size or to 1
_SINGULAR = 1e-7  # singular values below this share of the largest are noise of the differences
_INFLATION = 100  # how many times the others may widen a standard error before it is reported


@dataclass(frozen=True, eq=False)
class FitResult:
    """`values` holds the fixed parameters too. Residuals are observed minus predicted.

    Standard errors are scaled by the scatter, unless the fit had `absolute_sigma`. They are
    infinite for a parameter that the data do not determine, and NaN with no degree of freedom.
    """

    values: dict[str, float]
    free: tuple[str, ...]
    observed: Array = field(repr=False)
    predicted: Array = field(repr=False)
    sigma: Array = field(repr=False)
    absolute_sigma: bool = field(repr=False)
    _jacobian: Array = field(repr=False)  # of predicted / sigma

    @property
    def residuals(self) -> Array:
        return self.observed - self.predicted

    @property
    def n_points(self) -> int:
        return self.observed.size

    @property
    def dof(self) -> int:
        """Points less the combinations of parameters that they determine."""
        return self.n_points - int(self._svd[3].sum())

    @property
    def rms(self) -> float:
        """The root mean square of the unweighted residuals."""
        return float(np.sqrt(np.mean(self.residuals**2)))

    @property
    def chi_square(self) -> float:
        return float(np.sum((self.residuals / self.sigma) ** 2))

    @property
    def std(self) -> float:
        """√(χ²/dof); the standard deviation of an unweighted fit."""
        return (self.chi_square / self.dof) ** 0.5 if self.dof else np.nan

    @cached_property
    def _svd(self) -> _Decomposition:
        return _decompose(self._jacobian)

    def _error(self, slopes: Array) -> Array:
        """The standard error of quantities with this gradient (the last axis) in the parameters."""
        _, s, v, kept, length = self._svd
        scaled = slopes / length
        blind = np.linalg.norm(scaled @ v[:, ~kept], axis=-1)
        # The covariance is scatter² · V S⁻² Vᵀ, over the combinations that are determined.
        scatter = 1.0 if self.absolute_sigma else self.std
        error = scatter * np.linalg.norm(scaled @ v[:, kept] / s[kept], axis=-1)
        return np.where(blind > 1e-4 * np.linalg.norm(scaled, axis=-1), np.inf, error)

    @property
    def stderr(self) -> dict[str, float]:
        return dict(zip(self.free, self._error(np.eye(len(self.free))).tolist(), strict=True))

    @property
    def covariance(self) -> Array:
        """In the order of `free`."""
        errors = np.array(list(self.stderr.values()))
        return np.asarray(self.correlation * np.outer(errors, errors))

    @property
    def correlation(self) -> Array:
        """In the order of `free`; ±1 between two parameters that only act together."""
        _, s, v, _, _ = self._svd
        root = v / np.maximum(s, 1e-3 * _SINGULAR)
        root /= np.linalg.norm(root, axis=1, keepdims=True)
        return np.asarray(root @ root.T)

    @property
    def inseparable(self) -> list[tuple[str, ...]]:
        """Groups of parameters whose effects on the data cancel to 1 part in 100 or better."""
        _, s, v, _, _ = self._svd
        inflation = np.abs(v) / np.maximum(s, _SINGULAR)
        groups: list[set[int]] = []
        for column in inflation.T[inflation.max(0, initial=0) > _INFLATION]:
            group = set(np.flatnonzero(column > 0.1 * column.max()).tolist())
            joined = group.union(*(other for other in groups if other & group))
            groups = [other for other in groups if not other & group] + [joined]
        return [tuple(self.free[i] for i in sorted(group)) for group in groups]

    @property
    def outliers(self) -> list[int]:
        """The points whose externally studentised residual fails Bonferroni's test at 5 %."""
        from scipy.special import stdtrit

        u, _, _, kept, _ = self._svd
        if self.dof < 2 or self.rms <= 1e-10 * np.abs(self.observed).max():
            return []
        room = 1 - (u[:, kept] ** 2).sum(1)
        own = np.where(room > 1e-9, (self.residuals / self.sigma) ** 2 / np.maximum(room, 1e-9), 0)
        others = (self.chi_square - own) / (self.dof - 1)
        critical = stdtrit(self.dof - 1, 0.025 / self.n_points)
        return np.flatnonzero(own > critical**2 * others).tolist()

    def propagate(self, function: Prediction) -> tuple[Array, Array]:
        """A function of the values, and its standard error to first order."""
        value = as_floats(function(self.values), "the function's result")
        with trial_values():
            slopes = gradient(function, self.values, self.free, {}, value.shape)
        return value[()], self._error(slopes)[()]

    def to_table(self) -> pd.DataFrame:
        """One row per free parameter: value and stderr."""
        import pandas as pd

        values = {name: self.values[name] for name in self.free}
        return pd.DataFrame({"value": values, "stderr": self.stderr}).rename_axis("parameter")


def fit(
    predict: Prediction,
    observed: ArrayLike,
    free: Mapping[str, float],
    fixed: Mapping[str, float] | None = None,
    *,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    max_evaluations: int = 1000,
    vectorized: bool = False,
) -> FitResult:
    """Minimise Σ ((observed − predict(values)) / sigma)², from the starting values in `free`.

    `predict` takes a dict of the free and fixed values. A point's weight is 1/sigma². Derivatives
    use steps of 1e-5 times a value or 1e-5, whichever is larger, so fit ln K and not a small K.
    A `vectorized` prediction also takes the free values as columns of shape (k, 1), and returns k
    rows; all derivatives then cost one call.
    Warns of parameters that the data cannot tell apart, and raises if it does not converge.

    >>> x = np.array([0.0, 1.0, 2.0])
    >>> line = fit(lambda p: p["a"] + p["b"] * x, [1.0, 3.0, 5.0], {"a": 0, "b": 0})
    >>> round(line.values["b"], 9)
    2.0
    """
    y = finite(observed, "the observed value")
    if y.ndim != 1 or y.size < max(len(free), 1):
        raise ValueError(f"{len(free)} free parameters need a list of at least as many points")
    scale = positive(1.0 if sigma is None else sigma, "sigma")
    if scale.shape not in ((), y.shape):
        raise ValueError(f"there are {y.size} points and {scale.size} values of sigma")
    scale, names, fixed, bounds = scale + 0 * y, tuple(free), fixed or {}, bounds or {}
    if both := [name for name in names if name in fixed]:
        raise ValueError(f"{', '.join(both)} cannot be both free and fixed")
    if stray := [name for name in bounds if name not in free]:
        raise ValueError(f"there are bounds for {', '.join(stray)}, which is not free")
    x = finite(list(free.values()), "the starting value")
    for name, (low, high) in bounds.items():
        if not (low <= free[name] <= high and low < high):
            raise ValueError(f"the starting value of {name} is not between {low:g} and {high:g}")
    limits = _limits(bounds, names)

    def values(x: Array) -> dict[str, float]:
        return dict(zip(names, x.tolist(), strict=True)) | dict(fixed)

    def misfit(x: Array) -> Array:
        try:
            return (np.asarray(predict(values(x)), float) - y) / scale
        except ConvergenceError:  # a wild trial step, which the optimiser then shortens
            return np.full(y.shape, np.nan)

    def jacobian(x: Array) -> Array:
        return gradient(predict, values(x), names, bounds, y.shape, vectorized) / scale[:, None]

    with trial_values(), np.errstate(all="ignore"):
        start = predict(values(x))
        same_labels({"observed": observed, "sigma": sigma, "the prediction": start})
        first = finite(start, "the prediction at the starting values")
        if first.shape != y.shape:
            raise ValueError(
                f"there are {y.size} points, but the prediction has shape {first.shape}"
            )
        x, slopes, solved = _linear_solution(misfit, jacobian, x, (first - y) / scale, limits)
        if not solved:
            from scipy.optimize import least_squares  # its import takes longer than a linear fit

            solution = least_squares(
                misfit,
                x,
                jacobian,
                bounds=(limits[0], limits[1]),
                x_scale="jac",
                ftol=1e-11,
                xtol=1e-11,
                gtol=None,
                max_nfev=max_evaluations,
            )
            if not solution.success:
                raise ConvergenceError(
                    f"the fit of {', '.join(names)} did not converge in {max_evaluations} "
                    "evaluations; fix some parameters or start nearer"
                )
            x, slopes = solution.x, np.asarray(solution.jac)
            # Rounding hides the last step's gain, so whether it was taken depends on the machine.
            last = _step(slopes, solution.fun)
            if np.all(np.abs(last) <= _STEP * np.maximum(np.abs(x), 1)):
                x = np.clip(x + last, *limits)

    predicted = as_floats(predict(values(x)), "the prediction")
    result = FitResult(values(x), names, y, predicted, scale, absolute_sigma, slopes)
    for group in result.inseparable:
        message = (
            f"the data cannot tell {', '.join(group[:-1])} and {group[-1]} apart"
            if len(group) > 1
            else f"the data do not determine {group[0]}"
        )
        warn(message, InseparableWarning)
    return result


def _linear_solution(
    misfit: Callable[[Array], Array],
    jacobian: Callable[[Array], Array],
    x: Array,
    start: Array,
    limits: Array,
) -> tuple[Array, Array, bool]:
    """Most Pitzer fits are linear, and then Gauss–Newton solves them at once.

    Returns the solution, its Jacobian and True; or the start, if the problem is not linear.
    """

    def inside(x: Array) -> bool:
        return bool(np.all((limits[0] <= x) & (x <= limits[1])))

    slopes = jacobian(x)
    move = _step(slopes, start)
    # A full step may leave the domain of a model that is not linear.
    with suppress(ValueError, ArithmeticError):
        end = misfit(x + move) if inside(x + move) else np.nan * start
        if np.linalg.norm(end - start - slopes @ move) <= 1e-6 * np.linalg.norm(start):
            again = jacobian(x + move)
            final = x + move + _step(again, end)
            drift, size = (np.linalg.norm(a, axis=0) for a in (again - slopes, slopes))
            if np.all(drift <= 1e-6 * size) and inside(final):
                return final, again, True
    return x, slopes, False


def _step(slopes: Array, residual: Array) -> Array:
    u, s, v, kept, length = _decompose(slopes)
    return -v[:, kept] @ (residual @ u[:, kept] / s[kept]) / length


def _decompose(jacobian: Array) -> _Decomposition:
    length = np.linalg.norm(jacobian, axis=0)
    length[length == 0] = 1
    u, s, vt = np.linalg.svd(jacobian / length, full_matrices=False)
    return u, s, vt.T, s > _SINGULAR * s.max(initial=0), length


def gradient(
    function: Prediction,
    values: dict[str, float],
    names: tuple[str, ...],
    bounds: Mapping[str, tuple[float, float]],
    shape: tuple[int, ...],
    vectorized: bool = False,
) -> Array:
    """Central differences, one-sided at a bound. The last axis runs over the names."""
    x = np.array([values[name] for name in names])
    low, high = _limits(bounds, names)
    steps = np.diag(_STEP * np.maximum(np.abs(x), 1))
    below, above = np.maximum(x - steps, low), np.minimum(x + steps, high)
    trials = np.vstack([below, above])
    if vectorized and names:
        results: Any = function(values | dict(zip(names, trials.T[:, :, None], strict=True)))
    else:
        results = [function(values | dict(zip(names, row, strict=True))) for row in trials.tolist()]
    ends = np.asarray(results, float).reshape(2, len(names), *shape)
    for name, rise in zip(names, ends[1] - ends[0], strict=True):
        if not np.isfinite(rise).all():
            raise ConvergenceError(f"the prediction is not finite near {name} = {values[name]:g}")
    return np.moveaxis(ends[1] - ends[0], 0, -1) / np.diag(above - below)


def _limits(bounds: Mapping[str, tuple[float, float]], names: tuple[str, ...]) -> Array:
    return np.array([bounds.get(name, (-np.inf, np.inf)) for name in names]).reshape(-1, 2).T
