"""`balance --json` as a real process, against a network that shares no code with the product."""

import json
import math
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from commissioning.balancing import dialogue
from commissioning.errors import CommissioningError
from commissioning.valves.catalogue import Catalogue
from tests.balancing.helpers import Site

COMMISSION = [sys.executable, "-m", "commissioning"]
ROOT = Path(__file__).parents[2]
# id: parent, valve, design flow in l/h, load and header loss at design flow in kPa
CIRCUITS = {
    "A": ("", "Herz 4017 M DN25", 1300, 1, 4),
    "A1": ("A", "Herz 4017 M DN15", 350, 4, 1),
    "A2": ("A", "IMI TA STAD (PN 25) DN15", 450, 11, 1.5),
    "A3": ("A", "Herz 4017 M DN15", 500, 7, 1),
    "B": ("", "IMI TA STAD (PN 25) DN25", 1500, 2, 5),
    "B1": ("B", "IMI TA STAD (PN 25) DN20", 900, 6, 2),
    "B2": ("B", "Herz 4017 M DN20", 600, 16, 2),
}


def children(parent):
    return [id_ for id_, row in CIRCUITS.items() if row[0] == parent]


class Network:
    """Every loss is R · q², so series and parallel parts reduce exactly."""

    def __init__(self):
        self.head_kpa = 70
        self.valves = {id_: Catalogue().find(row[1]) for id_, row in CIRCUITS.items()}
        self.kv = {id_: valve.kv_m3_h[-1] for id_, valve in self.valves.items()}

    def branch_r(self, id_):
        _, _, design, load, _ = CIRCUITS[id_]
        return load / design**2 + 100 / (1000 * self.kv[id_]) ** 2 + self.row_r(children(id_))

    def header_r(self, row):
        return CIRCUITS[row[0]][4] / sum(CIRCUITS[id_][2] for id_ in row) ** 2

    def row_r(self, row):
        if not row:
            return 0
        beyond = self.row_r(row[1:]) ** -0.5 if row[1:] else 0
        return self.header_r(row) + (self.branch_r(row[0]) ** -0.5 + beyond) ** -2

    def flows(self, row=None, kpa=None):
        if row is None:
            row, kpa = children(""), self.head_kpa
        if not row:
            return {}
        kpa *= 1 - self.header_r(row) / self.row_r(row)
        flow, inside = math.sqrt(kpa / self.branch_r(row[0])), children(row[0])
        behind = self.flows(inside, self.row_r(inside) * flow**2)
        return {row[0]: flow} | behind | self.flows(row[1:], kpa)

    def signal_kpa(self, id_):
        kv = self.valves[id_].orifice_kv_m3_h or self.kv[id_]
        return round(100 * (self.flows()[id_] / 1000 / kv) ** 2, 2)

    def reply(self, step):
        self.head_kpa = step.get("head_kpa", self.head_kpa)
        if id_ := step.get("valve"):
            assert step["position"] == round(step["position"], 1)
            self.kv[id_] = self.valves[id_].kv_at(step["position"])
        if step["do"] != "measure":
            return {"ok": True}
        places = {"dp_kpa": id_, "reference_dp_kpa": step.get("reference")}
        return {key: self.signal_kpa(at) for key, at in places.items() if at}


@pytest.fixture
def job(tmp_path):
    rows = [f"{id_},{row[0]},{row[1]},{row[2]}" for id_, row in CIRCUITS.items()]
    schedule, job = tmp_path / "s.csv", tmp_path / "a.job"
    schedule.write_text("\n".join(["id,parent,valve,design_flow_l_h", *rows]), encoding="utf-8")
    new = ["new", job, "--schedule", schedule, "--pump-head", "70kPa"]
    subprocess.run([*COMMISSION, *new], check=True, cwd=ROOT)
    return job


@contextmanager
def balance(job, meters):
    line = [*COMMISSION, "balance", job, "--method", "proportional", "--meters", meters, "--json"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(line, text=True, cwd=ROOT, **pipes) as process:
        yield process


def converse(process, network, replies):
    """Returns the first step that is left unanswered."""
    for _ in range(replies):
        step = json.loads(process.stdout.readline())
        if step["do"] == "done":
            return step
        print(json.dumps(network.reply(step)), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


@pytest.mark.parametrize("meters", ["1", "2"])
def test_an_unseen_schedule_is_balanced_across_an_interruption(job, meters):
    network = Network()
    with balance(job, meters) as process:
        left = converse(process, network, 16)
        if meters == "1":
            assert process.communicate()[0] == ""
            assert process.returncode == 1
        else:
            process.kill()
    with balance(job, meters) as process:
        assert converse(process, network, 0) == left
        print(json.dumps(network.reply(left)), file=process.stdin, flush=True)
        end = converse(process, network, 200)
        assert (end["do"], end["balanced"], process.wait()) == ("done", True, 0)
    assert network.flows() == pytest.approx({i: row[2] for i, row in CIRCUITS.items()}, rel=0.1)
    assert network.head_kpa < 70


def test_a_bad_reply_ends_with_status_2_and_the_remedy(job):
    with balance(job, "1") as process:
        out, err = process.communicate("yes\n")
    assert (process.returncode, json.loads(out)["do"]) == (2, "confirm")
    assert '{"ok": true}' in err and "Traceback" not in err


@pytest.mark.parametrize(
    "line",
    [
        b"7.31",
        b"{}",
        b"\xff\xfe",
        b'{"ok": true}',
        b'{"dp_kpa": "7"}',
        b'{"dp_kpa": true}',
        b'{"dp_kpa": NaN}',
        b'{"dp_kpa": 1e999}',
        b'{"dp_kpa": 1e300}',
        b'{"dp_kpa": 7, "position": 99}',
        b'{"dp_kpa": 7, "position": -1}',
        b'{"flow_l_h": 300}',
        b'{"skip": ""}',
        b'{"jump": "nowhere"}',
    ],
)
def test_a_bad_reply_changes_nothing(line):
    site = Site()
    step = site.work(lambda step: step.valve)
    before = list(site.job.state.entries)
    with pytest.raises(CommissioningError):
        dialogue.answer(site.job, step, line)
    assert site.job.state.entries == before
