"""The options that settle what a schedule's file leaves open."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from commissioning.errors import CommissioningError
from commissioning.exchange.schedule import Schedule
from commissioning.hydraulics.fluid import Fluid
from commissioning.i18n import _
from commissioning.plant.circuits import Circuit
from commissioning.tables.columns import Choices
from commissioning.valves.catalogue import Catalogue


def schedule_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        click.option("--column", multiple=True, metavar="NAME=HEADING", help="Such as id=Pos."),
        click.option("--flow-unit", help="Of the design flows, where the file does not say."),
        click.option("--decimal-mark", type=click.Choice([".", ","]), help="To settle 1,165."),
        click.option("--sheet", help="Only this sheet of a workbook."),
        click.option(
            "--valve", multiple=True, metavar="WRITTEN=MEANT", help="For a name in doubt."
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def _pairs(texts: Iterable[str]) -> dict[str, str]:
    if odd := [text for text in texts if "=" not in text]:
        raise CommissioningError(_("'{text}' has no '='. Write it as two names.", text=odd[0]))
    return {left.strip(): right.strip() for left, _sign, right in (t.partition("=") for t in texts)}


def read_schedule(
    path: Path, fluid: Fluid, given: dict[str, Any]
) -> tuple[list[Circuit], list[str]]:
    """Its circuits, and the names of the columns that it has."""
    return read_with_pumps(path, fluid, given)[:2]


def read_with_pumps(
    path: Path, fluid: Fluid, given: dict[str, Any]
) -> tuple[list[Circuit], list[str], dict[str, str]]:
    """The same, and the pump that it names for each circuit at the top of the tree."""
    units = {"design_flow_l_h": given["flow_unit"]} if given["flow_unit"] else {}
    choices = Choices(_pairs(given["column"]), units, given["decimal_mark"], given["sheet"])
    catalogue, schedule = Catalogue.load(), Schedule(path, choices, fluid)
    answers = {name: catalogue.find(meant) for name, meant in _pairs(given["valve"]).items()}
    circuits = schedule.circuits(catalogue, answers)
    return circuits, list(schedule.table.layout.places), schedule.pumps(circuits)
