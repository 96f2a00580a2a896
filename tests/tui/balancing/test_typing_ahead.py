"""Keys that come while the next step is being worked out."""

import threading

import pytest
from textual import events

from commissioning.balancing.procedure import next_step
from commissioning.tui.app import CommissioningApp
from tests.tui.helpers import SIZE, go_to, shown, until


@pytest.fixture
def gate(monkeypatch):
    """While it is cleared, no step is worked out."""
    passing = threading.Event()
    passing.set()

    def slowly(state):
        passing.wait(60)
        return next_step(state)

    monkeypatch.setattr("commissioning.tui.balancing.briefing.next_step", slowly)
    yield passing
    passing.set()


def burst(app, text):
    """All at once, as a terminal delivers them."""
    for character in text:
        app.post_message(events.Key("enter" if character == "\r" else character, character))


def signals_kpa(job):
    return [taken.reading.dp_kpa for taken in job.state.field.timeline]


async def test_a_number_typed_ahead_waits_in_the_field_for_a_fresh_enter(job, gate):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await go_to(pilot, "R1.2")
        gate.clear()
        burst(app, "4\r6\r7\r")
        await shown(app, "Working out the next step")
        assert (signals_kpa(job), app.screen.field.value) == ([4], "6")
        gate.set()
        await shown(app, "Keys came before this step showed")
        await shown(app, "used: 7")
        assert (signals_kpa(job), app.screen.field.value) == ([4], "6")
        await pilot.press("enter")
    assert signals_kpa(job) == [4, 6]


async def test_a_double_enter_confirms_one_step_only(job):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await pilot.press("b", "enter")
        await shown(app, "Enter when this is done")
        burst(app, "\r\r")
        await shown(app, "Keys came before this step showed")
    assert len(job.state.progress.confirmed) == 1


async def test_neither_key_nor_tap_touches_the_job_until_the_step_shows(job, gate):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await go_to(pilot, "R1.2")
        gate.clear()
        burst(app, "4\ru")
        await shown(app, "Working out the next step")
        assert not await app.run_action("undo", app.screen)
        assert signals_kpa(job) == [4]
        gate.set()
        await until(lambda: not signals_kpa(job))
        await shown(app, "Taken back: the reading of 4.00 kPa")
