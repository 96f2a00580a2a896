"""Keys, PAdES signatures and their verification, all offline."""

import logging
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

# pyHanko logs a traceback for each untrusted certificate, and its import warns about DSA.
for _name in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_name).setLevel(logging.CRITICAL + 1)
warnings.filterwarnings("ignore", module=r"pyhanko(_certvalidator)?\.")

ROLES = ("technician", "customer")
T = TypeVar("T")


def outside_event_loop(work: Callable[[], T]) -> T:
    """pyHanko starts an event loop of its own, which it cannot do in a thread that has one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(work).result()
