"""The flow that a source drives through a network.

Its pressure is S · x^rise, where x is the flow over the design flow and S the pressure at x = 1.
A controlled pump cannot give more than its full-speed curve, R · (1.4 − 0.4 x²), whose shape is our
assumption. It runs onto that curve while the valves are still open.
"""

from dataclasses import dataclass

import numpy as np

from commissioning.hydraulics.pipes import Floats

_CURVE_FALL = 0.4
_SHARPNESS = 60.0
"""The corner between control line and curve is rounded over about 2 % of flow."""


@dataclass(frozen=True)
class Duty:
    """ln x, and its slopes."""

    log_flow: Floats
    by_conductance: Floats
    by_source: Floats
    by_rise: Floats
    by_curve: Floats


def duty(log_conductance: Floats, log_source: Floats, rise: float, log_curve: float) -> Duty:
    """The network takes x = conductance · √pressure.

    >>> round(float(np.exp(duty(np.log([0.2]), np.log([36.0]), 0, 9).log_flow[0])), 3)
    1.2
    """
    on_line = (log_source + 2 * log_conductance) / (2 - rise)
    load = np.exp(log_curve + 2 * log_conductance)
    on_curve = np.log((1 + _CURVE_FALL) * load / (1 + _CURVE_FALL * load)) / 2
    log_flow = -np.logaddexp(-_SHARPNESS * on_line, -_SHARPNESS * on_curve) / _SHARPNESS
    line = np.exp(_SHARPNESS * (log_flow - on_line))
    by_source, by_curve = line / (2 - rise), (1 - line) / (1 + _CURVE_FALL * load) / 2
    return Duty(log_flow, 2 * (by_source + by_curve), by_source, by_source * on_line, by_curve)
