"""Worked examples are from the Herz hydraulics handbook and IfHK Wolfenbüttel's lecture notes."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from commissioning.errors import CommissioningError
from commissioning.hydraulics import kv, pipes, units
from commissioning.hydraulics.fluid import Fluid, Medium, parse_fluid


def test_kv_examples():
    assert kv.kv_m3_h(50, 2.4, 1000) == approx(0.32, abs=0.005)
    assert kv.dp_kpa(0.58, 157, 983.2) == approx(7.204, abs=0.0005)


def test_mass_flow_example():
    assert units.parse_flow_l_h("1286 kg/h", 971.6) == approx(1320, abs=5)


def test_pipe_friction_example():
    """The first section of IfHK's two-pipe network, at its mean temperature."""
    fluid = Fluid(temperature_c=60)
    flow_l_h = 2202 / 0.9832
    assert pipes.velocity_m_s(flow_l_h, 35.9) == approx(0.62, rel=0.01)
    assert 1000 * pipes.loss_kpa(flow_l_h, 1, 35.9, 0.045, 0, fluid) == approx(129, rel=0.01)


@settings(derandomize=True, deadline=None, max_examples=50, database=None)
@given(st.floats(4000, 1e7), st.floats(0, 0.02))
def test_friction_factor_solves_colebrook(reynolds, roughness):
    root = math.sqrt(pipes.friction_factor(reynolds, roughness))
    assert 1 / root == approx(-2 * math.log10(2.51 / reynolds / root + roughness / 3.71))


@pytest.mark.parametrize(
    ("text", "kpa"),
    [
        ("5000Pa", 5),
        ("5 KPA", 5),
        ("50 mbar", 5),
        ("0,2bar", 20),
        ("2 mH2O", 19.6133),
        ("1 mWS", 9.80665),
        ("1psi", 6.894757),
    ],
)
def test_pressure_units(text, kpa):
    assert units.parse_pressure_kpa(text) == approx(kpa)


@pytest.mark.parametrize(
    ("text", "l_h"),
    [("7 l/h", 7), ("2 L/min", 120), ("0,5l/s", 1800), ("1.2 m3/h", 1200), ("1 gpm", 227.1247)],
)
def test_flow_units(text, l_h):
    assert units.parse_flow_l_h(text, 998.2) == approx(l_h)


@pytest.mark.parametrize("text", ["", "5", "5 kg", "nan kPa", "inf bar", "1e999 Pa", "1,2,3 kPa"])
def test_a_pressure_needs_a_number_and_a_unit(text):
    with pytest.raises(CommissioningError, match="mbar"):
        units.parse_pressure_kpa(text)


def test_display_units():
    shown = units.DisplayUnits("mbar", "m³/h")
    assert (shown.dp(7.31), shown.flow_rate(1518, 998.2)) == ("73.1 mbar", "1.52 m³/h")
    assert units.DisplayUnits().head(49.03) == "49.0 kPa (5.0 m)"


@pytest.mark.parametrize(
    ("name", "celsius", "density", "viscosity", "heat_capacity"),
    [  # CoolProp at 2 bar: Water, INCOMP::MEG-30% and INCOMP::MPG-40%
        ("water", 20, 998.25, 1.0016e-3, 4183.7),
        ("water", 80, 971.83, 0.3541e-3, 4196.5),
        ("ethylene-glycol:30", 10, 1041.81, 2.9830e-3, 3688.5),
        ("MEG 30 %", 80, 1004.26, 0.6388e-3, 3877.7),
        ("propylene-glycol:40", 20, 1032.27, 4.3838e-3, 3706.7),
        ("propylene glycol 40", 50, 1013.34, 1.6229e-3, 3802.5),
    ],
)
def test_fluids_agree_with_coolprop(name, celsius, density, viscosity, heat_capacity):
    found = parse_fluid(name, celsius).properties
    assert found.density_kg_m3 == approx(density, rel=2e-4)
    assert found.viscosity_pa_s == approx(viscosity, rel=0.01)
    assert found.heat_capacity_j_kg_k == approx(heat_capacity, rel=0.002)


def test_glycol_by_volume():
    fluid = parse_fluid("ethylene glycol 30 vol%")
    assert fluid.medium is Medium.ETHYLENE_GLYCOL
    assert fluid.glycol_mass_percent == approx(32.3, abs=0.05)  # 333.9 g in 1032.6 g


@pytest.mark.parametrize(
    ("name", "celsius", "remedy"),
    [
        ("water", -1, "from 0 to 100"),
        ("water", 101, "from 0 to 100"),
        ("water", math.nan, "from 0 to 100"),
        ("ethylene-glycol:30", -20, "Give a temperature"),
        ("propylene-glycol:61", 20, "up to 60"),
        ("oil", 20, "Write water"),
    ],
)
def test_a_fluid_out_of_range_is_refused(name, celsius, remedy):
    with pytest.raises(CommissioningError, match=remedy):
        parse_fluid(name, celsius)
