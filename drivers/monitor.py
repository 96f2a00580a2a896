"""Keeps reading an instrument in a thread of its own, so that nothing else has to wait for it."""

import threading
import time
from collections import deque
from dataclasses import dataclass

from drivers.connection import Connection
from drivers.contract import Identity, Sample
from drivers.faults import Fault, InstrumentError

STALE_AFTER_S = 1.5
"""Counted from when the next sample was due."""
_RETRY_S = 0.5
_KEPT = 600


@dataclass(frozen=True)
class Live:
    """What is known at one moment. `sample` is None unless it is fresh and nothing has gone wrong."""

    sample: Sample | None
    error: InstrumentError | None
    history: tuple[tuple[float, float], ...]
    """Monotonic time and value, unbroken since the last fault."""
    identity: Identity | None
    period_s: float


class Monitor:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._lock = threading.Lock()
        self._stop = threading.Event()
        self._history: deque[tuple[float, float]] = deque(maxlen=_KEPT)
        self._sample: Sample | None = None
        self._sample_at = 0.0
        self._error: InstrumentError | None = None
        self._thread = threading.Thread(target=self._run, name=str(connection.address), daemon=True)
        self._thread.start()

    def stop(self, wait_s: float = 0.0) -> None:
        self._stop.set()
        self._thread.join(wait_s)

    def live(self) -> Live:
        period_s = self.connection.driver.period_s
        with self._lock:
            sample, error, history = self._sample, self._error, tuple(self._history)
            # By the wall clock, which goes on while a laptop sleeps.
            if sample and abs(time.time() - self._sample_at) > period_s + STALE_AFTER_S:
                sample, error = None, InstrumentError(Fault.SILENT)
        return Live(sample, error, history if sample else (), self.connection.identity, period_s)

    def _run(self) -> None:
        try:
            while not self._stop.is_set():
                started = time.monotonic()
                pause_s = self._read_once()
                self._stop.wait(pause_s - (time.monotonic() - started))
        finally:
            self.connection.close()

    def _read_once(self) -> float:
        period_s = self.connection.driver.period_s
        try:
            sample = self.connection.read()
        except Exception as error:
            # A driver from elsewhere may break the contract; that must not end the readings.
            known = (
                error
                if isinstance(error, InstrumentError)
                else InstrumentError(Fault.DEVICE, repr(error))
            )
            with self._lock:
                self._sample, self._error = None, known
                if known.fault is not Fault.CORRUPT:
                    self._history.clear()
            return period_s if known.fault is Fault.CORRUPT else _RETRY_S
        with self._lock:
            if time.time() - self._sample_at > 2 * period_s + STALE_AFTER_S:
                self._history.clear()
            self._sample, self._sample_at, self._error = sample, time.time(), None
            self._history.append((time.monotonic(), sample.value))
        return period_s
