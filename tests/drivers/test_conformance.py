"""What every driver has to do, over real pyserial on a pseudo-terminal or real bleak."""

import time
from dataclasses import dataclass
from typing import Any

import pytest
from pytest import approx

from drivers import registry
from drivers.connection import Connection, open_link
from drivers.emulators.gatt import Bridge
from drivers.faults import Fault, InstrumentError
from drivers.links import recording
from drivers.links.base import NORDIC_UART
from drivers.options import Address
from tests.drivers.cases import ALL, SERIAL, Case


@dataclass
class Setup:
    case: Case
    device: Any = None
    felt: float = 72.0

    def connect(self, more="", opener=open_link):
        self.connection = Connection(
            Address.parse(self.case.address(self.device.port, more)), opener
        )
        return self.connection

    def shows(self, value):
        return lambda outcome: getattr(outcome, "value", None) == approx(value, abs=self.case.step)

    def wait_for(self, wanted):
        """Read on through what was under way, and through a busy machine's late answers."""
        deadline, outcome = time.monotonic() + 30, None
        while time.monotonic() < deadline:
            try:
                outcome = self.connection.read()
            except InstrumentError as error:
                outcome = error.fault
                time.sleep(0.01)
            if wanted(outcome):
                return outcome
        pytest.fail(f"the last outcome was {outcome}")


def is_fault(outcome):
    return isinstance(outcome, Fault)


@pytest.fixture(params=ALL)
def setup(request):
    setup = Setup(ALL[request.param])
    attach = (
        request.getfixturevalue("radio").add if setup.case.ble else request.getfixturevalue("plug")
    )
    setup.device = attach(setup.case.emulator(lambda: setup.felt))
    setup.connect()
    yield setup
    setup.connection.close()


def test_every_installed_driver_is_in_this_suite():
    assert {case.driver for case in ALL.values()} == set(registry.names())


def test_follows_the_sensor_and_never_guesses_the_kind(setup):
    sample = setup.wait_for(setup.shows(72))
    assert (sample.kind, sample.quantity.unit) == (setup.case.kind, setup.case.unit)
    assert setup.connection.identity.model
    setup.felt = 144
    setup.wait_for(setup.shows(144))
    setup.felt = 1e5
    if setup.case.has_range:
        setup.wait_for(lambda outcome: outcome is Fault.OUT_OF_RANGE)
    setup.felt = 108
    setup.wait_for(setup.shows(108))


def test_takes_the_users_word_only_where_the_protocol_is_silent(setup):
    setup.connect(",kind=differential")
    if setup.case.kind == "gauge":
        setup.wait_for(lambda outcome: outcome is Fault.BAD_SETTING)
    else:
        quantity = "flow" if setup.case.unit == "l/h" else "differential_pressure"
        assert setup.wait_for(setup.shows(72)).quantity == quantity


def test_comes_back_after_a_loss_and_after_silence(setup):
    setup.wait_for(setup.shows(72))
    setup.device.lose()
    setup.wait_for(lambda outcome: outcome is Fault.LINK_LOST)
    setup.felt = 144
    setup.device.restore()
    assert setup.shows(144)(setup.wait_for(lambda outcome: not is_fault(outcome)))
    setup.device.silent = True
    assert setup.wait_for(is_fault) in (Fault.SILENT, Fault.LINK_LOST)
    setup.felt, setup.device.silent = 108, False
    assert setup.shows(108)(setup.wait_for(lambda outcome: not is_fault(outcome)))


def test_zeroes_only_when_told(setup):
    setup.wait_for(setup.shows(72))
    if setup.connection.driver.CAN_ZERO:
        setup.connection.zero()
        setup.wait_for(setup.shows(0))
    else:
        with pytest.raises(InstrumentError, match="no command for zeroing"):
            setup.connection.zero()


def test_a_recording_replays(setup, tmp_path):
    path = tmp_path / "traffic.jsonl"
    with path.open("wb") as file:
        recorder = recording.Recorder(file, setup.case.address(setup.device.port), open_link)
        setup.connect(opener=recorder.open_link)
        setup.wait_for(setup.shows(72))
        setup.felt = 144
        setup.wait_for(setup.shows(144))
        setup.connection.close()
    setup.device.lose()
    setup.connect(opener=recording.Player(path.read_bytes()).open_link)
    setup.wait_for(setup.shows(72))
    setup.wait_for(setup.shows(144))


@pytest.mark.parametrize("name", SERIAL)
def test_runs_over_a_nordic_uart_either_way_round(name, radio):
    setup = Setup(SERIAL[name])
    pipe = NORDIC_UART[:: 1 if len(name) % 2 else -1]
    setup.device = radio.add(Bridge(setup.case.emulator(lambda: 72), pipe=pipe))
    setup.connect()
    assert setup.wait_for(setup.shows(72)).quantity.unit == setup.case.unit
    setup.connection.close()
