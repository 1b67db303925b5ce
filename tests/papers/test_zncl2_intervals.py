"""The grade `undetermined` of the thesis's fifteen curve constants, checked on synthetic emf."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares
from scipy.stats import binom

import pitzer_core as pz
from pitzer_core.errors import trial_values
from pitzer_tools.reproduce.exercises import attempt
from pitzer_tools.reproduce.layout import ROOT
from pitzer_tools.reproduce.prose import cells

# The narrowest interval, that of å in γ₂₁, needs the most draws to settle its grade.
CURVES = [("21", "γ₂₁", 100), ("11", "γ₁₁", 20), ("0", "γ₀", 10), ("12", "γ₁₂", 10)]
STEP = 1e-6


@pytest.fixture(scope="module")
def thesis():
    code = cells(ROOT / "notebooks/04_zncl2.ipynb", "code")
    return SimpleNamespace(**attempt(code, "improve", "", {}))


def refit(thesis, names, observed):
    """As the notebook's `improve`, which takes several times as long to settle the last digits."""
    model = thesis.models["ZnCl2"]

    def misfit(x):
        try:
            return thesis.deviations("ZnCl2", model | dict(zip(names, x, strict=True))) - observed
        except pz.ConvergenceError:  # a wild trial step, which the optimiser then shortens
            return np.nan * observed

    def slopes(x):
        stepped = x[:, None] + STEP * np.eye(len(x), len(x) + 1)  # the last column is x itself
        misfits = misfit(stepped[:, :, None])
        if np.isnan(misfits).any():  # the fit has reached the edge of the solutions, and ends there
            return np.zeros((len(observed), len(x)))
        return (misfits[:-1] - misfits[-1]).T / STEP

    start, bounds = [model[n] for n in names], np.transpose([thesis.limits[n] for n in names])
    with trial_values(), np.errstate(all="ignore"):
        fit = least_squares(misfit, start, slopes, bounds=bounds, ftol=1e-4, x_scale="jac")
    assert fit.success
    return fit.x


@pytest.mark.parametrize(("curve", "symbol", "draws"), CURVES)
def test_refits_stay_in_the_stated_intervals_and_often_miss_by_half(thesis, curve, symbol, draws):
    model = thesis.models["ZnCl2"]
    names = [name for name in thesis.CURVES[curve] if name != "a_0"]
    truth = np.array([model[name] for name in names])
    claims = pd.read_csv(ROOT / "results/claims.csv").query("source == 'zncl2'")
    claims = claims[claims["label"].str.endswith(f" of {symbol}, set 2")]
    np.testing.assert_allclose(claims["printed"].astype(float), truth)

    exact = thesis.deviations("ZnCl2", model)
    noise = np.random.default_rng(1).normal(0, thesis.scatter("ZnCl2", model), (draws, len(exact)))
    errors = np.abs([refit(thesis, names, exact + each) - truth for each in noise])

    # A true 95 % interval is missed more often than this in under 1 % of simulations.
    by_chance = binom.ppf(0.99, draws, 0.05)
    outside = (errors > claims["tolerance"].to_numpy(float)).sum(axis=0)
    off_by_half = (errors > np.abs(truth) / 2).sum(axis=0)
    assert (outside <= by_chance).all(), "a stated interval is too narrow"
    assert (off_by_half > by_chance).all(), "the emf fixes a constant within half of its value"
