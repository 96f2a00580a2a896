import pytest

from commissioning.exchange import schedule
from commissioning.hydraulics.pipes import Pipe
from commissioning.job.job import Job
from commissioning.simulation.building import Blueprint, Building, Part
from commissioning.valves.catalogue import Catalogue
from tests.tui.helpers import SCHEDULE


@pytest.fixture
def building(tmp_path):
    path = tmp_path / "schedule.csv"
    path.write_text(SCHEDULE, encoding="utf-8")
    circuits = schedule.Schedule(path).circuits(Catalogue())
    parts = [
        Part(circuit, header=Pipe(8, 27.2), load_kpa=load_kpa)
        for circuit, load_kpa in zip(circuits, (0, 6, 15), strict=True)
    ]
    return Building(Blueprint(parts, head_kpa=55, plant_room_kpa=4), seed=1)


@pytest.fixture
def job(tmp_path, building):
    with Job.create(tmp_path / "a.job", building.blueprint.details, list(building.plant)) as job:
        yield job
