"""Published figures, each within 1 % or its printed rounding.

H is the Herz hydraulics handbook, A is Wolff and Jagnow on control valves, K and N are by IfHK.
"""

import json
import math

import pytest

from commissioning.design import circuits
from commissioning.hydraulics import control, heat, pumps
from commissioning.valves import regulators
from commissioning.valves.catalogue import Catalogue

HEATING = "circuit --load {}kW --flow-temperature {} --return-temperature {} --kind "


def printed(text):
    half_digit = 0.5 * 10 ** -len(text.partition(".")[2])
    return pytest.approx(float(text), rel=0.01, abs=half_digit)


@pytest.mark.parametrize(
    ("line", "figures"),
    [
        ("kv --flow 50 --dp 2400Pa", "kv 0.32"),
        ("kv --flow 0.157m3/h --kv 0.58 --temperature 60", "dp_kpa 7.204"),
        ("pipe --flow 2240 --size DN32", "speed_m_s 0.62 friction_pa_m 129"),
        (
            "control-valve --flow 1000 --rest 4 --authority 0.8 --kvs 2.5",
            "authority 0.8 part_kv 1.15 lift_percent 46",
        ),
        ("radiator --rated 1000 --flow-temperature 55 --return-temperature 45", "factor 1.96"),
        ("radiator --rated 1000 --flow-temperature 90 --return-temperature 70", "factor 0.80"),
        ("pump-duty --load 60 --length 170 --friction 50", "flow_m3_h 2.58 head_m 1.87"),
        ("pump-duty --load 60 --length 170 --spread 15", "flow_m3_h 3.44"),  # misprinted as 3.9
        ("gravity --flow-temperature 90 --return-temperature 70", "head_pa 122.6"),
        (
            HEATING.format(70, 90, 50) + "throttling --consumer 10 --available 30",
            "primary_l_h 1504 kvs 4 authority 0.47 balancing_kv 6.2 least_available_kpa 25.6",
        ),
        (
            HEATING.format(40, 6, 12)
            + "diverting --consumer 25 --available 70 --shut-off 1.2 --strainer 0.8",
            "primary_l_h 5730 kvs 10 authority 0.57 balancing_kv 17.0 bypass_kv 11.46 "
            "least_available_kpa 56.2",
        ),
        (
            HEATING.format(25, 45, 35) + "injection-two-way --primary 70 --available 25",
            "primary_l_h 614 secondary_l_h 2148 kvs 1.6 authority 0.59 balancing_kv 2.0 "
            "secondary_kv 12.4",
        ),
        (
            HEATING.format(90, 75, 55)
            + "injection-three-way --primary 90 --available 40 --shut-off 1.2 --strainer 0.8",
            "primary_l_h 2209 secondary_l_h 3866 kvs 10 balancing_kv 3.8 secondary_kv 22.3",
        ),
        (
            HEATING.format(20, 80, 60) + "mixing --strainer 1.3",
            "primary_l_h 860 kvs 4 authority 0.63 secondary_kv 5.0",
        ),
        (  # the primary temperature is misprinted as 90
            HEATING.format(40, 45, 35) + "double-mixing --primary 70 --strainer 1.3",
            "primary_l_h 982 secondary_l_h 3437 kvs 4 authority 0.69 secondary_kv 19.8 "
            "bypass_kv 10.0",
        ),
        # The rest are worked by hand. 1 m³/h in 16 mm is 1.3816 m/s, and 0.25 bar is 26.2 · ρ/2 · w².
        ("kv --kv 2 --bore 16", "zeta 26.2"),
        ("kv --zeta 26.2 --bore 16", "kv 2.00"),
        (
            "header --primary-flow 3000 --secondary-flow 4000 --primary 80 --return-temperature 40",
            "bore_mm 97.1 flow_c 70.0",
        ),
        (
            "affinity --flow 4000 --dp 40 --power 80 --speed 50",
            "flow_m3_h 2.00 head_kpa 10.0 power_w 10.0",
        ),
        *(
            (f"operating-point --shut-off-head 40 --most-flow 4000 --flow 2000 --dp 30 {more}", is_)
            for more, is_ in (
                ("", "flow_m3_h 2.00 head_kpa 30.0"),
                ("--speed 50", "flow_m3_h 1.00 head_kpa 7.50"),
                ("--arrangement series", "flow_m3_h 2.53"),
                ("--arrangement parallel", "flow_m3_h 2.22"),
                ("--mode constant --set-point 7.5", "flow_m3_h 1.00"),
            )
        ),
    ],
)
def test_worked_examples(commission, line, figures):
    code, out, error = commission(f"calc {line} --json")
    assert code == 0, error
    names, values = figures.split()[::2], figures.split()[1::2]
    assert [json.loads(out)[name] for name in names] == list(map(printed, values))


def test_a_proportional_pump_meets_its_line():
    """The line runs from 15 kPa at no flow to 30 kPa at 2 m³/h, so 22.5 kPa at 1."""
    assert pumps.controlled_flow_m3_h(pumps.Curve(40, 4), 22.5, 30, True) == pytest.approx(1)


def test_the_effective_authority_of_a_preset_valve():
    assert control.effective_authority(20, 0.35, 20, 1000) == printed("0.016")


def test_an_equal_percentage_valve_gains_alike_with_each_step():
    shares = [control.kv_share(lift, True) for lift in (0, 0.5, 1)]
    assert shares == pytest.approx([0.04, 0.2, 1])
    assert control.lift(0.2, True) == pytest.approx(0.5)
    assert control.installed_flow_share(0.2, 0.5) == pytest.approx(1 / math.sqrt(13))


def test_a_one_pipe_loop_cools_with_each_load():
    assert heat.one_pipe_inlets_c(80, 70, [2000, 1000, 2000]) == pytest.approx([80, 76, 74, 70])


def test_self_acting_valves_as_in_the_data_sheets():
    find = Catalogue().find
    sizes = [find(f"Herz 4002 (5-30 kPa) DN{dn}").kv_m3_h[-1] for dn in (15, 20, 25, 32, 40, 50)]
    assert sizes == [2.66, 4.36, 5.38, 9.48, 14.95, 14.95]
    assert circuits.KVS_SERIES[2:] == (4, 6.3, 10, 16, 25, 40)
    assert regulators.flow_setting(find("Herz 4006 Smart DN15"), 300) == 75


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("kv --flow 5", "two of"),
        ("radiator --rated 1000 --flow-temperature 45 --return-temperature 55", "under the flow"),
        (HEATING.format(70, 90, 50) + "throttling --consumer 10 --available 20", "too low"),
        ("pipe --flow -1", "above 0"),
    ],
)
def test_impossible_figures_are_named(commission, line, cause):
    code, _, error = commission(f"calc {line}")
    assert code == 2 and cause in error
