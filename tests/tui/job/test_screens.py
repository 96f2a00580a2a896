from commissioning import settings
from commissioning.job.job import Job
from commissioning.tui.app import CommissioningApp
from commissioning.valves.catalogue import Catalogue
from tests.tui.helpers import SCHEDULE, SIZE, fill, pick_file, shown


async def test_a_new_job_imports_a_schedule_and_asks_which_stad(tmp_path):
    (tmp_path / "bad.csv").write_text(SCHEDULE.replace("353", "-3"), encoding="utf-8")
    (tmp_path / "good.csv").write_text(SCHEDULE.replace(" (PN 25)", ""), encoding="utf-8")
    app = CommissioningApp()
    async with app.run_test(size=SIZE) as pilot:
        await pilot.press("n")
        await fill(pilot, file=str(tmp_path / "site"), head="6 m")
        await pilot.press("i")
        await pick_file(pilot, tmp_path / "bad.csv")
        await shown(app, "Row 4")
        await pilot.press("escape", "i")
        await pick_file(pilot, tmp_path / "good.csv")
        await shown(app, "is in doubt")
        await pilot.press("enter", "enter", "down", "down", "enter")
        await shown(app, "New: 3")
        assert len(app.job.state.plant) == 0
        await pilot.press("enter")
        await shown(app, "Küche [/b]")
        await pilot.press("escape")
        await shown(app, "Recent jobs")
    with Job.open(tmp_path / "site.job") as job:
        assert job.state.plant.valve("R1.1").model == "STAD (PN 25)"
        assert round(job.state.pump.head_kpa, 1) == 58.8


async def test_the_tree_is_built_and_edited_by_hand(job):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await pilot.press("a")
        await fill(pilot, id="R1.0", parent="R9", valve="flow indicator", flow="2 l/min", place="1")
        await shown(app, "'R9' of R1.0 does not exist")
        await fill(pilot, parent="R1")
        assert [c.id for c in job.state.plant.children("R1")] == ["R1.0", "R1.1", "R1.2"]
        assert job.state.plant["R1.0"].design_flow_l_h == 120
        await pilot.press("enter", "down", "enter")
        await fill(pilot, parent="R1.1")
        await shown(app, "cycle")
        await fill(pilot, parent="", location="Roof")
        assert job.state.plant["R1"].location == "Roof"
        await pilot.press("down", "enter", "end", "enter", "down", "enter")
        await pilot.pause()
        assert "R1.0" not in job.state.plant


async def test_details_are_checked_and_kept(job):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE) as pilot:
        await pilot.press("d")
        await fill(pilot, customer="A&B", medium="ethylene-glycol", share="90", main="-0/+10")
        await shown(app, "glycol share")
        await fill(pilot, share="30")
    details = job.state.details
    assert (details.customer, details.fluid.glycol_mass_percent) == ("A&B", 30)
    assert (details.tolerances.main.under_percent, details.tolerances.main.over_percent) == (0, 10)


async def test_an_own_valve_and_the_units_are_kept_for_other_jobs():
    app = CommissioningApp()
    async with app.run_test(size=SIZE) as pilot:
        await pilot.press("v", *"stad")
        await shown(app, "second-hand")
        await pilot.press("f2")
        await fill(pilot, maker="Example", model="X", dn="15", table="1=0,2 2=0,6 3=1,4")
        await pilot.press("escape", "s")
        await fill(pilot, pressure="mbar", flow="l/s", theme="night")
        assert app.theme == "night"
    assert Catalogue.load().find("example x dn15").kv_at(2) == 0.6
    assert settings.load().units.dp(5) == "50.0 mbar"
