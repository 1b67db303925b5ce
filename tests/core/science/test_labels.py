"""pandas Series given together are never paired against their labels."""

import numpy as np
import pandas as pd
import pytest

import pitzer_core as pz
from pitzer_core.debye_huckel import Curve, Davies, DebyeHuckel, MeanSalts
from pitzer_core.electrostatics import e_theta

DB = pz.database()
NACL = pz.salt("Na+", "Cl-")
A = pd.Series([0.1, 0.2, 0.4], index=["x", "y", "z"])
B = pd.Series([0.3, 0.5, 0.2], index=["x", "y", "z"])


def ions(m):
    return {"Na+": m, "Cl-": m}


def pair(k):
    return [pz.Reaction("NaCl", NACL, k)]


def gamma(model, m, t):
    return model.evaluate(ions(m), t).ln_gamma["Na+"]


CALLS = {
    "solution": lambda a, b: DB.solution({"NaCl": a, "MgSO4": b}).water_activity,
    "solution's T": lambda a, b: DB.solution({"NaCl": a}, 300 + b).water_activity,
    "db.solubility": lambda a, b: DB.solubility("Gypsum", {"NaCl": a}, 300 + b),
    "Pitzer": lambda a, b: gamma(DB.model, a, 300 + b),
    "Davies": lambda a, b: Davies().evaluate({"Na+": a, "Cl-": b}).ionic_strength,
    "DebyeHuckel": lambda a, b: gamma(DebyeHuckel(), a, 300 + b),
    "MeanSalts": lambda a, b: gamma(MeanSalts({1: Curve()}), a, 300 + b),
    "Curve": lambda a, b: gamma(DebyeHuckel(Curve(a, [b])), np.ones(3), 300),
    "dissolve": lambda a, b: pz.dissolve((NACL, a), (pz.salt("K+", "Cl-"), b))["Cl-"],
    "apparent_enthalpy": lambda a, b: pz.apparent_enthalpy(DB.model, NACL, a, 300 + b),
    "heat_of_dilution": lambda a, b: pz.heat_of_dilution(DB.model, NACL, a, b),
    "speciate": lambda a, b: pz.speciate(Davies(), ions(a), pair(b)).ionic_strength,
    "Ks": lambda a, b: pz.solubility(Davies(), NACL, b, {"K+": a, "Br-": a}),
    "Ks and K": lambda a, b: pz.solubility(Davies(), NACL, a, reactions=pair(b)),
    "sigma": lambda a, b: pz.fit(lambda p: np.full(3, p["c"]), a, {"c": 0}, sigma=b).predicted,
    "prediction": lambda a, b: pz.fit(lambda p: p["c"] * b, a, {"c": 0}).predicted,
    "e_theta": lambda a, b: e_theta(1, 2, a, b)[0],
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_another_order_is_refused_and_the_hint_leads_to_the_answer(call):
    shuffled = B[::-1]
    with pytest.raises(ValueError, match=r"different pandas indexes.*b\.reindex\(a\.index\)"):
        call(A, shuffled)
    expected = call(A.to_numpy(), B.to_numpy())
    np.testing.assert_allclose(call(A, shuffled.reindex(A.index)), expected)
    np.testing.assert_allclose(call(A, B.to_numpy()), expected)


def test_a_frame_and_a_series_must_agree_too():
    frame = pd.DataFrame({"NaCl": A, "KCl": B})
    assert DB.solution(frame, 300 + B).ph.shape == (3,)
    with pytest.raises(ValueError, match="NaCl and the temperature have different"):
        DB.solution(frame, 300 + B[::-1])


def test_a_series_of_one_value_serves_every_solution():
    assert DB.solution({"NaCl": A, "KCl": B[:1]}).ph.shape == (3,)
