"""A driver on its link, which opens again by itself after a loss."""

from collections.abc import Callable

from drivers import registry
from drivers.contract import Identity, PressureKind, Quantity, Sample, pressure
from drivers.faults import Fault, InstrumentError
from drivers.links.base import LineSettings, Link
from drivers.options import Address, Options

COMMON_OPTIONS = {
    "kind": "gauge, absolute or differential, where the protocol does not say",
    "baud": "the line's speed",
    "parity": "N, E or O",
    "stopbits": "1 or 2",
}
_RESTART_AFTER = (Fault.LINK_LOST, Fault.SILENT)

Opener = Callable[[str, LineSettings], Link]


def open_link(port: str, line: LineSettings) -> Link:
    from drivers.links.serial import SerialLink

    return SerialLink(port, line)


class Connection:
    def __init__(self, address: Address, opener: Opener = open_link) -> None:
        """Checks the address, and opens nothing yet."""
        self.address = address
        driver_class = registry.load(address.driver)
        options = Options(address.options)
        known = {**driver_class.OPTIONS, **COMMON_OPTIONS}
        if unknown := set(options) - set(known):
            raise InstrumentError(
                Fault.BAD_SETTING,
                f"{address.driver} has no option '{min(unknown)}'; it has {', '.join(known)}",
            )
        self.driver = driver_class(options)
        kind = options.choice("kind", PressureKind)
        self._declared = PressureKind(kind) if kind else None
        usual = self.driver.LINE
        self._line = LineSettings(
            options.whole("baud", usual.baud, 50, 4_000_000),
            options.choice("parity", "NEO") or usual.parity,
            options.whole("stopbits", usual.stop_bits, 1, 2),
        )
        self._opener = opener
        self._link: Link | None = None
        self._started = False
        self.identity: Identity | None = None

    def read(self) -> Sample:
        """The next sample, connecting first if need be."""
        try:
            self._link = self._link or self._opener(self.address.port, self._line)
            if not self._started:
                self.identity = self.driver.start(self._link)
                self._started = True
            return self._declare(self.driver.read())
        except InstrumentError as error:
            # Another instrument may have been plugged in meanwhile, so greet it again.
            self._started &= error.fault not in _RESTART_AFTER
            if error.fault is Fault.LINK_LOST:
                self.close()
            raise

    def _declare(self, sample: Sample) -> Sample:
        if sample.quantity is Quantity.TEMPERATURE or self._declared in (None, sample.kind):
            return sample
        if sample.kind is not None:
            raise InstrumentError(
                Fault.BAD_SETTING,
                f"it measures {sample.kind} pressure, so kind={self._declared} is wrong",
            )
        return pressure(sample.value, self._declared)

    def close(self) -> None:
        link, self._link, self._started = self._link, None, False
        if link:
            link.close()
