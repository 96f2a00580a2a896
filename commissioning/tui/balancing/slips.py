"""Ask once about a reading that looks like a slip. Given a second time, it stands."""

from commissioning.balancing.steps import Step
from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.job.log import Origin, Reading
from commissioning.job.measurement import Measurement
from commissioning.valves.signal import ZERO_DRIFT_KPA

_SURPRISE = 2.0
"""A typed flow this many times off the expected one is more often a slip than a fact."""


class SlipWatch:
    def __init__(self) -> None:
        self._doubted = ""
        self._last_capture: tuple[str, float] | None = None

    def new_step(self) -> None:
        self._doubted = ""

    def saved(self, id_: str, measured: Measurement) -> None:
        if measured.origin is not Origin.TYPED and measured.dp_kpa is not None:
            self._last_capture = (id_, measured.dp_kpa)

    def see(self, dp_kpa: float | None) -> None:
        """Forget the last capture once the signal has left it, as it does when hoses are moved."""
        last = self._last_capture
        if last and (dp_kpa is None or abs(dp_kpa - last[1]) > max(0.1 * last[1], ZERO_DRIFT_KPA)):
            self._last_capture = None

    def check(self, step: Step, reading: Reading, design_l_h: float, typed: str) -> None:
        flow_l_h, usual_l_h = reading.flow_l_h, step.expected_l_h or design_l_h
        limit, doubt = _SURPRISE if step.expected_l_h else 2 * _SURPRISE, ""
        if typed and reading.position != 0 and flow_l_h is not None:
            if not 1 / limit < flow_l_h / usual_l_h < limit:
                doubt = _(
                    "{typed} is far from what was expected. Enter again if it is right.",
                    typed=typed,
                )
        elif not typed and self._last_capture and self._last_capture[0] != reading.valve:
            doubt = _(
                "Same Δp as at {last}. Enter again if the hoses are on {id}.",
                last=self._last_capture[0],
                id=reading.valve,
            )
        if doubt and doubt != self._doubted:
            self._doubted = doubt
            raise CommissioningError(doubt)
