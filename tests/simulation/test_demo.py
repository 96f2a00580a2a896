import math

import pytest

from commissioning.balancing import answers
from commissioning.instruments.roles import Role
from commissioning.plant.pumps import Pump, parse_stages
from commissioning.simulation import demo
from commissioning.simulation.building import Building
from commissioning.simulation.rig import Rig, SettledMeter
from commissioning.simulation.technician import Technician
from drivers.connection import Connection
from drivers.options import Address
from tests.simulation.plants import HEAD_KPA, blueprint, flow_l_h, valve_kpa


@pytest.mark.parametrize("method", ["guided", "proportional"])
def test_the_demo_ends_balanced_with_its_pump_on_a_whole_kpa(tmp_path, method):
    job, building = demo.create_job(tmp_path)
    with job:
        answers.choose_method(job, method, 1)
        assert Technician(job, building, SettledMeter(building)).work().balanced
        assert job.state.pump.head_kpa == building.head_kpa == round(building.head_kpa)
        assert job.state.details.pump.step_kpa == 1


def test_the_rigs_meter_shows_zero_until_it_is_coupled_again():
    rig = Rig(Building(blueprint()), math.inf)
    meter = Connection(Address.parse(rig.assignment(Role.WORKING).address), rig.open_link)
    rig.couple(Role.WORKING, "A")
    rig.zero_meters()
    assert meter.read().value == 0
    rig.couple(Role.WORKING, "A")
    assert meter.read().value == pytest.approx(valve_kpa(flow_l_h(HEAD_KPA)), rel=1e-3)


@pytest.mark.parametrize(("stages", "head_kpa"), [("I=15kPa; II=30kPa", 15), ("I, II", 26)])
def test_the_rig_follows_a_stage(stages, head_kpa):
    rig = Rig(Building(blueprint()))
    rig.set_stage(Pump(stages=parse_stages(stages), stage="II"), "I")
    assert rig.building.flow_l_h("A") == pytest.approx(flow_l_h(head_kpa), rel=1e-4)
