import numpy as np
import pytest

import pitzer_core as pz
from pitzer_core.debye_huckel import (
    LN10,
    Curve,
    Davies,
    DebyeHuckel,
    MeanSalts,
    bjerrum_length,
    slopes,
)

SALTS = {2: Curve(4.5, [0.2, 0.01]), 1: Curve(4.0, [0.05]), 0: Curve(terms=[0.1]), -2: Curve(3.8)}
MODELS = [DebyeHuckel(), DebyeHuckel(Curve(4.0, [0.05])), Davies(), MeanSalts(SALTS)]


def test_constants_of_water():
    # Cantera's defaults at 25 °C, which rest on a slightly different permittivity.
    assert slopes(298.15) == pytest.approx((1.172576 / LN10, 0.328640), rel=3e-3)
    assert bjerrum_length(298.15) == pytest.approx(7.15, abs=0.01)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("temperature", [278.15, 353.15])
def test_every_model_has_the_limiting_law_of_the_pitzer_model(model, temperature):
    solution = {"Ca+2": 1e-10, "Cl-": 2e-10}
    pitzer = pz.Pitzer(pz.Parameters().add("Ca+2", "Cl-", beta0=0.0))
    expected = pitzer.evaluate(solution, temperature).ln_gamma
    assert model.evaluate(solution, temperature).ln_gamma == pytest.approx(expected, rel=1e-4)


def test_extended_law():
    model = DebyeHuckel(Curve(5.0, [0.1, 0.01, 0.001]), a=0.5, b=0.4)
    state = model.evaluate({"Ca+2": 4 / 3, "Cl-": 8 / 3, "CO2": 1.0})  # I = 4
    logs = {name: value / LN10 for name, value in state.ln_gamma.items()}
    assert logs == pytest.approx({"Ca+2": 0.624 - 4 / 5, "Cl-": 0.624 - 1 / 5, "CO2": 0.624})


def test_a_curve_may_differ_from_solution_to_solution():
    def free_zinc(m, size, term):
        model = DebyeHuckel(Curve(size, [term, 0.01]))
        reaction = pz.Reaction("ZnCl+", {"Zn+2": 1, "Cl-": 1}, 4.0)
        return pz.speciate(model, {"Zn+2": m, "Cl-": 2 * m}, [reaction]).molalities["Zn+2"]

    rows = np.array([[0.1, 3.0, 0.0], [0.2, 5.0, 0.1]])
    assert free_zinc(*rows.T) == pytest.approx([free_zinc(*row) for row in rows])


def test_davies():
    state = Davies(a=0.5).evaluate({"Mg+2": 0.25, "SO4-2": 0.25, "CO2": 0.1})  # I = 1
    assert state.ln_gamma["Mg+2"] / LN10 == pytest.approx(-2 * (0.5 - 0.3))
    assert state.ln_gamma["CO2"] == 0


@pytest.mark.parametrize(
    ("z", "ions"), [(2, ("Ca+2", "Cl-")), (1, ("K+", "Cl-")), (-2, ("K+", "SO4-2"))]
)
def test_mean_salts_give_back_each_model_salt(z, ions):
    solution = pz.dissolve((pz.salt(*ions), [0.0, 0.1, 1.0]))
    expected = DebyeHuckel(SALTS[z]).evaluate(solution).ln_mean_gamma(*ions)
    assert MeanSalts(SALTS).evaluate(solution).ln_mean_gamma(*ions) == pytest.approx(expected)


@pytest.mark.parametrize("model", MODELS)
def test_speciation_obeys_mass_action_and_broadcasts(model):
    m, k = np.array([0.001, 0.01, 0.1]), np.array([[5.0], [100.0]])
    reaction = pz.Reaction("CdCl+", {"Cd+2": 1, "Cl-": 1}, k)
    state = pz.speciate(model, {"Cd+2": m, "Cl-": 2 * m}, [reaction])
    quotient = state.ln_activity_product({"CdCl+": 1, "Cd+2": -1, "Cl-": -1})
    assert np.exp(quotient) == pytest.approx(k + 0 * m)
    assert state.ionic_strength == pytest.approx(m + 2 * state.molalities["Cd+2"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Curve(-1.0), "ion size is -1"),
        (lambda: Curve(4.0, [np.nan]), "term is nan"),
        (lambda: Curve(4.0, 0.1), "as a list"),
        (lambda: DebyeHuckel(4.0), "Curve"),
        (lambda: DebyeHuckel(a=-0.5).evaluate({"Na+": 1, "Cl-": 1}), "slope A"),
        (lambda: Davies().evaluate({}), "no species"),
        (lambda: Davies().evaluate({"Na+": 1, "Cl-": 1}, 25), "kelvin"),
        (lambda: MeanSalts({2: Curve()}), "1:1 salt"),
        (lambda: MeanSalts(SALTS).evaluate({"La+3": 1, "Cl-": 3}), "charge 3 of La"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
