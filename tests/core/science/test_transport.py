"""The limiting law for mixtures against its closed forms.

Onsager's constants for water at 25 °C are the textbook ones, Λ = Λ° − (0.2300 Λ° + 60.65) √c, with
0.7852 = 0.2300 / (1 − √½). They rest on older properties of water, hence the tolerance of 0.2 %.
"""

import numpy as np
import pandas as pd
import pytest

import pitzer_core as pz
from pitzer_core.constants import FARADAY, R
from pitzer_core.transport import limiting_diffusion, onsager_fuoss

CONDUCTANCE = {"K+": 73.5, "Cl-": 76.35, "H+": 349.8, "Cd+2": 54.0, "I-": 76.8, "La+3": 69.7}
D = {ion: limiting_diffusion(ion, 1e-4 * value) for ion, value in CONDUCTANCE.items()}
D |= {"CdI+": 1.1e-9, "CdI2": 1.0e-9, "CdI3-": 0.8e-9, "CdI4-2": 0.6e-9}  # synthetic
COMPLEXES = {s: {"Cd+2": 1, "I-": n} for n, s in enumerate(["CdI+", "CdI2", "CdI3-", "CdI4-2"], 1)}
MIXTURE = {"Cd+2": 4e-3, "I-": 8e-3, "CdI+": 3e-3, "CdI2": 1e-3, "CdI3-": 2e-3, "CdI4-2": 5e-4}
KCL = {"K+": 1e-3, "Cl-": 1e-3}
SERIES = pd.Series([1e-3, 1.1e-3])


def single(cation, anion, c, **options):
    return onsager_fuoss(pz.dissolve((pz.salt(cation, anion), c)), D, **options)


def equivalent_conductance(solution, equivalents):
    return 10 * solution.conductivity / equivalents  # S cm² per mole of charge


def test_onsagers_slope_for_kcl():
    c, limit = np.array([1e-6, 1e-3]), 73.5 + 76.35
    slope = (limit - equivalent_conductance(single("K+", "Cl-", c), c)) / np.sqrt(c)
    assert slope == pytest.approx(0.2300 * limit + 60.65, rel=2e-3)


@pytest.mark.parametrize(("cation", "anion", "z"), [("Cd+2", "I-", 2), ("La+3", "Cl-", 3)])
def test_onsagers_slope_for_unsymmetrical_salts(cation, anion, z):
    plus, minus, c = CONDUCTANCE[cation], CONDUCTANCE[anion], 1e-4
    q = z / (z + 1) * (plus + minus) / (plus + z * minus)
    expected = 0.7852 * z * q / (1 + q**0.5) * (plus + minus) + 30.32 * (z + 1)
    fall = plus + minus - equivalent_conductance(single(cation, anion, c), z * c)
    assert fall / (z * (z + 1) / 2 * c) ** 0.5 == pytest.approx(expected, rel=2e-3)


def test_the_conductance_of_dilute_cacl2_is_the_measured_one():
    # McCleskey's equation for his measurements (J. Chem. Eng. Data 56, 317) at 25 °C, and the CRC
    # Handbook's limiting conductances. The two differ by 0.6 % at infinite dilution.
    c, limits = np.array([5e-4, 1e-3, 5e-3]), {"Ca+2": 59.47e-4, "Cl-": 76.31e-4}
    measured = 134.985 - 259.81 * np.sqrt(c) / (1 + 3.8 * np.sqrt(c))
    diffusion = {ion: limiting_diffusion(ion, value) for ion, value in limits.items()}
    solution = onsager_fuoss({"Ca+2": c, "Cl-": 2 * c}, diffusion, ion_size=4.0)
    assert equivalent_conductance(solution, 2 * c) == pytest.approx(measured, rel=0.01)


def test_the_transport_number_feels_only_electrophoresis():
    c, limit = 1e-8, 349.8 + 76.35
    rise = single("H+", "Cl-", c).transport_number("H+") - 349.8 / limit
    assert rise / c**0.5 == pytest.approx((349.8 / limit - 0.5) * 60.65 / limit, rel=2e-3)


@pytest.mark.parametrize(("cation", "anion", "z"), [("H+", "Cl-", 1), ("Cd+2", "I-", 2)])
def test_nernst_hartley(cation, anion, z):
    expected = (z + 1) * D[cation] * D[anion] / (z * D[cation] + D[anion])
    ours = single(cation, anion, 1e-14).salt_diffusion(0.9)
    assert ours == pytest.approx(0.9 * expected, rel=1e-6, abs=0)


def test_relaxation_does_not_slow_a_diffusing_salt():
    ours = single("Cd+2", "I-", np.array([1e-14, 1e-10]), viscosity=1e9).salt_diffusion()
    assert ours[1] == pytest.approx(ours[0], rel=1e-9, abs=0)


def test_reciprocal_relations_against_the_unsymmetrised_law():
    """Solve for the relaxation force on each ion, in a form that does not assume L_ij = L_ji."""
    from scipy.linalg import sqrtm

    z = np.array([2, -1, 1, 0, -1, -2])
    c, d = np.array(list(MIXTURE.values())), np.array([D[name] for name in MIXTURE])
    h = c * z**2 / (c @ z**2) * d / np.add.outer(d, d)
    force = 0.7852 * (c @ z**2 / 2) ** 0.5 * z[:, None] ** 2
    force = force * (np.eye(6) - sqrtm(h + np.diag(h.sum(1))).real)
    expected = -(c * d)[:, None] * force
    assert expected == pytest.approx(expected.T, rel=1e-9, abs=1e-27)
    ours = onsager_fuoss(MIXTURE, D, viscosity=1e9).matrix * R * 298.15 / 1e3 - np.diag(c * d)
    assert ours == pytest.approx(expected, rel=2e-3, abs=1e-24)


def test_the_mixture_is_symmetric_and_dissipates():
    solution = onsager_fuoss(MIXTURE, D)
    assert solution.matrix == pytest.approx(solution.matrix.T, rel=1e-12, abs=1e-26)
    assert np.linalg.eigvalsh(solution.matrix).min() > 0
    assert sum(map(solution.transport_number, MIXTURE)) == pytest.approx(1)


def test_no_complexing_gives_the_plain_salt():
    c = np.array([1e-4, 1e-2])
    species = {"Cd+2": c, "I-": 2 * c} | dict.fromkeys(COMPLEXES, 0)
    summed, plain = onsager_fuoss(species, D).constituents(COMPLEXES), single("Cd+2", "I-", c)
    np.testing.assert_allclose(summed.matrix, plain.matrix, rtol=1e-12)
    np.testing.assert_allclose(summed.tracer_diffusion["Cd+2"], plain.tracer_diffusion["Cd+2"])


def test_summing_keeps_the_current_and_counts_the_cadmium():
    species = onsager_fuoss(MIXTURE, D)
    summed = species.constituents(COMPLEXES)
    assert summed.conductivity == pytest.approx(species.conductivity)
    charges = {"Cd+2": 2, "CdI+": 1, "CdI3-": -1, "CdI4-2": -2}
    carried = sum(2 / z * species.transport_number(name) for name, z in charges.items())
    assert summed.transport_number("Cd+2") == pytest.approx(carried)


def test_a_salt_that_is_all_neutral_complex_diffuses_as_that_complex():
    species = onsager_fuoss({"Cd+2": 1e-9, "I-": 2e-9, "CdI2": 0.01}, D)
    summed = species.constituents({"CdI2": COMPLEXES["CdI2"]})
    # One particle where three are counted: the thermodynamic factor is 1/3.
    np.testing.assert_allclose(summed.salt_diffusion(1 / 3), D["CdI2"], rtol=1e-5)
    np.testing.assert_allclose(summed.tracer_diffusion["Cd+2"], D["CdI2"], rtol=1e-5)


def test_tracer_diffusion_is_the_mobility_of_a_labelled_trace():
    labelled = onsager_fuoss(MIXTURE | {"[109Cd]+2": 1e-12}, D | {"[109Cd]+2": D["Cd+2"]})
    mobility = R * 298.15 * labelled["[109Cd]+2", "[109Cd]+2"] / 1e-9
    np.testing.assert_allclose(onsager_fuoss(MIXTURE, D).tracer_diffusion["Cd+2"], mobility)


def test_onsagers_tracer_slope_for_equal_mobilities():
    tracer = onsager_fuoss(KCL, dict.fromkeys(KCL, 2e-9)).tracer_diffusion["K+"]
    assert (1 - tracer / 2e-9) / 1e-3**0.5 == pytest.approx(0.2300, rel=2e-3)


def test_ion_size_divides_the_correction():
    free = FARADAY**2 / (R * 298.15) * (D["K+"] + D["Cl-"])
    point, sized = (free - onsager_fuoss(KCL, D, ion_size=a).conductivity for a in (0, 4))
    assert point / sized - 1 == pytest.approx(0.3291 * 4 * 1e-3**0.5, rel=2e-3)


def test_concentrations_and_mobilities_broadcast():
    c, d = np.array([1e-4, 1e-3, 1e-2]), np.array([[1e-9], [2e-9]])
    grid = onsager_fuoss({"K+": c, "Cl-": c}, D | {"K+": d})
    np.testing.assert_allclose(grid.matrix[1, 1], onsager_fuoss(KCL, D | {"K+": 2e-9}).matrix)


def test_a_negative_mobility_warns():
    with pytest.warns(pz.RangeWarning, match="negative mobility"):
        single("La+3", "Cl-", 1.0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: onsager_fuoss({"Na+": 1, "Cl-": 1}, D), "no diffusion coefficient.*Na"),
        (lambda: onsager_fuoss({"K+": 1, "Cl-": 2}, D), "neutral"),
        (lambda: onsager_fuoss({"K+": -1, "Cl-": -1}, D), "not negative"),
        (lambda: onsager_fuoss({"K+": 0, "Cl-": 0}, D), "ionic strength"),
        (lambda: onsager_fuoss({}, D), "no ions"),
        (lambda: onsager_fuoss(KCL, D | {"K+": 1.96e-5}), "m²/s"),
        (lambda: onsager_fuoss(KCL, D, 310), "viscosity"),
        (lambda: onsager_fuoss(KCL, D).transport_number("Na+"), "not in this solution"),
        (lambda: onsager_fuoss(MIXTURE, D).salt_diffusion(), "two ions"),
        (lambda: onsager_fuoss(MIXTURE, D).constituents({"CdI+": {"Cd+2": 1}}), "charge"),
        (lambda: onsager_fuoss(MIXTURE, D).constituents({"CdI+": {"K+": 1}}), "free species"),
        (lambda: limiting_diffusion("CdI2", 1e-3), "neutral"),
        (lambda: limiting_diffusion("K+", SERIES, 3e5 * SERIES[::-1]), "pandas indexes"),
        (lambda: onsager_fuoss({"K+": SERIES, "Cl-": SERIES[::-1]}, D), "pandas indexes"),
        (lambda: onsager_fuoss(dict.fromkeys(KCL, SERIES), D | {"K+": SERIES[::-1]}), "indexes"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
