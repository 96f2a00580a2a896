"""Kill a writer 200 times. Prints, for each: what it had confirmed, and what the file then holds."""

import json
import os
import random
import signal
import sys
import time
from pathlib import Path

from commissioning.balancing import answers
from commissioning.job import measurement
from commissioning.job.job import Job


def write(path, pipe):
    job = Job.open(path)
    for n in range(1, 200):
        os.write(pipe, b".")
        job.record([answers.reading(job.state, "A", None, measurement.Measurement(n))] * 2)
    os.write(pipe, b".")
    signal.pause()


if __name__ == "__main__":
    first, draw, rounds = Path(sys.argv[1]), random.Random(7), []
    for round_ in range(200):
        path, (heard, said) = first.with_stem(f"killed-{round_}"), os.pipe()
        path.write_bytes(first.read_bytes())
        if not (child := os.fork()):
            try:
                write(path, said)
            finally:
                os._exit(1)
        os.close(said)
        os.read(heard, 1)
        time.sleep(draw.uniform(0, 0.012))
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        with os.fdopen(heard, "rb") as pipe:
            confirmed = len(pipe.read())
        mid_write = Path(f"{path}-journal").exists()
        with Job.open(path) as job:
            rounds.append(
                (confirmed, [t.reading.dp_kpa for t in job.state.field.timeline], mid_write)
            )
    print(json.dumps(rounds))
