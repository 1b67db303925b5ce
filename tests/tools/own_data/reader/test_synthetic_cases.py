"""Whole fits of the files in synthetic/. What is right is pitzer.dat, which made them."""

import csv
import io
import re
from pathlib import Path

import pytest
from data_stages import points, understood

import pitzer_core as pz

CASES = Path(__file__).parent / "synthetic"
NACL, KCL = (0.07534, 0.2769), (0.04808, 0.2168)
RIGHT = [
    ("bracketed_minus", {}, NACL),
    ("one_plus_log_gamma", {}, NACL),
    ("deviation_column", {}, NACL),
    ("uncertainty_in_cell", {}, NACL),
    ("mass_percent", {}, NACL),
    ("water_activity", {}, NACL),
    ("temperature_above_header", {}, NACL),
    ("temperature_once", {}, NACL),
    ("wide_phi_by_salt", {}, NACL),
    ("wide_phi_by_salt", {"salt": "KCl"}, KCL),
    ("wide_gamma_by_salt", {}, NACL),
    ("wide_by_salt", {"kind": "gamma"}, NACL),
    ("wide_by_salt", {"kind": "gamma", "salt": "KCl"}, KCL),
    ("wide_by_temperature", {"kind": "phi", "where": "T=25"}, NACL),
    ("isopiestic", {"salt": "KCl", "reference": "NaCl"}, KCL),
]

ROUNDED = [  # to three decimals
    ("gamma_m_and_x", {}, NACL),
    ("gamma_m_and_x", {"columns": {"gamma_m": "gamma"}}, NACL),
    ("miac", {}, NACL),
    ("row_per_salt", {"kind": "gamma"}, NACL),
    ("row_per_salt", {"kind": "gamma", "salt": "KCl"}, KCL),
    ("gaps", {}, NACL),
    ("salts_by_name", {}, NACL),
]


def fit(name, salt="NaCl", **options):
    return pz.fit_measurements(next(CASES.glob(f"{name}.*")), salt, **options).to_dict()


def values(record, *names):
    return tuple(p["value"] for name in names for p in record["parameters"] if p["name"] == name)


@pytest.mark.parametrize(("name", "options", "betas"), RIGHT)
def test_the_parameters_come_back(name, options, betas):
    assert values(fit(name, **options), "beta0", "beta1") == pytest.approx(betas, rel=0.006)


@pytest.mark.parametrize(("name", "options", "betas"), ROUNDED)
def test_the_parameters_come_back_within_their_errors(name, options, betas):
    found = {p["name"]: p for p in fit(name, **options)["parameters"]}
    for term, right in zip(("beta0", "beta1"), betas, strict=True):
        assert abs(found[term]["value"] - right) < 3 * found[term]["stderr"] < 0.2 * right


@pytest.mark.parametrize(
    ("delimiter", "decimal", "encoding"),
    [(";", ",", "utf-8-sig"), ("\t", ",", "utf-16"), ("\t", ".", "utf-8"), ("|", ".", "utf-16-be")],
)
@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, options) for name, options, _ in RIGHT + ROUNDED),
        *((name, {}) for name in ("vapour_pressure", "freezing_point", "solubility_g_per_100g")),
    ],
)
def test_other_separators_and_encodings(name, options, delimiter, decimal, encoding):
    path = CASES / f"{name}.csv"
    rows = csv.reader(io.StringIO(path.read_text(encoding="utf-8")))
    text = re.sub(r"(?<=\d)\.(?=\d)", decimal, "\r\n".join(map(delimiter.join, rows)))
    assert points(text.encode(encoding), **options) == points(path, **options)


def test_two_salts_that_only_their_ions_tell_apart():
    with pytest.warns(pz.PitzerWarning, match="groups by the unused column 'anion'"):
        fit("salts_by_ions")
    assert values(fit("salts_by_ions", where="anion=Cl"), "beta0") == pytest.approx(
        NACL[:1], abs=0.003
    )


def test_the_temperature_of_a_column_tc():
    record = fit("temperature_tc")
    assert record["temperature_K"] == 348.15
    assert values(record, "beta1") == pytest.approx([0.315], abs=0.001)


def test_a_wide_table_is_of_pure_salts():
    record = fit("wide_gamma_by_salt", ())
    assert [s["title"] for s in record["series"]] == ["γ± of NaCl", "γ± of KCl"]
    assert values(record, "beta1") == pytest.approx((NACL[1], KCL[1]), rel=0.006)


def test_weights_come_from_cells_and_not_from_deviations():
    assert understood(CASES / "deviation_column.csv").series[0].uncertainty is None
    sigma = understood(CASES / "uncertainty_in_cell.csv").series[0].uncertainty
    assert sigma.tolist() == [0.002] * 5 + [0.004] * 4


def test_vapour_pressures():
    """These are of an ideal vapour, so the correction for a real one takes 0.16 % off φ."""
    phi = [0.9220, 0.9364, 0.9841, 1.0451, 1.1151, 1.1919, 1.2743]
    found = [point[-1] for point in points(CASES / "vapour_pressure.csv")]
    assert found == pytest.approx([x * (1 - 0.0016) for x in phi], abs=0.0015)


def test_freezing_points():
    assert points(CASES / "freezing_point.csv")[4][1:] == pytest.approx(
        (273.15 - 3.3867, 1, 0.912), abs=0.001
    )


@pytest.mark.filterwarnings("ignore::pitzer_core.RangeWarning")
def test_solubilities():
    halite = fit("solubility_g_per_100g", database="pitzer.dat")
    assert values(halite, "Ks") == pytest.approx([38.2], abs=0.1)
    gypsum = fit("margin_note", "CaSO4.2H2O", database="pitzer.dat")
    assert gypsum["n_points"] == 6
    assert "margin_note.tsv: passed over what stands in the margin of row 2" in gypsum["notes"]


def test_molarity_is_refused_and_another_salt_warned_of():
    with pytest.raises(ValueError, match="this is molarity"):
        fit("molarity")
    with pytest.warns(pz.PitzerWarning, match="names KCl in row 1"):
        fit("title_names_other_salt")


@pytest.mark.filterwarnings("ignore::pitzer_core.RangeWarning")
def test_a_temperature_is_not_copied_down_the_rows_of_another_solid():
    columns = {"Mirabilite": "t_C", "Thenardite": "ignore"}
    record = fit("two_solids", "Na2SO4.10H2O", database="pitzer.dat", columns=columns)
    assert record["n_points"] == 5
    assert values(record, "Ks") == pytest.approx([0.0575], rel=0.03)
    assert any("left out 6 rows (7, " in note for note in record["notes"])
