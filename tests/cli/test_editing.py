"""Existing buildings, real meters and wrong lists on the command line."""

import csv
import json
from pathlib import Path

import pytest

from commissioning.job import log
from commissioning.job.job import Job
from tests.cli.by_hand import LARGER, ORIFICE, flow_l_h, printed_json, read, record, schedule


@pytest.fixture
def run(commission):
    schedule(f"A,,{ORIFICE},390", f"B,,{ORIFICE},390")
    assert commission("new a.job --schedule s.csv --as-found")[0] == 0
    return commission


def state():
    with Job.open(Path("a.job")) as job:
        return job.state


def exported(run, table):
    assert run(f"export a.job -o {table}.csv --table {table}")[0] == 0
    return list(csv.DictReader(Path(f"{table}.csv").read_text("utf-8-sig").splitlines()))


def test_new_says_what_it_took_only_where_it_was_not_told(run):
    out = run("new b.job")[1]
    assert "new plant, with all valves fully open" in out and "taken as ±0.2 kPa or ±1 %" in out
    out = run("new c.job --new-plant --meter-accuracy 0,5mbar")[1]
    assert "aken as" not in out and "±0.05 kPa or ±1 %" in out


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--meter-accuracy 0.2", "known unit"),
        ("--least-opening 90", "from 0 to 75"),
        ("--least-opening 0.25", "in per cent"),
        ("--least-opening nan", "not a number"),
    ],
)
def test_bad_details_create_nothing(commission, options, cause):
    code, _out, err = commission(f"new a.job {options}")
    assert code == 2 and cause in err and not Path("a.job").exists()


def test_the_way_back_to_a_new_plant_ends_with_the_first_reading(run):
    assert run("details a.job --new-plant --least-opening 25%")[0] == 0
    assert (state().details.as_found, state().details.least_opening_percent) == (False, 25)
    run("details a.job --as-found")
    read("A", 4, 1.4, found=True)
    assert run("details a.job --new-plant")[0] == 2 and state().details.as_found
    assert printed_json(run("status a.job --json"))["valves"][0]["found_position"] == 1.4


def test_earlier_readings_keep_their_accuracy(run):
    assert "Earlier" not in run("details a.job --meter-accuracy 0.3kPa")[1]
    read("A", 4)
    assert "Earlier readings keep" in run("details a.job --meter-accuracy 0.05kPa")[1]
    assert state().latest("A").reading.instrument.accuracy.floor_kpa == 0.3


def test_skipped_valves_are_taken_up(run, monkeypatch):
    record(log.Skipped("B", "locked"))
    with Path("empty").open("w+", encoding="utf-8") as nothing:
        monkeypatch.setattr("sys.stdin", nothing)
        assert run("balance a.job --skipped --json")[0] == 1
        assert not state().progress.skipped
        assert "No valve is skipped" in run("balance a.job --skipped --json")[2]


def test_a_corrected_type_gives_the_flow_anew_and_can_be_undone(run):
    read("A", 4)
    read("B", 4)
    out = run("correct a.job A --type", LARGER)[1]
    assert "now gives 791 l/h, in place of 390 l/h" in out and "No reading is voided" in out
    assert "commission undo a.job" in out
    row = exported(run, "readings")[0]
    assert float(row["flow_l_h"]) == pytest.approx(flow_l_h(3.95, 4), abs=0.05)
    assert (row["standing"], row["type"], row["type_when_read"]) == ("valid", LARGER, ORIFICE)
    assert f"correcting the type of A from {ORIFICE} to {LARGER}" in run("undo a.job")[1]
    assert state().latest("A").flow_l_h == pytest.approx(flow_l_h(1.95, 4), abs=0.05)


def test_a_replaced_valve_voids_readings(run):
    read("A", 4)
    read("B", 4)
    done = printed_json(run("correct a.job A --replaced --json --type", ORIFICE))
    assert (done["voided"], done["flow_l_h"]) == (["A", "B"], None)
    assert [row["standing"] for row in exported(run, "readings")] == ["replaced", "valid"]


def test_a_correction_that_changes_nothing_offers_no_undo(run):
    read("A", 4)
    out = run("correct a.job A --type", ORIFICE)[1]
    assert "Nothing was changed" in out and "undo" not in out
    assert "undo" not in run("details a.job --site Site")[1]


@pytest.mark.parametrize(
    "line",
    ["correct a.job Z --type x", "correct a.job A --type x", "undo a.job", "never-shut a.job A Z"],
)
def test_what_is_not_there_is_refused(run, line):
    before = len(state().entries)
    assert run(line)[0] == 2 and len(state().entries) == before


@pytest.mark.parametrize(("answer", "code"), [("n", 1), ("y", 0)])
def test_on_a_terminal_it_asks_first(run, monkeypatch, answer, code):
    read("A", 4)
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("click.termui.visible_prompt_func", lambda _prompt: answer)
    status, _out, err = run("repaired a.job A")
    assert status == code and "would void the readings of: A." in err
    assert bool(state().field.repairs) == (answer == "y")


def test_elsewhere_it_does_it_and_says_so(run):
    read("A", 4)
    out = run("details a.job --fluid ethylene-glycol:40")[1]
    assert "no longer count as final: A." in out and "commission undo" in out
    assert "changing the fluid" in run("undo a.job")[1]
    assert printed_json(run("status a.job --json"))["valves"][0]["status"] == "ok"


def test_an_undo_reaches_through_details_saved_since(run):
    read("A", 4)
    run("details a.job --tolerance 20")
    run("details a.job --site Site")
    assert "changing the tolerance" in run("undo a.job")[1]
    assert (state().details.tolerances.terminal.over_percent, state().details.site) == (10, "Site")


def test_import_names_what_it_would_void_beforehand(run):
    read("A", 4)
    schedule(f"B,,{ORIFICE},390")
    assert "would void the readings of: A." in run("import a.job s.csv --remove-missing")[1]
    assert "A" in state().plant
    assert printed_json(run("import a.job s.csv --remove-missing --apply --json"))["voided"] == [
        "A"
    ]


def test_weak_signals_are_warned_of_with_a_size_that_can_be_read(run):
    # (200 / 395)² = 0.26 kPa, where ±10 % needs 1 kPa.
    schedule(f"A,,{ORIFICE},390", *(f"W{n},,{LARGER},200" for n in range(20)))
    code, _out, err = run("new b.job --schedule s.csv")
    assert code == 0 and "W5 and 14 more: Its design flow gives only 0.26 kPa" in err
    assert "DN15" in err and len(err.splitlines()) == 3
    assert len(printed_json(run("import a.job s.csv --json"))["warnings"]) == 20
    assert "too weak" in run("import a.job s.csv --apply")[2]
    fine = printed_json(run("new c.job --schedule s.csv --meter-accuracy 0.02kPa --json"))
    assert fine["warnings"] == []


def test_a_signal_under_the_floor_is_a_bound(run):
    read("A", 0.1)
    most_l_h = pytest.approx(flow_l_h(1.95, 0.1 + 0.2), abs=0.02)
    assert printed_json(run("status a.job --json"))["valves"][0]["flow_less_than_l_h"] == most_l_h
    assert "< 28" in run("status a.job")[1]
    for table in ("valves", "readings"):
        row = exported(run, table)[0]
        assert (row["flow_l_h"], float(row["flow_less_than_l_h"])) == ("", most_l_h)


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("never_shut", "Yes", ""),
        ("Nie schließen", "ja", "nein"),
        ("Nezavírat", "ANO", "ne"),
        ("never shut", "✓", "0"),
    ],
)
def test_never_shut_in_a_schedule(run, heading, yes, no):
    schedule(f"A,,{ORIFICE},390,{yes}", f"B,,{ORIFICE},390,{no}", more=f",{heading}")
    assert "A  never shut" in run("import a.job s.csv --apply")[1]
    assert [circuit.never_shut for circuit in state().plant] == [True, False]


@pytest.mark.parametrize("written", ["maybe", "?"])
def test_never_shut_in_doubt_is_refused(run, written):
    schedule(f"A,,{ORIFICE},390,{written}", more=",never_shut")
    code, _out, err = run("import a.job s.csv")
    assert code == 2 and "yes, no" in err


def test_a_mark_outlasts_a_schedule_without_the_column_and_an_export(run):
    assert run("never-shut a.job B")[1] == "Never shut: B.\n"
    run("import a.job s.csv --apply")
    for name in ("v.csv", "v.xlsx"):
        run(f"export a.job -o {name} --table valves")
        assert json.loads(run(f"import a.job {name} --json")[1])["changed"] == []
    assert state().plant["B"].never_shut
    assert "No circuit" in run("never-shut a.job B --clear")[1]
