"""A header is read as what it says, or not at all."""

import pytest

from pitzer_tools.own_data.words.headers import read_header

SPELLINGS = {
    ("temperature", "°C"): "tc|TC|TempC|Celsius|t_degC|Temperatur [°C]|t/℃",
    ("temperature", "K"): "tempK|Kelvin|tk|T_K|T(K)",
    ("molality", "M"): "M_NaCl|M(NaCl)|M KCl|MNaCl|M_AgNO3|M1",
    ("molality", "mol/kg"): "M (mol/kg)|molality (mol/1000 g H2O)|mol NaCl/kg water",
    ("molality", "mmol/L"): "mM|NaCl mM|c / mmol dm-3",
    ("molality", "mass %"): "wt%|Wt. % KCl|Mass per cent|% w/w|w (%)|100 w|wt_pct|Gew.-%|"
    "conc (wt%)|g/100 g solution|mass fraction (%)",
    ("molality", "mass fraction"): "w|w(NaCl)|wNaCl|Mass fraction of sodium chloride",
    ("molality", "mole fraction"): "x_NaCl|Mole fraction, x",
    ("molality", "g/100 g of water"): "g/100 g H2O|g NaCl/100 g H2O|grams per 100 grams of water",
    ("solubility", "g/100 g of water"): "s / g (100 g H2O)-1|solubility_g_per_100g_H2O",
    ("gamma", None): "MIAC|activity_coefficient_pm|gamma_m|γ±(m)|γ±,m|γ_±^{(m)}|ln γm|gamma_m NaCl|"
    "γ± (molal scale)|Activity coefficient (molality)",
    ("water_activity", None): "aw|a(H2O)|a_w|Water Activity (aw)|p/p°|Wasseraktivität",
    ("vapour_pressure", "Torr"): "P (mmHg)|Vapor pressure, p / Torr",
    ("vapour_pressure_lowering", "Pa"): "Δp/Pa|(p0-p)/Pa",
    ("freezing_point", "°C"): "t_f (°C)|Freezing Point, °C|f.p. (C)",
    ("freezing_point_depression", "K"): "ΔT_f / K|Freezing point depression (K)",
    ("isopiestic", None): "m_ref|m(NaCl, ref)|reference molality|m_R",
    ("density", "g/cm³"): "rho (g/cm3)|d (g/mL)",
}
NOT_READ = (
    "x|x1|w_H2O|mole fraction of water|% w/v|vol%|g/100g|conc (%)|m×10^3|m x 1000|m²|ln m|γ²|1/γ|"
    "φ - 1|log2 gamma|neg ln gamma|Activity coefficient (ln γ)|E (-mV)|phi_calc|φV|activity|pH|ΔT|"
    "osmotic pressure (bar)|Δp/p0|T_F|deviation|residual|reference|solubility (g/100 mL)|Temp 2|m±|"
    "gamma_x|γ±(x)|γ±(c)|gamma_c|γ± (M)"
)


@pytest.mark.parametrize(
    ("header", "meant"), [(h, meant) for meant, text in SPELLINGS.items() for h in text.split("|")]
)
def test_spellings(header, meant):
    column = read_header(header)
    assert (column.holds, column.unit and column.unit.name) == meant


@pytest.mark.parametrize("header", NOT_READ.split("|"))
def test_what_is_not_taken_for_a_quantity(header):
    assert not read_header(header).holds


@pytest.mark.parametrize(
    ("headers", "form"),
    [
        ("ln(γ±)|lngamma|ln γ (-)", "ln x"),
        ("log10(gamma)|lg γ|log_10 γ", "log x"),
        ("-ln γ|(-ln γ)|−(ln γ)|[– ln γ±]|-ln a_w", "− ln x"),
        ("1+log γ|(1 + lg γ±)|log γ + 1", "1 + log x"),
        ("1-phi|1 − φ", "1 − x"),
    ],
)
def test_signs_offsets_and_logarithms(headers, form):
    assert {read_header(header).form.of("x") for header in headers.split("|")} == {form}


@pytest.mark.parametrize(
    "text", ["50 °C", "50C", "50.oC", "50°", "323.15 K", "T=323.15", "T/K = 323,15", "122 °F"]
)
def test_temperatures_as_labels(text):
    assert (read_header(text).holds, read_header(text).temperature) == ("label", 323.15)
    assert read_header(f"phi {text}").temperature == 323.15
