from commissioning.tui.app import CommissioningApp
from commissioning.tui.parts.dialogs import Message
from commissioning.tui.parts.keys import Key
from tests.tui.helpers import SIZE, screen_text


async def test_every_screen_has_help_and_keys_that_fit_and_can_be_tapped(job):
    app = CommissioningApp(job)
    routes = ([], ["p"], ["escape", "b", "enter"], ["m"], ["escape"] * 3, ["v"])
    async with app.run_test(size=SIZE) as pilot:
        helps = set()
        for route in routes:
            await pilot.press(*route)
            await pilot.pause()
            keys = [key for key in app.screen.query(Key) if key.parent.display]
            assert all(key.region.height == 3 and key.region.bottom <= 24 for key in keys)
            assert "Help" in screen_text(app)
            await pilot.click(next(key for key in keys if "Help" in str(key.content)))
            await pilot.pause()
            assert isinstance(app.screen, Message)
            helps.add(app.screen.message)
            await pilot.press("escape")
    assert len(helps) == len(routes)
