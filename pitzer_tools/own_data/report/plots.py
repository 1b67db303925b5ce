"""The measurements with the model through them, and the γ± and φ that they imply."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pitzer_core.arrays import Array
from pitzer_core.constants import FARADAY, ZERO_CELSIUS, R
from pitzer_core.salts import Salt

from ...reproduce.figures import COLOURS, LINES, MARKERS, render, subplots, use_style
from ..problem.series import KINDS, Series
from ..result.result import Result
from .data_frames import calculated, single_salts

MOST_POINTS = 2000  # drawn of one series
_MOST_TEMPERATURES = len(COLOURS)
_UNITS = {"V": "mV", "mol/kg": "mol kg$^{-1}$", "J/mol": "J mol$^{-1}$"}
_SHOWN_AS = {"gamma": ("gamma", "emf"), "phi": ("phi",)}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class _Set:
    """Points that share a marker: those of one series at one temperature."""

    series: Series
    label: str
    index: Any  # into the series
    start: int  # of the series among all points

    @property
    def varying(self) -> list[Salt]:
        return [s for s, m in self.series.molalities.items() if np.ptp(m[self.index])]


def figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """One for each kind of measurement, with the kind's name."""
    for kind in dict.fromkeys(s.kind for s in result.problem.series):
        yield kind, _figure(result, kind)


def figure(result: Result, kind: str | None) -> Figure:
    """In our style, but without changing the user's own; a notebook shows it as it is."""
    kinds = list(dict.fromkeys(s.kind for s in result.problem.series))
    if kind not in (None, *kinds):
        raise ValueError(f"this fit has no {kind!r} to plot, only {', '.join(kinds)}")
    with mpl.rc_context():
        use_style()
        made = None if kind else activities(result)
        made = made or _figure(result, kind or kinds[0])
    vars(made)["_repr_png_"] = lambda: render(made, dpi=100)
    return made


def activities(result: Result) -> Figure | None:
    """γ± and φ of the salts that were measured alone, with bands of two standard errors."""
    shown = [
        (salt, series, t, len(temperatures) > 1)
        for salt, (series, temperatures) in single_salts(result).items()
        for t in temperatures
    ][: len(COLOURS)]
    if not shown:
        return None
    made, panels = subplots(1, 2, size=(8.6, 3.6))
    for i, (salt, series, t, several) in enumerate(shown):
        top = max(s.molalities[salt].max() for s in series)
        m = top * np.linspace(0.02, 1, 99) ** 3
        label = _typeset(salt.name) + f", {t - ZERO_CELSIUS:.3g} °C" * (several or len(shown) == 1)
        for kind, axes in zip(("gamma", "phi"), panels, strict=True):
            value, error = result.implied(kind, salt, {salt: m}, np.full(m.size, t))
            error = np.nan_to_num(np.minimum(2 * error, 1))
            low, middle, high = (np.exp if kind == "gamma" else np.array)(
                [value - error, value, value + error]
            )
            axes.plot(m**0.5, middle, color=COLOURS[i], ls=LINES[i], lw=1.1, label=label)
            axes.fill_between(
                m**0.5, low, high, color=COLOURS[i], alpha=0.2, lw=0, label=f"_{label}, band"
            )
            for s in (s for s in series if s.kind in _SHOWN_AS[kind]):
                rows = s.sample(MOST_POINTS)
                rows = rows[np.abs(s.thermostat[rows] - t) <= 1]
                look = {"color": COLOURS[i], "marker": MARKERS[i], "ls": "", "mfc": "none"}
                y = _gamma_from_emf(result, s) if s.kind == "emf" else s.values
                axes.plot(s.molalities[salt][rows] ** 0.5, y[rows], label=f"_{label}, data", **look)
            axes.set(xlabel="$m^{1/2}$ / (mol kg$^{-1}$)$^{1/2}$", ylabel=KINDS[kind].symbol)
    made.legend(handles=panels[0].get_legend_handles_labels()[0], loc="outside right upper")
    made.supxlabel(f"Bands: two standard errors, from {result.error_sources}", size="small")
    return made


def _gamma_from_emf(result: Result, s: Series) -> Array:
    """With the E° of the fit."""
    e0 = result.problem.constant(s, result.least_squares.values)
    ln_product = (e0 - s.values) * (s.electrons or s.salt.equivalents) * FARADAY / R / s.temperature
    ideal = sum(nu * np.log(s.composition[ion]) for ion, nu in s.salt.ions.items())
    return np.exp((ln_product - ideal) / sum(s.salt.ions.values()))


def _typeset(text: str) -> str:
    """
    >>> _typeset("CaSO4·2H2O in Al2(SO4)3")
    'CaSO₄·2H₂O in Al₂(SO₄)₃'
    """
    return re.sub(r"(?<=[A-Za-z)\]])\d+", lambda count: count[0].translate(_SUBSCRIPTS), text)


def _axis(quantity: str, unit: str) -> str:
    return f"{quantity} / {_UNITS[unit]}" if unit else quantity


def _sets(result: Result, kind: str) -> Iterator[_Set]:
    problem = result.problem
    numbered = enumerate(zip(problem.series, problem.parts, strict=True), 1)
    own = [(number, s, part) for number, (s, part) in numbered if s.kind == kind]
    titles = [s.title for _, s, _ in own]
    outliers = result.outliers
    several = np.ptp(np.concatenate([s.temperature for _, s, _ in own])) > 1
    for number, s, part in own:
        flagged = outliers[(outliers >= part.start) & (outliers < part.stop)][:MOST_POINTS]
        drawn = np.union1d(s.sample(MOST_POINTS), flagged - part.start)
        name = _typeset(s.title.partition(" of ")[2])
        name += f" (series {number})" * (titles.count(s.title) > 1)
        celsius = np.round(s.temperature[drawn] - ZERO_CELSIUS, 1)
        levels = np.unique(celsius)
        if several and not s.is_freezing and len(levels) <= min(_MOST_TEMPERATURES, drawn.size / 2):
            for level in levels:
                label = f"{name}, {level:g} °C" if len(own) > 1 else f"{level:g} °C"
                yield _Set(s, label, drawn[celsius == level], part.start)
        else:
            yield _Set(s, name, drawn, part.start)


def _abscissa(sets: Sequence[_Set]) -> tuple[str, list[Array]]:
    """The one molality that varies, or else the temperature or the ionic strength."""
    varying = [one.varying for one in sets]
    if not any(varying) and any(np.ptp(one.series.temperature) for one in sets):
        return "$T$ / K", [one.series.temperature[one.index] for one in sets]
    salts = [v or list(one.series.molalities) for v, one in zip(varying, sets, strict=True)]
    if any(len(own) != 1 for own in salts):
        return "$I$ / mol kg$^{-1}$", [one.series.ionic_strength[one.index] for one in sets]
    names = {own[0].name for own in salts}
    name = f"({_typeset(names.pop())})" if len(names) == 1 else ""
    initial = "initial " if sets[0].series.final is not None else ""
    xs = [one.series.molalities[own[0]][one.index] for one, own in zip(sets, salts, strict=True)]
    return f"{initial}$m${name} / mol kg$^{{-1}}$", xs


def _curve(result: Result, one: _Set, x: Array, logarithmic: bool) -> tuple[Array, Array] | None:
    """The model between the points, if they lie on one straight path through the conditions."""
    s = one.series
    if s.final is not None or not np.ptp(x):
        return None
    root = np.log if logarithmic else np.sqrt
    order = np.argsort(x)
    grid = np.linspace(root(x.min()), root(x.max()), 120)
    grid = np.exp(grid) if logarithmic else grid**2

    def along(values: Array, slack: float) -> Array | None:
        values = values[one.index]
        line = x[order[[0, -1]]], values[order[[0, -1]]]
        straight = np.abs(np.interp(x, *line) - values).max() <= slack
        return np.interp(grid, *line) if straight else None

    molalities = {salt: along(m, 1e-3 * m[one.index].max()) for salt, m in s.molalities.items()}
    t, constant = along(s.temperature, 0.2), None if s.constant is None else along(s.constant, 1e-6)
    kept = {salt: m for salt, m in molalities.items() if m is not None}
    if t is None or len(kept) < len(molalities) or (constant is None) != (s.constant is None):
        return None
    path = replace(
        s, molalities=kept, temperature=t, values=0 * t + s.values.max(), constant=constant
    )
    return grid, calculated(result, path)


def _figure(result: Result, kind: str) -> Figure:
    about, sets = KINDS[kind], list(_sets(result, kind))
    scale = 1000.0 if about.unit == "V" else 1.0
    made, axes = subplots(2, 1, size=(7.2, 5.0), sharex=True, height_ratios=(2.2, 1))
    top: Axes = axes[0]
    bottom: Axes = axes[1]
    x_label, xs = _abscissa(sets)
    every = np.concatenate(xs)
    logarithmic = bool(every.min() > 0 and np.median(every) < every.max() / 10 > 10 * every.min())
    fit = result.least_squares
    residuals = scale * fit.residuals
    for i, (one, x) in enumerate(zip(sets, xs, strict=True)):
        colour, marker = COLOURS[i % len(COLOURS)], MARKERS[(i + i // len(COLOURS)) % len(MARKERS)]
        look: dict[str, Any] = {"color": colour, "marker": marker, "ls": "", "mfc": "none"}
        where = one.start + one.index
        top.plot(x, scale * one.series.values[one.index], label=one.label, **look)
        if curve := _curve(result, one, x, logarithmic):
            top.plot(
                curve[0],
                scale * curve[1],
                color=colour,
                ls=LINES[0],
                lw=1.1,
                label=f"_model, {one.label}",
            )
        else:
            y = scale * calculated(result, one.series)[one.index]
            top.plot(x, y, "+", color="black", ms=4, mew=0.7, label="model")
        error = None if one.series.uncertainty is None else scale * fit.sigma[where]
        bottom.errorbar(x, residuals[where], error, elinewidth=0.7, label=f"_{one.label}", **look)
        if (out := np.isin(where, result.outliers)).any():
            ring: dict[str, Any] = {"color": "black", "mfc": "none", "ms": 12}
            bottom.plot(x[out], residuals[where][out], "o", label="outlier", **ring)
    bottom.margins(y=0.12)
    bottom.axhline(0, color="black", lw=0.6)
    if len({one.series.title for one in sets}) == 1:
        source = " and ".join(dict.fromkeys(one.series.derived_from for one in sets))
        derived = all(one.series.derived_from for one in sets)
        top.set(title=_typeset(sets[0].series.title) + f" ({source})" * derived)
    top.set(ylabel=_axis(about.symbol, about.unit))
    bottom.set(xlabel=x_label, xscale="log" if logarithmic else "linear")
    gap = "\n" if about.fitted_unit else " "
    bottom.set(ylabel=_axis(f"residual in{gap}{about.fitted}", about.fitted_unit))
    shown = {line.get_label(): line for line in (*top.lines, *bottom.lines)}
    labels = [one.label for one in sets] + [
        label for label in ("model", "outlier") if label in shown
    ]
    if len(labels) > 1:
        made.legend(handles=[shown[label] for label in labels], loc="outside right upper")
    return made
