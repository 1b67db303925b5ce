"""Do the stated errors of γ± hold, when it is fitted from φ?

python benchmarks/gamma_errors.py            synthetic data, from equations that are not Pitzer's
python benchmarks/gamma_errors.py TABLE.csv  your copy of a table of γ± and φ at 25 °C

The table has the columns salt, cation, anion (as Na+ and SO4-2), m_mol_kg, gamma_pm and phi.
"""

import sys
import warnings
from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd
from scipy.integrate import cumulative_trapezoid

import pitzer_core as pz
from pitzer_core.arrays import Array

A, B = 3 * 0.39145, 0.3286  # Debye and Hückel's constants at 25 °C, for ln γ and sizes in Å
WATER = 0.018015  # kg/mol
SALTS = {1: ("Na+", "Cl-"), 2: ("Mg+2", "Cl-"), 3: ("La+3", "Cl-")}  # only their charges count
# Each gives ln γ± of a random z-1 salt at these molalities.
Equation = Callable[[Array, int, np.random.Generator], Array]


def debye_huckel(ionic_strength: Array, z: int, size: float) -> Array:
    return -A * z * ionic_strength**0.5 / (1 + B * size * ionic_strength**0.5)


def extended(m: Array, z: int, rng: np.random.Generator) -> Array:
    """An ion size, and a series in I."""
    i = m * z * (z + 1) / 2
    series = rng.uniform(-0.1, 0.25) * i + rng.normal(0, 0.005) * i**2
    return debye_huckel(i, z, rng.uniform(3, 6)) + series


def hydrated(m: Array, z: int, rng: np.random.Generator) -> Array:
    """Hydrated ions that mix ideally by mole fraction with the water that they leave free."""
    nu, h = z + 1, rng.uniform(1, 6) * z**0.5
    mixing = (h / nu - 1) * np.log(1 + WATER * (nu - h) * m) - h / nu * np.log(1 - WATER * h * m)
    return debye_huckel(m * z * nu / 2, z, rng.uniform(3.5, 5.5)) + mixing


def paired(m: Array, z: int, rng: np.random.Generator) -> Array:
    """A weak ion pair MX, with K up to 1 for a 1-1 salt, 4 for 2-1 and 9 for 3-1."""
    k, size, slope = rng.uniform(0, z**2), rng.uniform(4, 6), rng.uniform(0, 0.2)
    pairs = 0 * m
    for _ in range(100):
        i = ((m - pairs) * z**2 + z * m - pairs + pairs * (z - 1) ** 2) / 2
        f = debye_huckel(i, 1, size)
        bound = k * np.exp(2 * z * f) * (z * m - pairs)  # per free cation
        pairs = (pairs + m * bound / (1 + bound)) / 2
    free = np.log(1 - pairs / m) + z * np.log(1 - pairs / (z * m))
    return z * f + free / (z + 1) + slope * m * z


EQUATIONS: list[Equation] = [extended, hydrated, paired]
DESIGNS = [(0.01, 0.002), (0.1, 0.0005), (0.5, 0.0005)]  # the lowest molality, and the scatter in φ


def synthetic(
    equation: Equation, z: int, lowest: float, scatter: float, count: int, seed: int = 0
) -> pd.DataFrame:
    """A table of so many salts, with φ by the Gibbs–Duhem equation and then scattered."""
    rng, tables = np.random.default_rng([EQUATIONS.index(equation), z, seed]), []
    for number in range(count):
        root = np.linspace(0, (rng.uniform(2.5, 6) / z) ** 0.5, 2001)
        grid, m = root[1:] ** 2, np.linspace(lowest**0.5, root[-1], 15) ** 2
        ln_gamma = equation(grid, z, rng)
        integral = cumulative_trapezoid(2 * root * np.append(0, ln_gamma), root)
        phi = np.interp(m, grid, 1 + ln_gamma - integral / grid) + rng.normal(0, scatter, m.size)
        names = {"salt": number, "cation": SALTS[z][0], "anion": SALTS[z][1]}
        gamma = np.exp(np.interp(m, grid, ln_gamma))
        tables.append(pd.DataFrame(names | {"m_mol_kg": m, "gamma_pm": gamma, "phi": phi}))
    return pd.concat(tables)


def compare(table: pd.DataFrame, fitted: tuple[str, ...] = ("phi",)) -> pd.DataFrame:
    """Fits each salt by default. For each row: the miss in ln γ±, and the stated error."""
    found = []
    for (salt, *ions), rows in table.groupby(["salt", "cation", "anion"], sort=False):
        m, known = rows["m_mol_kg"], {"phi": rows["phi"], "gamma": rows["gamma_pm"]}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pz.PitzerWarning)
            data = {"m": m} | {name: known[name] for name in fitted}
            fit = pz.fit_measurements(data, " ".join(map(str, ions)))
            ours = fit.predict(m.to_numpy())
        miss = np.abs(np.log(ours["gamma"] / known["gamma"].to_numpy()))
        errors = {"miss": miss, "error": ours["gamma_stderr"] / ours["gamma"]}
        found.append(pd.DataFrame({"salt": salt, "warns": bool(fit.warnings)} | errors))
    return pd.concat(found)


def coverage(rows: pd.DataFrame) -> tuple[float, float]:
    """The share within two stated errors, and the median error over the median miss."""
    within = (rows["miss"] < 2 * rows["error"]).mean()
    return float(within), float(rows["error"].median() / rows["miss"].median())


def report(name: str, rows: pd.DataFrame) -> None:
    quiet = rows[~rows["warns"]]
    worst = rows.groupby("salt")["miss"].max()
    print(
        f"{name:38} {quiet['salt'].nunique():3} of {len(worst):3}",
        *("{:7.0%} {:5.1f}".format(*coverage(part)) for part in (quiet, rows)),
        f"{worst.median():9.3f} {quiet['miss'].max():9.3f}",
        flush=True,
    )


def main(path: str | None = None) -> None:
    print(f"{'':38} fits with  within 2 errors, and error/miss  a salt's worst miss")
    print(f"{'':38} no warning    of these       of all       median  no warning")
    if path is None:
        for equation, (lowest, scatter) in product(EQUATIONS, DESIGNS):
            for z in SALTS:
                name = f"{equation.__name__}, {z}-1, from {lowest}, ±{scatter}"
                report(name, compare(synthetic(equation, z, lowest, scatter, 40)))
        return
    table = pd.read_csv(path)
    for fitted in (("phi",), ("gamma",), ("phi", "gamma")):
        report(" and ".join(fitted), compare(table, fitted))
    for lowest in (0.5, 1, 2):
        rows = table[table["m_mol_kg"] >= lowest].groupby("salt").filter(lambda s: len(s) > 5)
        report(f"phi from {lowest} mol/kg", compare(rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
