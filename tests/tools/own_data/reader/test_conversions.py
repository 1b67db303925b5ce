"""From what was measured to molality and φ. Expected values are identities, or cited."""

import numpy as np
import pytest
from data_stages import points, understood
from peers import run_phreeqc

import pitzer_core as pz
from pitzer_core.salts import read_salt
from pitzer_tools.own_data.formulas import molar_mass, named_salt

WATER, NACL, KCL = 18.01528, 58.44, 74.548  # g/mol, from the standard atomic weights


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("wt%", 100 * 2 * NACL / (1000 + 2 * NACL)),
        ("% w/w", 100 * 2 * NACL / (1000 + 2 * NACL)),
        ("%(m/m)", 100 * 2 * NACL / (1000 + 2 * NACL)),
        ("% by weight", 100 * 2 * NACL / (1000 + 2 * NACL)),
        ("% m/mol kg-1", 2),  # a comment, as MATLAB has them
        ("10³m/mol kg-1", 2000),
        ("100 m", 200),
        ("100x", 100 * 2 / (2 + 1000 / WATER)),
        ("mass fraction", 2 * NACL / (1000 + 2 * NACL)),
        ("g/kg solution", 1000 * 2 * NACL / (1000 + 2 * NACL)),
        ("g/100 g H2O", 2 * NACL / 10),
        ("mol%", 100 * 2 / (2 + 1000 / WATER)),
        ("M_NaCl,density", f"{2 * 1072 / (1000 + 2 * NACL)},1.072"),
        ("c (g/L),rho (kg/m3)", f"{2 * NACL * 1072 / (1000 + 2 * NACL)},1072"),
        ("wt%,c (mol/L),m", "10.5,1.9,2"),
    ],
)
def test_two_molal_in_other_units(header, cells):
    assert points(f"{header},phi\n{cells},0.98")[0][2] == pytest.approx(2, rel=1e-4)


def test_the_salts_of_a_mixture_share_the_solution():
    total, moles = 1000 + NACL + 2 * KCL, 3 + 1000 / WATER
    for text in (
        f"w_NaCl,w_KCl,phi\n{NACL / total},{2 * KCL / total},0.9",
        f"m_NaCl,w_KCl,phi\n1,{2 * KCL / total},0.9",
        f"x_NaCl,x_KCl,phi\n{1 / moles},{2 / moles},0.9",
        f"w_NaCl,solubility (wt%)\n{NACL / total},{200 * KCL / total}",
    ):
        assert points(text, "KCl")[0][2:4] == pytest.approx((1, 2), rel=1e-4)


def test_molar_masses_and_names():
    assert molar_mass(read_salt("MgSO4.7H2O")) == pytest.approx(0.12037, rel=1e-4)
    assert molar_mass(read_salt("Co(en)3Cl3")) == pytest.approx(0.34559, rel=1e-4)
    for nickname in ("TrisHCl = TrisH+ Cl-", "NaAc = Na+ Ac-", "Pr4NBr = Pr4N+ Br-"):
        with pytest.raises(ValueError, match="cannot tell the molar mass"):
            molar_mass(read_salt(nickname))
    names = ("Lanthanum nitrate", "ammonium sulphate", "hydrochloric acid")
    assert [named_salt(name).name for name in names] == ["La(NO3)3", "(NH4)2SO4", "HCl"]
    assert named_salt("iron chloride") is None


@pytest.mark.parametrize(
    ("header", "cell"),
    [("aw", np.exp(-0.05)), ("-ln aw", 0.05), ("RH (%)", 100 * np.exp(-0.05))],
)
def test_water_activity_counts_every_ion(header, cell):
    found = points(f"m_CaCl2,m_NaCl,{header}\n0.5,0.75,{cell}", ())
    assert found[0][-1] == pytest.approx(0.05 / (3 * WATER / 1000))


@pytest.mark.parametrize(("t", "p0", "b"), [(25, 3169.9, -1240.9e-6), (100, 101418, -451.1e-6)])
def test_vapour_pressure(t, p0, b):
    """p° is that of IAPWS-95, and B that of the iapws package."""
    ln_activity = np.log(0.8) - (b - 18e-6) * 0.2 * p0 / (8.314462 * (t + 273.15))
    for header, cells in (
        ("p/Pa", 0.8 * p0),
        ("Δp/hPa", 0.002 * p0),
        ("p/Pa,p*/Pa", f"{0.8 * p0},{p0}"),
    ):
        phi = points(f"m,{header}\n5,{cells}", temperature=t)[0][-1]
        assert phi == pytest.approx(-ln_activity / (10 * WATER / 1000), rel=2e-4)


@pytest.mark.parametrize(
    ("t", "ln_activity"), [(272.15, -0.0097117), (263.15, -0.0972325), (253.15, -0.1947814)]
)
def test_freezing_point(t, ln_activity):
    """(g_ice − g_water)/RT from IAPWS-06 and IAPWS-95, by the iapws package.

    Air-free water freezes 2.5 mK above 0 °C, which a depression does not include.
    """
    depression = 273.1525 - t
    for header, cell in (
        ("ΔTf (°C)", depression),
        ("Tf", 273.15 - depression),
        ("fp", -depression),
    ):
        _, kelvin, _, phi = points(f"m,{header}\n3,{cell}")[0]
        assert (kelvin, phi) == pytest.approx((t, -ln_activity / (6 * WATER / 1000)), rel=2e-4)


@pytest.mark.parametrize(
    ("reference", "ions", "t"),
    [("NaCl", {"Na+": 1, "Cl-": 1}, 323.15), ("CaCl2", {"Ca+2": 1, "Cl-": 2}, 298.15)],
)
@pytest.mark.parametrize("header", ["m_{0},m_KCl", "m_ref,m", "m*,m", "{0},KCl"])
def test_isopiestic_pairs_have_phreeqcs_water_activity(reference, ions, t, header):
    expected = sum(ions.values()) * run_phreeqc(ions, t).phi / (2 * 1.5)
    text = f"{header.format(reference)},T\n1,1.5,{t}"
    assert points(text, "KCl", reference=reference) == [
        ("φ of KCl", t, 1.5, pytest.approx(expected, abs=3e-4))
    ]


def test_where_the_reference_comes_from(nacl):
    own = pz.Pitzer(nacl).evaluate({"Na+": 2, "Cl-": 2}).osmotic_coefficient
    options = {"salt": "KCl", "reference": "NaCl"}
    assert points("m_ref,m\n2,2", database=nacl, **options)[0][-1] == pytest.approx(own)
    assert points("m_ref,phi_ref,m,phi\n2,0.9,3,0.5", **options)[0][-1] == pytest.approx(0.6)
    rows = "ref_salt,m_ref,phi_ref,salt,m\nNaCl,1,0.9,KCl,1\nCaCl2,1,1,KCl,1.5\nKCl,1,1,LiCl,1"
    assert points(rows, "KCl") == [("φ of KCl", 298.15, 1, 0.9), ("φ of KCl", 298.15, 1.5, 1)]


def test_several_cups_or_one_mixture():
    text, options = "m_NaCl,phi_ref,m_KCl,m_LiCl\n1,0.9,1.2,0.8", {"reference": "NaCl"}
    assert points(text, ["KCl", "LiCl"], **options) == [("φ of KCl + LiCl", 298.15, 1.2, 0.8, 0.45)]
    with pytest.warns(pz.PitzerWarning, match="took KCl as a solution by itself"):
        assert points(text, "KCl", **options) == [("φ of KCl", 298.15, 1.2, 0.75)]
    with pytest.raises(ValueError, match="one mixture or separate solutions"):
        points(text, (), **options)


@pytest.mark.parametrize(
    ("text", "sigma"),
    [
        ("m,aw\n1,0.9668(2)", 0.0002 / 0.9668 / (2 * WATER / 1000)),
        ("m,-log gamma,sigma\n1,0.2,0.001", 0.001 * np.log(10) * 10**-0.2),
        ("m,gamma,u(ln gamma)\n1,0.5,0.01", 0.005),
        ("m,E/mV\n0.100(1),352.4 ± 0.1", 1e-4),
        ("T,solubility (wt%)\n25,26.4(1)", 0.001 / (1 - 0.264) ** 2 / (NACL / 1000)),
    ],
)
def test_uncertainties_are_converted_too(text, sigma):
    assert understood(text).series[0].uncertainty == pytest.approx([sigma], rel=1e-4)


def test_a_row_of_pure_water_gives_the_vapour_pressure_of_its_temperature():
    rows = "T,m,p/Torr\n25,0,23.756\n25,0.5,23.365\n50,0,92.51\n50,0.5,90.98"
    column = "T,m,p/Torr,p0/Torr\n25,0.5,23.365,23.756\n50,0.5,90.98,92.51"
    assert [p[-1] for p in points(rows)] == pytest.approx([p[-1] for p in points(column)], rel=1e-5)


def test_kind_can_make_the_temperature_a_freezing_point():
    assert points("m,t/°C\n1,-3.39", kind="freezing_point") == points("m,Tf\n1,-3.39")


def test_dilute_water_activities_count_for_less():
    read = understood("m,aw\n0,1\n0.01,0.99965\n4,0.8515")
    dilute, strong = read.series[0].usual_sigma
    assert dilute > 100 * strong
    assert "data.csv: left out the pure water in row 2" in read.notes
