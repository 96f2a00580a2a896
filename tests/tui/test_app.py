from dataclasses import replace

import pytest

from commissioning import settings
from commissioning.balancing import answers
from commissioning.job import measurement
from commissioning.tui.app import CommissioningApp
from tests.tui.helpers import SIZE, shown


async def test_a_fault_of_the_program_shows_no_variables(job, monkeypatch):
    monkeypatch.setattr("commissioning.tui.job.job_details.details_form", lambda *_secret: 1 / 0)
    app = CommissioningApp(job)
    with pytest.raises(ZeroDivisionError):
        async with app.run_test(size=SIZE) as pilot:
            await pilot.press("d")
    assert isinstance(app.failure, ZeroDivisionError) and not app._exit_renderables


async def test_a_program_reaches_the_workspace_through_the_app(job):
    app = CommissioningApp(job)
    assert app.job is job
    app.settings = replace(app.settings, company="Set before the start")
    async with app.run_test(size=SIZE) as pilot:
        await pilot.pause()
        assert app.screen.front is app
        app.save_settings(replace(app.settings, theme="night"))
        assert (app.theme, settings.load().company) == ("night", "Set before the start")
        assert app.bench is app.screen.workspace.bench


@pytest.mark.parametrize(
    ("route", "arguments", "heading"),
    [
        ("job_details", (), "Job details"),
        ("import_schedule", (), "Import a schedule"),
        ("remove_circuit", ("R1.2",), "Remove R1.2?"),
        ("revise_flow", ("R1.2",), "Revise the design flow of R1.2"),
        ("correct_reading", ("R1.2",), "Which reading?"),
        ("design", (), "calculated, not measured"),
        ("calculators", (), "Calculators"),
        ("instruments", (), "Instruments"),
        ("trials", (), "Press N for a pressure test"),
        ("protocol", ("balancing",), "Write PDF"),
    ],
)
async def test_a_route_opens_its_screen(job, route, arguments, heading):
    job.record([answers.reading(job.state, "R1.2", 4, measurement.Measurement(5))])
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE):
        getattr(app.routes, route)(*arguments)
        await shown(app, heading)
