import pytest
from pypdf import PdfReader

from commissioning.instruments.roles import Role
from commissioning.signing import identity
from commissioning.signing.verify import Standing, verify_file
from commissioning.tui.app import CommissioningApp
from commissioning.tui.handover.signature_pad import Pad
from tests.tui.helpers import SIZE, fill, shown, until


@pytest.mark.parametrize("leaking", [False, True])
async def test_a_simulated_section_is_taken_to_a_signed_pdf(tmp_path, leaking):
    app = CommissioningApp(demo_folder=tmp_path, demo_speed=20)
    async with app.run_test(size=SIZE) as pilot:
        for role in list(app.bench.meters):
            app.bench.release(role)
        await pilot.press("t", "n", "enter")
        await fill(pilot, name="Ground [floor]", working="3")
        await shown(app, "safety valve are isolated")
        await pilot.press("enter", *"l" * leaking)
        await shown(app, "Enter starts the log")
        await until(lambda: app.bench.display(Role.TEST_PRESSURE).value)
        await pilot.press("enter")
        await shown(app, "Failed" if leaking else "The pressure held")
        await pilot.press("v")
        await fill(pilot, result="leak" if leaking else "tight")
        assert app.recorder is None
        await pilot.press("p", "f4", "enter")
        await fill(pilot, name="Technician", password="secret", again="secret")
        await fill(pilot, password="wrong")
        await shown(app, "password is wrong")
        await fill(pilot, password="secret", customer="" if leaking else "draw", name="Caretaker")
        if not leaking:
            await pilot.mouse_down(Pad, (5, 5))
            for x in range(8, 40, 4):
                await pilot.hover(Pad, (x, 3 + x % 8))
            await pilot.mouse_up(Pad, (40, 5))
            await pilot.press("enter")
        await shown(app, "Wrote")
        (pdf,) = tmp_path.glob("*.pdf")
        if leaking:
            identity.create(tmp_path / "customer.p12", "Customer", "other")
            await pilot.press("f5", "down", "down", "enter")
            await fill(pilot, key=str(tmp_path / "customer.p12"), password="other")
        found = verify_file(pdf, app.job.state)
    assert (found.standing, len(found.signatures)) == (Standing.TRUSTED, 1 + leaking)
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]
    assert ("Failed" if leaking else "Passed") in pages[0] and "SIMULATION" in pages[0]
    assert ("not a digital signature of the customer" in pages[-1]) is not leaking
    assert b"secret" not in (tmp_path / "demo.job").read_bytes()
