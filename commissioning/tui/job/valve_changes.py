"""Remove a valve, revise its design flow, or note its repair."""

from commissioning.balancing import answers
from commissioning.hydraulics.units import (
    parse_flow_l_h,
)
from commissioning.i18n import _
from commissioning.tui.parts.dialogs import confirmation
from commissioning.tui.parts.form import Field, Form, Values
from commissioning.tui.parts.front import Front


def remove_circuit(app: Front, id_: str) -> None:
    count = len(app.workspace.job.state.plant.below(id_))
    question = _(
        "Circuits behind it, which go too: {count}. Readings stay in the log.", count=count
    )
    heading = _("Remove {id}?", id=id_)
    app.push_screen(
        confirmation(
            heading, _("Remove it"), lambda: app.workspace.job.remove_circuit(id_), question
        )
    )


def revise_flow(app: Front, id_: str) -> None:
    state, units = app.workspace.job.state, app.workspace.settings.units

    def save(values: Values) -> None:
        app.workspace.job.revise_design_flow(
            id_, parse_flow_l_h(values["flow"], state.density_kg_m3, units.flow), values["reason"]
        )

    now = units.flow_figure(state.plant.design_flow_l_h[id_], state.density_kg_m3)
    fields = [
        Field("flow", _("Design flow, {unit}", unit=units.flow), now),
        Field("reason", _("Reason")),
    ]
    app.push_screen(Form(_("Revise the design flow of {id}", id=id_), fields, save))


def note_repair(app: Front, id_: str) -> None:
    fields = [Field("what", _("What was done"), hint=_("such as strainer cleaned"))]
    app.push_screen(
        Form(id_, fields, lambda values: answers.repaired(app.workspace.job, id_, values["what"]))
    )
