import pytest

import pitzer_core as pz
from pitzer_core import water
from pitzer_core.constants import R


# Pitzer, Peiper and Busey, J. Phys. Chem. Ref. Data 13, 1 (1984). One unit of A_φ's last digit
# allows for their older constants.
@pytest.mark.parametrize(
    ("celsius", "a_phi"), [(0, 0.3767), (25, 0.3915), (50, 0.4103), (100, 0.4606)]
)
def test_the_osmotic_slope_is_the_printed_one(celsius, a_phi):
    assert water.a_phi(celsius + 273.15) == pytest.approx(a_phi, abs=1e-4)


# At 0 °C they print 0.556, which a difference of 1e-5/K in water's expansivity would explain.
# Our 0.554 is a regression pin of that disagreement.
@pytest.mark.parametrize(("celsius", "a_h"), [(0, 0.554), (25, 0.801), (50, 1.081), (100, 1.764)])
def test_the_enthalpy_slope_is_the_printed_one_above_0_c(celsius, a_h):
    t = celsius + 273.15
    assert water.a_h(t) / (R * t) == pytest.approx(a_h, abs=5e-4)


def test_vapour_pressure_at_the_triple_and_boiling_points():
    assert water.vapour_pressure([273.16, 373.1243]) == pytest.approx([611.657, 101325], rel=2e-6)


def test_extrapolation_warns_and_then_stops():
    with pytest.warns(pz.RangeWarning, match="0 to 100"):
        water.a_phi(380)
    with pytest.raises(ValueError, match="give a_phi"):
        water.a_phi(500)
