"""A day at one reading a second, from the logger's file to the PDF."""

import random
import resource
import subprocess
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

DIP = range(50_000, 50_010)


def write_log(path: Path) -> None:
    noise, start = random.Random(1), datetime(2026, 3, 2, 8, tzinfo=UTC)
    with path.open("w", encoding="utf-8") as file:
        file.write("time,pressure_bar,temperature_c\n")
        for second in range(86_401):
            bar = 6.01 - 0.04 * second / 86_400 - 0.12 * (second in DIP) + noise.gauss(0, 0.001)
            moment = start + timedelta(seconds=second)
            file.write(f"{moment:%Y-%m-%d %H:%M:%S},{bar:.4f},{18 + second / 86_400:.1f}\n")


def timed(*arguments: object) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "commissioning", *map(str, arguments)], check=True)
    return time.perf_counter() - began


def main() -> None:
    """The PDF is left at the path given, if any."""
    with tempfile.TemporaryDirectory() as folder:
        job, log = Path(folder, "a.job"), Path(folder, "log.csv")
        pdf = sys.argv[1] if sys.argv[1:] else Path(folder, "a.pdf")
        write_log(log)
        timed("new", job)
        rule = ("--rule", "herz-floor", "--working-pressure", "3bar", "--visual", "tight")
        judged_s = timed("pressure-test", job, "--section", "A", "--log", log, *rule)
        drawn_s = timed("report", job, "--kind", "pressure-test", "-o", pdf)
    peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"read, stored and judged {judged_s:.1f} s; drawn {drawn_s:.1f} s; {peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
