"""Drivers are found by entry point, ours like anyone else's."""

from contextlib import suppress
from importlib.metadata import entry_points

from drivers.contract import Driver
from drivers.faults import Fault, InstrumentError

GROUP = "commissioning.drivers"


def names() -> list[str]:
    return sorted(entry_points(group=GROUP).names)


def load(name: str) -> type[Driver]:
    for entry in entry_points(group=GROUP, name=name):
        try:
            found = entry.load()
        except Exception as error:
            raise InstrumentError(
                Fault.BAD_SETTING, f"the driver '{name}' does not load: {error}"
            ) from error
        if isinstance(found, type) and issubclass(found, Driver):
            return found
    raise InstrumentError(
        Fault.BAD_SETTING, f"there is no driver '{name}'; installed are {', '.join(names())}"
    )


def installed() -> dict[str, type[Driver]]:
    """Every driver that loads. One that does not says why when it is used."""
    found = {}
    for name in names():
        with suppress(InstrumentError):
            found[name] = load(name)
    return found
