"""The exported TlCl sets, read back as a user would, against the measurements of Table 1."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pitzer_core as pz

ROOT = Path(__file__).parents[2]
TABLE1 = pd.read_csv(ROOT / "data/tlcl/table1.csv", index_col="salt")
CATIONS = {"NH4Cl": "NH4+", "RbCl": "Rb+", "CsCl": "Cs+"}


def percent_errors(name, salt, below):
    """Of the solubility, with the log K that the file's own comment gives."""
    path = ROOT / f"results/tlcl/{name}.phr"
    log_k = float(re.search(r"log K = (-[\d.]+)", path.read_text(encoding="utf-8"))[1])
    rows = TABLE1.loc[salt].query("m_B_mol_kg < @below")
    m_b = rows["m_B_mol_kg"].to_numpy()
    model = pz.Pitzer(pz.read_phreeqc(path))
    m_a = pz.solubility(model, pz.salt("Tl+", "Cl-"), 10**log_k, {CATIONS[salt]: m_b, "Cl-": m_b})
    return 100 * (1000 * m_a / rows["m_A_mmol_kg"].to_numpy() - 1)


@pytest.mark.parametrize("name", ["joint_fit", "joint_fit_alpha_3_5"])
def test_a_joint_fit_is_as_good_as_its_caveat_says(name):
    errors = [percent_errors(name, salt, np.inf) for salt in CATIONS]
    caveat = (ROOT / f"results/tlcl/{name}.phr").read_text(encoding="utf-8")
    assert f"to {np.sqrt(np.mean(np.square(errors))):.1f} % (rms)" in caveat


def test_the_recommended_set_gives_the_tabulated_gamma_of_pure_tlcl():
    table = pd.read_csv(ROOT / "data/tlcl/outside_gamma.csv")
    model = pz.Pitzer(pz.read_phreeqc(ROOT / "results/tlcl/joint_fit_alpha_3_5.phr"))
    state = model.evaluate(dict.fromkeys(["Tl+", "Cl-"], table["m_mol_kg"]))
    assert state.mean_gamma("Tl+", "Cl-") == pytest.approx(table["gamma"].to_numpy(), abs=0.001)


@pytest.mark.parametrize("salt", CATIONS)
def test_table3_holds_below_1_mol_per_kg(salt):
    assert np.abs(percent_errors(f"table3_{salt.lower()}", salt, 1)).max() < 2
