"""The solver against closed forms and the equilibrium conditions. The constants are synthetic."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pitzer_core as pz

COMPLEXES = ["CdI+", "CdI2", "CdI3-", "CdI4-2"]
PAIRS = product(["Cd+2", "CdI+", "K+"], ["I-", "CdI3-", "CdI4-2"])
MODEL = pz.Pitzer(pz.Parameters(pz.Parameter("beta1", pair, (0.8,)) for pair in PAIRS))


class Given:
    """An activity model with ln γ = rule(species, molalities)."""

    def __init__(self, rule=lambda species, m: 0.0):
        self.rule = rule

    def evaluate(self, molalities, temperature=298.15):
        zero = 0 * sum(molalities.values())
        ln_gamma = {s: zero + self.rule(s, molalities) for s in molalities}
        return pz.Activities(molalities, temperature, zero, ln_gamma)


def test_an_ideal_pair_solves_the_quadratic():
    k, m = np.array([[1e-8], [1], [1e8]]), np.array([0, 1e-18, 1e-3, 1])
    pair = pz.Reaction("MX", {"M+": 1, "X-": 1}, k)
    state = pz.speciate(Given(), {"M+": m, "X-": m}, [pair])
    free = 2 * m / (1 + np.sqrt(1 + 4 * k * m))
    assert state.molalities["M+"] == pytest.approx(free, rel=1e-8, abs=0)
    assert state.molalities["MX"] == pytest.approx(k * free**2, rel=1e-8, abs=0)


@given(
    st.lists(st.floats(-4, 25), min_size=4, max_size=4), st.floats(-12, 0.3), st.floats(-12, 0.3)
)
def test_four_complexes_meet_every_balance_and_constant(log_betas, log_salt, log_extra):
    salt, extra = 10**log_salt, 10**log_extra
    reactions = [
        pz.Reaction(name, {"Cd+2": 1, "I-": n}, 10 ** log_betas[n - 1])
        for n, name in enumerate(COMPLEXES, 1)
    ]
    state = pz.speciate(MODEL, {"Cd+2": salt, "K+": extra, "I-": 2 * salt + extra}, reactions)
    bound = np.array([state.molalities[name] for name in COMPLEXES])
    assert state.molalities["Cd+2"] + bound.sum() == pytest.approx(salt, rel=1e-11, abs=0)
    assert state.molalities["I-"] + bound @ [1, 2, 3, 4] == pytest.approx(2 * salt + extra, 1e-11)
    for r in reactions:
        ln_k = state.ln_activity(r.product) - state.ln_activity_product(r.reactants)
        assert ln_k == pytest.approx(np.log(r.k), abs=1e-8)


def test_stepwise_constants_equal_overall_ones():
    first, totals = pz.Reaction("CdI+", {"Cd+2": 1, "I-": 1}, 200), {"Cd+2": 0.1, "I-": 0.2}
    stepwise = pz.speciate(MODEL, totals, [pz.Reaction("CdI2", {"CdI+": 1, "I-": 1}, 7), first])
    overall = pz.speciate(MODEL, totals, [first, pz.Reaction("CdI2", {"Cd+2": 1, "I-": 2}, 1400)])
    assert stepwise.molalities == pytest.approx(overall.molalities, rel=1e-9)


@pytest.mark.filterwarnings("ignore::pitzer_core.MissingParameterWarning")
@pytest.mark.parametrize("base", [0, 1e-7, 0.1])
def test_water_ionises_with_no_acid_given(nacl, base):
    water = pz.Reaction("OH-", {"H2O": 1, "H+": -1}, lambda t: 1e-14)
    state = pz.speciate(pz.Pitzer(nacl), {"Na+": 1 + base, "Cl-": 1, "OH-": base}, [water])
    ln_kw = state.ln_activity_product({"H+": 1, "OH-": 1, "H2O": -1})
    assert ln_kw == pytest.approx(np.log(1e-14), abs=1e-9)
    assert state.molalities["OH-"] - state.molalities["H+"] == pytest.approx(base, abs=1e-13)


def test_a_missing_component_or_a_zero_constant_gives_no_product():
    pair = pz.Reaction("MX", {"M+": 1, "X-": 1}, [1e30, 0])
    state = pz.speciate(Given(), {"M+": [0, 1], "X-": 1}, [pair])
    assert state.molalities["MX"].tolist() == [0, 0]


def test_no_equilibrium_raises():
    jump = Given(lambda species, m: np.where(m["MX"] > 0.5, 5, -5) * (species == "MX"))
    with pytest.raises(pz.ConvergenceError, match="did not converge"):
        pz.speciate(jump, {"M+": 1, "X-": 1}, [pz.Reaction("MX", {"M+": 1, "X-": 1}, 2)])


@pytest.mark.parametrize(
    ("reactions", "message"),
    [
        ([("MX+", {"M+": 1, "X-": 1}, 1)], "total charge of 0"),
        ([("MY", {"M+": 1, "Y-": 1}, 1)], "Y- is not in the solution"),
        ([("MX", {"M+": 1, "X-": 1}, -1)], "K of MX is -1"),
        ([("MX", {"M+": 1, "X-": 1}, 1)] * 2, "more than one reaction"),
        ([("A", {"B": 1}, 1), ("B", {"A": 1}, 1)], "circle"),
    ],
)
def test_bad_reactions_name_their_cause(reactions, message):
    with pytest.raises(ValueError, match=message):
        pz.speciate(Given(), {"M+": 1, "X-": 1}, [pz.Reaction(*r) for r in reactions])
