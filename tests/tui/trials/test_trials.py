from pypdf import PdfReader

from commissioning.job.job import Job
from commissioning.plant.details import Details
from commissioning.tui.app import CommissioningApp
from tests.tui.helpers import SIZE, fill, shown, until


async def test_typed_readings_and_a_screed_log_need_no_valves(tmp_path):
    app = CommissioningApp(job := Job.create(tmp_path / "a.job", Details()))
    async with app.run_test(size=SIZE) as pilot:
        await pilot.press("t", "n", "enter")
        await fill(pilot, name="A", working="3")
        await pilot.press("enter", "t")
        await fill(pilot, bar="6,1", time="1.3.2020 08:00")
        await pilot.press(*"6,05", "enter")
        await shown(app, "drop 0.050 bar")
        await pilot.press("escape", "s")
        await fill(pilot, section="A", laid="1.1.2020", start="10.1.2020", highest="45")
        await shown(app, "before the earliest day, 2020-01-22")
        await pilot.press("enter")
        await fill(pilot, flow="35", outdoor="-2")
        await shown(app, "35 ✗")
        await pilot.press("p", "enter")
        await until(lambda: job.state.trials.issued)
    assert "Failed" in PdfReader(tmp_path / "a-screed-A.pdf").pages[0].extract_text()
