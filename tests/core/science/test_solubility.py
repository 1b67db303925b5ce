import numpy as np
import pytest

import pitzer_core as pz

HALITE = pz.salt("Na+", "Cl-")
IDEAL = pz.Pitzer(pz.Parameters().add("Na+", "Cl-", beta0=0).add("K+", "Cl-", beta0=0), 1e-30)


def test_the_common_ion_effect_solves_the_quadratic():
    ks, b = np.array([[1e-40], [1e-4], [50]]), np.array([0, 1e-3, 5])
    s = pz.solubility(IDEAL, HALITE, ks, {"K+": b, "Cl-": b})
    assert s == pytest.approx(2 * ks / (b + np.sqrt(b**2 + 4 * ks)), rel=1e-10, abs=0)


def test_a_hydrate_dissolves_up_to_the_first_of_its_two_saturation_points():
    # Ideal and synthetic: ln(m² a_w¹⁰) peaks at 5.55 mol/kg and has its value at 5 again near 6.1.
    ks = 25 * np.exp(-10 * 2 * 5 * 0.01801528)
    assert pz.solubility(IDEAL, HALITE | {"H2O": 10}, ks) == pytest.approx(5, rel=1e-9)


def test_an_ion_pair_adds_to_the_solubility():
    pair = pz.Reaction("NaCl", HALITE, [0, 3])
    assert pz.solubility(IDEAL, HALITE, 0.01, reactions=[pair]) == pytest.approx([0.1, 0.13])


def test_saturation_holds_in_a_real_solution(nacl):
    model = pz.Pitzer(nacl)
    # Hamer and Wu (1972): γ = 0.986 ± 0.003 at 6 mol/kg, which is ± 0.01 mol/kg in the root.
    assert pz.solubility(model, HALITE, (6 * 0.986) ** 2) == pytest.approx(6, abs=0.01)


def test_no_saturation_point_is_said_or_marked():
    with pytest.raises(pz.NoSaturationError, match="undersaturated up to 30"):
        pz.solubility(IDEAL, HALITE | {"H2O": 10}, 100)
    with pytest.raises(pz.NoSaturationError, match="supersaturated"):
        pz.solubility(IDEAL, HALITE, 1, {"Na+": 2, "Cl-": 2})
    marked = pz.solubility(IDEAL, HALITE, [4, 1e6], if_none="nan")
    assert marked == pytest.approx([2, np.nan], nan_ok=True)
    assert np.isnan(pz.solubility(IDEAL, HALITE, 1e6, if_none="nan"))


def test_only_the_answer_is_checked_against_the_range(nacl):
    with pytest.warns(pz.RangeWarning) as caught:
        pz.solubility(pz.Pitzer(nacl), HALITE, 80)
    assert len(caught) == 1


def test_a_charged_salt_is_refused():
    with pytest.raises(ValueError, match="not a neutral salt"):
        pz.solubility(IDEAL, {"Ca+2": 1, "Cl-": 1}, 1)
