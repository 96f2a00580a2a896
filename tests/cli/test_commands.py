"""The command line's contract, but for the dialogue."""

import json
from pathlib import Path

import pytest
from pypdf import PdfReader

SCHEDULE = """id,parent,valve,design_flow_l_h
R1,,Herz 4017 M DN25,1518
R1.1,R1,IMI TA STAD (PN 25) DN20,1165
R1.2,R1,Herz 4017 M DN15,353
"""


@pytest.fixture
def run(commission):
    Path("s.csv").write_text(SCHEDULE, encoding="utf-8")
    assert commission("new a.job --schedule s.csv --pump-head 0,6bar --tolerance 10")[0] == 0
    return commission


def test_status_of_a_new_job(run):
    code, out, _ = run("status a.job --json")
    status = json.loads(out)
    assert (code, status["findings"], status["pump_head_kpa"]) == (0, [], 60)
    assert [(v["id"], v["parent"], v["design_flow_l_h"]) for v in status["valves"]] == [
        ("R1", None, 1518),
        ("R1.1", "R1", 1165),
        ("R1.2", "R1", 353),
    ]
    for valve in status["valves"]:
        assert [valve[key] for key in ("position", "dp_kpa", "flow_l_h", "ratio")] == [None] * 4
    assert "not measured" in run("status a.job")[1]


@pytest.mark.parametrize("dp", ["25kPa", "250 mbar", "0,25bar"])
def test_flow_by_the_definition_of_kv(run, dp):
    code, out, _ = run("flow --kv 2 --json --dp", dp)
    assert (code, json.loads(out)["kv"]) == (0, 2)
    assert json.loads(out)["flow_l_h"] == pytest.approx(1000, rel=0.002)


def test_a_fixed_orifice_has_its_data_sheet_kv_at_any_position(run):
    for position in ("1", "3,5"):
        _, out, _ = run("flow --dp 5kPa --json --valve", "Herz 4017 M DN15", "--position", position)
        assert json.loads(out)["kv"] == 1.95


def test_report(run):
    assert run("report a.job -o a.pdf --kind balancing --language en")[0] == 0
    assert "Unfinished" in PdfReader("a.pdf").pages[0].extract_text()


def test_the_unattended_demo(run):
    code, out, _ = run("demo --auto --out demo --json")
    assert code == 0
    job, *pdfs = json.loads(out)["files"]
    assert all("SIMULATION" in page.extract_text() for pdf in pdfs for page in PdfReader(pdf).pages)
    assert run("verify --expect technician --expect customer", pdfs[-1])[0] == 0
    valves = json.loads(run("status --json", job)[1])["valves"]
    parents = {valve["parent"] for valve in valves}
    assert len(parents - {None}) >= 3
    assert len([valve for valve in valves if valve["id"] not in parents]) >= 20
    assert all(0.9 <= valve["ratio"] <= 1.1 for valve in valves)


@pytest.mark.parametrize(
    "line",
    [
        "new a.job --schedule s.csv",
        "new b.job --schedule missing.csv",
        "new b.job --schedule a.job",
        "new b.job --schedule .",
        "new s.csv/b.job --schedule s.csv",
        "new b.job --schedule s.csv --fluid oil",
        "new b.job --schedule s.csv --temperature 500",
        "new b.job --schedule s.csv --temperature nan",
        "new b.job --schedule s.csv --pump-head 60",
        "new b.job --schedule s.csv --pump-head -5kPa",
        "new b.job --schedule s.csv --tolerance 0",
        "new b.job --schedule s.csv --tolerance inf",
        "new b.job --schedule s.csv --logo s.csv",
        "new b.job --schedule s.csv --site \udcfc",
        "details a.job --max-pump-head 10kPa",
        "status missing.job --json",
        "status s.csv --json",
        "status .",
        "flow --dp 5kPa --json",
        "flow --kv 0 --dp 5kPa",
        "flow --kv 2 --dp -5kPa",
        "flow --kv 2 --dp 1e999kPa",
        "flow --kv 2 --dp 5kPa --unit yards",
        "flow --valve STAD-DN20 --position 2 --dp 5kPa",
        "flow --valve Herz-4017-M-DN15 --position 9 --dp 5kPa",
        "flow --valve nothing --dp 5kPa",
        "report a.job -o a.job",
        "report a.job -o .",
        "report a.job -o s.csv/a.pdf",
        "report a.job --kind other",
        "report a.job --kind ../other",
        "report .",
        "report a.job --language xx",
        "balance a.job --method other --json",
        "balance a.job --meters 3 --json",
        "demo --auto",
        "demo --auto --out s.csv",
    ],
    ids=ascii,
)
def test_bad_input_gets_a_message_and_changes_nothing(run, line):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, out, err = run(line)
    assert (code, out) == (2, "")
    assert len(err.split()) > 4
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
