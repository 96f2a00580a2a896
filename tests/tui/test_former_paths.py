from importlib import import_module
from unittest import mock

import pytest

from commissioning.tui.app import CommissioningApp
from commissioning.tui.job import job_details
from tests.tui.helpers import SIZE, shown


def test_a_patch_through_a_former_path_takes_effect_and_is_undone():
    real, former = job_details.details_form, "commissioning.tui.forms.details_form"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(former, print)
        with mock.patch(former, repr):
            assert job_details.details_form is repr
        assert job_details.details_form is print
    assert job_details.details_form is real


async def test_a_released_dialog_still_takes_the_app(job):
    app = CommissioningApp(job)
    async with app.run_test(size=SIZE):
        import_module("commissioning.tui.editing").revise_flow(app=app, id_="R1.2")
        await shown(app, "Revise the design flow of R1.2")
