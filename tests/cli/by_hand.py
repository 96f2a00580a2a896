"""Readings put straight into a job, so that a test does not hang on a method's steps."""

import json
from pathlib import Path

from commissioning.balancing import answers
from commissioning.job import log, notes
from commissioning.job.job import Job
from commissioning.job.measurement import Measurement

ORIFICE = "Herz 4017 M DN15"
"""Its data sheet gives kv 1.95 between the test points."""
LARGER = "Herz 4017 M DN20"
"""And 3.95."""
HEADINGS = "id,parent,valve,design_flow_l_h"


def flow_l_h(kv_m3_h, dp_kpa):
    """Of water at 20 °C."""
    return 100 * kv_m3_h * (dp_kpa * 1000 / 998.2) ** 0.5


def schedule(*rows, more="", name="s.csv"):
    Path(name).write_text("\n".join([HEADINGS + more, *rows]), encoding="utf-8")


def record(*facts):
    with Job.open(Path("a.job")) as job:
        job.record(facts)


def read(id_, dp_kpa, position=4.0, found=False):
    with Job.open(Path("a.job")) as job:
        reading = answers.reading(job.state, id_, position, Measurement(dp_kpa))
        job.record([*[log.Found(id_, position)] * found, reading])


def finish():
    """As a method notes it when it has no more to set."""
    with Job.open(Path("a.job")) as job:
        job.record([log.Confirmed("vented")], notes={notes.LEVEL: 1.0})


def printed_json(result):
    code, out, _err = result
    assert code == 0
    return json.loads(out)
