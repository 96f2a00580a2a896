"""The units that instruments report in."""

from drivers.contract import PressureKind, Quantity, Sample, pressure, temperature
from drivers.faults import Fault, InstrumentError

# Columns of water and mercury are the conventional ones (NIST Special Publication 811, B.8).
KPA_PER_UNIT = {
    "Pa": 0.001,
    "hPa": 0.1,
    "kPa": 1.0,
    "MPa": 1000.0,
    "mbar": 0.1,
    "bar": 100.0,
    "psi": 6.894757293,
    "kg/cm2": 98.0665,
    "mmHg": 0.133322387,
    "torr": 101.325 / 760,
    "mmH2O": 0.00980665,
}
L_H_PER_UNIT = {"l/h": 1.0, "l/min": 60.0, "l/s": 3600.0, "m3/h": 1000.0}
_KELVINS_AND_ICE_POINT = {"°C": (1.0, 0.0), "°F": (5 / 9, 32.0), "K": (1.0, 273.15)}
UNITS = (*KPA_PER_UNIT, *L_H_PER_UNIT, *_KELVINS_AND_ICE_POINT)
# A water column is left out: a display does not say at which temperature it is meant.
_PRESSURE_SYMBOLS = {unit.casefold(): unit for unit in KPA_PER_UNIT if unit != "mmH2O"}


def sample(value: float, unit: str, kind: PressureKind | None = None) -> Sample:
    """From a value in one of `UNITS`."""
    if unit in KPA_PER_UNIT:
        return pressure(value * KPA_PER_UNIT[unit], kind)
    if unit in L_H_PER_UNIT:
        return Sample(Quantity.FLOW, value * L_H_PER_UNIT[unit])
    kelvins, ice_point = _KELVINS_AND_ICE_POINT[unit]
    return temperature((value - ice_point) * kelvins)


def pressure_unit(symbol: str) -> str:
    """The unit that an instrument spells out, in any letter case."""
    if (unit := _PRESSURE_SYMBOLS.get(symbol.strip().casefold())) is None:
        raise InstrumentError(Fault.UNIT, ascii(symbol.strip()))
    return unit
