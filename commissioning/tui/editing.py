"""Dialogs that change a job's valves and readings."""

from dataclasses import replace
from typing import TYPE_CHECKING

from commissioning.balancing import answers
from commissioning.errors import CommissioningError
from commissioning.hydraulics.units import (
    DisplayUnits,
    parse_flow_l_h,
    parse_number,
    parse_pressure_kpa,
)
from commissioning.i18n import _, day_and_time, number
from commissioning.job.measurement import Measurement
from commissioning.job.state import JobState, Taken
from commissioning.plant.circuits import Circuit, Plant
from commissioning.tui.dialogs import Choice, Field, Form, Values, confirmation
from commissioning.valves.catalogue import Catalogue

if TYPE_CHECKING:
    from commissioning.tui.app import CommissioningApp


def typed_measurement(state: JobState, id_: str, text: str, units: DisplayUnits) -> Measurement:
    if state.plant.valve(id_).gives_dp:
        return Measurement(parse_pressure_kpa(text, units.pressure))
    return Measurement(flow_l_h=parse_flow_l_h(text, state.density_kg_m3, units.flow))


def add_circuit(app: "CommissioningApp", beside: str | None) -> None:
    """The new valve starts as a copy of the chosen one, since neighbours are often alike."""
    plant = app.job.state.plant
    like = plant[beside] if beside else Circuit("")
    _circuit_form(app, Circuit("", like.parent, like.valve, side=like.side), _("Add a valve"))


def edit_circuit(app: "CommissioningApp", id_: str) -> None:
    _circuit_form(app, app.job.state.plant[id_], id_)


def _order(plant: Plant, old: Circuit, parent: str | None, place: str) -> float:
    """The sort key that puts a circuit at that place among its parent's, or last."""
    others = [circuit.order for circuit in plant.children(parent) if circuit.id != old.id]
    n = max(int(parse_number(place)) - 1, 0) if place else len(others)
    low = others[min(n, len(others)) - 1] if n and others else -1.0 + min([0.0, *others])
    high = others[n] if n < len(others) else max([low, *(circuit.order for circuit in plant)]) + 2
    return old.order if old.id and low < old.order < high else (low + high) / 2


def _circuit_form(app: "CommissioningApp", old: Circuit, heading: str) -> None:
    state, units = app.job.state, app.settings.units
    name = old.valve.name if old.valve else ""
    flow = (
        units.flow_figure(old.design_flow_l_h, state.density_kg_m3) if old.design_flow_l_h else ""
    )
    place = str(state.plant.children(old.parent).index(old) + 1) if old.id else ""

    def save(values: Values) -> None:
        id_, parent, flow_l_h = (
            old.id or values["id"],
            values["parent"] or None,
            old.design_flow_l_h,
        )
        if not old.id and id_ in state.plant:
            raise CommissioningError(_("{id} exists already. Choose another id.", id=id_))
        if values["flow"] != flow:
            if old.id and state.readings(old.id):
                raise CommissioningError(
                    _("It has readings. Use 'Revise the design flow', and give a reason.")
                )
            flow_l_h = (
                parse_flow_l_h(values["flow"], state.density_kg_m3, units.flow)
                if values["flow"]
                else None
            )
        valve = old.valve
        if values["valve"] != name:
            valve = Catalogue.load().find(values["valve"]) if values["valve"] else None
        new = replace(
            old,
            id=id_,
            parent=parent,
            valve=valve,
            design_flow_l_h=flow_l_h,
            order=_order(state.plant, old, parent, values["place"]),
        )
        app.job.put_circuits(
            [
                replace(
                    new, location=values["location"], side=values["side"], remark=values["remark"]
                )
            ]
        )

    sides = [(_("not stated"), ""), (_("supply"), "supply"), (_("return"), "return")]
    fields = [
        *([] if old.id else [Field("id", _("Id"))]),
        Field("parent", _("Fed through"), old.parent or "", _("an id; empty at the pump")),
        Field("valve", _("Valve"), name, _("such as 4017 DN20, or flow indicator")),
        Field(
            "flow",
            _("Design flow, {unit}", unit=units.flow),
            flow,
            _("empty for a module: the sum"),
        ),
        Field("location", _("Location"), old.location),
        Field("place", _("Place from the pump"), place, _("1 is nearest; empty: last")),
        Field("side", _("Side"), old.side, choices=sides),
        Field("remark", _("Remark"), old.remark),
    ]
    app.push_screen(Form(heading, fields, save))


def remove_circuit(app: "CommissioningApp", id_: str) -> None:
    count = len(app.job.state.plant.below(id_))
    question = _(
        "Circuits behind it, which go too: {count}. Readings stay in the log.", count=count
    )
    heading = _("Remove {id}?", id=id_)
    app.push_screen(
        confirmation(heading, _("Remove it"), lambda: app.job.remove_circuit(id_), question)
    )


def revise_flow(app: "CommissioningApp", id_: str) -> None:
    state, units = app.job.state, app.settings.units

    def save(values: Values) -> None:
        app.job.revise_design_flow(
            id_, parse_flow_l_h(values["flow"], state.density_kg_m3, units.flow), values["reason"]
        )

    now = units.flow_figure(state.plant.design_flow_l_h[id_], state.density_kg_m3)
    fields = [
        Field("flow", _("Design flow, {unit}", unit=units.flow), now),
        Field("reason", _("Reason")),
    ]
    app.push_screen(Form(_("Revise the design flow of {id}", id=id_), fields, save))


def note_repair(app: "CommissioningApp", id_: str) -> None:
    fields = [Field("what", _("What was done"), hint=_("such as strainer cleaned"))]
    app.push_screen(
        Form(id_, fields, lambda values: answers.repaired(app.job, id_, values["what"]))
    )


def reading_text(taken: Taken, units: DisplayUnits) -> str:
    reading = taken.reading
    if reading.dp_kpa is None:
        return units.flow_rate(reading.indicated_l_h or 0, reading.density_kg_m3)
    return units.dp(reading.dp_kpa)


def correct_reading(app: "CommissioningApp", id_: str | None = None) -> None:
    """Choose among one valve's readings, or the job's latest, and type what it should have been."""
    state, units = app.job.state, app.settings.units
    readings = state.readings(id_) if id_ else state.timeline[-30:]
    current = [
        t
        for t in readings
        if t.reading.valve in state.plant and t in state.readings(t.reading.valve)
    ]
    if not current:
        raise CommissioningError(_("There is no reading to correct yet."))

    def ask(taken: Taken) -> None:
        at, position = taken.reading.valve, taken.reading.position

        def save(values: Values) -> None:
            turns = (
                state.plant.valve(at).parse_position(values["position"])
                if "position" in values
                else None
            )
            answers.correct(
                app.job, taken, typed_measurement(state, at, values["value"], units), turns
            )

        fields = [Field("value", _("Reading"), reading_text(taken, units))]
        if position is not None:
            fields.append(Field("position", _("Handwheel position"), number(position)))
        app.push_screen(Form(_("Correct the reading at {id}", id=at), fields, save))

    def label(taken: Taken) -> str:
        at = taken.reading.valve
        position = state.plant.valve(at).label(taken.reading.position)
        return f"{day_and_time(taken.at)}  {at}  {position}  {reading_text(taken, units)}"

    app.push_screen(Choice(_("Which reading?"), [(label(t), t) for t in reversed(current)], ask))
