"""Units, pumps, weak signals and zeroing at the measuring screen."""

import pytest

from commissioning.balancing.steps import Do, Stage, Step, Why
from commissioning.instruments import stability
from commissioning.instruments.roles import Role
from commissioning.job import log
from commissioning.plant.circuits import Circuit
from commissioning.plant.pumps import Pump, PumpStage
from commissioning.settings import Assignment
from commissioning.tui.app import CommissioningApp
from drivers.emulators.keller import KellerEmulator
from tests.tui.helpers import SIZE, go_to, screen_text, shown, until

ZEROING = Step(Do.CONFIRM, Stage.FINAL, Why.ZERO, item=log.METER_ITEM, zero=True)


def pump_step(**fields):
    return Step(Do.PUMP, Stage.PUMP, Why.PUMP, **fields)


@pytest.fixture
def ask(monkeypatch):
    """Open the measuring screen on one step, whatever the method would do."""

    async def open_at(pilot, step):
        monkeypatch.setattr("commissioning.tui.balancing.briefing.next_step", lambda _state: step)
        await pilot.press("b", "enter")
        await until(lambda: getattr(pilot.app.screen, "step", None))

    return open_at


async def test_a_reading_may_carry_its_unit_and_an_undo_names_it(job):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await go_to(pilot, "R1.2")
        await pilot.press(*"40 mbar", "enter")
        await shown(app, "Saved R1.2: 4.00 kPa")
        assert job.state.latest("R1.2").reading.dp_kpa == 4
        await pilot.press("u")
        await shown(app, "Taken back: the reading of 4.00 kPa at R1.2")


async def test_a_head_is_typed_in_metres_and_a_bare_one_is_queried(job, ask):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await ask(pilot, pump_step(head_kpa=44))
        await pilot.press(*"4.5", "enter")
        await shown(app, "far from the 44.0 kPa (4.5 m) asked for")
        assert not job.state.pump.settings
        await pilot.press(*" m", "enter")
        await shown(app, "Saved the pump: set to 44.1 kPa (4.5 m)")
        await pilot.press(*"9", "enter", "enter")
    assert [s.head_kpa for s in job.state.pump.settings] == [pytest.approx(44.13, abs=0.01), 9]


async def test_another_stage_of_a_named_pump_is_chosen_or_typed(job, ask):
    job.put_circuits([Circuit("R2", None, job.state.plant.valve("R1.2"), 300, order=9)])
    stages = tuple(map(PumpStage, ("min", "mid", "max")))
    second = Pump("Annex", id="P2", circuits=("R2",), stages=stages, stage="max")
    job.set_details(job.state.details.with_pump(second))
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await ask(pilot, pump_step(pump="P2", setting="mid"))
        await shown(app, "Pump P2 · Annex")
        await pilot.press("down", "enter")
        await shown(app, "Saved P2: set to stage min")
        await pilot.press("2", "enter")
        await shown(app, "Choose one of: min, mid, max")
        await pilot.press("backspace", *"max", "enter")
    assert [s.stage for s in job.state.by_pump()["P2"].pump.settings] == ["min", "max"]
    assert not job.state.pump.settings


async def test_a_weak_signal_says_what_it_can_show_and_is_not_queried(job):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await go_to(pilot, "R1.2")
        await pilot.press(*"0.6")
        await shown(app, "cannot prove ±10 %: the meter alone gives ±17 %")
        await pilot.press("backspace", "0")
        # 1.95 · √(0.002 · 1000 / 998.2) = 0.0873 m³/h
        await shown(app, "Under the meter's floor of 0.20 kPa: less than 87.3 l/h")
        assert app.screen.query_one("#flow").value == "<87.3"
        await pilot.press("enter")
    assert job.state.latest("R1.2").reading.dp_kpa == 0


async def test_a_number_at_a_step_that_takes_none_is_not_dropped(job, ask):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await ask(pilot, Step(Do.SET, Stage.TERMINALS, Why.PLACE, "R1.2", 2.0))
        await pilot.press("3", "enter")
        await shown(app, "This step takes no reading")
        await pilot.press("backspace", "h", *"2.2", "enter", "enter")
        await shown(app, "Saved R1.2: set to 2.2")


async def test_without_an_instrument_enter_confirms_a_zeroing(job, ask):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await ask(pilot, ZEROING)
        await shown(app, "Zero the meter.")
        await pilot.press("enter")
    assert log.METER_ITEM in job.state.progress.confirmed


async def test_a_connected_meter_is_zeroed_before_the_step_counts(job, ask, plug, monkeypatch):
    monkeypatch.setattr(stability, "WINDOW_S", 0.3)
    cable = plug(KellerEmulator(lambda: 0.12))
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        app.bench.assign(Role.WORKING, Assignment(f"keller:{cable.port},kind=differential"))
        await ask(pilot, ZEROING)
        await shown(app, "Enter to zero the connected meter")
        await pilot.press("enter", "escape")
        assert not job.state.progress.confirmed, screen_text(app)
        await pilot.press("enter")
        await shown(app, "● STEADY")
        await pilot.press("enter")
        await shown(app, "The meter is zeroed")
    assert app.settings.instruments["working"].zero.offset_kpa == pytest.approx(0.12)
    assert log.METER_ITEM in job.state.progress.confirmed
