import math

import pytest
from pytest import approx

from commissioning.errors import CommissioningError
from commissioning.hydraulics.fluid import Fluid
from commissioning.valves import signal
from commissioning.valves.catalogue import Catalogue

FIXED = Catalogue().find("Herz 4017 M DN20")
VARIABLE = Catalogue().find("STAD (PN 20) DN20")


def flow(valve, position, dp_kpa, density=1000):
    return signal.flow_from_signal(valve, position, dp_kpa, density, signal.MeterAccuracy())


@pytest.mark.parametrize("position", [None, 1, 2.5, 4])
@pytest.mark.parametrize(("celsius", "l_h"), [(20, 884), (80, 896)])
def test_a_fixed_orifice_reads_the_same_at_any_position(position, celsius, l_h):
    density = Fluid(temperature_c=celsius).density_kg_m3
    assert flow(FIXED, position, 5, density).flow_l_h == approx(l_h, abs=0.5)


def test_a_variable_orifice_follows_the_handwheel():
    assert [flow(VARIABLE, p, 4).flow_l_h for p in (2, 4)] == approx([380, 1140])  # kv 1.9, 5.7


def test_shut_valves_have_no_flow():
    assert flow(VARIABLE, 0, 40).flow_l_h == flow(FIXED, 0, 0.1).flow_l_h == 0


def test_uncertainty_adds_meter_and_valve_in_squares():
    assert flow(FIXED, 2, 1).uncertainty == approx(math.hypot(0.10, 0.05))
    assert flow(VARIABLE, 4, 50).uncertainty == approx(math.hypot(0.005, 0.05))
    assert flow(VARIABLE, 1, 50).uncertainty == approx(math.hypot(0.005, 0.10))
    assert flow(FIXED, 2, 0).uncertainty is None


@pytest.mark.parametrize(
    ("valve", "position", "dp_kpa", "cause"),
    [
        (FIXED, 2, -3, "hoses are swapped"),
        (FIXED, 2, math.nan, "cannot be"),
        (FIXED, 2, 5000, "cannot be"),
        (FIXED, 0, 5, "reads zero"),
        (FIXED, 9, 5, "outside the table"),
        (VARIABLE, None, 5, "Give the position"),
    ],
)
def test_refusals(valve, position, dp_kpa, cause):
    with pytest.raises(CommissioningError, match=cause):
        flow(valve, position, dp_kpa)


def test_warnings():
    assert signal.warnings(VARIABLE, 1, 3) == []
    assert signal.warnings(VARIABLE, 1, 2.9) == ["Weak signal: under 3 kPa."]
    assert signal.warnings(VARIABLE, 0.9, 3) == ["The valve is under a quarter open."]


@pytest.mark.parametrize(
    ("text", "percent", "floor_kpa"),
    [
        ("0.3kPa,2%", 2, 0.3),
        ("0,3kPa,2%", 2, 0.3),
        ("1,5 %, 0,5 mbar", 1.5, 0.05),
        ("±0,3 kPa ±2 %", 2, 0.3),
        ("30Pa;0%", 0, 0.03),
        ("0,01 mH2O,2%", 2, 0.0980665),
        ("0,3kPa", 1, 0.3),
        ("2%", 2, 0.2),
    ],
)
def test_an_accuracy_as_it_is_typed(text, percent, floor_kpa):
    assert signal.parse_accuracy(text) == signal.MeterAccuracy(percent, floor_kpa)


@pytest.mark.parametrize(
    "text", ["", "0.2", "0.2,1%", "0.2kPa,1", "1%,2%", "0kPa", "-1%", "0.2bar", "90%", "good"]
)
def test_an_accuracy_in_doubt_is_refused(text):
    with pytest.raises(CommissioningError):
        signal.parse_accuracy(text)
