"""An exported fit means the same in PHREEQC, over its pitzer.dat, as it does here."""

from pathlib import Path

import numpy as np
import pytest
from peers import run_phreeqc

import pitzer_core as pz
from pitzer_core.constants import WATER_MOLAR_MASS
from pitzer_core.salts import read_salt
from pitzer_tools.own_data.report.for_phreeqc import phreeqc_input

SYNTHETIC = Path(__file__).parents[1] / "synthetic"
SULFURIC, ZINC = (
    SYNTHETIC / "sulfuric_acid.csv",
    Path(__file__).parents[4] / "data/zncl2/table1_1.csv",
)
# Synthetic: roughly the φ of a 2-2 salt, and of a 2-1 salt.
M = [0.003, 0.01, 0.03, 0.1, 0.5, 1, 2]
SULFATE = {"m": M, "phi": [0.82, 0.74, 0.67, 0.60, 0.52, 0.53, 0.66]}
SODA = {"m": M, "phi": [0.99, 0.94, 0.88, 0.82, 0.73, 0.69, 0.69]}
PAIR = {"reaction": "MgSO4 = Mg+2 + SO4-2"}
TWO_TEMPERATURES = {"temperature": [25, 45], "free": "beta0,beta1", **PAIR}

pytestmark = pytest.mark.filterwarnings("ignore::pitzer_core.PitzerWarning")


def exported(fit):
    return phreeqc_input(fit._result, fit.to_dict())


@pytest.mark.parametrize(
    ("data", "solution", "options"),
    [
        (SYNTHETIC / "hcl_nacl.csv", {"HCl": 0.5, "NaCl": 2}, {"free": "beta0,beta1"}),
        (SULFATE, {"MgSO4": 1}, {"a_phi": 0.392}),
        (SULFATE, {"MgSO4": 1}, {"database": "frezchem.dat"}),
        (SULFATE, {"MgSO4": 0.1}, PAIR),
        ([SULFATE, SULFATE], {"MgSO4": 0.1}, TWO_TEMPERATURES),
        (SULFURIC, {"H2SO4": 1}, {}),
        (SULFURIC, {"H2SO4": 1}, {"database": "pitzer.dat"}),
        (SULFURIC, {"H2SO4": 1}, {"reaction": "HSO4- = H+ + SO4-2", "fix": {"log_k": 1.9}}),
        (SODA, {"Na2CO3": 0.05}, {"database": "pitzer.dat"}),
        (ZINC, {"ZnCl2": 0.5}, {"kind": "emf", "reaction": "ZnCl+ = Zn+2 + Cl-"}),
    ],
)
def test_phreeqc_and_our_reader_give_the_fits_gamma_and_phi(data, solution, options, tmp_path):
    fit = pz.fit_measurements(data, list(solution), **options)
    text, t = exported(fit), fit.to_dict()["temperature_range_K"][1]
    (ours,) = fit.predict(solution, t).itertuples()
    totals = pz.dissolve(*((read_salt(name).ions, m) for name, m in solution.items()))
    ph = "11 charge" if "Na2CO3" in solution else 7
    peer = run_phreeqc({ion: float(m) for ion, m in totals.items()}, t, text=text, ph=ph)
    ions = read_salt(ours.salt).ions
    ln_gammas = [nu * (peer.ln_activity(ion) - np.log(totals[ion])) for ion, nu in ions.items()]
    gamma = np.exp(sum(ln_gammas) / sum(ions.values()))
    phi = -peer.ln_water_activity / (WATER_MOLAR_MASS * sum(totals.values()))
    assert (gamma, phi) == pytest.approx((ours.gamma, ours.phi), rel=3e-4)

    (tmp_path / "fit.phr").write_text(text, encoding="utf-8")
    again = pz.database(tmp_path / "fit.phr").solution(solution, t)
    assert again.mean_gamma(ours.salt) == pytest.approx(ours.gamma, rel=1e-4)
    options = options | {"database": tmp_path / "fit.phr", "free": "none", "reaction": ()}
    refit = pz.fit_measurements(data, list(solution), **options | {"a_phi": None, "fix": None})
    assert refit.result.rms == pytest.approx(fit.result.rms, rel=1e-4)


def test_what_cannot_be_overruled_is_said():
    assert "pitzer.dat has a reaction of HCO3-" in exported(pz.fit_measurements(SODA, "Na2CO3"))


@pytest.mark.parametrize(
    ("solid", "phase", "ion", "solubility"),
    [
        ("CaSO4.2H2O", "Gypsum", "Ca+2", [0.040, 0.043, 0.044]),
        ("TlCl", "TlCl(s)", "Tl+", [0.0006, 0.001, 0.0016]),
        ("KClO4", "KClO4(s)", "K+", [0.12, 0.2, 0.3]),
    ],
)
def test_phreeqc_and_our_reader_give_the_fits_solubility(solid, phase, ion, solubility, tmp_path):
    data = {"T": [288.15, 303.15, 318.15], "m_NaCl": 1, "solubility": solubility}  # made up
    text = exported(pz.fit_measurements(data, solid, database="pitzer.dat"))
    (tmp_path / "fit.phr").write_text(text, encoding="utf-8")
    again = pz.database(tmp_path / "fit.phr").solubility(phase, {"NaCl": 1}, data["T"])
    assert again == pytest.approx(solubility, rel=1e-4)
    then = f"EQUILIBRIUM_PHASES; {phase} 0 1"
    peer = run_phreeqc({"Na+": 1, "Cl-": 1}, 318.15, text=text, then=then)
    assert peer.molalities[ion] == pytest.approx(solubility[2], rel=0.002)


def test_a_ks_from_one_temperature_keeps_the_databases_change_with_it(tmp_path):
    fit = pz.fit_measurements({"T": [298.15], "solubility": [0.016]}, "CaSO4.2H2O")
    (tmp_path / "fit.phr").write_text(exported(fit), encoding="utf-8")
    ours, theirs = (pz.database(n).phase("Gypsum") for n in (tmp_path / "fit.phr", "pitzer.dat"))
    assert ours.ks() == pytest.approx(fit.to_table()["value"][0])
    assert ours.ks(350) / ours.ks() == pytest.approx(theirs.ks(350) / theirs.ks())


@pytest.mark.parametrize(
    ("solid", "phase"), [("CaCO3", "Calcite"), ("CaCO3", "Aragonite"), ("NaHCO3", "Nahcolite")]
)
def test_the_phase_that_is_replaced_is_the_one_measured(solid, phase):
    data = {"T": [298.15], "solubility": [1.01 * pz.database().solubility(phase)]}
    text = exported(pz.fit_measurements(data, solid, database="pitzer.dat"))
    assert f"PHASES\n{phase}\n" in text
    assert f"{phase} replaces that of pitzer.dat" in text
