import os
import select
import sys
import threading

import pytest
from pypdf import PdfReader

from commissioning.balancing.result import assess
from commissioning.balancing.steps import Do, Stage
from commissioning.instruments import stability
from commissioning.instruments.bench import Role
from commissioning.job.job import Job
from commissioning.job.log import Origin
from commissioning.tui.app import CommissioningApp
from drivers.emulators.keller import KellerEmulator
from drivers.keller import KellerBus
from tests.tui.helpers import SIZE, fill, screen_text, shown, start_balancing, until


def carry_out(building, step):
    if step.valve:
        building.turn(step.valve, step.position)
    if step.head_kpa:
        building.set_pump(step.head_kpa)


def assert_truly_balanced(building):
    for id_, design_l_h in building.plant.design_flow_l_h.items():
        assert building.flow_l_h(id_) == pytest.approx(design_l_h, rel=0.1)


async def capture(pilot):
    """Press Enter once the reading is steady, and again if it is queried."""
    app, count = pilot.app, len(pilot.app.job.state.timeline)
    for _attempt in range(20):
        await until(lambda: app.bench.display(Role.WORKING, app.screen._since).steady)
        await pilot.press("enter")
        if len(app.job.state.timeline) > count:
            return
    pytest.fail(screen_text(app))


async def test_the_demo_is_worked_to_a_pdf_by_keyboard(tmp_path):
    app = CommissioningApp(demo_folder=tmp_path, demo_speed=20)
    async with app.run_test(size=SIZE) as pilot:
        app.bench.release(Role.REFERENCE)  # the pilot waits for an idle CPU after each key
        await start_balancing(pilot)
        stages = set()
        while (step := app.screen.step).do is not Do.DONE:
            stages.add(step.stage)
            if app.screen.position != step.position:
                await pilot.press("t")
            await (capture(pilot) if step.do is Do.MEASURE else pilot.press("enter"))
        await pilot.press("enter")
        await pilot.pause()
        await pilot.press("enter")
        await shown(app, "Wrote")
        assert_truly_balanced(app.rig.building)
    assert stages == {Stage.SURVEY, Stage.TERMINALS, Stage.MODULES, Stage.PUMP, Stage.FINAL}
    pages = [page.extract_text() for page in PdfReader(tmp_path / "demo-balancing.pdf").pages]
    assert "25 of 25" in pages[0]
    assert all("SIMULATION" in page for page in pages)


async def test_the_demo_waits_for_its_handwheel_and_resumes_where_it_stood(tmp_path):
    app = CommissioningApp(demo_folder=tmp_path, demo_speed=20)
    async with app.run_test(size=SIZE) as pilot:
        app.bench.release(Role.REFERENCE)  # the pilot waits for an idle CPU after each key
        await start_balancing(pilot)
        await pilot.press("a")
        await app.workers.wait_for_complete()
        while app.screen.step.position == app.screen.position:
            await capture(pilot)
        step = app.screen.step
        await pilot.press("enter")
        await shown(app, "Turn the handwheel first")
        before_l_h = app.rig.building.flow_l_h(step.valve)
        await pilot.press(*["down"] * 10)
        assert app.rig.building.flow_l_h(step.valve) < before_l_h
    again = CommissioningApp(Job.open(tmp_path / "demo.job"))
    async with again.run_test(size=SIZE) as pilot:
        await start_balancing(pilot)
        assert again.screen.step == step
        assert again.rig is not None


@pytest.mark.parametrize("meters", [1, 2])
async def test_a_schedule_is_balanced_with_typed_readings(job, building, meters):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await start_balancing(pilot, meters)
        while (step := app.screen.step).do is not Do.DONE:
            carry_out(building, step)
            if step.do is not Do.MEASURE:
                await pilot.press("enter")
            for id_ in filter(None, (step.valve, step.reference)):
                await pilot.press(*f"{building.read_kpa(id_):.2f}".replace(".", ","), "enter")
            assert app.screen.step is not step, screen_text(app)
        assert step.balanced
    assert_truly_balanced(building)
    assert {taken.reading.origin for taken in job.state.timeline} == {Origin.TYPED}
    assert any(taken.reading.second_meter for taken in job.state.timeline) == (meters == 2)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
async def test_a_schedule_is_balanced_with_a_keller_on_a_pseudo_terminal(
    job, building, monkeypatch
):
    monkeypatch.setattr(KellerBus, "period_s", 0.01)
    monkeypatch.setattr(stability, "WINDOW_S", 0.1)
    signal_kpa, stop = [0.0], threading.Event()
    emulator = KellerEmulator(lambda: signal_kpa[0], serial=4711)
    master, slave = os.openpty()

    def serve():
        while not stop.is_set():
            if select.select([master], [], [], 0.05)[0]:
                os.write(master, emulator.receive(os.read(master, 64)))

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await start_balancing(pilot)
        await pilot.press("m", "enter")
        await fill(pilot, port=os.ttyname(slave), kind="differential", calibrated="2026-03-31")
        await shown(app, "4711")
        await pilot.press("escape")
        while (step := app.screen.step).do is not Do.DONE:
            carry_out(building, step)
            if step.do is Do.MEASURE:
                signal_kpa[0] = building.signal_kpa(step.valve)
                await until(
                    lambda: app.bench.display(Role.WORKING).value == pytest.approx(signal_kpa[0])
                )
            await (capture(pilot) if step.do is Do.MEASURE else pilot.press("enter"))
        assert "working" in app.settings.instruments
    stop.set()
    thread.join()
    os.close(master)
    os.close(slave)
    assert_truly_balanced(building)
    assert assess(job.state).balanced
    used = {(t.reading.origin, t.reading.instrument.serial) for t in job.state.timeline}
    assert used == {(Origin.INSTRUMENT, "4711")}


async def test_a_typed_reading_shows_its_flow_and_a_slip_is_queried(job):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await start_balancing(pilot)
        await shown(app, "Cellar [north]")
        await pilot.press("enter")
        await shown(app, "No instrument")
        await pilot.press(*"5x00", "enter")
        await shown(app, "500 is far from what was expected")
        assert not job.state.timeline
        await pilot.press("backspace", "backspace")
        # 7.9 · √(0.05 · 1000 / 998.2) = 1.768 m³/h, of 1.518
        await until(lambda: app.screen.query_one("#flow").value == "1768")
        assert app.screen.query_one("#percent").value == "116"
        await pilot.press("down", "down", "enter")
    with Job.open(job.path) as saved:
        reading = saved.state.latest("R1").reading
    assert (reading.dp_kpa, reading.position) == (5, 3.8)


async def test_skip_jump_undo_correct_and_revise(job):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await start_balancing(pilot)
        await pilot.press("5", "enter", "s")
        await fill(pilot, reason="")
        await shown(app, "Give a reason")
        await fill(pilot, reason="flat locked")
        assert job.state.skipped == {"R1.1": "flat locked"}
        assert app.screen.step.valve == "R1.2"
        await pilot.press("u")
        assert app.screen.step.valve == "R1.1"
        await pilot.press("j", "down", "enter")
        await pilot.pause()
        assert app.screen.step.valve == "R1.2"
        await pilot.press("f")
        await fill(pilot, flow="0,3 m3/h", reason="new radiator")
        assert job.state.plant["R1.2"].design_flow_l_h == 300
        assert job.state.plant["R1"].design_flow_l_h == 1165 + 300
        await pilot.press("c", "enter")
        await fill(pilot, value="6,5")
        assert job.state.latest("R1").reading.dp_kpa == 6.5
