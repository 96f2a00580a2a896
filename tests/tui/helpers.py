import asyncio

import pytest
from textual.widgets import Input

from commissioning.balancing.steps import Do
from commissioning.instruments.roles import Role

SIZE = (80, 24)
SCHEDULE = """id,parent,valve,design_flow_l_h,location
R1,,Herz 4017 M DN25,1518,Cellar [north]
R1.1,R1,IMI TA STAD (PN 25) DN20,1165,Küche [/b]
R1.2,R1,Herz 4017 M DN15,353,Předsíň
"""


def screen_text(app):
    """What a person would see, line by line."""
    return "\n".join(strip.text for strip in app.screen._compositor.render_strips())


async def until(condition):
    async with asyncio.timeout(40):
        while not condition():
            await asyncio.sleep(0.01)


async def shown(app, text):
    await until(lambda: text in screen_text(app))


async def fill(pilot, **values):
    """Fill in the open form and save it."""
    await pilot.pause()
    for name, value in values.items():
        pilot.app.screen.query_one(f"#{name}").value = value
    await pilot.press("ctrl+s")
    await pilot.pause()


async def pick_file(pilot, path):
    await pilot.pause()
    pilot.app.screen.query_one(Input).value = str(path)
    await pilot.press("enter")
    await pilot.pause()


async def start_balancing(pilot, meters=1):
    """From the valve tree, through the checklist, to the first valve."""
    await pilot.press("b", "home", *["down"] * (meters - 1), "enter")
    await pilot.pause()
    while pilot.app.screen.step.do is Do.CONFIRM:
        await pilot.press("enter")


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
    roles = [Role.WORKING, *[Role.REFERENCE] * bool(app.screen.step.reference)]
    for _attempt in range(20):
        await until(lambda: all(app.bench.display(r, app.screen._since).steady for r in roles))
        await pilot.press("enter")
        if len(app.job.state.timeline) > count:
            return
    pytest.fail(screen_text(app))
