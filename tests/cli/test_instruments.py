import json
import os
import subprocess
import sys

import pytest
from pytest import approx

from drivers.emulators.gatt import Bridge, TdwlbEmulator, smart_probe
from drivers.emulators.testo import ProbeEmulator
from drivers.emulators.text import Xp2iEmulator


def commission(*arguments, **environment):
    command = [sys.executable, "-m", "commissioning", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    assert "Traceback" not in done.stderr
    return done


def test_a_reading_is_recorded_and_replayed(plug, tmp_path):
    cable, path = plug(Xp2iEmulator(lambda: 12.5)), tmp_path / "fault.jsonl"
    address = f"xp2i:{cable.port},kind=differential"
    live = commission("read", address, "--count", 2, "--json", "--record", path)
    line = {"quantity": "differential_pressure", "value": approx(12.5), "unit": "kPa"}
    assert list(map(json.loads, live.stdout.splitlines())) == [line, line]
    cable.lose()
    again = commission("read", "--replay", path, "--json")
    assert (again.returncode, again.stdout) == (0, live.stdout)
    assert "Choose a new file" in commission("read", address, "--record", path).stderr


def test_devices_in_range_are_listed_with_their_drivers(radio):
    devices = {
        radio.add(smart_probe(ProbeEmulator(float))).port: "testo",
        radio.add(TdwlbEmulator(float)).port: "tdwlb",
        radio.add(Bridge(Xp2iEmulator(float))).port: None,
    }
    listed = json.loads(commission("instruments", "--scan", 1, "--json").stdout)
    assert {found["port"]: found["driver"] for found in listed["bluetooth"]} == devices


@pytest.mark.parametrize("missing", ["power", "adapter", "bus"])
def test_without_bluetooth_the_cause_is_named(radio, missing, tmp_path):
    switch = {"power": radio.power, "adapter": radio.fit_adapter, "bus": bool}[missing]
    bus = f"unix:path={tmp_path}/none" if missing == "bus" else radio.address
    switch(False)
    try:
        read = commission("read", "ess:ble:C0:00:00:00:00:00", DBUS_SYSTEM_BUS_ADDRESS=bus)
    finally:
        switch(True)
    assert (read.returncode, read.stdout) == (2, "")
    assert ("Bluetooth is off" if missing == "power" else "no working Bluetooth") in read.stderr
