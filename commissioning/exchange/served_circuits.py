"""Which pump serves which circuit, as a schedule or a command gives it."""

from collections.abc import Mapping
from dataclasses import replace

from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.plant.circuits import Plant
from commissioning.plant.details import FIRST_PUMP, Details
from commissioning.plant.pumps import Pump


def pump_id(pump: Pump) -> str:
    """A job's only pump need have no id, and answers to the one that it would get."""
    return pump.id or FIRST_PUMP


def pump_of(details: Details, plant: Plant) -> dict[str, str]:
    """The pump of each circuit at the top of the tree."""
    named = {id_: pump.id for pump in details.more_pumps for id_ in pump.circuits}
    return {c.id: named.get(c.id, pump_id(details.pump)) for c in plant.children(None)}


def circuits_of(details: Details, plant: Plant, pump: Pump) -> list[str]:
    """Those at the top of the tree."""
    return [id_ for id_, served_by in pump_of(details, plant).items() if served_by == pump_id(pump)]


def assigned(details: Details, plant: Plant, given: Mapping[str, str]) -> Details:
    """With the `given` circuits at the pumps that it names, and all others where they were.

    A new pump has no settings, and one with no circuit left goes. A job's only pump keeps its
    settings, under the first of the names if it is not among them and has nothing left to serve.
    """
    known = {pump_id(pump).casefold(): pump_id(pump) for pump in details.pumps}
    served: dict[str, list[str]] = {}
    for id_, before in pump_of(details, plant).items():
        name = given.get(id_, before)
        served.setdefault(known.get(name.casefold(), name), []).append(id_)
    first = pump_id(details.pump)
    if served and first not in served:
        if details.more_pumps:
            raise CommissioningError(
                _("The first pump, {id}, would serve no circuit. Leave it at least one.", id=first)
            )
        first = next(iter(served))
    pumps = {pump.id: pump for pump in details.more_pumps}
    more = tuple(
        replace(pumps.get(id_, Pump(id=id_)), circuits=tuple(served[id_]))
        for id_ in dict.fromkeys((*pumps, *served))
        if id_ in served and id_ != first
    )
    needs_id = more or first != pump_id(details.pump)
    return replace(
        details, pump=replace(details.pump, id=first) if needs_id else details.pump, more_pumps=more
    )
