"""Is a fitted Ks unbiased, and does its 95 % interval hold? Seeded simulations.

python benchmarks/solubility_errors.py [TRIALS]

The solubilities are synthetic: those of pitzer.dat, each times a log-normal error.
"""

import sys
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import pitzer_core as pz

SCATTERS = (0.01, 0.04, 0.10)


class Experiment(NamedTuple):
    """Without a `database`, the fit knows none of the parameters that made its data."""

    phase: str
    solid: str
    background: dict[str, Sequence[float]]
    celsius: Sequence[float] = (25,)
    database: str | None = "pitzer.dat"


WARM = np.linspace(5, 50, 10).tolist()
BRINE = [0, 0.1, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5]
EXPERIMENTS = {
    "barite, replicates": Experiment("Barite", "BaSO4", {}, [25] * 8, None),
    "barite, 5-50 C": Experiment("Barite", "BaSO4", {}, WARM, None),
    "barite in dilute NaCl": Experiment("Barite", "BaSO4", {"NaCl": [0, 0.01, 0.05, 0.1] * 3}),
    "barite in NaCl": Experiment("Barite", "BaSO4", {"NaCl": BRINE * 2}),
    "gypsum in Na2SO4": Experiment("Gypsum", "CaSO4.2H2O", {"Na2SO4": [m / 5 for m in BRINE]}),
    "halite in HCl": Experiment("Halite", "NaCl", {"HCl": BRINE}),
    "sylvite, 5-50 C": Experiment("Sylvite", "KCl", {}, WARM),
    "epsomite in MgCl2": Experiment("Epsomite", "MgSO4.7H2O", {"MgCl2": [m / 2 for m in BRINE]}),
    "gypsum in NaCl, no database": Experiment("Gypsum", "CaSO4.2H2O", {"NaCl": BRINE}, [25], None),
}


def simulate(experiment: Experiment, scatter: float, trials: int) -> pd.DataFrame:
    """For each trial: the miss in ln Ks at 25 °C, the stated error, and whether that holds."""
    phase, solid, background, celsius, database = experiment
    db, t = pz.database(), np.array(celsius) + 273.15
    rng = np.random.default_rng([*phase.encode(), len(t), round(1000 * scatter)])
    rows = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pz.PitzerWarning)
        true = db.solubility(phase, background or None, t)
        conditions = {f"m_{salt}": m for salt, m in background.items()} | {"T": t + 0 * true}
        for noise in rng.normal(0, scatter, (trials, true.size)):
            data = conditions | {"solubility": true * np.exp(noise)}
            fit = pz.fit_measurements(data, solid, database=db if database else None)
            (name,) = (name for name in fit.result.free if name.startswith("Ks"))
            miss = fit.result.values[name] - np.log(db.phase(phase).ks(298.15))
            error = fit.result.stderr[name]
            holds = abs(miss) < stats.t.ppf(0.975, fit.result.dof) * error
            absurd = any("far outside" in text for text in fit.warnings)
            rows.append((float(miss), error, holds, fit.result.rms, absurd, bool(fit.warnings)))
    return pd.DataFrame(rows, columns=["miss", "error", "holds", "rms", "absurd", "warns"])


def main(trials: int) -> None:
    print(f"{'':28} scatter  bias of ln Ks  its spread  stated error  holds  absurd  warns")
    for name, experiment in EXPERIMENTS.items():
        for scatter in SCATTERS:
            found = simulate(experiment, scatter, trials)
            miss, mean = found["miss"], found.mean()
            print(
                f"{name:28} {scatter:7.0%} {miss.mean():+7.3f} ± {miss.sem():.3f}"
                f"{miss.std():11.3f} {mean['error']:13.3f} {mean['holds']:6.1%}"
                f"{mean['absurd']:7.1%} {mean['warns']:6.1%}",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
