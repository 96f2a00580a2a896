"""The form that creates a job."""

from dataclasses import replace
from pathlib import Path

from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.job.job import Job
from commissioning.reports.pictures import read_picture
from commissioning.tui.parts.field_text import head_kpa
from commissioning.tui.parts.form import Field, Form, Values
from commissioning.tui.parts.front import Front


def new_job(app: Front) -> None:
    created: list[Job] = []
    saved = app.workspace.settings

    def create(values: Values) -> None:
        if not values["file"]:
            raise CommissioningError(_("Give the job file a name."))
        path = Path(values["file"]).expanduser()
        details = saved.new_details()
        pump = replace(details.pump, head_kpa=head_kpa(values["head"], saved.units))
        logo = read_picture(Path(saved.logo)) if saved.logo else None
        details = replace(details, customer=values["customer"], site=values["site"], pump=pump)
        created.append(Job.create(path if path.suffix else path.with_suffix(".job"), details))
        created[0].set_logo(logo)

    fields = [
        Field("file", _("Job file"), hint=_("a name, saved in {folder}", folder=Path.cwd())),
        Field("customer", _("Customer")),
        Field("site", _("Site")),
        Field("head", _("Pump head as found"), hint=saved.units.pressure),
    ]
    app.push_screen(Form(_("New job"), fields, create, lambda: app.show_job(created[0])))
