"""The fit of Pitzer and Silvester (LBL-7021, 1977): ∂β/∂T from heats of dilution, scanning α2.

The paper prints no measurement, so every heat here is SYNTHETIC. It is made from Table 1 by
`eq9`, which states the paper's eqs 9–11 in calories and uses nothing of the package.
"""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import pitzer_core as pz

JOULES_PER_CALORIE = 4.184
T = 298.15
RT = 8.314462618 / JOULES_PER_CALORIE * T
A_H = 1.1773 * RT  # the paper's, which goes with A_H/3b
SLOPES = ("dbeta0/dT", "dbeta1/dT", "dbeta2/dT")
SCAN = (12, 20, 30, 40, 50, 60, 70)


@dataclass(frozen=True)
class Salt:
    name: str
    ions: tuple[str, str]
    slopes: tuple[float, ...]
    max_m: float
    sigma: float


def table1():
    path = Path(__file__).parents[3] / "data" / "high_valence" / "table1.csv"
    with path.open(encoding="utf-8", newline="") as file:
        return [
            Salt(
                row["salt"],
                (row["cation"], row["anion"]),
                tuple(float(row[f"dbeta{i}_dT_kg_mol_K"]) for i in range(3)),
                float(row["max_m_mol_kg"]),
                float(row["sigma_cal_mol"]),
            )
            for row in csv.DictReader(file)
        ]


SALTS = table1()
LANTHANUM = next(salt for salt in SALTS if salt.ions == ("La+3", "SO4-2"))
every_salt = pytest.mark.parametrize("salt", SALTS, ids=lambda salt: " ".join(salt.ions))


def eq9(salt, m, slopes, alpha2=50.0, c_phi_slope=0.0):
    """φL in cal/mol."""
    z_m, z_x = (int(ion[-1]) for ion in salt.ions)
    nu_m, nu_x = z_x // math.gcd(z_m, z_x), z_m // math.gcd(z_m, z_x)
    strength = m * (nu_m * z_m**2 + nu_x * z_x**2) / 2
    root = np.sqrt(strength)
    b_l = slopes[0] + sum(
        slope * 2 / (alpha**2 * strength) * (1 - (1 + alpha * root) * np.exp(-alpha * root))
        for slope, alpha in zip(slopes[1:], (2.0, alpha2), strict=True)
    )
    c_l = c_phi_slope / (2 * math.sqrt(z_m * z_x))
    long_range = (nu_m + nu_x) * z_m * z_x * A_H / (3 * 1.2) * np.log(1 + 1.2 * root)
    return long_range - 2 * nu_m * nu_x * RT * T * (m * b_l + m**2 * nu_m * z_m * c_l)


def synthetic_dilutions(salt, alpha2=50.0, lowest=1e-5):
    """Initial molality, final molality and heat in cal/mol of 24 tenfold dilutions."""
    initial = np.geomspace(10 * lowest, salt.max_m, 24)
    final = initial / 10
    heat = eq9(salt, final, salt.slopes, alpha2) - eq9(salt, initial, salt.slopes, alpha2)
    return initial, final, heat


def model(salt, values):
    parameters = pz.Parameters().with_values(
        {" ".join((name, *salt.ions)): value for name, value in values.items()}
    )
    return pz.Pitzer(parameters, a_h=2 / 3 * A_H * JOULES_PER_CALORIE)


def predictor(salt, initial, final):
    def predict(values):
        joules = pz.heat_of_dilution(model(salt, values), pz.salt(*salt.ions), initial, final)
        return joules / JOULES_PER_CALORIE

    return predict


def fit_heats(salt, initial, final, heat, alpha2, **options):
    start = dict.fromkeys(SLOPES, 0.0)
    return pz.fit(predictor(salt, initial, final), heat, start, {"alpha2": alpha2}, **options)


def slopes_of(numbers):
    return np.array([numbers[name] for name in SLOPES])


def noise(salt, size):
    return np.random.default_rng(1977).normal(0, salt.sigma, size)


@every_salt
@pytest.mark.parametrize("c_phi_slope", [0.0, -0.02])
def test_apparent_enthalpy_is_eq9(salt, c_phi_slope):
    m = np.geomspace(1e-7, 0.5, 30)
    values = dict(zip(SLOPES, salt.slopes, strict=True)) | {"dc_phi/dT": c_phi_slope}
    joules = pz.apparent_enthalpy(model(salt, values), pz.salt(*salt.ions), m)
    expected = eq9(salt, m, salt.slopes, c_phi_slope=c_phi_slope)
    assert joules / JOULES_PER_CALORIE == pytest.approx(expected, rel=1e-8)


@every_salt
def test_exact_synthetic_heats_give_back_table1(salt):
    result = fit_heats(salt, *synthetic_dilutions(salt), alpha2=50)
    assert slopes_of(result.values) == pytest.approx(salt.slopes, rel=1e-6)
    assert result.std < 1e-5


@every_salt
def test_noisy_synthetic_heats_give_the_linear_least_squares_solution(salt):
    initial, final, exact = synthetic_dilutions(salt)
    heat = exact + noise(salt, exact.size)
    result = fit_heats(salt, initial, final, heat, alpha2=50)

    base, *units = (eq9(salt, final, s) - eq9(salt, initial, s) for s in [[0] * 3, *np.eye(3)])
    design = np.transpose(units - base)
    slopes, (squares,), *_ = np.linalg.lstsq(design, heat - base)
    sigma = math.sqrt(squares / (heat.size - 3))
    stderr = sigma * np.linalg.norm(np.linalg.pinv(design), axis=1)

    assert slopes_of(result.values) == pytest.approx(slopes, rel=1e-5)
    assert result.std == pytest.approx(sigma, rel=1e-6)
    assert slopes_of(result.stderr) == pytest.approx(stderr, rel=1e-5)
    assert np.all(np.abs(slopes_of(result.values) - salt.slopes) < 3 * stderr)


@pytest.mark.parametrize(("salt", "alpha2"), [(SALTS[0], 30), (LANTHANUM, 50), (SALTS[-1], 60)])
def test_a_scan_finds_the_alpha2_that_made_the_synthetic_heats(salt, alpha2):
    data = synthetic_dilutions(salt, alpha2)
    sigmas = np.array([fit_heats(salt, *data, alpha2=trial).std for trial in SCAN])
    best = SCAN.index(alpha2)
    assert np.all(np.diff(sigmas[: best + 1]) < 0)
    assert np.all(np.diff(sigmas[best:]) > 0)


def test_a_scan_of_noisy_synthetic_heats_agrees_with_fitting_alpha2():
    initial, final, exact = synthetic_dilutions(LANTHANUM)
    heat = exact + noise(LANTHANUM, exact.size)
    scan = [fit_heats(LANTHANUM, initial, final, heat, alpha2) for alpha2 in SCAN]
    free = pz.fit(predictor(LANTHANUM, initial, final), heat, scan[0].values)

    best = np.argmin([result.chi_square for result in scan])
    assert SCAN[best - 1] < free.values["alpha2"] < SCAN[best + 1]
    assert free.chi_square <= scan[best].chi_square
    assert abs(free.values["alpha2"] - 50) < 3 * free.stderr["alpha2"]


def test_synthetic_heats_above_a_millimolal_do_not_determine_beta2():
    """Why the paper needs measurements below 1e-4 mol/kg."""

    def relative_error(lowest):
        data = synthetic_dilutions(LANTHANUM, lowest=lowest)
        result = fit_heats(LANTHANUM, *data, 50, sigma=LANTHANUM.sigma, absolute_sigma=True)
        return result.stderr["dbeta2/dT"] / abs(LANTHANUM.slopes[2])

    assert relative_error(1e-5) < 0.05
    assert relative_error(1e-3) > 1
